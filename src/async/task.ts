// Asynchronous work that portwire waits for, can cancel, and can give up on.
import { currentContext, currentTask, runtime, within } from '../container/context.js';
import { circular } from '../container/messages.js';
import {
  type Binding,
  type Container,
  type Context,
  type ServiceRecord,
  type Slot,
  type TaskView,
} from '../container/model.js';
import { nextMoment } from '../container/moment.js';
import type { Signal } from '../container/recipe.js';
import { State } from '../container/service-state.js';
import { perContainer } from '../features/extensions.js';
import { shortestPath } from '../features/graph.js';
import { type EventType, report, type StepEvent } from '../features/observe.js';
import { callUser } from '../features/thenable.js';
import { lifecycleOf, type LifecycleState } from './lifecycle-state.js';
import { followAwaits } from './storage.js';

/** One thing that a task did during a start, for a rollback to find. */
export interface Change {
  readonly task: Task;
  readonly installed?: Binding;
  readonly replaced?: Binding | undefined;
  readonly injected?: Binding;
  readonly undo?: () => void;
  /** It changed this key's provider in another way than by a registration. */
  readonly slot?: Slot | undefined;
  /** It built or started this service. */
  readonly record?: ServiceRecord;
  readonly failure?: { readonly error: unknown };
}

/** What a task is doing now, in user code or in a wait. */
export interface Step extends Pick<StepEvent, 'id' | 'step' | 'name'> {
  readonly since: number;
}

/** The tasks that have neither ended nor been abandoned. */
export const tasksIn = /* @__PURE__ */ perContainer(() => new Set<Task>());

/** It has `changes` while a start is under way. */
export const changeLogOf = /* @__PURE__ */ perContainer((): { changes?: Change[] | undefined } => ({}));

export class Task implements TaskView {
  status: TaskView['status'] = 'running';
  /** Why it was cancelled. From then on it begins no user code, and gives its waiters no service. */
  reason: Error | undefined;
  /** Settles when its work has. It never counts as an unhandled rejection. */
  result!: Promise<void>;
  /** The tasks that it is waiting for. A cycle here would be a hang. */
  readonly waits = new Set<Task>();
  readonly container: Container;
  readonly context: Context;
  /** What messages call it. */
  readonly label: string;
  /** The task that asked for it. */
  readonly parent: Task | undefined;
  /** The main task of the start that it belongs to. */
  start: Task | undefined;
  readonly owner: ServiceRecord | undefined;
  readonly enclosingSingleton: Binding | undefined;
  readonly mayInjectUnstarted: boolean;
  module: string | undefined;
  /** It is the main task of a `stop()` or a rollback, and the stop hooks are its children. */
  isShutdown = false;
  /** Absent in a scope, and while it only waits for the dependencies of its service. */
  step: Step | undefined;

  private readonly lifecycle: LifecycleState;
  private controller: AbortController | undefined;
  private releaseStorage: (() => void) | undefined;

  constructor(
    container: Container,
    label: string,
    place: Partial<
      Pick<Task, 'parent' | 'start' | 'owner' | 'enclosingSingleton' | 'mayInjectUnstarted' | 'module'> & Context
    >,
  ) {
    this.container = container;
    this.label = label;
    this.parent = place.parent;
    this.start = place.start;
    this.owner = place.owner;
    this.enclosingSingleton = place.enclosingSingleton;
    this.mayInjectUnstarted = !!place.mayInjectUnstarted;
    this.module = place.module;
    const { ref, observerDepth } = currentContext();
    this.context = { ref: place.ref ?? ref, scope: place.scope, task: this, observerDepth };
    this.lifecycle = lifecycleOf(container);
    tasksIn(container).add(this);
    // What its code injects has to be recorded, and has to come from its container, even after a reset().
    runtime.cacheBlockers++;
  }

  /** Does the work on a fresh call stack, so that no chain of tasks can overflow it. Then the task ends. */
  run(work: () => Promise<void>): this {
    this.result = this.perform(work);
    this.result.catch(() => undefined);
    return this;
  }

  /** Runs synchronous code as a part of this task. */
  enter<R>(fn: () => R): R {
    return within(this.context, fn);
  }

