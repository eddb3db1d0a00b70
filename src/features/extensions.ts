// How a feature joins a container, and where it keeps what it knows of that container.
import { bindingIn } from '../container/bindings.js';
import { currentContainer, currentTask } from '../container/context.js';
import { alreadyInjected } from '../container/messages.js';
import type { Container, Extensions, Slot } from '../container/model.js';
import { injectorOf } from '../container/registry.js';

let kindsOfState = 0;

/** Gives a function that finds a feature's state in a container, and makes it at the first call. `reset()` forgets it. */
export function perContainer<S>(create: (container: Container) => S): (container: Container) => S {
  const index = kindsOfState++;
  return (container) => (container.extensions.states[index] ??= create(container)) as S;
}

/** Adds a listener until the returned function is called. The list is replaced and not changed, as it may be running. */
export function listenTo<P extends 'beforeUse' | 'onReset'>(
  { extensions }: Container,
  point: P,
  listener: Extensions[P][number],
): () => void {
  const lists: Record<P, readonly unknown[]> = extensions;
  lists[point] = [...lists[point], listener];
  return () => {
    lists[point] = lists[point].filter((other) => other !== listener);
  };
}

/** Has a start that fails call `undo`. `slot` is the key whose provider has changed, if one has. */
export function onRollback(undo: () => void, slot?: Slot): void {
  const change = { undo, slot };
  currentTask()?.onChange(change as object);
}

export function assertNotInjected(slot: Slot, call: string): void {
  const binding = bindingIn(currentContainer(), slot);
  const user = binding && injectorOf(binding);
  if (user) throw alreadyInjected(binding.slot.name, user, call);
}
