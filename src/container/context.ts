// Answers "where am I?": in which container, scope and task the running code is, and what it is building.
import {
  type Binding,
  type Container,
  type ContainerRef,
  type Context,
  createContainer,
  type Frame,
  type ServiceRecord,
  type Slot,
  type TaskView,
} from './model.js';

export const globalRef: ContainerRef = { container: createContainer(), fallbackTask: undefined };

export const runtime: {
  /** The context while there is no storage. It lasts until the first `await`. */
  context: Context;
  /** Carries the context across `await`, while something needs that. */
  contextStorage: { get(): Context | undefined; run<R>(context: Context, fn: () => R): R } | undefined;
  /** Says why a scope may have been lost, where the platform has no storage. */
  lostScopeHint?: string;
  /** The innermost construction on the call stack. Paths, cycles and dependencies are all read from the frames. */
  frame: Frame | undefined;
  /**
   * How many things make it necessary to ask where the running code is, before a cached singleton can be handed out:
   * tasks that have not ended, and every isolate there has been, since work may outlive one.
   */
  cacheBlockers: number;
} = {
  context: { ref: globalRef, scope: undefined, task: undefined },
  contextStorage: undefined,
  frame: undefined,
  cacheBlockers: 0,
};

export function currentContext(): Context {
  return runtime.contextStorage?.get() ?? runtime.context;
}

export function within<R>(context: Context, fn: () => R): R {
  if (runtime.contextStorage) return runtime.contextStorage.run(context, fn);
  const outer = runtime.context;
  runtime.context = context;
  try {
    return fn();
  } finally {
    runtime.context = outer;
  }
}

/** Timers and sockets keep the context of the task that made them, so a finished task must not count. */
export function currentTask({ task, ref } = currentContext()): TaskView | undefined {
  return task !== undefined && task.status !== 'done' ? task : ref.fallbackTask;
}

export function currentContainer(context = currentContext()): Container {
  return (currentTask(context) ?? context.ref).container;
}

/** The binding whose provider or hook is running. */
export function currentBinding(task: TaskView | undefined): Binding | undefined {
  return (runtime.frame ?? task?.owner)?.binding;
}

/** The service that will hold what is injected now. */
export function currentOwner(task: TaskView | undefined): ServiceRecord | undefined {
  return runtime.frame?.owner ?? task?.owner;
}

/** The singleton under construction that would keep what is injected now. */
export function enclosingSingleton(task: TaskView | undefined): Binding | undefined {
  const owner = runtime.frame?.owner;
  if (owner === undefined) return task?.enclosingSingleton;
  return owner.scope === undefined ? owner.binding : undefined;
}

/** All that is being built or started on behalf of the running code, outermost first. */
export function bindingsUnderWay(task: TaskView | undefined): Binding[] {
  const onStack: Binding[] = [];
  for (let { frame } = runtime; frame; frame = frame.parent) onStack.unshift(frame.binding);
  return [...new Set([...(task?.path() ?? []).map(({ binding }) => binding), ...onStack])];
}

/** Runs code that is no part of the constructions on the stack, so that it becomes no dependency of theirs. */
export function outsideStack<R>(fn: () => R): R {
  const { frame } = runtime;
  runtime.frame = undefined;
  try {
    return fn();
  } finally {
    runtime.frame = frame;
  }
}

/** The names from the first `inject` to here, then that of `last`. */
export function currentPath(last?: { readonly slot: Slot }): string[] {
  return [...bindingsUnderWay(currentTask()), ...(last ? [last] : [])].map(({ slot }) => slot.name);
}
