import type { FastifyPluginCallback, FastifyRequest } from 'fastify';
import { createInjectionToken, type Token } from 'portwire';
import { markOwn } from '../../interop/own-key.js';
import { watchRouteOf } from './internals.js';
import { watchWebSocketHandler } from './steps.js';
import { connectionsOf, watchAllServers } from '../http/keep-alive.js';
import { beginExchange, exchangeOf, type NodeExchange } from '../http/node-exchange.js';
import { REFUSAL, type RequestScopeOptions } from '../http/request-life.js';

export type { RequestScopeOptions };

/**
 * The token for the current Fastify request. It needs `requestScope()`: outside a scope, `inject` throws `NO_SCOPE`. In
 * a singleton, inject it in a method, and not in a field or the constructor.
 */
export const CurrentRequest: Token<FastifyRequest> = markOwn(
  createInjectionToken<FastifyRequest>('CurrentRequest', {
    fromScope: true,
    suppliedBy: 'requestScope() from portwire/fastify',
  }),
);

/**
 * Returns a Fastify plugin that opens a scope named `request` for each request. In it, `inject(CurrentRequest)` returns
 * the request. Register it before any hook that injects. After `stop()` has run the modules'
 * `shutdown` hooks, new requests get a 503.
 *
 * The scope closes after the response, so the client cannot learn that an `onStop` failed. For a transaction, use
 * `runInScope` in the handler.
 *
 * @example
 * ```ts
 * const app = Fastify();
 * await app.register(requestScope());
 * app.get('/', async () => inject(CurrentRequest).url);
 * ```
 */
export function requestScope(options: RequestScopeOptions = {}): FastifyPluginCallback {
  // Fastify names a plugin after its function.
  const portwire: FastifyPluginCallback = (app, _options, registered) => {
    watchAllServers();
    app.addHook('onRequest', function requestScope(request, reply, next) {
      // An application and one of its plugins may both register this.
      const exchange = exchangeOf(request.raw) ?? beginExchange(request.raw, reply.raw, options);
      if (!exchange) {
        void reply.code(REFUSAL.status).type(REFUSAL.type).send(REFUSAL.body);
        return;
      }
      watchRouteOf(request);
      reply.raw.once('pipe', followPayload.bind(undefined, exchange));
      exchange.life.enter(CurrentRequest, request, next);
    });
    app.addHook('onError', function requestScope(request, _reply, error, next) {
      exchangeOf(request.raw)?.life.fail(error);
      next();
    });
    app.addHook('onReady', (done) => {
      connectionsOf(app.server).claim();
      done();
    });
    app.addHook('onRoute', watchWebSocketHandler);
    registered();
  };
  // The hooks are for the instance that registers the plugin, not for a context of the plugin's own.
  return Object.assign(portwire, { [Symbol.for('skip-override')]: true });
}

/** After an abort Fastify destroys a stream, and never ends the response. */
function followPayload(exchange: NodeExchange, stream: NodeJS.ReadableStream): void {
  stream.once('error', exchange.life.fail.bind(exchange.life));
  stream.once('close', exchange.answered.bind(exchange));
}
