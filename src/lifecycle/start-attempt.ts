// One call of start: it either succeeds, or leaves the container as it found it.
import { type Activity, activityOf, type Failure } from '../async/activity.js';
import { after } from '../async/deadline.js';
import { canFollowAwaits } from '../async/storage.js';
import { runningTask, Task } from '../async/task.js';
import { currentContext, within } from '../container/context.js';
import type { Container, Work } from '../container/model.js';
import type { Signal } from '../container/recipe.js';
import { listenTo, perContainer } from '../features/extensions.js';
import { beginChanges, changesOf, revert } from './changes.js';
import { interruptedBy, startFailed, startInsideStart, startTimedOut } from './messages.js';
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
  /** From `ready` on, its hooks may begin further stages. One that is `takenAlong` leaves its shutdown to a wider one. */
  private status: 'queued' | 'starting' | 'ready' | 'rollingBack' | 'takenAlong' = 'queued';
  /** Resolves when it has succeeded or been rolled back, with the failures of the rollback. */
  readonly ended: Promise<Failure[]>;
  /** Present once it has begun. */
  rollback: Rollback | undefined;

  private readonly activity: Activity;
  /** The start whose `ready` hook began this one, and whose failure takes it along. */
  private readonly parent: StartAttempt | undefined;
  private readonly context = currentContext();
  private readonly caller = runningTask();
  private task!: Task;
  private since = 0;
  private fallbackBefore: Work | undefined;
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
    this.activity = activityOf(container);
    this.parent = around?.status === 'ready' ? around : undefined;
    this.ended = new Promise((resolve) => (this.markEnded = resolve));
    this.givenUp = new Promise((resolve) => (this.markGivenUp = resolve));
  }

  /** Runs the steps once earlier starts and a stop have ended. */
  async run(steps: (task: Task, onReady: () => void) => Promise<void>, options: StageOptions): Promise<void> {
    const { activity } = this;
    const attempts = attemptsOf(activity.container);
    const earlier = [...attempts].filter((attempt) => this.mustFollow(attempt)).map(({ ended }) => ended);
    if (activity.stopping) earlier.push(activity.stopping);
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

    // A wider shutdown may be waiting for the caller, who therefore cannot wait for it.
    const isWaitedFor = !!(this.context.scope ?? this.parent ?? (this.caller === this.context.task && this.caller));
    const isTakenAlong = this.status === 'takenAlong';
    if (!isTakenAlong) this.rollBack(this.failure, options.timeout);
    stopWatching();
    const failures = isTakenAlong && isWaitedFor ? [] : await this.ended;
    // Lets whoever called stop() act first: a signal handler exits before the rejection can crash the process.
    if (!isWaitedFor) await activity.stopping;
    throw this.failure.toError(failures);
  }

  /** Gives it up on behalf of a wider shutdown. If this gives true, that shutdown must call `conclude` in the end. */
  takeAlong(reason: Error): boolean {
    this.giveUp(reason, reason);
    if (this.status !== 'starting' && this.status !== 'ready') return false;
    this.status = 'takenAlong';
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
    const { activity, context } = this;
    const { container } = activity;
    const wasStopped = activity.phase === 'stopped';
    if (wasStopped) activity.enter('open');
    this.status = 'starting';
    this.since = performance.now();
    this.task = beginChanges(new Task(container, 'start', { ref: context.ref, parent: this.parent && this.caller }));
    this.rollback = within(context, () => new Rollback(this.task, wasStopped));
    this.fallbackBefore = context.ref.fallbackTask;
    if (!canFollowAwaits()) context.ref.fallbackTask = this.task;
    this.task.report('app:starting');
  }

  private end(failures: Failure[]): void {
    const { activity, task, fallbackBefore } = this;
    const { ref } = this.context;
    const attempts = attemptsOf(activity.container);
    attempts.delete(this);
    if (!attempts.size) activity.changes = undefined;
    this.markEnded(failures);
    if (!this.rollback) return;
    this.rollback.stopWatching();
    if (ref.fallbackTask instanceof Task && ref.fallbackTask.isPartOf(task))
      ref.fallbackTask = fallbackBefore?.status === 'done' ? undefined : fallbackBefore;
    task.end();
    task.report(this.failure ? 'app:failed' : 'app:started', this.since);
  }

  /** Cancels at once, so that no further hook begins between now and the rollback. */
  private giveUp(cause: unknown, reason: Error): void {
    if (this.failure) return;
    const changes = this.status === 'queued' ? [] : changesOf(this.task);
    this.failure = new StartFailure(cause, reason, changes);
    this.markGivenUp();
    if (this.status === 'queued') return;
    // A hook that has finished may still hold its signal.
    for (const task of [this.task, ...this.tasks(), ...changes.map((change) => change.task)]) task.cancel(reason);
  }

  private watch({ timeout = Infinity, signal }: StageOptions): () => void {
    const { container } = this.activity;
    const onAbort = (): void => {
      this.giveUp(signal?.reason, interruptedBy('its signal'));
    };
    const stops = [
      after(timeout, () => {
        const pending = this.tasks().flatMap((task) => (task.isInUserCode ? task.label : []));
        const reason = startTimedOut(timeout, pending.length ? pending : ['an earlier start or stop']);
        this.giveUp(reason, reason);
      }),
      listenTo(container, 'onReset', () => {
        const reason = interruptedBy('reset()');
        this.giveUp(reason, reason);
      }),
      () => signal?.removeEventListener('abort', onAbort),
    ];
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    return () => {
      for (const stop of stops) stop();
    };
  }

  private rollBack({ cause, reason }: StartFailure, timeout: number | undefined): void {
    this.status = 'rollingBack';
    const inner = [...attemptsOf(this.activity.container)].filter((attempt) => attempt.isWithin(this));
    const taken = inner.filter((attempt) => attempt.takeAlong(reason));
    const earlier = inner.filter((attempt) => !taken.includes(attempt)).map(({ ended }) => ended);
    void this.rollback?.run(cause, timeout, earlier, (failures) => {
      for (const attempt of taken.reverse()) attempt.conclude([]);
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
