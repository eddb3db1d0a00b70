// What portwire uses of Fastify that Fastify does not document.
//
// Fastify tells nobody when a hook or an error handler has finished. `onRoute` misses the routes that were declared before the
// plugin had loaded, and the diagnostics channel misses not-found handlers, hijacked replies and Fastify 4. But Fastify keeps all
// that it runs for a route on one object, so the functions there are wrapped when the route is first served. That buys a scope
// that lasts for each of them, in whatever order they were added, and is the request's own after a hook with a callback.
import type { FastifyRequest } from 'fastify';
import { type AnyFunction as Step, inPlaceOf, symbolOf, warnOfMissingPart } from '../http/wrapping.js';
import { watchErrorHandler, watchHandler, watchHookAfter, watchHookBefore } from './steps.js';

const HOOKS_BEFORE = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend'] as const;
const HOOKS_AFTER = ['onError', 'onResponse', 'onRequestAbort', 'onTimeout'] as const;

interface Route extends Record<(typeof HOOKS_BEFORE | typeof HOOKS_AFTER)[number], Step[] | null | undefined> {
  handler: Step;
  /** Its prototype is the handler of the plugin around it. */
  errorHandler?: { func?: Step };
}

const watched = new WeakSet();
let routeKey: PropertyKey | undefined;

/** @internal */
export function watchRouteOf(request: FastifyRequest): void {
  // Each copy of Fastify has a symbol of its own, and 4.0 has a plain property.
  if (routeKey === undefined || !(routeKey in request)) routeKey = symbolOf(request, 'fastify.context') ?? 'context';
  const route = Reflect.get(request, routeKey) as Partial<Route> | undefined;
  if (typeof route?.handler === 'function' && route.errorHandler?.func && 'onResponse' in route) {
    watchRoute(route as Route);
    return;
  }
  const loss = "a request's scope closes with its response, and can be lost in a hook with a callback";
  warnOfMissingPart('fastify', loss, request.server.version);
}

function watchRoute(route: Route | null | undefined): void {
  if (!route || watched.has(route)) return;
  watched.add(route);
  // `reply.callNotFound()` goes on with another route.
  const notFoundKey = symbolOf(route, 'fastify.404ContextKey');
  if (notFoundKey) watchRoute(Reflect.get(route, notFoundKey) as Route | null);
  route.handler = inPlaceOf(route.handler, watchHandler(route.handler));
  for (const name of HOOKS_BEFORE) watchHooks(route[name], watchHookBefore);
  for (const name of HOOKS_AFTER) watchHooks(route[name], watchHookAfter);
  for (let link = route.errorHandler; link?.func; link = Object.getPrototypeOf(link) as typeof link) {
    if (!watched.has(link)) link.func = inPlaceOf(link.func, watchErrorHandler(link.func));
    watched.add(link);
  }
}

/** In place, since Fastify is going through one of these lists. Routes may share one. */
function watchHooks(hooks: Step[] | null | undefined, watch: (hook: Step) => Step): void {
  if (!hooks || watched.has(hooks)) return;
  watched.add(hooks);
  hooks.splice(0, hooks.length, ...hooks.map((hook) => inPlaceOf(hook, watch(hook))));
}
