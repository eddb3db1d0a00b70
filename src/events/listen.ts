import {
  createInjectionToken,
  inject,
  injectAsync,
  isRegistered,
  type Key,
  PortwireError,
  register,
  Token,
} from 'portwire';
import { markOwn } from '../interop/own-key.js';

/** Exists only in types, to give an event the type of its payload. */
declare const payload: unique symbol;

/** An event whose data, the payload, has the type `P`. Make one with `defineEvent`. */
export interface EventType<P> {
  /** The name that errors show. Two events with the same name are still different events. */
  readonly name: string;
  /** The type of the payload, for the compiler. It does not exist at run time. */
  readonly [payload]: (payload: P) => P;
}

/** A service that can be a listener: a function, or an object with the method `handle`. */
type Handler<P> =
  | ((payload: P) => unknown)
  | {
      /** Is called with the payload of each event. It may be async. */
      readonly handle: (payload: P) => unknown;
    };

/** What a listener may return: anything except an imported file whose default export does not accept the payload. */
type Outcome<P> =
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a listener may return the result of a void call
  | void
  | undefined
  | null
  | string
  | number
  | boolean
  | (object & {
      /** The listener that an imported file exports as its default. */
      default?: Key<Handler<P>> | ((payload: P) => unknown);
      /** Is not allowed here, so that the compiler checks a promise by its result. */
      then?: never;
    });

/**
 * What `listen` accepts. That is one of these:
 * - a function, which is called with the payload;
 * - a token or class, which is injected at each event. The service is a function or has `handle(payload)`;
 * - `() => import('./file.js')`, where the file's default export is one of those. It is loaded at the first event.
 */
export type Listener<P> = Key<Handler<P>> | ((payload: P) => Outcome<P> | PromiseLike<Outcome<P>>);

/** The options of `listen`. */
export interface ListenOptions<P> {
  /**
   * `true` makes the listener wait for the event's earlier sequential listeners, and skips it if one of them threw. By
   * default, listeners run at the same time.
   */
  readonly sequential?: boolean | undefined;
  /**
   * Is called with what the listener threw, and the payload. That error then does not make `publish` reject, unless
   * this function throws too.
   */
  readonly onError?: ((error: unknown, payload: P) => unknown) | undefined;
  /**
   * Calls the listener only when the event has not been published for this many milliseconds, with the last payload. It
   * runs in a new scope, and `publish` does not wait for it. Not allowed with `sequential`.
   */
  readonly debounce?: number | undefined;
}

/** @internal */
export interface Subscription extends ListenOptions<unknown> {
  readonly listener: unknown;
}

/**
 * For each event, the tokens under which its first, second and further subscriptions are registered. All containers use the
 * same tokens. So a subscription is a registration like any other: `reset()` and a rollback remove it, and an isolate inherits it.
 */
const places = new WeakMap<object, Token<Subscription>[]>();

/**
 * Makes an event whose data, the payload, has the type `P`. By default it has no payload. Publish it with
 * `inject(EventBus).publish`, and add listeners with `listen`.
 *
 * Two events with the same name are different events, so define an event once and import it.
 *
 * @example
 * ```ts
 * const UserJoined = defineEvent<{ email: string }>('UserJoined');
 * listen(UserJoined, ({ email }) => console.log(email));
 * await inject(EventBus).publish(UserJoined, { email: 'ada@example.com' });
 * ```
 */
export function defineEvent<P = void>(name: string): EventType<P> {
  return Object.freeze({ name }) as EventType<P>;
}

/**
 * Adds a listener to an event, until `reset()`. The listener is a function, the key of a service, or
 * `() => import('./file.js')`. Call this once at start-up, as in a module's `register`: each call adds a listener.
 *
 * If the listener throws, `publish` rejects, unless you pass `onError`. Throws `INVALID_KEY` if `event` is not an
 * event, and `INVALID_PROVIDER` for a bad listener or `debounce`.
 *
 * @example
 * ```ts
 * listen(OrderPlaced, ({ email }) => inject(Mailer).send(email), {
 *   onError: (error) => console.error(error),
 * });
 * ```
 */
export function listen<P>(
  event: EventType<P>,
  listener: Listener<NoInfer<P>>,
  options: ListenOptions<NoInfer<P>> = {},
): void {
  assertEvent(event);
  const name = `listener of ${event.name}`;
  const { debounce, sequential } = options;
  const invalid = (why: string): Error =>
    new PortwireError('INVALID_PROVIDER', `Invalid ${name}: ${why}.\nCorrect the call of listen().`, { path: [name] });
  // For a token of another copy of portwire, or a mock of one, this throws an error that says so.
  if ('defaultProvider' in Object(listener)) isRegistered(listener as Key);
  if (typeof listener !== 'function' && !(listener instanceof Token)) throw invalid('it must be a function or a key');
  if (debounce !== undefined && !(debounce >= 0 && debounce < 2 ** 31))
    throw invalid('debounce must be a number of milliseconds');
  if (debounce !== undefined && sequential) throw invalid('a debounced listener cannot be in the sequence');

  // As an alias, a key that has no provider is found when the composition is verified.
  if (isServiceKey(listener)) register(createInjectionToken<unknown>(name), { useExisting: listener });
  const tokens = places.get(event) ?? [];
  places.set(event, tokens);
  const next = tokens.findLastIndex((token) => isRegistered(token)) + 1;
  tokens[next] ??= markOwn(createInjectionToken(name));
  register(tokens[next], { useValue: { ...(options as ListenOptions<unknown>), listener } });
}

/** @internal */
export function assertEvent(event: unknown): void {
  if (typeof event === 'object' && event && 'name' in event) return;
  throw new PortwireError(
    'INVALID_KEY',
    'This is not an event.\nMake one with defineEvent(), and look for an import cycle.',
  );
}

/** @internal */
export function subscriptionsOf(event: object): Subscription[] {
  return (places.get(event) ?? []).filter((token) => isRegistered(token)).map((token) => inject(token));
}

/** @internal */
export async function callListener(listener: unknown, payload: unknown): Promise<void> {
  const handler = (isServiceKey(listener) ? await injectAsync(listener) : listener) as Handler<unknown>;
  const result = await (typeof handler === 'function' ? handler(payload) : handler.handle(payload));
  if (handler === listener && (handler as () => unknown).length === 0) {
    // A compiled CommonJS file has its default export one level further down.
    let imported = result;
    while ('default' in Object(imported)) imported = (imported as { default: unknown }).default;
    if (typeof imported === 'function' || imported instanceof Token) {
      if (imported !== result) await callListener(imported, payload);
    } else if (Object.prototype.toString.call(result) === '[object Module]') {
      throw new PortwireError(
        'INVALID_PROVIDER',
        'A lazily imported listener has no listener as its default export.\nExport a function or a key.',
      );
    }
  }
}

function isServiceKey(listener: unknown): listener is Key {
  if (typeof listener !== 'function') return listener instanceof Token;
  return /^class[\s{]/.test(Function.prototype.toString.call(listener)) || 'handle' in Object(listener.prototype);
}
