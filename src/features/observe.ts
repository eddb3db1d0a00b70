import { invalidate } from '../container/bindings.js';
import { currentContainer, currentContext, within } from '../container/context.js';
import { type Binding, type Container } from '../container/model.js';
import { extensionsOf, listenTo, outsideStack, perContainer } from './extensions.js';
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

/**
 * Calls `listener` when a service is built, started or stopped, and when the application starts or stops. Use it to log
 * or measure the start. If the listener throws, the error is printed and nothing else changes.
 *
 * Returns a function that removes the listener. `reset()` removes it too, after a last event of the type `'reset'`.
 */
export function observe(listener: (event: ContainerEvent) => void): () => void {
  return observersOf(currentContainer()).add(listener);
}

/** Tells the container's observers, if it has any. `since` is the time at which the work began. */
export function report(container: Container, type: ContainerEvent['type'], since?: number, binding?: Binding): void {
  if (isObserved(container)) observersOf(container).report(type, since, binding);
}

export function isObserved(container: Container): boolean {
  return !!container.extensions?.watch;
}

const observersOf = /* @__PURE__ */ perContainer(createObservers);

function createObservers(container: Container): {
  add: typeof observe;
  report(type: string, since?: number, binding?: Binding): void;
} {
  const extensions = extensionsOf(container);
  const entries = new Set<{ listener: (event: ContainerEvent) => unknown }>();
  const queue: ContainerEvent[] = [];
  let isDelivering = false;
  let constructions = 0;

  function enqueue(type: string, since?: number, binding?: Binding): void {
    const name = binding && { name: binding.slot.name };
    queue.push({
      type,
      ...name,
      ...(since !== undefined && { duration: performance.now() - since }),
    } as ContainerEvent);
  }

  /** Listeners are no part of what they hear of: they run outside its task, and off the stack of constructions. */
  function deliver(): void {
    if (isDelivering || !queue.length) return;
    const { ref, scope } = currentContext();
    const isCurrent = ref.container === container || queue.at(-1)?.type === 'reset';
    const context = { ref: isCurrent ? ref : { container, fallbackTask: undefined }, scope, task: undefined };
    isDelivering = true;
    for (const event of queue) {
      for (const { listener } of [...entries]) {
        try {
          outsideStack(
            (call) => within(context, callUser, call),
            () => listener(event),
          ).promise?.catch(console.error);
        } catch (error) {
          console.error(error);
        }
      }
    }
    queue.length = 0;
    isDelivering = false;
  }

  // Events wait until the outermost construction has ended, so that a listener finds nothing half built.
  function watch(binding: Binding): (succeeded: boolean) => void {
    const since = performance.now();
    // A listener that makes a transient for each event would never come to an end.
    const isNews =
      /^use(Class|Factory|AsyncFactory)/.test(binding.recipe.kind) &&
      (!isDelivering || binding.lifetime === 'singleton');
    constructions++;
    return (succeeded) => {
      if (succeeded && isNews) enqueue('service:built', since, binding);
      if (--constructions === 0) deliver();
    };
  }

  listenTo(container, 'onReset', () => {
    report(container, 'reset');
  });
  return {
    add(listener) {
      const entry = { listener };
      entries.add(entry);
      extensions.watch = watch;
      container.bindings.forEach(invalidate);
      return () => {
        entries.delete(entry);
        if (!entries.size) extensions.watch = undefined;
        container.bindings.forEach(invalidate);
      };
    },
    report(type, since, binding) {
      enqueue(type, since, binding);
      deliver();
    },
  };
}
