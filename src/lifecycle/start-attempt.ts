// One call of start: it either succeeds, or leaves the container as it found it.
import { type LifecycleState, lifecycleOf, type Failure } from '../async/lifecycle-state.js';
import { after } from '../async/deadline.js';
import { canFollowAwaits } from '../async/storage.js';
import { changeLogOf, runningTask, Task } from '../async/task.js';
import { currentContext, within } from '../container/context.js';
import type { Container, TaskView } from '../container/model.js';
import type { Signal } from '../container/recipe.js';
import { listenTo, perContainer } from '../features/extensions.js';
import { beginChanges, changesOf, revert } from './changes.js';
import { interruptedBy, startFailed, startInsideStart, startTimedOut, stillPending } from './messages.js';
import { Rollback, tasksOfStart } from './rollback.js';
import { StartFailure } from './start-failure.js';

/** The options that can end a start before it has finished. */
export interface StageOptions {
  /**
   * How many milliseconds the whole start may take. After that it is undone, and rejects with `START_FAILED`.
   * Undoing it can take as long again, or more. By default there is no limit.
   */
  readonly timeout?: number | undefined;
  /** An `AbortSignal` that cancels the start. The start is then undone, and rejects with `START_FAILED`. */
  readonly signal?: Signal | undefined;
}

/** The calls of `start` that have not ended, oldest first. */
export const attemptsOf = /* @__PURE__ */ perContainer(() => new Set<StartAttempt>());

export class StartAttempt {
  /** From `ready` on, its hooks may begin further stages. `cancelledByParent`: `stop()` or the parent start rolls it back. */
  private status: 'queued' | 'starting' | 'ready' | 'rollingBack' | 'cancelledByParent' = 'queued';
  /** Resolves when it has succeeded or been rolled back, with the failures of the rollback. */
  readonly ended: Promise<Failure[]>;
  /** Present once it has begun. */
  rollback: Rollback | undefined;

  private readonly lifecycle: LifecycleState;
  /** The start whose `ready` hook began this one, and whose failure rolls this one back too. */
  private readonly parent: StartAttempt | undefined;
  private readonly context = currentContext();
  private readonly caller = runningTask();
  private task!: Task;
  private since = 0;
  private fallbackBefore: TaskView | undefined;
  /** Present once it has been given up. */
  private failure: StartFailure | undefined;
  private readonly givenUp: Promise<void>;
  private markGivenUp!: () => void;
  private markEnded!: (failures: Failure[]) => void;

  constructor(container: Container) {
    const { caller, context } = this;
    const around = [...attemptsOf(container)].findLast(
      ({ status, task }) => status !== 'queued' && caller?.isPartOf(task),
    );
    // The fallback task is only a guess at who is calling, so that caller may wait its turn.
    if (around && around.status !== 'ready' && caller !== context.ref.fallbackTask) throw startInsideStart();
    this.lifecycle = lifecycleOf(container);
    this.parent = around?.status === 'ready' ? around : undefined;
    this.ended = new Promise((resolve) => (this.markEnded = resolve));
    this.givenUp = new Promise((resolve) => (this.markGivenUp = resolve));
  }

  /** Runs the steps once earlier starts and a stop have ended. */
  async run(steps: (task: Task, onReady: () => void) => Promise<void>, options: StageOptions): Promise<void> {
    const { lifecycle } = this;
    const attempts = attemptsOf(lifecycle.container);
    const earlier = [...attempts].filter((attempt) => this.mustFollow(attempt)).map(({ ended }) => ended);
    if (lifecycle.stopping) earlier.push(lifecycle.stopping);
    attempts.add(this);
    const stopWatching = this.watch(options);
    // An earlier start may begin a stage that it does not wait for.
    for (let awaited = earlier; awaited.length && !this.failure;) {
      await Promise.race([this.givenUp, Promise.all(awaited)]);
      awaited = [...attempts]
        .filter((attempt) => attempt.status !== 'queued' && this.mustFollow(attempt))
        .map(({ ended }) => ended);
    }
    if (!this.failure) {
      this.begin();
      const work = steps(this.task, () => this.status === 'starting' && (this.status = 'ready'));
      await Promise.race([
        this.givenUp,
        work.catch((cause: unknown) => {
          this.giveUp(cause, interruptedBy('a failure elsewhere in the start'));
        }),
      ]);
    }
    if (!this.failure || this.status === 'queued') {
      stopWatching();
      this.end([]);
      if (this.failure) throw startFailed(this.failure.cause, undefined, []);
      return;
    }

    // `stop()` or the parent start may be waiting for the caller, who therefore cannot wait for it.
    const isWaitedFor = !!(this.context.scope ?? this.parent ?? (this.caller === this.context.task && this.caller));
    const isCancelledByParent = this.status === 'cancelledByParent';
    const rollingBack = isCancelledByParent ? this.ended : this.rollBack(this.failure, options.timeout);
    stopWatching();
    const failures = isCancelledByParent && isWaitedFor ? [] : await rollingBack;
    // Lets whoever called stop() act first: a signal handler exits before the rejection can crash the process.
    if (!isWaitedFor) await lifecycle.stopping;
    throw this.failure.toError(failures);
  }

