import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { inject } from 'portwire';
import { requestScope } from 'portwire/fastify';
import { injectLogger } from 'portwire/logging';
import { InvalidInput } from '../domain';
import { HttpSettings } from '../settings';
import { AddRecipe, BrowseRecipes, ImportRecipes } from '../use-cases';

export class HttpServer {
  private readonly addRecipe = inject(AddRecipe);
  private readonly importRecipes = inject(ImportRecipes);
  private readonly recipes = inject(BrowseRecipes);
  private readonly settings = inject(HttpSettings);
  private readonly log = injectLogger('http');
  private readonly app: FastifyInstance = Fastify();

  async listen(): Promise<void> {
    const { app } = this;
    await app.register(requestScope());
    app.post('/recipes', async (request, reply) => {
      reply.code(201);
      return this.addRecipe.run(request.body);
    });
    app.post('/recipes/batch', async (request, reply) => {
      reply.code(201);
      return this.importRecipes.run(request.body);
    });
    app.get('/recipes', () => this.recipes.all());
    app.get<{ Params: { id: string } }>('/recipes/:id', async (request, reply) => {
      return (await this.recipes.one(request.params.id)) ?? reply.code(404).send({ error: 'No such recipe.' });
    });
    app.setErrorHandler((error: FastifyError, _request, reply) => {
      if (error instanceof InvalidInput) return reply.code(400).send({ error: error.message, field: error.field });
      const { statusCode = 500, message } = error;
      if (statusCode < 500) return reply.code(statusCode).send({ error: message, field: 'body' });
      this.log.error(error);
      return reply.code(500).send({ error: 'Internal error.' });
    });
    await app.listen({ host: '127.0.0.1', port: this.settings.port });
  }

  get url(): string {
    return this.app.listeningOrigin;
  }

  close(): Promise<void> {
    return this.app.close();
  }
}
