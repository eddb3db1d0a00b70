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

export const globalRef: ContainerRef = { container: createContainer(), fallbackTask: undefined };

export const runtime: {
  /** The context while there is no storage. It lasts until the first `await`. */
  context: Context;
  /** Carries the context across `await`, while something needs that. */
  contextStorage:
    { get(): Context | undefined; run<A, R>(context: Context, fn: (argument: A) => R, argument: A): R } | undefined;
  /** Says why a scope may have been lost, where the platform has no storage. */
  lostScopeHint?: string;
  /**
   * How many things forbid the use of a slot's cached value: isolates, which have other values, and constructions and
   * tasks, whose injections must be recorded. A cached slot's gate is 0, so one comparison checks both.
   */
  cacheBlockers: number;
} = { context: { ref: globalRef, scope: undefined, task: undefined }, contextStorage: undefined, cacheBlockers: 0 };

/** What is being built, outermost first. Paths, cycles, dependencies and captives are all read from it. */
export const resolutionStack: {
  /** Only the first `depth` count. To resize or clear it at each step would cost a quarter of a transient's time. */
  readonly frames: (ServiceRecord | undefined)[];
  depth: number;
  /** The depth up to the innermost frame that is no transient's, or 0. */
  ownerDepth: number;
  /** How many of its constructions record all that they inject. */
  recorders: number;
} = { frames: [], depth: 0, ownerDepth: 0, recorders: 0 };

export function framesOnStack(): ServiceRecord[] {
  return resolutionStack.frames.slice(0, resolutionStack.depth) as ServiceRecord[];
}

export function currentContext(): Context {
  return runtime.contextStorage?.get() ?? runtime.context;
}

export function within<R>(context: Context, fn: () => R): R;
export function within<A, R>(context: Context, fn: (argument: A) => R, argument: A): R;
export function within<R>(context: Context, fn: (argument?: unknown) => R, argument?: unknown): R {
  if (runtime.contextStorage !== undefined) return runtime.contextStorage.run(context, fn, argument);
  const outer = runtime.context;
  runtime.context = context;
  try {
    return fn(argument);
  } finally {
    runtime.context = outer;
  }
}

/** Timers and sockets keep the context of the task that made them, so a finished task must not count. */
export function currentTask({ task, ref } = currentContext()): Work | undefined {
  return task !== undefined && task.status !== 'done' ? task : ref.fallbackTask;
}

export function currentContainer(context = currentContext()): Container {
  return (currentTask(context) ?? context.ref).container;
}

/** The innermost construction, on the stack or else in the task. */
export function currentFrame(task: Work | undefined): ServiceRecord | undefined {
  return resolutionStack.depth > 0 ? resolutionStack.frames[resolutionStack.depth - 1] : task?.owner;
}

/** The service that will hold what is injected now. It passes over transients, whose frames stay empty. */
export function currentOwner(task: Work | undefined): ServiceRecord | undefined {
  return resolutionStack.ownerDepth > 0 ? resolutionStack.frames[resolutionStack.ownerDepth - 1] : task?.owner;
}

/** The singleton under construction that would keep what is injected now. */
export function enclosingSingleton(task: Work | undefined): Binding | undefined {
  const owner = currentOwner(undefined);
  if (owner === undefined) return task?.enclosingSingleton;
  return owner.scope === undefined ? owner.binding : undefined;
}

/** All that is being built or started on behalf of the running code, outermost first. */
export function framesOf(task: Work | undefined): Binding[] {
  return [...new Set([...(task?.path() ?? []), ...framesOnStack()].map(({ binding }) => binding))];
}

/** The names from the first `inject` to here, then that of `last`. */
export function currentPath(last?: { readonly slot: Slot }): string[] {
  return [...framesOf(currentTask()), ...(last ? [last] : [])].map(({ slot }) => slot.name);
}
