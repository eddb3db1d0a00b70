// Answers "where am I?": in which container, scope and task the running code is, and what it is building.
import {
  type Binding,
  type Container,
  type ContainerRef,
  type Context,
  createContainer,
  type ServiceRecord,
  type Slot,
  type Work,
} from './model.js';
import { State } from './service-state.js';

export const globalRef: ContainerRef = { container: createContainer(), fallbackTask: undefined };

export const runtime: {
  /** The context while there is no storage. It lasts until the first `await`. */
  context: Context;
  /** Carries the context across `await`, while something needs that. */
  storage: { get(): Context | undefined; run<R>(context: Context, fn: () => R): R } | undefined;
  /** Says why a scope may have been lost, where the platform has no storage. */
  lostScopeHint?: string;
  /**
   * How many things forbid the use of a slot's cached value: isolates, which have other values, and constructions and
   * tasks, whose injections must be recorded. A cached slot's gate is 0, so one comparison checks both.
   */
  cacheBlockers: number;
} = { context: { ref: globalRef, scope: undefined, task: undefined }, storage: undefined, cacheBlockers: 0 };

/** What is being built, outermost first. Paths, cycles, dependencies and captives are all read from it. */
export const resolutionStack: ServiceRecord[] = [];

export function currentContext(): Context {
  return runtime.storage?.get() ?? runtime.context;
}

export function within<R>(context: Context, fn: () => R): R {
  if (runtime.storage) return runtime.storage.run(context, fn);
  const outer = runtime.context;
  runtime.context = context;
  try {
    return fn();
  } finally {
    runtime.context = outer;
  }
}

/** Timers and sockets keep the context of the task that made them, so a finished task must not count. */
export function currentTask({ task, ref } = currentContext()): Work | undefined {
  return task && task.status !== 'done' ? task : ref.fallbackTask;
}

export function currentContainer(context = currentContext()): Container {
  return (currentTask(context) ?? context.ref).container;
}

/** The innermost construction, on the stack or else in the task. */
export function currentFrame(task: Work | undefined): ServiceRecord | undefined {
  return resolutionStack.length ? resolutionStack[resolutionStack.length - 1] : task?.owner;
}

/** The service that will hold what is injected now. It passes over transients, whose frames stay empty. */
export function currentOwner(task: Work | undefined): ServiceRecord | undefined {
  for (let i = resolutionStack.length - 1; i >= 0; i--) {
    const frame = resolutionStack[i] as ServiceRecord;
    if (frame.state !== State.Empty) return frame;
  }
  return task?.owner;
}

/** The singleton under construction that would keep what is injected now. */
export function enclosingSingleton(task: Work | undefined): Binding | undefined {
  const owner = currentOwner(undefined);
  if (!owner) return task?.enclosingSingleton;
  return owner.scope ? undefined : owner.binding;
}

/** All that is being built or started on behalf of the running code, outermost first. */
export function framesOf(task: Work | undefined): Binding[] {
  return [...new Set([...(task?.path() ?? []), ...resolutionStack].map(({ binding }) => binding))];
}

/** The names from the first `inject` to here, then that of `last`. */
export function currentPath(last?: { readonly slot: Slot }): string[] {
  return [...framesOf(currentTask()), ...(last ? [last] : [])].map(({ slot }) => slot.name);
}
