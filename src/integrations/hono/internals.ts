// What portwire uses of Hono and its platforms that they do not document.
import type { Context } from 'hono';
import type { RequestLife } from '../http/request-life.js';
import { type AnyFunction, symbolOf, warnOfMissingPart } from '../http/wrapping.js';

interface Route {
  readonly method: string;
  readonly path: string;
}
/** The router keeps one for each handler and middleware, and gives it to every request that matches. */
type Entry = [handler: AnyFunction, route: Route];

const lives = new WeakMap<Context, RequestLife>();
const watched = new WeakSet<Entry>();
let matchKey: symbol | undefined;

/**
 * The entries that Hono calls for this request. `hono/route` reads the same getter, but cannot stand in: it gives no way to wrap
 * a handler, and it works only on a request of its own build, whereas portwire would `require` it in an application that imports Hono.
 */
function entriesOf({ req }: Context): Entry[] | undefined {
  if (!matchKey || !(matchKey in req)) {
    const keys = Object.getOwnPropertySymbols(Object.getPrototypeOf(req));
    matchKey = keys.find((key) => Array.isArray(Reflect.get(req, key)));
  }
  const [matches] = ((matchKey && Reflect.get(req, matchKey)) ?? []) as [[Entry][]?];
  return matches?.map(([entry]) => entry);
}

/** @internal Makes each `next` go on in the request's scope, also for middleware that calls it from a shared connection's callback. */
export function resumeAtNext(context: Context, life: RequestLife): void {
  lives.set(context, life);
  const entries = entriesOf(context);
  if (!entries) {
    const loss = "middleware that calls next() from a callback can lose its request's scope";
    warnOfMissingPart('hono', loss);
  }
  for (const entry of entries ?? []) {
    if (watched.has(entry)) continue;
    watched.add(entry);
    entry[0] = new Proxy(entry[0], { apply: callHandler });
  }
}

function callHandler(handler: AnyFunction, self: unknown, [context, next]: [Context, () => unknown]): unknown {
  const life = lives.get(context);
  return handler.call(self, context, life ? () => life.resume(next) : next);
}

/** @internal The route that is running. It tells a mounted application from a request that a handler makes itself. */
export function currentRouteOf(context: Context): Route | undefined {
  const { routeIndex, matchedRoutes } = context.req as { routeIndex: number; matchedRoutes?: Route[] };
  return matchedRoutes ? matchedRoutes[routeIndex] : entriesOf(context)?.[routeIndex]?.[1];
}

/**
 * @internal The Response class of @hono/node-server keeps body and headers as they were given, until somebody reads `body`.
 * To read them there keeps a whole body on that fast way. Any other Response has no such part, and needs none.
 */
export function sourceOnNode(response: Response): { body: unknown; headers: Headers } | undefined {
  const key = symbolOf(response, 'cache');
  const cache: unknown = key && Reflect.get(response, key);
  return Array.isArray(cache) ? { body: cache[1], headers: cache[2] as Headers } : undefined;
}

/** @internal Cloudflare Workers takes Content-Length from the stream, as of an R2 object, and shows it only to `util.inspect`. */
export function lengthOnWorkers(body: ReadableStream): bigint | undefined {
  const key = symbolOf(Object.getPrototypeOf(body) as object, 'length');
  if (!key && 'FixedLengthStream' in globalThis)
    warnOfMissingPart('workerd', 'a streamed response of known size loses its Content-Length');
  return key && (Reflect.get(body, key) as bigint | undefined);
}
