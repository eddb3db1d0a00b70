// When a request's scope closes: the part that Express, Fastify and Hono have in common.
import { bindScope, createScope, type Key, registerInScope, type Scope } from 'portwire';

export interface RequestScopeOptions {
  /** Milliseconds for which the scope outlasts a client abort while its handler is not known to be done. 5,000 unless stated. */
  readonly grace?: number | undefined;
  /** Hears of disposers that failed, since the response has gone by then. `console.error` unless stated. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/** @internal What is used of Node's request and response, over HTTP/1 and HTTP/2. */
interface Emitter {
  emit(...args: never[]): boolean;
  once(event: 'close' | 'finish', listener: () => void): unknown;
  removeListener(event: 'close', listener: () => void): unknown;
}

/** @internal The scope closes when the last hold on it is released, or when the grace time after an abort is up. */
export class RequestLife {
  readonly scope: Scope = createScope({ name: 'request', detached: true });
  private readonly options: RequestScopeOptions;
  private holds = 0;
  private closed = false;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(options: RequestScopeOptions) {
    this.options = options;
  }

  /** Runs the rest of the request in the scope, with the framework's request supplied. */
  enter<T, R>(key: Key<T>, request: T, next: () => R): R {
    return this.scope.run(() => {
      registerInScope(key, { useValue: request });
      return next();
    });
  }

  hold(): () => void {
    let held = true;
    this.holds++;
    return () => {
      if (held && --this.holds === 0) this.close();
      held = false;
    };
  }

  /** Holds the scope until a handler's promise settles. Any other result passes through. */
  during(result: unknown, onResolved: (value: unknown) => void): unknown {
    if (Object.prototype.toString.call(result) !== '[object Promise]') return result;
    return (result as Promise<unknown>)
      .then((value) => {
        onResolved(value);
        return value;
      })
      .finally(this.hold());
  }

  abort(): void {
    if (this.closed) return;
    this.timer ??= setTimeout(
      () => {
        this.close();
      },
      Math.min(this.options.grace ?? 5000, 2 ** 31 - 1),
    );
  }

  /** Holds the scope until a Node response is both over and answered. The returned function says it is answered. */
  follow(
    request: Emitter & { socket: Emitter },
    response: Emitter & { end(...args: never[]): unknown; socket: unknown; destroyed?: boolean },
  ): () => void {
    // Body parsers and streams go on from these events, which Node emits outside any scope.
    for (const emitter of [request, response])
      emitter.emit = this.scope.run(() => bindScope(emitter.emit.bind(emitter)));
    const answered = this.hold();
    const end = response.end.bind(response);
    response.end = (...args) => {
      // Not at once: the handler's promise must get its hold first.
      queueMicrotask(answered);
      return end(...args);
    };

    const over = this.hold();
    const { socket } = request;
    let finished = false;
    const onClose = (): void => {
      socket.removeListener('close', onClose);
      if (!finished) this.abort();
      over();
    };
    response.once('finish', () => (finished = true));
    response.once('close', onClose);
    // A response that is queued behind another hears nothing when the connection breaks.
    if (response.destroyed) onClose();
    else if (!response.socket) socket.once('close', onClose);
    return answered;
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.timer);
    // Later listeners of the event that led here still find the scope open.
    Promise.resolve()
      .then(() => this.scope.close())
      .catch(this.options.onError ?? console.error);
  }
}
