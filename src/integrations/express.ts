import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { createInjectionToken, type Token } from 'portwire';
import { RequestLife, type RequestScopeOptions } from './request-life.js';

export type { RequestScopeOptions };

/** The Express request that is being served. */
export const CurrentRequest: Token<Request> = createInjectionToken<Request>('CurrentRequest', {
  fromScope: true,
  suppliedBy: 'requestScope() from portwire/express',
});

interface Route {
  stack: { method?: string; handle: (request: Request, response: Response, next: NextFunction) => unknown }[];
}

const requests = new WeakMap<Request, { life: RequestLife; answered: () => void }>();
const watched = new WeakSet();

/** Middleware that gives each request a scope named `request`. Use it before anything that injects. */
export function requestScope(options: RequestScopeOptions = {}): RequestHandler {
  return (request, response, next) => {
    // An application and a router that is mounted in it may both use this.
    const known = requests.get(request);
    if (known) {
      known.life.scope.run(next);
      return;
    }
    const life = new RequestLife(options);
    requests.set(request, { life, answered: life.follow(request, response) });
    // Express tells nobody when a handler has finished, but it does set `route` before it calls one.
    let route = request.route as Route | undefined;
    if (route) watchHandlers(route);
    Object.defineProperty(request, 'route', {
      configurable: true,
      enumerable: true,
      get: () => route,
      set(matched?: Route) {
        route = matched;
        if (matched?.stack) watchHandlers(matched);
      },
    });
    life.enter(CurrentRequest, request, next);
  };
}

function watchHandlers({ stack }: Route): void {
  for (const layer of stack) {
    const { handle } = layer;
    // Express knows an error handler by its four parameters.
    if (watched.has(layer) || handle.length > 3) continue;
    watched.add(layer);
    const last = stack.findLast((other) => other.handle.length <= 3 && (other.method ?? layer.method) === layer.method);
    layer.handle = (request, response, next) => {
      const known = requests.get(request);
      if (!known) return handle(request, response, next);
      let isLast = layer === last;
      const passOn = (error?: unknown): void => {
        isLast = false;
        next(error);
      };
      return known.life.during(handle(request, response, passOn), () => {
        if (isLast) known.answered();
      });
    };
  }
}
