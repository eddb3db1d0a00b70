import { inject, reset } from 'portwire';
import { EventBus, memoryEventBus } from 'portwire/events';
import { override } from 'portwire/testing';
import { CompositionRoot } from './CompositionRoot';
import { NewId, RecipeAdded } from './ports';
import { AddRecipe, BrowseRecipes } from './use-cases';

function setup() {
  reset();
  CompositionRoot.register('test');
  const events = memoryEventBus();
  override(EventBus, { useValue: events });
  override(NewId, { useValue: () => 'id-1' });
  return { addRecipe: inject(AddRecipe), recipes: inject(BrowseRecipes), events };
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
