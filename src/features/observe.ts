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

/** One step of a start or a stop. A listener of `observe` gets these only if it lists their types. */
export type StepEvent = {
  /** The same in the two events of one step. */
  readonly id: number;
  /**
   * For a module, one of its hooks, or the `import` of a lazy one. For a service, its factory or constructor (`build`), its
   * `onStart`, or its `onStop` or disposer. `drain` is the wait for open scopes, and `flush` that for the logs.
   */
  readonly step:
    'import' | 'register' | 'build' | 'configure' | 'onStart' | 'ready' | 'shutdown' | 'drain' | 'onStop' | 'flush';
  /** The name of the key or the module. */
  readonly name: string;
} & (
  | {
      /** Whether the step has begun, or how it has ended. */
      readonly type: 'step:began';
    }
  | {
      /** Whether the step has begun, or how it has ended. */
      readonly type: 'step:ended';
      /** How many milliseconds it took. */
      readonly duration: number;
    }
  | {
      /** Whether the step has begun, or how it has ended. */
      readonly type: 'step:failed';
      /** How many milliseconds it took. */
      readonly duration: number;
      /** What it threw, or why portwire gave up on it. */
      readonly error: unknown;
    }
);

/** What a listener can ask for. */
type ListedEvent =
  | StepEvent
  | (ContainerEvent &
      (
        | Record<'type', Exclude<ContainerEvent['type'], 'app:failed'>>
        | (Record<'type', 'app:failed'> & {
            /** Why the start failed, in the words with which `start` rejects. */
            readonly error: unknown;
          })
      ));

export type EventType = ListedEvent['type'];
type Listener = (event: ListedEvent) => unknown;

/** A listener with no list gets these. */
const USUAL_TYPES: readonly EventType[] = [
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
const STEP_TYPES: readonly EventType[] = ['step:began', 'step:ended', 'step:failed'];

/** A listener that builds something new for each event would never come to an end. So it hears of only so many. */
const MAX_CAUSED_EVENTS = 100;
/** The same for a listener whose work goes on after an `await`: how often it hears of what it has set off itself. */
const MAX_DEPTH = 3;

/**
 * Calls `listener` for the events of a start, a stop or a service that have one of these `types`. Only here can it get a `StepEvent`, and the `error` of
 * `'app:failed'`. Without `'service:built'` and `'service:stopped'`, it adds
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
export function observe<T extends ListedEvent['type']>(
  listener: (event: ListedEvent & Record<'type', T>) => void,
  types: readonly T[],
): () => void;
/**
 * Calls `listener` when a service is built, started or stopped, and when the application starts or stops. Use it to log
 * or measure the start. If the listener throws, the error is printed and nothing else changes.
 *
 * Returns a function that removes the listener. `reset()` removes it too, after a last event of the type `'reset'`.
 */
export function observe(listener: (event: ContainerEvent) => void): () => void;
export function observe(given: (event: never) => unknown, types?: readonly EventType[]): () => void {
  const listener = given as Listener;
  const observers = observersOf(currentContainer());
  // `listeners.forEach(observe)` passes an index.
  if (types === undefined || typeof types === 'number')
    return observers.add((event) => listener(withoutError(event)), USUAL_TYPES);
  const [chosen, known] = [[types].flat(), [...USUAL_TYPES, ...STEP_TYPES]];
  for (const type of chosen) {
    if (!known.includes(type))
      throw fault('INVALID_COMPOSITION', `Cannot observe ${shown(type)}.`, [], `Choose from: ${known.join(', ')}.`);
  }
  return observers.add(listener, chosen);
}

function withoutError(event: ListedEvent): ListedEvent {
  return event.type === 'app:failed' ? ({ type: event.type, duration: event.duration } as ListedEvent) : event;
}

/** Tells the listeners for this type, if there are any. `since` is the time at which the work began. */
export function report(container: Container, type: EventType, since?: number, fields?: object): void {
  observersOf(container).report(type, since, fields);
}

export function isObserved(container: Container, type: EventType): boolean {
  return observersOf(container).listens(type);
}

const observersOf = /* @__PURE__ */ perContainer((container) => new Observers(container));

class Observers {
  private readonly container: Container;
  private readonly listeners = new Map<EventType, Set<Listener>>();
  private readonly queue: ListedEvent[] = [];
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

  report(type: EventType, since?: number, fields?: object): void {
    this.enqueue(type, since, fields);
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
      if (succeeded && isReported) this.enqueue('service:built', since, { name: binding.slot.name });
      if (--this.constructions === 0) this.deliver();
    };
  }

  private enqueue(type: EventType, since?: number, fields: object = {}): void {
    if (!this.listens(type) || ('name' in fields && (currentContext().observerDepth ?? 0) >= MAX_DEPTH)) return;
    const duration = since !== undefined && { duration: performance.now() - since };
    this.queue.push({ type, ...fields, ...duration } as ListedEvent);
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
