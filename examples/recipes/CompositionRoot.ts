import { defineCompositionRoot, defineModule, inject, register } from 'portwire';
import { configModule, fromObject } from 'portwire/config';
import { CurrentRequest } from 'portwire/fastify';
import { loggingModule } from 'portwire/logging';
import { HttpServer } from './adapters/http';
import { inMemory, recipes, sql } from './modules';
import { HttpSettings } from './settings';

const http = defineModule({
  name: 'http',
  requires: [HttpSettings, HttpServer],
  register() {
    register(HttpServer, { useClass: HttpServer });
  },
  ready: () => inject(HttpServer).listen(),
  shutdown: () => inject(HttpServer).close(),
});

export const CompositionRoot = defineCompositionRoot({
  modules: [loggingModule({ fields: () => ({ requestId: inject(CurrentRequest).id }) }), recipes, http],
  profiles: {
    production: [sql],
    test: [inMemory, configModule({ sources: [fromObject({ port: 0, log: { level: 'silent' } })] })],
  },
});
