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

declare const payload: unique symbol;

/** A kind of event. Identity counts, not the name. */
export interface EventType<P> {
  readonly name: string;
  readonly [payload]: (payload: P) => P;
}

type Handler<P> = ((payload: P) => unknown) | { readonly handle: (payload: P) => unknown };

/** Anything but a module whose default export does not take the payload. */
type Outcome<P> =
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a listener may return the result of a void call
  | void
  | undefined
  | null
  | string
  | number
  | boolean
  | (object & { default?: Key<Handler<P>> | ((payload: P) => unknown); then?: never });

/**
 * A function, the key of a function or of a service with `handle(payload)`, or `() => import('./file.js')` with one
 * of those as the default export.
 */
export type Listener<P> = Key<Handler<P>> | ((payload: P) => Outcome<P> | PromiseLike<Outcome<P>>);

export interface ListenOptions<P> {
  /** Runs after the event's earlier sequential listeners, and not at all if one of them failed. */
  readonly sequential?: boolean | undefined;
  /** Takes the listener's errors, which `publish` then does not reject with. */
  readonly onError?: ((error: unknown, payload: P) => unknown) | undefined;
  /** Runs once the event has been quiet for this many milliseconds, with the last payload, in a scope of its own. */
  readonly debounce?: number | undefined;
}

/** @internal */
export interface Subscription extends ListenOptions<unknown> {
  readonly listener: unknown;
}

/** Registered as a value, so that it lasts until `reset()` like any registration. */
const Subscriptions = createInjectionToken<Map<object, Map<Key, Subscription>>>('Subscriptions');

/** Defines an event whose payload has the type `P`. */
export function defineEvent<P = void>(name: string): EventType<P> {
  return Object.freeze({ name }) as EventType<P>;
}

/** Adds a listener to an event. It is a registration: `reset()` and a start that fails take it away. */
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
  const marker = createInjectionToken<unknown>(name);
  register(marker, isServiceKey(listener) ? { useExisting: listener } : { useValue: listener });
  if (!isRegistered(Subscriptions)) register(Subscriptions, { useValue: new Map() });
  const all = inject(Subscriptions);
  all.set(
    event,
    (all.get(event) ?? new Map<Key, Subscription>()).set(marker, { ...(options as ListenOptions<unknown>), listener }),
  );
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
  const markers = isRegistered(Subscriptions) ? inject(Subscriptions).get(event) : undefined;
  return [...(markers ?? [])].flatMap(([marker, subscription]) => (isRegistered(marker) ? [subscription] : []));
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
