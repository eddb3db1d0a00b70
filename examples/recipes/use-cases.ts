import { inject } from 'portwire';
import { EventBus } from 'portwire/events';
import { InvalidInput, parseDraft, type Recipe } from './domain';
import { NewId, RecipeAdded, RecipeStore, Transactions } from './ports';

export class AddRecipe {
  private readonly store = inject(RecipeStore);
  private readonly newId = inject(NewId);
  private readonly events = inject(EventBus);

  async run(input: unknown): Promise<Recipe> {
    const recipe = { id: this.newId(), ...parseDraft(input) };
    await this.store.add(recipe);
    await this.events.publish(RecipeAdded, recipe);
    return recipe;
  }
}

/** Adds all of the recipes, or none. */
export class ImportRecipes {
  private readonly transactions = inject(Transactions);
  private readonly store = inject(RecipeStore);
  private readonly newId = inject(NewId);
  private readonly events = inject(EventBus);

  async run(inputs: unknown): Promise<Recipe[]> {
    if (!Array.isArray(inputs)) throw new InvalidInput('body', 'Must be a list');
    const recipes: Recipe[] = [];
    await this.transactions.run(async () => {
      for (const [index, input] of inputs.entries()) {
        const recipe = { id: this.newId(), ...parseDraft(input, index) };
        await this.store.add(recipe);
        recipes.push(recipe);
      }
    });
    for (const recipe of recipes) await this.events.publish(RecipeAdded, recipe);
    return recipes;
  }
}

export class BrowseRecipes {
  private readonly store = inject(RecipeStore);

  all(): Promise<Recipe[]> {
    return this.store.list();
  }

  one(id: string): Promise<Recipe | undefined> {
    return this.store.find(id);
  }
}
