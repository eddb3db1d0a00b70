import { decorate, defineModule, register } from 'portwire';
import { listen } from 'portwire/events';
import { injectLogger } from 'portwire/logging';
import { Database } from './adapters/database';
import { MemoryRecipeStore, memoryTransactions } from './adapters/memory-store';
import { closeDatabase, openDatabase } from './adapters/open-database';
import { SqlRecipeStore } from './adapters/sql-store';
import { joiningTransactions, sqlTransactions } from './adapters/sql-transactions';
import { RecipeAdded, RecipeStore, Transactions } from './ports';
import { DatabaseSettings } from './settings';
import { AddRecipe, BrowseRecipes, ImportRecipes } from './use-cases';

export const recipes = defineModule({
  name: 'recipes',
  requires: [RecipeStore, Transactions],
  register() {
    register(AddRecipe, { useClass: AddRecipe });
    register(ImportRecipes, { useClass: ImportRecipes });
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
    decorate(Database, joiningTransactions);
    register(RecipeStore, { useClass: SqlRecipeStore, onStart: (store: SqlRecipeStore) => store.migrate() });
    register(Transactions, { useValue: sqlTransactions });
  },
});

export const inMemory = defineModule({
  name: 'in-memory',
  register() {
    register(RecipeStore, { useClass: MemoryRecipeStore });
    register(Transactions, { useValue: memoryTransactions });
  },
});
