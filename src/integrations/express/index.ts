import type { Request, RequestHandler } from 'express';
import { createInjectionToken, type Token } from 'portwire';
import { markOwn } from '../../interop/own-key.js';
import { followPublishedHandlers, isPublished, subscribeToRouter } from './channel.js';
import { Handlers, handlersOf } from './handlers.js';
import { warnOfUnknownRouter, watchLayers } from './internals.js';
import { watchAllServers } from '../http/keep-alive.js';
import { beginExchange, exchangeOf, refuse } from '../http/node-exchange.js';
import type { RequestScopeOptions } from '../http/request-life.js';

export type { RequestScopeOptions };

/**
 * The token for the current Express request. It needs `requestScope()`: outside a scope, `inject` throws `NO_SCOPE`. In
 * a singleton, inject it in a method, and not in a field or the constructor.
 */
export const CurrentRequest: Token<Request> = markOwn(
  createInjectionToken<Request>('CurrentRequest', {
    fromScope: true,
    suppliedBy: 'requestScope() from portwire/express',
  }),
);

/**
 * Returns Express middleware that opens a scope named `request` for each request. In it, `inject(CurrentRequest)`
 * returns the request. Add it before any middleware that injects. After `stop()` has run the modules'
 * `shutdown` hooks, new requests get a 503.
 *
 * The scope closes after the response, so the client cannot learn that an `onStop` failed. For a transaction, use
 * `runInScope` in the handler.
 *
 * @example
 * ```ts
 * const app = express();
 * app.use(requestScope());
 * app.get('/', (_request, response) => {
 *   response.send(inject(CurrentRequest).url);
 * });
 * ```
 */
export function requestScope(options: RequestScopeOptions = {}): RequestHandler {
  watchAllServers();
  subscribeToRouter();
  return (request, response, next) => {
    // An application and a router that is mounted in it may both use this.
    const exchange = exchangeOf(request) ?? beginExchange(request, response, options);
    if (!exchange) {
      refuse(response);
      return;
    }
    if (!handlersOf(request)) {
      Handlers.attach(request, response, exchange);
      followPublishedHandlers();
    }
    if (!watchLayers(request, handlersOf) && !isPublished(request)) warnOfUnknownRouter();
    exchange.life.enter(CurrentRequest, request, next);
  };
}
