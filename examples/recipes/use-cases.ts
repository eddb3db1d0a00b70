import { inject } from 'portwire';
import { EventBus } from 'portwire/events';
import { parseDraft, type Recipe } from './domain';
import { NewId, RecipeAdded, RecipeStore } from './ports';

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

export class BrowseRecipes {
  private readonly store = inject(RecipeStore);

  all(): Promise<Recipe[]> {
    return this.store.list();
  }

  one(id: string): Promise<Recipe | undefined> {
    return this.store.find(id);
  }
}
