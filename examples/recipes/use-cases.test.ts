import { inject, reset } from 'portwire';
import { EventBus, memoryEventBus } from 'portwire/events';
import { override } from 'portwire/testing';
import { CompositionRoot } from './CompositionRoot';
import { NewId, RecipeAdded } from './ports';
import { AddRecipe, BrowseRecipes, ImportRecipes } from './use-cases';

function setup() {
  reset();
  CompositionRoot.register('test');
  const events = memoryEventBus();
  override(EventBus, { useValue: events });
  let count = 0;
  override(NewId, { useValue: () => `id-${++count}` });
  return { addRecipe: inject(AddRecipe), importRecipes: inject(ImportRecipes), recipes: inject(BrowseRecipes), events };
}

test('a recipe that is added can be found, and is announced', async () => {
  const { addRecipe, recipes, events } = setup();

  await addRecipe.run({ title: ' Toast ', ingredients: ['bread'] });

  const toast = { id: 'id-1', title: 'Toast', ingredients: ['bread'] };
  expect(await recipes.one('id-1')).toEqual(toast);
  expect(events.published(RecipeAdded)).toEqual([toast]);
});

test('a recipe without ingredients is refused, and nothing is stored', async () => {
  const { addRecipe, recipes } = setup();

  await expect(addRecipe.run({ title: 'Air', ingredients: [] })).rejects.toMatchObject({ field: 'ingredients' });

  expect(await recipes.all()).toEqual([]);
});

test('an import stores and announces all of its recipes, or none', async () => {
  const { importRecipes, recipes, events } = setup();
  const toast = { title: 'Toast', ingredients: ['bread'] };

  await expect(importRecipes.run([toast, { title: 'Air' }])).rejects.toMatchObject({ field: '1.ingredients' });
  const added = await importRecipes.run([toast, toast]);

  expect(added).toMatchObject([toast, toast]);
  expect(await recipes.all()).toEqual(added);
  expect(events.published(RecipeAdded)).toEqual(added);
});
