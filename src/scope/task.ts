// Asynchronous work that portwire waits for, can cancel, and can give up on.
import { currentContext, within } from '../container/context.js';
import { shortestPath } from '../container/graph.js';
import { circular } from '../container/messages.js';
import type { Binding, Container, Context, Home, Instance, Journal, Realm, Task } from '../container/model.js';
import type { Signal } from '../container/provider.js';
import { detour } from '../container/resolve.js';
import { nameOf } from '../container/token.js';
import { followAwaits } from './async-context.js';
import { endsWithin, isThenable } from './waiting.js';

interface Placement {
  realm?: Realm | undefined;
  scope?: Home | undefined;
  parent?: Task | undefined;
  stage?: Journal | undefined;
  owner?: Instance | undefined;
}

export class AsyncTask implements Task {
  readonly container: Container;
  readonly parent: Task | undefined;
  readonly stage: Journal | undefined;
  readonly owner: Instance | undefined;
  /** What messages call it. */
  readonly label: string;
  /** The tasks that it is waiting for. A cycle here would be a hang. */
  readonly waits = new Set<AsyncTask>();
  early = false;
  module: string | undefined;
  done = false;
  /** User code is running or being awaited. */
  calling = false;
  /** Why it should run no more user code. */
  cancelled: Error | undefined;
  abandoned?: Error;
  /** Settles when its work has. It never counts as an unhandled rejection. */
  result!: Promise<void>;

  private readonly context: Context;
  private controller: AbortController | undefined;
  private releaseContext: (() => void) | undefined;

  constructor(container: Container, label: string, { realm, scope, parent, stage, owner }: Placement) {
    this.container = container;
    this.label = label;
    this.parent = parent;
    this.stage = stage ?? parent?.stage;
    this.owner = owner;
    this.cancelled = (parent as AsyncTask | undefined)?.cancelled;
    this.context = { realm: realm ?? currentContext().realm, scope, task: this };
    (container.tasks ??= new Set()).add(this);
    detour(1);
  }

  /** Does the work on a fresh call stack, so that no chain of tasks can overflow it. */
  run(work: () => Promise<void>): this {
    this.result = this.perform(work);
    this.result.catch(() => undefined);
    return this;
  }

  /** Runs synchronous code as a part of this task. */
  enter<R>(fn: () => R): R {
    return within(this.context, fn);
  }

  /** Begins user code as a part of this task, which it stays after an `await`. */
  follow(fn: () => unknown): unknown {
    this.releaseContext ??= followAwaits();
    return this.enter(fn);
  }

  /** Runs user code to its end. The box keeps a result with a `then` from being awaited. */
  async call(fn: () => unknown): Promise<{ value: unknown }> {
    this.calling = true;
    try {
      const value = this.follow(fn);
      return { value: isThenable(value) ? await value : value };
    } finally {
      this.calling = false;
    }
  }

  path(): Binding[] {
    const owners = this.owner ? [this.owner] : [];
    for (let task = this.parent; task; task = task.parent) if (task.owner) owners.push(task.owner);
    // One that is on the call stack is in the trail already.
    return owners
      .map(({ binding }) => binding)
      .filter(({ busy }) => !busy)
      .reverse();
  }

  get signal(): Signal {
    return (this.controller ??= new AbortController()).signal;
  }

  cancel(reason: Error): void {
    this.cancelled ??= reason;
    this.controller?.abort(reason);
  }

  throwIfCancelled(): void {
    if (this.cancelled) throw this.cancelled;
  }

  /** Stops waiting. It stays known to its own code, which must not take itself for an ordinary caller. */
  abandon(reason: Error): void {
    this.abandoned = reason;
    this.leaveContainer();
  }

  end(): void {
    this.done = true;
    this.waits.clear();
    this.leaveContainer();
    this.releaseContext?.();
    this.releaseContext = undefined;
    if (this.owner?.task === this) this.owner.task = undefined;
  }

  private leaveContainer(): void {
    if (this.container.tasks?.delete(this)) detour(-1);
  }

  private async perform(work: () => Promise<void>): Promise<void> {
    try {
      await Promise.resolve();
      await work();
    } catch (error) {
      if (!this.abandoned) this.stage?.onFailure?.(this.label, error);
      throw error;
    } finally {
      this.end();
    }
  }
}

/** The construction or start that is under way. */
export function taskOf({ task }: Instance): AsyncTask | undefined {
  return task instanceof AsyncTask ? task : undefined;
}

export function tasksOf(container: Container): AsyncTask[] {
  return [...(container.tasks ?? [])] as AsyncTask[];
}

/** Waits for a task on behalf of another, unless it is itself waiting for that other. */
export async function join(waiter: Task | undefined, task: AsyncTask): Promise<void> {
  if (!(waiter instanceof AsyncTask)) return task.result;
  const loop =
    waiter === task
      ? [task]
      : shortestPath(
          task,
          (next) => next === waiter,
          (from) => [...from.waits],
        );
  if (loop) throw circular([...loop, task].flatMap(({ owner }) => (owner ? [nameOf(owner.binding.key)] : [])));
  waiter.waits.add(task);
  try {
    await task.result;
  } finally {
    waiter.waits.delete(task);
  }
}

export const DEFAULT_TIMEOUT = 10_000;
export const SHORT_TIMEOUT = 1000;

/**
 * Cancels tasks, and gives those in user code time to finish, since what they injected is about to be stopped.
 * Without a `timeout`, work that has injected nothing gets less. Returns those that it gave up on.
 */
export async function interrupt(
  tasks: AsyncTask[],
  reason: Error,
  timeout?: number,
  spared?: Set<unknown>,
): Promise<AsyncTask[]> {
  for (const task of tasks) task.cancel(reason);
  const running = tasks.filter((task) => task.calling && !spared?.has(task));
  const patience =
    timeout ?? (running.some(({ owner }) => !owner || owner.needs.length) ? DEFAULT_TIMEOUT : SHORT_TIMEOUT);
  if (running.length) await endsWithin(Promise.allSettled(running.map((task) => task.result)), patience);
  for (const task of tasks) if (!task.done) task.abandon(reason);
  return running.filter((task) => !task.done);
}
