// Holds a request's scope for its handlers and middleware, and notes their errors. The router's diagnostics channel tells
// of them in channel.ts, and for routers that have none, internals.ts does.
import type { NodeExchange } from '../http/node-exchange.js';
import type { RequestLife } from '../http/request-life.js';
import type { HandlerCall, HandlerWatch } from './handler-watch.js';
import { currentRouterOf, placeInRoute, watchErrorsOfResponse } from './internals.js';

/** It is registered, since the channel's listener may be that of another copy of portwire. */
const HANDLERS = Symbol.for('portwire.express');

/** A test may fake the global one, and its requests' scopes must still close. */
const { setImmediate } =
  (globalThis as { process?: Partial<NodeJS.Process> }).process?.getBuiltinModule?.('node:timers') ?? globalThis;

/** @internal */
export function handlersOf(request: object): Handlers | undefined {
  return (request as { [HANDLERS]?: Handlers })[HANDLERS];
}

interface Response {
  readonly writableEnded: boolean;
}

/** @internal */
export class Handlers implements HandlerWatch {
  readonly life: RequestLife;
  private readonly request: object;
  private readonly response: Response;
  private readonly exchange: NodeExchange;
  private latest: HandlerCall | undefined = undefined;
  private isAwaitingRouters = false;

  private constructor(request: object, response: Response, exchange: NodeExchange) {
    this.request = request;
    this.response = response;
    this.exchange = exchange;
    this.life = exchange.life;
  }

  static attach(request: object, response: Response, exchange: NodeExchange): void {
    const handlers = new Handlers(request, response, exchange);
    Object.defineProperty(request, HANDLERS, { value: handlers });
    watchErrorsOfResponse(request, response, handlers.passedOn.bind(handlers));
  }

  begin(layer: object, isErrorHandler: boolean): HandlerCall {
    const place = isErrorHandler ? 'last' : placeInRoute(this.request, layer);
    let release: (() => void) | undefined;
    const call: HandlerCall = {
      returned: () => {
        this.awaitRouters();
      },
      // Other middleware may answer, and then never settle.
      pending: () => {
        release = place ? this.life.hold() : this.life.holdUntilGrace();
      },
      settled: (succeeded) => {
        if (succeeded && place === 'last' && this.latest === call) this.exchange.answered();
        this.awaitRouters();
        release?.();
      },
    };
    return (this.latest = call);
  }

  passedOn(error: unknown): void {
    if (error && error !== 'route' && error !== 'router') this.life.fail(error);
    this.awaitRouters();
  }

  /** A request leaves each router in a `setImmediate`. The response may be over before it reaches the next handler. */
  private awaitRouters(): void {
    if (this.isAwaitingRouters || !(this.response.writableEnded || this.life.isAborted)) return;
    this.isAwaitingRouters = true;
    const release = this.life.hold();
    const waitToLeave = (router: unknown): void => {
      setImmediate(() =>
        setImmediate(() => {
          const current = currentRouterOf(this.request);
          this.isAwaitingRouters = current !== router;
          if (this.isAwaitingRouters) waitToLeave(current);
          else release();
        }),
      );
    };
    waitToLeave(currentRouterOf(this.request));
  }
}
