import type { Recipe } from '../domain';
import type { RecipeStore } from '../ports';

export class MemoryRecipeStore implements RecipeStore {
  private readonly recipes = new Map<string, Recipe>();

  add(recipe: Recipe): Promise<void> {
    if (this.recipes.has(recipe.id)) return Promise.reject(new Error(`There is a recipe ${recipe.id} already.`));
    this.recipes.set(recipe.id, structuredClone(recipe));
    return Promise.resolve();
  }

  find(id: string): Promise<Recipe | undefined> {
    return Promise.resolve(structuredClone(this.recipes.get(id)));
  }

  list(): Promise<Recipe[]> {
    return Promise.resolve(structuredClone([...this.recipes.values()]));
  }
}
