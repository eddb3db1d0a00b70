// Express tells nobody when a handler has finished or failed. It calls each one through a method of its Layer class,
// so those methods are wrapped. They change nothing for a request that has no scope.
import { exchangeOf, type NodeExchange } from '../http/node-exchange.js';
import { isPromise } from '../http/request-life.js';

type Handle = (...args: unknown[]) => unknown;

interface Layer {
  readonly handle: Handle & Partial<Stack>;
  readonly method?: string;
}

interface Stack {
  readonly stack: Layer[];
}

const WATCHED_NEXT = Symbol('portwire');

interface Request {
  [WATCHED_NEXT]?: Handle;
  readonly app?: object;
  readonly res?: { readonly writableEnded: boolean } | undefined;
  route?: Stack | undefined;
  next?: Handle | undefined;
}

/** The methods of Express 5 and 4, each with the place of the request among its arguments. */
const METHODS = { handleRequest: 0, handleError: 1, handle_request: 0, handle_error: 1 };
const watchedClasses = new WeakSet();

/** @internal */
export function watchLayers(request: Request): void {
  const { app = {} } = request;
  // In Express 4, to read `router` throws.
  watchClassOf(Reflect.get(app, 'lazyrouter' in app ? '_router' : 'router') as Stack | undefined);
  // A sub-application may have a copy of Express of its own. That shows when one of its routes matches.
  let { route } = request;
  watchClassOf(route);
  Object.defineProperty(request, 'route', {
    configurable: true,
    enumerable: true,
    get: () => route,
    set(matched?: Stack) {
      route = matched;
      watchClassOf(matched);
    },
  });
}

function watchClassOf(owner: Partial<Stack> | undefined): void {
  const layer = owner?.stack?.[0];
  const prototype = layer && (Object.getPrototypeOf(layer) as Partial<Record<string, Handle>>);
  if (!prototype || watchedClasses.has(prototype)) return;
  watchedClasses.add(prototype);
  for (const [name, position] of Object.entries(METHODS)) {
    const method = prototype[name];
    if (!method) continue;
    prototype[name] = function (this: Layer, ...args) {
      const request = args[position] as Request;
      const exchange = exchangeOf(request);
      if (!exchange) return method.apply(this, args);
      if (position > 0) noteError(exchange, args[0]);
      watchClassOf(this.handle);
      watchNext(request, exchange);
      // The layer itself stays as it is, for tools that list the routes.
      const standIn: unknown = Object.create(this, { handle: { value: watched(this, request, exchange) } });
      return method.apply(standIn, args);
    };
  }
}

/** `res.render`, `res.sendFile` and `res.format` give their errors to `req.next`, which each router sets. */
function watchNext(request: Request, exchange: NodeExchange): void {
  const { next } = request;
  if (!next || next === request[WATCHED_NEXT]) return;
  request.next = (...given) => {
    noteError(exchange, given[0]);
    return next(...given);
  };
  request[WATCHED_NEXT] = request.next;
}

function noteError({ life }: NodeExchange, error: unknown): void {
  if (error && error !== 'route' && error !== 'router') life.fail(error);
}

/** Express knows an error handler by its four parameters. */
function watched(layer: Layer, request: Request, exchange: NodeExchange): Handle {
  const { length } = layer.handle;
  if (length > 4) return layer.handle;
  if (length === 4) return (error, first, second, next) => call(layer, [error, first, second], next, request, exchange);
  return (first, second, next) => call(layer, [first, second], next, request, exchange);
}

function call(layer: Layer, args: unknown[], next: unknown, request: Request, exchange: NodeExchange): unknown {
  const { life } = exchange;
  const { handle } = layer;
  const routeLayers = request.route?.stack;
  const isInRoute = !!routeLayers?.includes(layer);
  let hasPassedOn = false;

  const rethrow = (error: unknown): never => {
    life.fail(error);
    life.linger();
    throw error;
  };
  const passOn = (...given: unknown[]): unknown => {
    hasPassedOn = true;
    noteError(exchange, given[0]);
    if (request.res?.writableEnded) life.linger();
    return (next as Handle)(...given);
  };

  let result;
  try {
    result = handle(...args, passOn);
  } catch (error) {
    rethrow(error);
  }
  if (!isPromise(result)) return result;
  const isErrorHandler = handle.length === 4;
  const release = isInRoute || isErrorHandler ? life.hold() : life.holdUntilGrace();
  return result
    .then((value) => {
      if (!hasPassedOn && (isErrorHandler || (isInRoute && isLast(layer, routeLayers)))) exchange.answered();
      return value;
    }, rethrow)
    .finally(release);
}

function isLast(layer: Layer, layers: Layer[] | undefined): boolean {
  return (
    layer === layers?.findLast(({ handle, method = layer.method }) => handle.length < 4 && method === layer.method)
  );
}
