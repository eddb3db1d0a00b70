import {
  createInjectionToken,
  createScope,
  hasScope,
  injectOptional,
  observe,
  registerInScope,
  runInScope,
  type Scope,
  type Token,
} from 'portwire';
import { markOwn } from '../interop/own-key.js';
import { assertEvent, callListener, type EventType, type Subscription, subscriptionsOf } from './listen.js';

/** Publishes events to the listeners that `listen` added. Get it with `inject(EventBus)`. */
export interface EventBus {
  /**
   * Calls the event's listeners with the payload, in the caller's scope. Resolves when all have finished, except those
   * with `debounce`.
   *
   * If a listener without `onError` throws, it rejects with that error, or with an `AggregateError` if several do.
   */
  publish<P>(event: EventType<P>, ...payload: PayloadArgument<NoInfer<P>>): Promise<void>;
}

/** An event's payload, as an argument. You may leave it out if it can be `undefined`. */
type PayloadArgument<P> = undefined extends P ? [payload?: P] : [payload: P];

/** The name of the scope in which a debounced listener runs. */
const DEBOUNCED = 'portwire/debounced';
/** A stop runs debounced listeners at once. This is how long a chain may get, in which each sets off the next. */
const MAX_CHAIN = 100;
/** After so many they wait for a timer, since a loop through a detached job is no chain, and must not shut out the stop's timeout. */
const MAX_IMMEDIATE = 1000;

/** During a stop, the place of a debounced listener in its chain. */
const Link = markOwn(createInjectionToken<number>('portwire/debounced', { fromScope: true }));

interface Waiting {
  readonly timer: ReturnType<typeof setTimeout>;
  readonly payload: unknown;
  readonly link: number;
}

class LocalEventBus implements EventBus {
  private readonly waiting = new Map<Subscription, Waiting>();
  private readonly running = new Set<Promise<unknown>>();
  /** The errors of deliveries that a stop brought forward, for that stop to report. */
  private readonly failures: unknown[] = [];
  private stopping = false;
  /** stop() waits for open scopes before it stops the services that listeners use. This one stands for our work. */
  private barrier: Scope | undefined;
  private immediateCalls = 0;
  /** The listeners whose chain grew too long. They get no more events. */
  private readonly endless = new Set<Subscription>();

  private readonly stopObserving = observe(
    ({ type }) => {
      if (type === 'app:stopping') this.flush();
      else for (const subscription of [...this.waiting.keys()]) this.take(subscription);
    },
    ['app:stopping', 'reset'],
  );

  async publish(event: { readonly name: string }, payload?: unknown): Promise<void> {
    assertEvent(event);
    const subscriptions = subscriptionsOf(event);
    const errors: unknown[] = [];
    const deliveries: Promise<unknown>[] = [];
    let chain: Promise<boolean> | undefined;
    for (const subscription of subscriptions) {
      const send = (): Promise<boolean> => deliver(subscription, payload, errors);
      if (subscription.debounce !== undefined) this.postpone(subscription, payload, event.name);
      else deliveries.push(subscription.sequential ? (chain = chain?.then((ok) => ok && send()) ?? send()) : send());
    }
    await this.track(Promise.all(deliveries));
    throwAll(errors);
  }

  async close(): Promise<void> {
    this.flush();
    while (this.running.size) await Promise.all(this.running);
    this.stopObserving();
    throwAll(this.failures);
  }

  private postpone(subscription: Subscription, payload: unknown, name: string): void {
    const link = this.stopping && hasScope(DEBOUNCED) ? (injectOptional(Link) ?? 0) + 1 : 0;
    if (this.endless.has(subscription)) return;
    if (link > MAX_CHAIN) {
      const problem = `Debounced listeners kept publishing ${name} during the stop, so further such events were dropped.`;
      if (this.endless.size === 0) this.failures.push(new Error(problem));
      this.endless.add(subscription);
      return;
    }
    const wasWaiting = !!this.take(subscription);
    const release = (): void => {
      this.release(subscription);
    };
    this.waiting.set(subscription, { timer: setTimeout(release, subscription.debounce), payload, link });
    if (!this.stopping) return;
    if (++this.immediateCalls <= MAX_IMMEDIATE) release();
    else if (!wasWaiting) void this.track(this.afterTimers(release));
  }

  /** Only code in an open scope may open another during a stop. */
  private async afterTimers(fn: () => void): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve));
    if (this.barrier) this.barrier.run(fn);
    else fn();
  }

  /** Ends a debounced listener's wait, and gives what it was waiting with. */
  private take(subscription: Subscription): Waiting | undefined {
    const waiting = this.waiting.get(subscription);
    clearTimeout(waiting?.timer);
    this.waiting.delete(subscription);
    return waiting;
  }

  /** The publisher's scope may have closed by now, and a batch may have had many publishers. */
  private release(subscription: Subscription): void {
    const waiting = this.take(subscription);
    if (!waiting) return;
    const errors: unknown[] = [];
    const call = (): Promise<boolean> => {
      if (waiting.link > 0) registerInScope(Link, { useValue: waiting.link });
      return deliver(subscription, waiting.payload, errors);
    };
    const delivery = runInScope(call, { name: DEBOUNCED, detached: true });
    const report = (): void => {
      if (this.stopping) this.failures.push(...errors);
      else for (const error of errors) console.error(error);
    };
    void this.track(delivery.catch((error: unknown) => errors.push(error)).then(report));
  }

  private flush(): void {
    this.stopping = true;
    for (const subscription of [...this.waiting.keys()]) this.release(subscription);
    this.holdBackStop();
  }

  private async track(work: Promise<unknown>): Promise<void> {
    this.running.add(work);
    this.holdBackStop();
    await work;
    this.running.delete(work);
    if (this.running.size) return;
    void this.barrier?.close();
    this.barrier = undefined;
  }

  private holdBackStop(): void {
    try {
      if (this.stopping && this.running.size) this.barrier ??= createScope({ detached: true });
    } catch {
      // The stop is past its wait for scopes. close() still waits for the work.
    }
  }
}

/** Whether the listener succeeded. It never rejects: what no `onError` took goes into `errors`. */
async function deliver({ listener, onError }: Subscription, payload: unknown, errors: unknown[]): Promise<boolean> {
  try {
    await callListener(listener, payload);
    return true;
  } catch (error) {
    try {
      if (onError) await onError(error, payload);
      else errors.push(error);
    } catch (second) {
      errors.push(...new Set([error, second]));
    }
    return false;
  }
}

function throwAll(errors: unknown[]): void {
  if (errors.length)
    throw errors.length > 1 ? new AggregateError(errors, `${errors.length} listeners failed.`) : errors[0];
}

/** The token of the event bus. You need not register it: by default it calls the listeners in this process. */
export const EventBus: Token<EventBus> = markOwn(
  createInjectionToken<EventBus>('EventBus', {
    useClass: LocalEventBus,
    onStop: (bus: LocalEventBus) => bus.close(),
  }),
);

/**
 * Returns an `EventBus` for tests, which records what is published and calls no listener. Use it with
 * `register(EventBus, { useValue: bus })`, and read `bus.published(event)`.
 */
export function memoryEventBus(): EventBus & {
  /** Returns the payloads that were published for this event, oldest first. */
  published<P>(event: EventType<P>): P[];
} {
  const log: { event: object; payload: unknown }[] = [];
  return {
    publish(event: object, payload?: unknown) {
      log.push({ event, payload });
      return Promise.resolve();
    },
    published: <P>(event: EventType<P>) =>
      log.filter((entry) => entry.event === event).map(({ payload }) => payload as P),
  };
}
