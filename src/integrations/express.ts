import type { Request, RequestHandler } from 'express';
import { createInjectionToken, type Token } from 'portwire';
import { watchLayers } from './express-layers.js';
import { beginExchange, exchangeOf, refuse } from './node-exchange.js';
import type { RequestScopeOptions } from './request-life.js';

export type { RequestScopeOptions };

/** The Express request that is being served. */
export const CurrentRequest: Token<Request> = createInjectionToken<Request>('CurrentRequest', {
  fromScope: true,
  suppliedBy: 'requestScope() from portwire/express',
});

/** Middleware that gives each request a scope named `request`. Use it before anything that injects. */
export function requestScope(options: RequestScopeOptions = {}): RequestHandler {
  return (request, response, next) => {
    // An application and a router that is mounted in it may both use this.
    const exchange = exchangeOf(request) ?? beginExchange(request, response, options);
    if (!exchange) {
      refuse(response);
      return;
    }
    watchLayers(request);
    exchange.life.enter(CurrentRequest, request, next);
  };
}
