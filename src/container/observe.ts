import { currentContainer } from './context.js';
import type { Container, Report } from './model.js';
import { cool } from './resolve.js';
import { nameOf } from './token.js';

/** What `observe` reports. Durations are in milliseconds. Later releases may add types. */
export type ContainerEvent =
  | {
      readonly type: 'service:built' | 'service:started' | 'service:stopped';
      readonly name: string;
      readonly duration: number;
    }
  | { readonly type: 'app:started' | 'app:failed' | 'app:stopped'; readonly duration: number }
  | { readonly type: 'app:starting' | 'app:stopping' | 'reset' };

type Listener = (event: ContainerEvent) => void;

const observers = /* @__PURE__ */ new WeakMap<Container, Set<{ listener: Listener }>>();

/**
 * Reports services built, started and stopped, and the start and stop of the whole. It ends with the function that
 * it returns, or with `reset()`, which is its last event. What a listener throws is printed, and disturbs nothing.
 */
export function observe(listener: (event: ContainerEvent) => void): () => void {
  return observeContainer(currentContainer(), listener);
}

export function observeContainer(container: Container, listener: Listener): () => void {
  const entries = observers.get(container) ?? new Set();
  const entry = { listener };
  observers.set(container, entries.add(entry));
  container.report = reporter(entries);
  // The short cut for transients reports nothing.
  for (const binding of container.bindings.values()) if (binding.lifetime === 'transient') cool(binding);
  return () => {
    entries.delete(entry);
    if (!entries.size) container.report = undefined;
  };
}

function reporter(entries: Set<{ listener: Listener }>): Report {
  return (type, since, binding) => {
    const kind = binding?.recipe.kind;
    if (type === 'service:built' && kind !== 'useClass' && kind !== 'useFactory' && kind !== 'useAsyncFactory') return;
    const event = {
      type,
      ...(binding && { name: nameOf(binding.key) }),
      ...(since !== undefined && { duration: performance.now() - since }),
    } as ContainerEvent;
    for (const { listener } of [...entries]) {
      try {
        listener(event);
      } catch (error) {
        console.error(error);
      }
    }
  };
}
