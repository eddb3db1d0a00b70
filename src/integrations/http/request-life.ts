// When a request's scope closes, and with which outcome: the part that Express, Fastify and Hono have in common.
import {
  bindScope,
  createInjectionToken,
  createScope,
  hasScope,
  injectOptional,
  type Key,
  PortwireError,
  registerInScope,
  type Scope,
  type StopOutcome,
} from 'portwire';
import { markOwn } from '../../interop/own-key.js';
import { ENCLOSES_CALLER } from '../../interop/request-context.js';

/** The options of `requestScope` for Express, Fastify and Hono. */
export interface RequestScopeOptions {
  /**
   * How many milliseconds the scope stays open for code that may never finish, such as a handler whose client has
   * disconnected. The default is 5,000. Keep it below the `timeout` of `stop()`.
   */
  readonly grace?: number | undefined;
  /** Is called with the error if stopping the services of a request's scope fails. The default is `console.error`. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/** @internal The answer to a request that comes too late in a stop. */
export const REFUSAL = {
  status: 503,
  type: 'application/json',
  body: '{"statusCode":503,"code":"STOPPED","error":"Service Unavailable","message":"The application is stopping, or has stopped."}',
} as const;

/** @internal A Lambda invocation supplies this, and waits for the scopes of the requests that an adapter makes in it. */
export const Closings = markOwn(createInjectionToken<Promise<void>[]>('portwire/closings', { fromScope: true }));

/** @internal Gives nothing once `stop()` refuses scopes. */
export function beginLife(options: RequestScopeOptions): RequestLife | undefined {
  try {
    return new RequestLife(options);
  } catch (error) {
    if (error instanceof PortwireError && error.code === 'STOPPED') return undefined;
    throw error;
  }
}

/** @internal Only a native promise can be watched without a side effect. It may be of another realm, as under Jest. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || (!!value && Object.prototype.toString.call(value) === '[object Promise]');
}

/**
 * @internal The scope closes when the last hold on it is released. It closes after the grace time at the latest once the
 * client has left, or once only loose holds remain.
 */
export class RequestLife {
  private readonly scope = createScope({ name: 'request', detached: true }) as Scope & { [ENCLOSES_CALLER](): boolean };
  /** Runs code in the scope. After the scope has closed, that code is told so when it injects. */
  readonly run = this.scope.run(bindCall);
  private readonly options: RequestScopeOptions;
  private readonly supplied: Key[] = [];
  private holds = 0;
  private looseHolds = 0;
  private outcome: StopOutcome = { failed: false };
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  private status: 'open' | 'aborted' | 'closed' = 'open';
  private closing: Promise<void> | undefined = undefined;
  /** Present if someone began to wait before the scope closed. Most requests need no such promise. */
  private awaited: Promise<void> | undefined = undefined;
  private onClosing: ((closing: Promise<void>) => void) | undefined = undefined;

  constructor(options: RequestScopeOptions) {
    this.options = options;
    if (hasScope('request')) injectOptional(Closings)?.push(this.closed());
  }

  get isOpen(): boolean {
    return this.status !== 'closed';
  }

  get isAborted(): boolean {
    return this.status === 'aborted';
  }

  private get grace(): number {
    return Math.min(this.options.grace ?? 5000, 2 ** 31 - 1);
  }

  /** Runs the rest of the request in the scope, with the framework's request supplied. */
  enter<T, R>(key: Key<T>, request: T, next: () => R): R {
    return this.run(() => {
      if (!this.supplied.includes(key) && this.status !== 'closed') {
        this.supplied.push(key);
        registerInScope(key, { useValue: request });
      }
      return next();
    });
  }

  /**
   * Like `run`, but code stays in a scope that the request has opened inside its own, such as a transaction. Use it where
   * middleware passes on: it may do so from the callback of a shared connection, which is in another request's scope.
   */
  resume<R>(fn: () => R): R {
    return this.scope[ENCLOSES_CALLER]() ? fn() : this.run(fn);
  }

  /** Resolves once the scope has closed, and its disposers have ended. */
  closed(): Promise<void> {
    return this.closing ?? (this.awaited ??= new Promise((resolve) => (this.onClosing = resolve)));
  }

  /** Keeps the scope open until the returned function is called. */
  hold(): () => void {
    let isHeld = true;
    this.holds++;
    return () => {
      if (isHeld && --this.holds === 0) this.closeSoon();
      isHeld = false;
    };
  }

  /** For code that may never say that it is done, such as middleware that answers and does not call `next`. */
  holdUntilGrace(): () => void {
    let isHeld = true;
    this.looseHolds++;
    return () => {
      if (isHeld && --this.looseHolds === 0 && this.holds === 0) this.closeSoon();
      isHeld = false;
    };
  }

  /** A hold that ends by itself, unless `isNeeded` says otherwise when the grace time is up. */
  holdIf(isNeeded: () => boolean): () => void {
    const release = this.hold();
    const timer = setTimeout(() => {
      if (!isNeeded()) release();
    }, this.grace);
    return () => {
      clearTimeout(timer);
      release();
    };
  }

  /** Holds the scope over a step that a framework takes with `setImmediate`. */
  linger(): void {
    const release = this.hold();
    setImmediate(() => setImmediate(release));
  }

  fail(error: unknown): void {
    if (!this.outcome.failed) this.outcome = { failed: true, error };
  }

  /** The client has left. */
  abort(): void {
    if (this.status !== 'open') return;
    this.status = 'aborted';
    this.fail(Object.assign(new Error('The client left before the response was complete.'), { name: 'AbortError' }));
    this.closeAfterGrace();
  }

  /** Not at once: the framework may be about to run the request's next step, which then takes a hold. */
  private closeSoon(): void {
    void Promise.resolve().then(() => {
      if (this.holds > 0) return;
      if (this.looseHolds > 0) this.closeAfterGrace();
      else this.close();
    });
  }

  private closeAfterGrace(): void {
    if (this.status !== 'closed') this.timer ??= setTimeout(this.close.bind(this), this.grace);
  }

  private close(): void {
    if (this.status === 'closed') return;
    this.status = 'closed';
    clearTimeout(this.timer);
    this.closing = this.scope.close(this.outcome).catch(this.options.onError ?? console.error);
    this.onClosing?.(this.closing);
  }
}

function bindCall(): <R>(fn: () => R) => R {
  return bindScope(<R>(fn: () => R) => fn());
}