  /** Cancels it on behalf of `stop()` or of the parent start. If this gives true, the caller rolls it back, and must call `conclude` in the end. */
  cancelByParent(reason: Error): boolean {
    this.interrupt(reason, reason);
    if (this.status !== 'starting' && this.status !== 'ready') return false;
    this.status = 'cancelledByParent';
    return true;
  }

  tasks(): Task[] {
    return this.status === 'queued' ? [] : tasksOfStart(this.task);
  }

  /** Takes back its registrations, once its services have stopped. */
  conclude(failures: Failure[]): void {
    this.failure?.addLater(changesOf(this.task));
    revert(this.task);
    this.end(failures);
  }

  private begin(): void {
    const { lifecycle, context } = this;
    const { container } = lifecycle;
    const wasStopped = lifecycle.phase === 'stopped';
    if (wasStopped) lifecycle.enter('open');
    this.status = 'starting';
    this.since = performance.now();
    this.task = beginChanges(new Task(container, 'start', { ref: context.ref, parent: this.parent && this.caller }));
    this.rollback = within(context, () => new Rollback(this.task, wasStopped));
    this.fallbackBefore = context.ref.fallbackTask;
    if (!canFollowAwaits()) context.ref.fallbackTask = this.task;
    this.task.report('app:starting');
  }

  private end(failures: Failure[]): void {
    const { lifecycle, task, fallbackBefore } = this;
    const { ref } = this.context;
    const attempts = attemptsOf(lifecycle.container);
    attempts.delete(this);
    if (!attempts.size) changeLogOf(lifecycle.container).changes = undefined;
    this.markEnded(failures);
    if (!this.rollback) return;
    this.rollback.stopWatching();
    if (ref.fallbackTask instanceof Task && ref.fallbackTask.isPartOf(task))
      ref.fallbackTask = fallbackBefore?.status === 'done' ? undefined : fallbackBefore;
    task.end();
    if (this.failure) task.report('app:failed', this.since, { error: this.failure.toError(failures) });
    else task.report('app:started', this.since);
  }

  /** Gives up for a reason from outside. */
  private interrupt(cause: unknown, reason: Error): void {
    this.giveUp(cause, reason, stillPending(this.tasks()));
  }

  /** Cancels at once, so that no further hook begins between now and the rollback. */
  private giveUp(cause: unknown, reason: Error, pending = ''): void {
    if (this.failure) return;
    const changes = this.status === 'queued' ? [] : changesOf(this.task);
    this.failure = new StartFailure(cause, reason, changes, pending);
    this.markGivenUp();
    if (this.status === 'queued') return;
    // A hook that has finished may still hold its signal.
    for (const task of [this.task, ...this.tasks(), ...changes.map((change) => change.task)]) task.cancel(reason);
  }

  private watch({ timeout = Infinity, signal }: StageOptions): () => void {
    const { container } = this.lifecycle;
    const onAbort = (): void => {
      this.interrupt(signal?.reason, interruptedBy('its signal'));
    };
    const stops = [
      after(timeout, () => {
        const reason = startTimedOut(timeout, stillPending(this.tasks()));
        this.giveUp(reason, reason);
      }),
      listenTo(container, 'onReset', () => {
        const reason = interruptedBy('reset()');
        this.interrupt(reason, reason);
      }),
      () => signal?.removeEventListener('abort', onAbort),
    ];
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    return () => {
      for (const stop of stops) stop();
    };
  }

  private rollBack({ cause, reason }: StartFailure, timeout: number | undefined): Promise<Failure[]> {
    this.status = 'rollingBack';
    const inner = [...attemptsOf(this.lifecycle.container)].filter((attempt) => attempt.isWithin(this));
    const cancelled = inner.filter((attempt) => attempt.cancelByParent(reason));
    const earlier = inner.filter((attempt) => !cancelled.includes(attempt)).map(({ ended }) => ended);
    return (this.rollback as Rollback).run(cause, timeout, earlier, (failures) => {
      for (const attempt of cancelled.reverse()) attempt.conclude([]);
      this.conclude(failures);
    });
  }

  private mustFollow(other: StartAttempt): boolean {
    return !this.parent || other.isWithin(this.parent);
  }

  private isWithin(other: StartAttempt): boolean {
    return this.parent === other || !!this.parent?.isWithin(other);
  }
}
