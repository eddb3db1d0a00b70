import { createInjectionToken } from 'portwire';
import type { Recipe } from '../domain';
import type { RecipeStore, Transactions } from '../ports';
import { inTransaction, ofTransaction, TRANSACTION } from './transaction-scope';

/** What takes back the writes of the current transaction. Unlike a database, this shows them to others at once. */
const Undo = createInjectionToken<(() => unknown)[]>('Undo', {
  scope: TRANSACTION,
  useFactory: () => [],
  onStop(steps, { failed }) {
    if (failed) for (const step of steps.reverse()) step();
  },
});

export const memoryTransactions: Transactions = { run: inTransaction };

export class MemoryRecipeStore implements RecipeStore {
  private readonly recipes = new Map<string, Recipe>();

  async add(recipe: Recipe): Promise<void> {
    if (this.recipes.has(recipe.id)) throw new Error(`There is a recipe ${recipe.id} already.`);
    ofTransaction(Undo)?.push(() => this.recipes.delete(recipe.id));
    this.recipes.set(recipe.id, structuredClone(recipe));
  }

  async find(id: string): Promise<Recipe | undefined> {
    return structuredClone(this.recipes.get(id));
  }

  async list(): Promise<Recipe[]> {
    return structuredClone([...this.recipes.values()]);
  }
}
