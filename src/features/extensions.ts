// How a feature joins a container, and where it keeps what it knows of that container.
import { bindingIn } from '../container/bindings.js';
import { currentContainer, currentTask, framesOnStack, resolutionStack } from '../container/context.js';
import { alreadyInjected } from '../container/messages.js';
import { type Container, type Extensions, type ServiceRecord, type Slot } from '../container/model.js';
import { injectorOf } from '../container/registry.js';
import { enter, withItem } from '../container/resolve.js';
import { State } from '../container/service-state.js';

/** The extension points of one container, shared out among the features. */
class Features implements Extensions {
  intercept: Extensions['intercept'] = undefined;
  standIn: Extensions['standIn'] = undefined;
  hintFor: Extensions['hintFor'] = undefined;
  admit: Extensions['admit'] = undefined;
  wrap: Extensions['wrap'] = undefined;
  watch: Extensions['watch'] = undefined;
  beforeUse: Extensions['beforeUse'] = undefined;
  onReset: Extensions['onReset'] = undefined;
  /** Hears of a key for which `injectOptional` finds no provider. */
  onAbsent: ((slot: Slot) => void) | undefined = undefined;
  readonly listeners: Record<'beforeUse' | 'onReset', ((...args: never) => void)[]> = { beforeUse: [], onReset: [] };
  readonly states: unknown[] = [];

  onLaterNeed(owner: ServiceRecord, need: ServiceRecord): void {
    addNeed(owner, need);
  }
}

export function extensionsOf(container: Container): Features {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- nothing else fills that field
  return (container.extensions ??= new Features()) as Features;
}

export function addNeed(owner: ServiceRecord, need: ServiceRecord): void {
  // A hook may run for long, and open scopes of its own. It must not pile up entries.
  if (owner.state >= State.Built && ((need.scope && need.scope !== owner.scope) || owner.needs?.includes(need))) return;
  owner.needs = withItem(owner.needs, need);
}

let kindsOfState = 0;

/** Gives a function that finds a feature's state in a container, and makes it at the first call. `reset()` forgets it. */
export function perContainer<S>(create: (container: Container) => S): (container: Container) => S {
  const index = kindsOfState++;
  return (container) => (extensionsOf(container).states[index] ??= create(container)) as S;
}

/** Adds a listener until the returned function is called. With no listener the point is empty, and costs nothing. */
export function listenTo<P extends 'beforeUse' | 'onReset'>(
  container: Container,
  point: P,
  listener: NonNullable<Extensions[P]>,
): () => void {
  const features = extensionsOf(container);
  // The list is replaced, as it may be running.
  const use = (list: ((...args: never) => void)[]): void => {
    const callAll = (...args: unknown[]): void => {
      for (const each of list) each(...(args as never));
    };
    features.listeners[point] = list;
    features[point] = list.length ? callAll : undefined;
  };
  use([...features.listeners[point], listener]);
  return () => {
    use(features.listeners[point].filter((other) => other !== listener));
  };
}

/** Runs code that is no part of the constructions under way, so that it becomes no dependency of theirs. */
export function outsideStack<A, R>(fn: (argument: A) => R, argument: A): R {
  return resolutionStack.depth === 0 ? fn(argument) : withStackAside(fn, argument);
}

function withStackAside<A, R>(fn: (argument: A) => R, argument: A): R {
  const frames = framesOnStack();
  const { ownerDepth } = resolutionStack;
  resolutionStack.depth = 0;
  resolutionStack.ownerDepth = 0;
  try {
    return fn(argument);
  } finally {
    for (const frame of frames) enter(frame.binding, frame);
    resolutionStack.ownerDepth = ownerDepth;
  }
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
