import { defineModule, register } from 'portwire';
import { listen } from 'portwire/events';
import { injectLogger } from 'portwire/logging';
import { closeDatabase, Database, openDatabase } from './adapters/database';
import { MemoryRecipeStore } from './adapters/memory-store';
import { SqlRecipeStore } from './adapters/sql-store';
import { RecipeAdded, RecipeStore } from './ports';
import { DatabaseSettings } from './settings';
import { AddRecipe, BrowseRecipes } from './use-cases';

export const recipes = defineModule({
  name: 'recipes',
  requires: [RecipeStore],
  register() {
    register(AddRecipe, { useClass: AddRecipe });
    register(BrowseRecipes, { useClass: BrowseRecipes });
    listen(RecipeAdded, ({ id }) => {
      injectLogger('recipes').info({ id }, 'recipe added');
    });
  },
});

export const sql = defineModule({
  name: 'sql',
  requires: [DatabaseSettings],
  register() {
    register(Database, { useAsyncFactory: openDatabase, onStop: closeDatabase });
    register(RecipeStore, { useClass: SqlRecipeStore, onStart: (store: SqlRecipeStore) => store.migrate() });
  },
});

export const inMemory = defineModule({
  name: 'in-memory',
  register() {
    register(RecipeStore, { useClass: MemoryRecipeStore });
  },
});
