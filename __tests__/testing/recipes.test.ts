import { inject, injectAsync, reset } from 'portwire';
import { override } from 'portwire/testing';
import { MemoryRecipeStore } from '../../examples/recipes/adapters/memory-store';
import { Database } from '../../examples/recipes/adapters/database';
import { CompositionRoot } from '../../examples/recipes/CompositionRoot';
import { storeContract } from '../../examples/recipes/store.contract';
import { BrowseRecipes } from '../../examples/recipes/use-cases';
import { thrown } from '../support';

beforeEach(reset);

test('override swaps one adapter of the production root', async () => {
  const rows = [{ id: 'a', title: 'Soup', ingredients: [] }];
  override(Database, { useValue: { query: async () => ({ rows }), close: async () => undefined } });
  CompositionRoot.register('production');
  await injectAsync(BrowseRecipes);
  expect(await inject(BrowseRecipes).all()).toBe(rows);
  expect(thrown(() => override(Database, { useValue: undefined }))).toMatchObject({
    code: 'ALREADY_INJECTED',
    message: 'Database was already injected by RecipeStore.\nCall override() earlier, before anything injects it.',
  });
});

test('portContract catches a fake that drifts from the real adapter', async () => {
  class Drifting extends MemoryRecipeStore {
    override add = (recipe) => super.add(recipe).catch(() => undefined);
  }
  const cases = storeContract.cases({ drifting: { useClass: Drifting } });
  const outcomes = await Promise.allSettled(cases.map(({ run }) => run()));
  expect(cases.filter((_, i) => outcomes[i].status === 'rejected').map(({ name }) => name)).toEqual([
    'drifting: refuses a second recipe with the same id',
  ]);
});
