// What portwire uses of Express that Express does not document.
//
// Express 4, and Express 5 with a router before 2.3, tell nobody when a handler has finished or failed. They call each one
// through a method of their Layer class, so those methods are wrapped. That buys a scope that lasts for async handlers,
// knows of their errors, and is the request's own after middleware that calls `next` from a callback.
import { isPromise } from '../http/request-life.js';
import { type AnyFunction, inPlaceOf, warnOfMissingPart } from '../http/wrapping.js';
import type { HandlerWatch } from './handler-watch.js';
import { runAndWatchPromises } from './unhandled.js';

interface Layer {
  readonly handle: AnyFunction;
  readonly method?: string;
}

/** A router or a route. */
interface Stack {
  readonly stack?: Layer[];
}

interface Request {
  readonly app?: object;
  route?: Stack | undefined;
  next?: AnyFunction | undefined;
}

type Lookup = (request: object) => HandlerWatch | undefined;

const METHODS = [
  { name: 'handleRequest', isForErrors: false, routerCatches: true },
  { name: 'handleError', isForErrors: true, routerCatches: true },
  { name: 'handle_request', isForErrors: false, routerCatches: false },
  { name: 'handle_error', isForErrors: true, routerCatches: false },
];

/** For the prototype of each Layer class that was met: whether its methods are wrapped. */
const classes = new WeakMap<object, boolean>();

/** @internal Whether the application's router is wrapped here, or there is no application. */
export function watchLayers(request: Request, lookUp: Lookup): boolean {
  // A sub-application may have a copy of Express of its own. That shows when one of its routes matches.
  let { route } = request;
  watchRouterIn(route, lookUp);
  Object.defineProperty(request, 'route', {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(matched?: Stack) {
      route = matched;
      watchRouterIn(matched, lookUp);
    },
  });
  const { app } = request;
  // A router that is used by itself has no application. In Express 4, to read `router` throws.
  return !app || watchRouterIn(Reflect.get(app, 'lazyrouter' in app ? '_router' : 'router') as Stack, lookUp);
}

/** @internal */
export function warnOfUnknownRouter(): void {
  const loss = "a request's scope closes with its response, does not hear of errors, and can be lost in a callback";
  warnOfMissingPart('express', loss);
}

/** @internal Wraps the methods of the Layer class, if `owner` is a router or a route that needs that. */
export function watchRouterIn(owner: Stack | undefined, lookUp: Lookup): boolean {
  const layer = owner?.stack?.[0];
  if (!layer) return false;
  const prototype = Object.getPrototypeOf(layer) as Partial<Record<string, AnyFunction>>;
  // The router that has a channel is the first whose layers have a `rawPath`.
  if (!classes.has(prototype)) classes.set(prototype, !('rawPath' in layer) && wrapMethods(prototype, lookUp));
  return !!classes.get(prototype);
}

function wrapMethods(prototype: Partial<Record<string, AnyFunction>>, lookUp: Lookup): boolean {
  const present = METHODS.filter(({ name }) => prototype[name]);
  for (const { name, isForErrors, routerCatches } of present) {
    const method = prototype[name] as AnyFunction;
    prototype[name] = inPlaceOf(method, function (...args) {
      const layer = this as Layer;
      const handlers = lookUp(args[isForErrors ? 1 : 0] as object);
      if (isForErrors) handlers?.passedOn(args[0]);
      // Express knows an error handler by its four parameters, and passes over a handler of the wrong kind.
      const isCalled = isForErrors ? layer.handle.length === 4 : layer.handle.length < 4;
      if (!handlers || !isCalled) return method.apply(layer, args);
      watchRouterIn(layer.handle as Stack, lookUp);
      const restore = replaceHandle(layer, (...given) => {
        restore();
        return callHandle(layer, given, handlers, routerCatches);
      });
      try {
        return method.apply(layer, args);
      } finally {
        restore();
      }
    });
  }
  return present.length > 0;
}

/**
 * Tracers know a layer by its identity, and other tools list the handlers. So the layer itself has the wrapper, and only until
 * Express has called that. To assign would run the setter of express-async-errors.
 */
function replaceHandle(layer: Layer, wrapper: AnyFunction): () => void {
  const own = Object.getOwnPropertyDescriptor(layer, 'handle');
  Object.defineProperty(layer, 'handle', { configurable: true, value: inPlaceOf(layer.handle, wrapper) });
  let isReplaced = true;
  return () => {
    if (!isReplaced) return;
    isReplaced = false;
    if (own) Object.defineProperty(layer, 'handle', own);
    else Reflect.deleteProperty(layer, 'handle');
  };
}

function callHandle(layer: Layer, args: unknown[], handlers: HandlerWatch, routerCatches: boolean): unknown {
  const { handle } = layer;
  const { life } = handlers;
  const next = args.pop() as AnyFunction;
  const passOn: AnyFunction = (...given) => {
    handlers.passedOn(given[0]);
    return life.resume(() => next(...given));
  };
  const call = handlers.begin(layer, handle.length === 4);
  const run = (): unknown => life.resume(() => handle(...args, passOn));
  try {
    const { result, isUnhandled } = routerCatches
      ? { result: run(), isUnhandled: () => false }
      : runAndWatchPromises(handle, run);
    if (!isPromise(result)) {
      call.returned();
      return result;
    }
    call.pending();
    const watched = result.then(
      (value) => {
        call.settled(true);
        return value;
      },
      (error: unknown) => {
        handlers.passedOn(error);
        call.settled(false);
        if (isUnhandled()) throw error;
      },
    );
    // An application may have replaced the method of Express 4 by one that awaits this.
    return routerCatches ? result : watched;
  } catch (error) {
    handlers.passedOn(error);
    throw error;
  }
}

/** @internal Where a layer stands in the matched route. When the last has finished, nobody else is going to answer. */
export function placeInRoute({ route }: Request, layer: Partial<Layer>): 'last' | 'earlier' | undefined {
  if (!route?.stack?.includes(layer as Layer)) return undefined;
  const last = route.stack.findLast(
    ({ handle, method = layer.method }) => handle.length < 4 && method === layer.method,
  );
  return layer === last ? 'last' : 'earlier';
}

/** @internal Each router puts a function of its own in `req.next`, and puts back the one before when the request leaves it. */
export function currentRouterOf({ next }: Request): unknown {
  return next;
}

/**
 * @internal These methods give their errors to `req.next`, and if there is no error handler nobody else hears of them.
 * dd-trace compares that function with its own, so it is replaced only when one of them is called.
 */
export function watchErrorsOfResponse(request: Request, response: object, onError: (error: unknown) => void): void {
  for (const name of ['render', 'sendFile', 'format']) {
    const own = Object.hasOwn(response, name) ? (Reflect.get(response, name) as AnyFunction) : undefined;
    if (!(name in response)) continue;
    const value: AnyFunction = function (...args) {
      const { next } = request;
      request.next = (...given) => {
        onError(given[0]);
        return next?.(...given);
      };
      // A sub-application changes the prototype.
      return (own ?? (Reflect.get(Object.getPrototypeOf(response) as object, name) as AnyFunction)).apply(this, args);
    };
    Object.defineProperty(response, name, { configurable: true, writable: true, value });
  }
}
