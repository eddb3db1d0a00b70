import { currentContainer, currentContext, outsideStack, within } from '../container/context.js';
import { fault, shown } from '../container/messages.js';
import type { Binding, Container } from '../container/model.js';
import { listenTo, perContainer } from './extensions.js';
import { callUser } from './thenable.js';

/** What a listener of `observe` is called with. Test `type` to tell the events apart. Later releases may add types. */
export type ContainerEvent =
  | {
      /** What happened to a service (`service:`) or to the application (`app:`), or that `reset()` was called. */
      readonly type: 'service:built' | 'service:started' | 'service:stopped';
      /** The name of the service's key. */
      readonly name: string;
      /** How many milliseconds it took. */
      readonly duration: number;
    }
  | {
      /** What happened to a service (`service:`) or to the application (`app:`), or that `reset()` was called. */
      readonly type: 'app:started' | 'app:failed' | 'app:stopped';
      /** How many milliseconds it took. */
      readonly duration: number;
    }
  | {
      /** What happened to a service (`service:`) or to the application (`app:`), or that `reset()` was called. */
      readonly type: 'app:starting' | 'app:stopping' | 'reset';
    };

type EventType = ContainerEvent['type'];
type Listener = (event: ContainerEvent) => unknown;

const TYPES: readonly EventType[] = [
  'service:built',
  'service:started',
  'service:stopped',
  'app:starting',
  'app:started',
  'app:failed',
  'app:stopping',
  'app:stopped',
  'reset',
];

/** A listener that builds something new for each event would never come to an end. So it hears of only so many. */
const MAX_CAUSED_EVENTS = 100;
/** The same for a listener whose work goes on after an `await`: how often it hears of what it has set off itself. */
const MAX_DEPTH = 3;

/**
 * Calls `listener` for the events of these `types` alone. Without `'service:built'` and `'service:stopped'`, it adds
 * nothing to the cost of an `inject` or a scope. If the listener throws, the error is printed and nothing else changes.
 *
 * Returns a function that removes the listener. `reset()` removes it too.
 *
 * @example
 * ```ts
 * observe(({ duration }) => console.log(`Started in ${duration} ms`), ['app:started']);
 * await start();
 * await stop();
 * ```
 */
export function observe<T extends ContainerEvent['type']>(
  listener: (event: ContainerEvent & Record<'type', T>) => void,
  types: readonly T[],
): () => void;
/**
 * Calls `listener` when a service is built, started or stopped, and when the application starts or stops. Use it to log
 * or measure the start. If the listener throws, the error is printed and nothing else changes.
 *
 * Returns a function that removes the listener. `reset()` removes it too, after a last event of the type `'reset'`.
 */
export function observe(listener: (event: ContainerEvent) => void): () => void;
export function observe(listener: Listener, types?: readonly EventType[]): () => void {
  // `listeners.forEach(observe)` passes an index.
  const chosen = types === undefined || typeof types === 'number' ? TYPES : [types].flat();
  for (const type of chosen) {
    if (!TYPES.includes(type))
      throw fault('INVALID_COMPOSITION', `Cannot observe ${shown(type)}.`, [], `Choose from: ${TYPES.join(', ')}.`);
  }
  return observersOf(currentContainer()).add(listener, chosen);
}

/** Tells the listeners for this type, if there are any. `since` is the time at which the work began. */
export function report(container: Container, type: EventType, since?: number, binding?: Binding): void {
  observersOf(container).report(type, since, binding);
}

export function isObserved(container: Container, type: EventType): boolean {
  return observersOf(container).listens(type);
}

const observersOf = /* @__PURE__ */ perContainer((container) => new Observers(container));

class Observers {
  private readonly container: Container;
  private readonly listeners = new Map<EventType, Set<Listener>>();
  private readonly queue: ContainerEvent[] = [];
  private isDelivering = false;
  /** How many singletons the listeners have built in the delivery under way. */
  private caused = 0;
  private constructions = 0;

  constructor(container: Container) {
    this.container = container;
    listenTo(container, 'onReset', () => {
      this.report('reset');
    });
  }

  add(given: Listener, types: readonly EventType[]): () => void {
    // The same function may be added twice.
    const listener: Listener = (event) => given(event);
    for (const type of types) this.listeners.set(type, (this.listeners.get(type) ?? new Set<Listener>()).add(listener));
    this.updateWatch();
    return () => {
      for (const type of types) this.listeners.get(type)?.delete(listener);
      this.updateWatch();
    };
  }

  listens(type: EventType): boolean {
    return !!this.listeners.get(type)?.size;
  }

  report(type: EventType, since?: number, binding?: Binding): void {
    this.enqueue(type, since, binding);
    this.deliver();
  }

  private updateWatch(): void {
    this.container.extensions.watch = this.listens('service:built') ? (binding) => this.watch(binding) : undefined;
  }

  /** Events wait until the outermost construction has ended, so that a listener finds nothing half built. */
  private watch(binding: Binding): (succeeded: boolean) => void {
    const since = performance.now();
    const isBuilt = /^use(Class|Factory|AsyncFactory)/.test(binding.recipe.kind);
    const isReported =
      isBuilt && (!this.isDelivering || (binding.lifetime === 'singleton' && this.caused++ < MAX_CAUSED_EVENTS));
    this.constructions++;
    return (succeeded) => {
      if (succeeded && isReported) this.enqueue('service:built', since, binding);
      if (--this.constructions === 0) this.deliver();
    };
  }

  private enqueue(type: EventType, since?: number, binding?: Binding): void {
    if (!this.listens(type) || (binding && (currentContext().observerDepth ?? 0) >= MAX_DEPTH)) return;
    const name = binding && { name: binding.slot.name };
    const duration = since !== undefined && { duration: performance.now() - since };
    this.queue.push({ type, ...name, ...duration } as ContainerEvent);
  }

  /** Listeners are no part of what they hear of: they run outside its task, and off the stack of constructions. */
  private deliver(): void {
    const { container, queue } = this;
    if (this.isDelivering || queue.length === 0) return;
    const { ref, scope, observerDepth = 0 } = currentContext();
    const isCurrent = ref.container === container || queue.at(-1)?.type === 'reset';
    const context = {
      ref: isCurrent ? ref : { container, fallbackTask: undefined },
      scope,
      task: undefined,
      observerDepth: observerDepth + 1,
    };
    this.isDelivering = true;
    this.caused = 0;
    // The listeners may add to the queue meanwhile.
    for (const event of queue) {
      for (const listener of [...(this.listeners.get(event.type) ?? [])]) {
        try {
          outsideStack(() => within(context, () => callUser(() => listener(event)))).promise?.catch(console.error);
        } catch (error) {
          console.error(error);
        }
      }
    }
    queue.length = 0;
    this.isDelivering = false;
  }
}
