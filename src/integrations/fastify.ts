import type { FastifyPluginCallback, FastifyRequest } from 'fastify';
import { createInjectionToken, type Token } from 'portwire';
import { watchRouteOf, watchWebSocketHandler } from './fastify-route.js';
import { watchServer } from './keep-alive.js';
import { beginExchange, exchangeOf } from './node-exchange.js';
import { REFUSAL, type RequestScopeOptions } from './request-life.js';

export type { RequestScopeOptions };

/** The Fastify request that is being served. */
export const CurrentRequest: Token<FastifyRequest> = createInjectionToken<FastifyRequest>('CurrentRequest', {
  fromScope: true,
  suppliedBy: 'requestScope() from portwire/fastify',
});

/** A plugin that gives each request a scope named `request`. Register it before anything that injects. */
export function requestScope(options: RequestScopeOptions = {}): FastifyPluginCallback {
  const plugin: FastifyPluginCallback = (app, _options, registered) => {
    app.addHook('onRequest', (request, reply, next) => {
      // An application and one of its plugins may both register this.
      const exchange = exchangeOf(request.raw) ?? beginExchange(request.raw, reply.raw, options);
      if (!exchange) {
        void reply.code(REFUSAL.status).type(REFUSAL.type).send(REFUSAL.body);
        return;
      }
      watchRouteOf(request);
      exchange.life.enter(CurrentRequest, request, next);
    });

    // After an abort Fastify destroys a stream, and never ends the response.
    app.addHook('onSend', (request, _reply, payload, next) => {
      const stream = payload as Partial<NodeJS.ReadableStream> | null | undefined;
      const exchange = stream?.pipe && exchangeOf(request.raw);
      if (exchange) {
        stream.once?.('error', exchange.life.fail.bind(exchange.life));
        stream.once?.('close', exchange.answered.bind(exchange));
      }
      next();
    });
    app.addHook('onReady', (done) => {
      watchServer(app.server);
      done();
    });
    app.addHook('onRoute', watchWebSocketHandler);
    registered();
  };
  // The hooks are for the instance that registers the plugin, not for a context of the plugin's own.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true });
}