  /** Begins user code, which stays a part of this task after an `await`. */
  call(fn: () => unknown): ReturnType<typeof callUser> {
    this.releaseStorage ??= followAwaits();
    return this.enter(() => callUser(fn));
  }

  /** Tells the observers of its container, whoever is calling. */
  report(type: EventType, since?: number, fields?: object): void {
    this.enter(() => {
      report(this.container, type, since, fields);
    });
  }

  beginStep(step: Step['step'], name = this.label): void {
    // What a scope does is no part of a start or a stop.
    if (this.context.scope) return;
    const fields = { id: nextMoment(), step, name };
    this.step = { ...fields, since: performance.now() };
    this.report('step:began', undefined, fields);
  }

  /** Does nothing if the step has ended already. */
  endStep(failure?: { readonly error: unknown }): void {
    if (!this.step) return;
    const { since, ...fields } = this.step;
    this.step = undefined;
    this.report(failure ? 'step:failed' : 'step:ended', since, { ...fields, ...failure });
  }

  /** False while it only waits for the dependencies of its service. */
  get isInUserCode(): boolean {
    return !this.owner || this.owner.state === State.Building || this.owner.state === State.Starting;
  }

  /** Whether it belongs to the start of this main task, or to one that began within that. */
  isPartOf(main: Task): boolean {
    return this.start === main || !!this.start?.parent?.isPartOf(main);
  }

  path(): ServiceRecord[] {
    const owners = this.owner ? [this.owner] : [];
    for (let task = this.parent; task; task = task.parent) if (task.owner) owners.push(task.owner);
    return owners.reverse();
  }

  beforeBuild(binding: Binding, record: ServiceRecord | undefined): void {
    // Nobody would stop what it built.
    if (this.status === 'abandoned' && binding.recipe.kind !== 'useValue') this.throwIfCancelled();
    if (record && !record.scope) this.onChange({ record });
  }

  onChange(change: Omit<Change, 'task'>): void {
    if (this.start) changeLogOf(this.container).changes?.push({ ...change, task: this });
  }

  get signal(): Signal {
    this.controller ??= new AbortController();
    if (this.reason) this.controller.abort(this.reason);
    return this.controller.signal;
  }

  cancel(reason: Error): void {
    this.reason ??= reason;
    this.controller?.abort(reason);
  }

  throwIfCancelled(): void {
    if (this.reason) throw this.reason;
  }

  /** Stops waiting for it. Its own code still finds it, and so does not take itself for an ordinary caller. */
  abandon(reason: Error): void {
    this.reason ??= reason;
    this.status = 'abandoned';
    this.leave();
    this.endStep({ error: reason });
  }

  end(): void {
    if (this.status !== 'done') runtime.cacheBlockers--;
    this.status = 'done';
    this.waits.clear();
    this.releaseStorage?.();
    this.releaseStorage = undefined;
    this.leave();
  }

  private leave(): void {
    if (this.owner?.task === this) {
      this.owner.task = undefined;
      this.container.revision++;
    }
    tasksIn(this.container).delete(this);
    this.lifecycle.notify(this);
  }

  private async perform(work: () => Promise<void>): Promise<void> {
    try {
      await Promise.resolve();
      this.throwIfCancelled();
      await work();
    } catch (error) {
      if (this.status === 'running') this.onChange({ failure: { error } });
      this.endStep({ error });
      throw error;
    } finally {
      this.end();
    }
  }
}

export function runningTask(context?: Context): Task | undefined {
  return currentTask(context) as Task | undefined;
}

/** The chain of waits that leads from a task to one that `isGoal` accepts, if there is one. */
export function waitChain(task: Task, isGoal: (task: Task) => boolean): Task[] | undefined {
  return isGoal(task) ? [task] : shortestPath(task, isGoal, ({ waits }) => [...waits]);
}

/** Waits for a task on behalf of another, unless it is itself waiting for that other. */
export async function join(waiter: Task | undefined, task: Task): Promise<void> {
  // Only a service's task can be waited for, so no other can close a cycle.
  const loop = waiter?.owner && waitChain(task, (other) => other === waiter);
  if (loop) throw circular([...loop, task].flatMap(({ owner }) => (owner ? [owner.binding.slot.name] : [])));
  waiter?.waits.add(task);
  try {
    await task.result;
  } finally {
    waiter?.waits.delete(task);
  }
}
