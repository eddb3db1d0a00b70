// Wrappers for the handlers and hooks of a route. Each runs its step in the request's scope, and holds that until the step has ended.
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { exchangeOf, type NodeExchange } from '../http/node-exchange.js';
import { isPromise, type RequestLife } from '../http/request-life.js';
import { type AnyFunction as Step, inPlaceOf } from '../http/wrapping.js';

/** @internal @fastify/websocket hides such a handler in one of its own, unless this comes first. */
export function watchWebSocketHandler(options: RouteOptions & { websocket?: boolean; wsHandler?: unknown }): void {
  const name = options.websocket ? 'handler' : 'wsHandler';
  const handler = options[name] as Step | undefined;
  if (typeof handler !== 'function') return;
  options[name] = inPlaceOf(handler, function (...args) {
    const { life } = exchangeFor(args[1]) ?? {};
    return life ? during(life, () => handler.apply(this, args)) : handler.apply(this, args);
  });
}

function exchangeFor(request: unknown): NodeExchange | undefined {
  return exchangeOf((request as FastifyRequest).raw);
}

/** Holds the scope until a step's promise settles, and notes its failure. Fastify gets the step's own result. */
function during(life: RequestLife, step: () => unknown, onResolved?: (value: unknown) => void): unknown {
  let result;
  try {
    result = life.resume(step);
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

/** @internal */
export function watchHandler(handler: Step): Step {
  return (request, reply) => {
    const exchange = exchangeFor(request);
    return exchange
      ? answerWith(() => handler(request, reply), reply as FastifyReply, exchange)
      : handler(request, reply);
  };
}

/** @internal */
export function watchErrorHandler(handler: Step): Step {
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

/** @internal The response holds the scope for such a hook, unless the hook itself answers and then goes on. */
export function watchHookBefore(hook: Step): Step {
  return (...args) => {
    const life = exchangeFor(args[0])?.life;
    if (!life) return hook(...args);
    // What follows the hook may be no step of its own, such as a body parser.
    const done = args.pop() as Step;
    const result = life.resume(() => hook(...args, (...given: unknown[]) => life.resume(() => done(...given))));
    if (isPromise(result)) {
      const release = life.holdUntilGrace();
      result.then(release, release);
    }
    return result;
  };
}

/** @internal Such a hook ends with its promise, or else with the callback that is its last argument. */
export function watchHookAfter(hook: Step): Step {
  const mayBeWrapper = hook.length === 0 && !isArrowFunction(hook);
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
    const takesCallback = mayBeWrapper || hook.length > args.length;
    if (isPromise(result)) {
      // A promise does say when it ends, so its hold has no time limit.
      release();
      release = life.hold();
      result.then(release, release);
    } else if (!takesCallback) release();
    return result;
  };
}

/**
 * A tracer's wrapper declares no parameters, and passes on whatever it gets. It has to pass on `this` too, so it is no arrow
 * function. Fastify has bound the hook, which hides its source, but an arrow function is still no constructor.
 */
function isArrowFunction(hook: Step): boolean {
  try {
    Reflect.construct(Object, [], hook);
    return false;
  } catch {
    return true;
  }
}
