// Fastify tells nobody when a handler or a hook has finished. It keeps all that it runs for a route on one object, so the
// functions there are wrapped when the route is first served. That covers them in whatever order they were added.
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { exchangeOf, type NodeExchange } from '../http/node-exchange.js';
import { isPromise, type RequestLife } from '../http/request-life.js';

type Step = (this: unknown, ...args: unknown[]) => unknown;

const HOOKS_BEFORE = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'preSerialization', 'onSend'] as const;
const HOOKS_AFTER = ['onError', 'onResponse', 'onRequestAbort', 'onTimeout'] as const;

interface Route extends Record<(typeof HOOKS_BEFORE | typeof HOOKS_AFTER)[number], Step[] | null | undefined> {
  handler: Step;
  /** Its prototype is the handler of the plugin around it. */
  errorHandler: { func?: Step };
}

const watched = new WeakSet();
let routeKey: PropertyKey | undefined;

/** @internal */
export function watchRouteOf(request: FastifyRequest): void {
  // Each copy of Fastify has a symbol of its own, and 4.0 has a plain property.
  if (routeKey === undefined || !(routeKey in request)) routeKey = symbolOf(request, 'fastify.context') ?? 'context';
  watchRoute(Reflect.get(request, routeKey) as Route | undefined);
}

function symbolOf(object: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find((key) => key.description === description);
}

function watchRoute(route: Route | null | undefined): void {
  if (!route || watched.has(route)) return;
  watched.add(route);
  // `reply.callNotFound()` goes on with another route.
  const notFoundKey = symbolOf(route, 'fastify.404ContextKey');
  if (notFoundKey) watchRoute(Reflect.get(route, notFoundKey) as Route | null);
  route.handler = watchHandler(route.handler);
  for (const name of HOOKS_BEFORE) watchHooks(route[name], watchHookBefore);
  for (const name of HOOKS_AFTER) watchHooks(route[name], watchHookAfter);
  for (let link = route.errorHandler; link.func; link = Object.getPrototypeOf(link) as typeof link) {
    if (!watched.has(link)) link.func = watchErrorHandler(link.func);
    watched.add(link);
  }
}

/** In place, since Fastify is going through one of these lists. Routes may share one. */
function watchHooks(hooks: Step[] | null | undefined, watch: (hook: Step) => Step): void {
  if (!hooks || watched.has(hooks)) return;
  watched.add(hooks);
  hooks.splice(0, hooks.length, ...hooks.map(watch));
}

/** @internal @fastify/websocket hides such a handler in one of its own, unless this comes first. */
export function watchWebSocketHandler(options: RouteOptions & { websocket?: boolean; wsHandler?: unknown }): void {
  const name = options.websocket ? 'handler' : 'wsHandler';
  const handler = options[name] as Step | undefined;
  if (typeof handler !== 'function') return;
  options[name] = function (this: unknown, ...args: unknown[]): unknown {
    const { life } = exchangeFor(args[1]) ?? {};
    return life ? during(life, () => handler.apply(this, args)) : handler.apply(this, args);
  };
}

function exchangeFor(request: unknown): NodeExchange | undefined {
  return exchangeOf((request as FastifyRequest).raw);
}

/** Holds the scope until a step's promise settles, and notes its failure. Fastify gets the step's own result. */
function during(life: RequestLife, step: () => unknown, onResolved?: (value: unknown) => void): unknown {
  let result;
  try {
    result = step();
  } catch (error) {
    life.fail(error);
    throw error;
  }
  if (!isPromise(result)) return result;
  const release = life.hold();
  result.then(
    (value) => {
      onResolved?.(value);
      release();
    },
    (error: unknown) => {
      life.fail(error);
      release();
    },
  );
  return result;
}

function watchHandler(handler: Step): Step {
  return (request, reply) => {
    const exchange = exchangeFor(request);
    return exchange
      ? answerWith(() => handler(request, reply), reply as FastifyReply, exchange)
      : handler(request, reply);
  };
}

function watchErrorHandler(handler: Step): Step {
  return (error, request, reply) => {
    const exchange = exchangeFor(request);
    if (!exchange) return handler(error, request, reply);
    exchange.life.fail(error);
    return answerWith(() => handler(error, request, reply), reply as FastifyReply, exchange);
  };
}

function answerWith(handler: () => unknown, reply: FastifyReply, exchange: NodeExchange): unknown {
  // A handler that returns `reply` will answer from a callback, though Fastify 5.0 resolves it when the client aborts.
  let answersLater = false;
  const then = reply.then.bind(reply);
  reply.then = (...callbacks) => {
    answersLater = true;
    then(...callbacks);
  };
  // Fastify goes on to send any other value, and that ends the response.
  return during(exchange.life, handler, (value) => {
    if (value !== undefined) return;
    if (!answersLater) exchange.answered();
    else if (!reply.sent && parseInt(reply.server.version) < 5) holdUntilAnswer(exchange.life, reply);
  });
}

/** Fastify 4 ends the response of a client that has left by itself, with no payload. The handler's own answer is still to come. */
function holdUntilAnswer(life: RequestLife, reply: FastifyReply): void {
  const release = life.hold();
  const send = reply.send.bind(reply);
  reply.send = (payload) => {
    if (payload !== undefined) release();
    return send(payload);
  };
}

/** The response holds the scope for such a hook, unless the hook itself answers and then goes on. */
function watchHookBefore(hook: Step): Step {
  return (...args) => {
    const result = hook(...args);
    const release = isPromise(result) && exchangeFor(args[0])?.life.holdUntilGrace();
    if (release) result.then(release, release);
    return result;
  };
}

/** Such a hook ends with its promise, or else with the callback that is its last argument. */
function watchHookAfter(hook: Step): Step {
  return (...args) => {
    const { life } = exchangeFor(args[0]) ?? {};
    if (!life) return hook(...args);
    const done = args.pop() as Step;
    let release = life.holdUntilGrace();
    const end = (...given: unknown[]): void => {
      release();
      done(...given);
    };
    let result: unknown;
    try {
      result = life.run(() => hook(...args, end));
    } catch (error) {
      release();
      throw error;
    }
    const takesCallback = hook.length > args.length;
    if (isPromise(result)) {
      // A promise does say when it ends, so its hold has no time limit.
      release();
      release = life.hold();
      result.then(release, release);
    } else if (!takesCallback) release();
    return result;
  };
}
