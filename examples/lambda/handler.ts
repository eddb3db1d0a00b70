import { defineCompositionRoot, inject } from 'portwire';
import { createHandler, LambdaContext } from 'portwire/lambda';
import { loggingModule } from 'portwire/logging';
import { InvalidInput } from '../recipes/domain';
import { recipes, sql } from '../recipes/modules';
import { AddRecipe, BrowseRecipes } from '../recipes/use-cases';

type Event = { action: 'add'; recipe: unknown } | { action: 'list' };

const root = defineCompositionRoot({
  modules: [loggingModule({ fields: () => ({ requestId: inject(LambdaContext).awsRequestId }) }), recipes],
  profiles: { production: [sql] },
});

export const handler = createHandler(root, 'production', async (event: Event) => {
  try {
    return event.action === 'add' ? await inject(AddRecipe).run(event.recipe) : await inject(BrowseRecipes).all();
  } catch (error) {
    if (error instanceof InvalidInput) return { error: error.message, field: error.field };
    throw error;
  }
});
