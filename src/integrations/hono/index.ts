import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { createInjectionToken, hasScope, injectOptional, registerInScope, type Token } from 'portwire';
import { markOwn } from '../../interop/own-key.js';
import { followBody, noteWholeBodies } from './body.js';
import { currentRouteOf, resumeAtNext } from './internals.js';
import { watchAllServers } from '../http/keep-alive.js';
import { beginExchange, exchangeOf, type NodeExchange } from '../http/node-exchange.js';
import type { NodeRequest, NodeResponse } from '../http/node-types.js';
import { beginLife, REFUSAL, type RequestLife, type RequestScopeOptions } from '../http/request-life.js';

export type { RequestScopeOptions };

/**
 * The token for the current Hono request, `c.req`. It needs `requestScope()`: outside a scope, `inject` throws
 * `NO_SCOPE`. In a singleton, inject it in a method, and not in a field or the constructor.
 */
export const CurrentRequest: Token<HonoRequest> = markOwn(
  createInjectionToken<HonoRequest>('CurrentRequest', {
    fromScope: true,
    suppliedBy: 'requestScope() from portwire/hono',
  }),
);

interface NodeObjects {
  readonly incoming?: NodeRequest;
  readonly outgoing?: NodeResponse;
}

interface Serving {
  readonly context: Context;
  readonly life: RequestLife;
  /** The route of the `requestScope()` that opened the scope. */
  readonly route: unknown;
}

/** How a sub-application finds the request that it is a part of. */
const Serving = markOwn(createInjectionToken<Serving>('portwire/hono', { fromScope: true }));

/**
 * Returns Hono middleware that opens a scope named `request` for each request. In it, `inject(CurrentRequest)` returns
 * `c.req`. Add it before any middleware that injects. After `stop()` has run the modules'
 * `shutdown` hooks, new requests get a 503.
 *
 * The scope closes after the response, so the client cannot learn that an `onStop` failed. For a transaction, use
 * `runInScope` in the handler.
 *
 * @example
 * ```ts
 * const app = new Hono();
 * app.use(requestScope());
 * app.get('/', (c) => c.text(inject(CurrentRequest).path));
 * ```
 */
export function requestScope(options: RequestScopeOptions = {}): MiddlewareHandler {
  watchAllServers();
  return async (context, next) => {
    const outer = hasScope('request') ? injectOptional(Serving) : undefined;
    if (outer && isPartOf(context, outer)) {
      resumeAtNext(context, outer.life);
      await next();
      if (context.error) outer.life.fail(context.error);
      return undefined;
    }

    const { incoming, outgoing } = nodeObjectsOf(context, outer?.context);
    const exchange = incoming && (exchangeOf(incoming) ?? beginExchange(incoming, outgoing, options));
    const life = incoming ? exchange?.life : beginLife(options);
    if (!life) return context.body(REFUSAL.body, REFUSAL.status, { 'content-type': REFUSAL.type });
    const release = life.hold();
    try {
      await life.enter(CurrentRequest, context.req, () => serve(context, next, life, exchange));
    } catch (error) {
      life.fail(error);
      throw error;
    } finally {
      exchange?.answered();
      release();
    }
    return undefined;
  };
}

/**
 * @hono/node-server puts Node's own objects in `env`. Anywhere else that holds the application's bindings, under any name.
 * A handler may also pass its `env` on to a request that it makes itself.
 */
function nodeObjectsOf(context: Context, outer: Context | undefined): NodeObjects {
  const env = (context.env ?? {}) as NodeObjects;
  const { httpVersion, method } = Object(env.incoming) as { httpVersion?: unknown; method?: unknown };
  const isPassedOn = (outer?.env as NodeObjects | undefined)?.incoming === env.incoming;
  return typeof httpVersion === 'string' && typeof method === 'string' && !isPassedOn ? env : {};
}

async function serve(
  context: Context,
  next: () => Promise<void>,
  life: RequestLife,
  exchange: NodeExchange | undefined,
): Promise<void> {
  if (!injectOptional(Serving))
    registerInScope(Serving, { useValue: { context, life, route: currentRouteOf(context) } });
  if (!exchange) {
    const { signal } = context.req.raw;
    signal.addEventListener('abort', life.abort.bind(life));
    if (signal.aborted) life.abort();
  }
  if (!exchange) keepPlatformAlive(context, life);
  holdForWaitUntil(context, life);
  resumeAtNext(context, life);
  const wholeBodies = noteWholeBodies(context);
  await next();
  // Without AsyncLocalStorage the scope was lost at the await.
  await life.run(() => {
    if (context.error) life.fail(context.error);
    return context.finalized && !wholeBodies.includes(context.res) ? followBody(context, life, !!exchange) : undefined;
  });
}

/** `app.route()` keeps the context, and `fetch(c.req.raw)` the request. `app.mount()` cuts the front off its path. */
function isPartOf(context: Context, { context: outer, route: opener }: Serving): boolean {
  const { req } = context;
  if (req.raw === outer.req.raw) return true;
  // No application is mounted in itself.
  if (currentRouteOf(context) === opener) return false;
  const route = currentRouteOf(outer);
  const isMounted = route?.method === 'ALL' && route.path.endsWith('*') && context.env === outer.env;
  return isMounted && req.method === outer.req.method && (req.path === '/' || outer.req.path.endsWith(req.path));
}

/** Cloudflare Workers cuts off whatever still runs after the response, unless `waitUntil` has been told of it. */
function keepPlatformAlive(context: Context, life: RequestLife): void {
  let platform: Partial<Context['executionCtx']>;
  try {
    platform = context.executionCtx;
  } catch {
    // Hono's getter throws where the platform has no such object.
    return;
  }
  platform.waitUntil?.(life.closed());
}

/** The platform's own object may serve other requests too, so it is left as it is. */
function holdForWaitUntil(context: Context, life: RequestLife): void {
  const get = (platform: Context['executionCtx'], key: PropertyKey): unknown => {
    const value: unknown = Reflect.get(platform, key);
    if (typeof value !== 'function') return value;
    if (key !== 'waitUntil') return value.bind(platform);
    return (work: unknown) => {
      platform.waitUntil(Promise.resolve(work).finally(life.hold()));
    };
  };
  for (const name of ['executionCtx', 'event']) {
    // Not read before the user does, since it may throw.
    const original = (): Context['executionCtx'] =>
      Reflect.get(Object.getPrototypeOf(context) as object, name, context) as Context['executionCtx'];
    Object.defineProperty(context, name, { configurable: true, get: () => new Proxy(original(), { get }) });
  }
}
