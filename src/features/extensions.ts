// How a feature joins a container, and where it keeps what it knows of that container.
import { currentContainer, currentTask, resolutionStack } from '../container/context.js';
import { alreadyInjected } from '../container/messages.js';
import {
  type Binding,
  type Container,
  type Context,
  type Extensions,
  type ServiceRecord,
  type Slot,
} from '../container/model.js';
import { injectorOf } from '../container/registry.js';
import { withItem } from '../container/resolve.js';
import { State } from '../container/service-state.js';

/** The extension points of one container, shared out among the features. */
class Features implements Extensions {
  intercept: Extensions['intercept'] = undefined;
  admit: Extensions['admit'] = undefined;
  wrap: Extensions['wrap'] = undefined;
  watch: Extensions['watch'] = undefined;
  readonly listeners = { beforeUse: [] as Extensions['beforeUse'][], onReset: [] as (() => void)[] };
  readonly states = new Map<unknown, unknown>();

  beforeUse(binding: Binding, context: Context): void {
    for (const listener of this.listeners.beforeUse) listener(binding, context);
  }

  onLaterNeed(owner: ServiceRecord, need: ServiceRecord): void {
    addNeed(owner, need);
  }

  onReset(): void {
    for (const listener of this.listeners.onReset) listener();
  }
}

export function extensionsOf(container: Container): Features {
  if (container.extensions instanceof Features) return container.extensions;
  const features = new Features();
  container.extensions = features;
  return features;
}

export function addNeed(owner: ServiceRecord, need: ServiceRecord): void {
  // A hook may run for long, and open scopes of its own. It must not pile up entries.
  if (owner.state >= State.Built && ((need.scope && need.scope !== owner.scope) || owner.needs?.includes(need))) return;
  owner.needs = withItem(owner.needs, need);
}

/** The state that `create` makes for this container, at the first call. It goes with the container at `reset()`. */
export function stateOf<S>(container: Container, create: (container: Container) => S): S {
  const { states } = extensionsOf(container);
  let state = states.get(create) as S | undefined;
  if (!state) states.set(create, (state = create(container)));
  return state;
}

/** Adds a listener until the returned function is called. The list is replaced, as it may be running. */
export function listenTo<P extends 'beforeUse' | 'onReset'>(
  container: Container,
  point: P,
  listener: Extensions[P],
): () => void {
  const lists: Record<P, unknown[]> = extensionsOf(container).listeners;
  lists[point] = [...lists[point], listener];
  return () => {
    lists[point] = lists[point].filter((other) => other !== listener);
  };
}

/** Runs code that is no part of the constructions under way, so that it becomes no dependency of theirs. */
export function outsideStack<R>(fn: () => R): R {
  if (!resolutionStack.length) return fn();
  const frames = resolutionStack.splice(0);
  try {
    return fn();
  } finally {
    resolutionStack.push(...frames);
  }
}

/** Has a start that fails call `undo`. `slot` is the key whose provider has changed, if one has. */
export function onRollback(undo: () => void, slot?: Slot): void {
  const change = { undo, slot };
  currentTask()?.onChange(change as object);
}

export function assertNotInjected(slot: Slot, call: string): void {
  const binding = currentContainer().bindings.get(slot);
  const user = binding && injectorOf(binding);
  if (user) throw alreadyInjected(binding.slot.name, user, call);
}
