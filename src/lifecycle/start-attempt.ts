// One call of start: it either succeeds, or leaves the container as it found it.
import { type Activity, activityOf, type Failure, type OpenScope } from '../async/activity.js';
import { after, DEFAULT_TIMEOUT, SHORT_TIMEOUT } from '../async/deadline.js';
import { canFollowAwaits } from '../async/storage.js';
import { runningTask, Task, tasksOf } from '../async/task.js';
import { currentContext } from '../container/context.js';
import { PortwireError } from '../container/errors.js';
import type { Binding, Container, ScopeStore, ServiceRecord, Work } from '../container/model.js';
import type { Signal } from '../container/recipe.js';
import { State } from '../container/service-state.js';
import { listenTo, stateOf } from '../features/extensions.js';
import { report } from '../features/observe.js';
import { currentScope } from '../scope/scope-store.js';
import { interrupt, type Selection, shutDown } from '../shutdown/shut-down.js';
import { beginChanges, changesOf, revert } from './changes.js';
import { interruptedBy, startFailed, startInsideStart, startTimedOut } from './messages.js';
import { shutDownModules } from './module-hooks.js';
import { selectServices } from './stop-services.js';

export interface StageOptions {
  /** Milliseconds for the whole start. There is no limit unless stated. */
  readonly timeout?: number | undefined;
  /** Gives the start up, and rolls it back. */
  readonly signal?: Signal | undefined;
}

const createAttempts = (): Set<StartAttempt> => new Set();

/** The calls of `start` that have not ended, oldest first. */
export function attemptsOf(container: Container): Set<StartAttempt> {
  return stateOf(container, createAttempts);
}

export class StartAttempt {
  /** From `ready` on, its hooks may begin further stages. One that is `takenAlong` leaves its shutdown to a wider one. */
  private status: 'queued' | 'starting' | 'ready' | 'rollingBack' | 'takenAlong' = 'queued';
  /** Resolves when it has succeeded or been rolled back, with the failures of the rollback. */
  readonly ended: Promise<Failure[]>;
  /** The `timeout` of a `stop()` that is waiting for the rollback. */
  stopTimeout: number | undefined;

  private readonly activity: Activity;
  /** The start whose `ready` hook began this one, and whose failure takes it along. */
  private readonly parent: StartAttempt | undefined;
  private readonly context = currentContext();
  private readonly caller = runningTask();
  /** The singletons that each scope has asked for since it began. */
  private readonly usedIn = new WeakMap<ScopeStore, Set<Binding>>();
  private task!: Task;
  private since = 0;
  private wasStopped = false;
  private fallbackBefore: Work | undefined;
  /** Present once it has been given up. `handled` are the errors that came before the cause, and did not end it. */
  private failure:
    | { cause: unknown; reason: Error; culprit: string | undefined; handled: Set<unknown>; others: Failure[] }
    | undefined;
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
    if (!isTakenAlong) void this.rollBack(options.timeout);
    stopWatching();
    const failures = isTakenAlong && isWaitedFor ? [] : await this.ended;
    // Lets whoever called stop() act first: a signal handler exits before the rejection can crash the process.
    if (!isWaitedFor) await activity.stopping;
    throw this.explain(failures);
  }

  /** Gives it up on behalf of a wider shutdown. If this gives true, that shutdown must call `conclude` in the end. */
  takeAlong(reason: Error): boolean {
    this.giveUp(reason, reason);
    if (this.status !== 'starting' && this.status !== 'ready') return false;
    this.status = 'takenAlong';
    return true;
  }

  /** Its tasks that are under way, those of the stages that it began included. */
  tasks(): Task[] {
    return tasksOf(this.activity).filter(
      (task) => task.start !== task && !this.activity.shutdowns.has(task) && task.isPartOf(this.task),
    );
  }

  /** Takes back its registrations, once its services have stopped. */
  conclude(failures: Failure[]): void {
    const { cause, reason, handled, others } = this.failure as NonNullable<typeof this.failure>;
    for (const { task, failure } of changesOf(this.task)) {
      const { error } = failure ?? { error: cause };
      const isNews =
        !handled.has(error) && error !== cause && error !== reason && (Object(error) as Error).cause !== reason;
      if (isNews) others.push({ name: task.label, error });
      handled.add(error);
    }
    revert(this.task);
    this.end(failures);
  }

  private begin(): void {
    const {
      activity,
      context: { ref },
    } = this;
    this.status = 'starting';
    this.since = performance.now();
    this.wasStopped = activity.phase === 'stopped';
    if (this.wasStopped) activity.enter('open');
    this.task = beginChanges(new Task(activity.container, 'start', { ref, parent: this.parent && this.caller }));
    const stopListening = listenTo(activity.container, 'beforeUse', (binding, { scope }) => {
      if (scope) this.usedIn.set(scope, (this.usedIn.get(scope) ?? new Set<Binding>()).add(binding));
    });
    void this.ended.then(stopListening);
    this.fallbackBefore = ref.fallbackTask;
    if (!canFollowAwaits()) ref.fallbackTask = this.task;
    this.task.enter(() => {
      report(activity.container, 'app:starting');
    });
  }

  private end(failures: Failure[]): void {
    const {
      activity,
      task,
      context: { ref },
    } = this;
    const attempts = attemptsOf(activity.container);
    attempts.delete(this);
    if (!attempts.size) activity.changes = undefined;
    this.markEnded(failures);
    if (this.status === 'queued') return;
    if ((ref.fallbackTask as Task | undefined)?.isPartOf(task))
      ref.fallbackTask = this.fallbackBefore?.status === 'done' ? undefined : this.fallbackBefore;
    task.end();
    task.enter(() => {
      report(activity.container, this.failure ? 'app:failed' : 'app:started', this.since);
    });
  }

  /** Cancels at once, so that no further hook begins between now and the rollback. */
  private giveUp(cause: unknown, reason: Error): void {
    if (this.failure) return;
    const changes = this.status === 'queued' ? [] : changesOf(this.task);
    // An error passes through every task that waited for it. The first is where it came from.
    const failed = changes.filter(({ failure }) => failure);
    const index = failed.findIndex(({ failure }) => failure?.error === cause);
    const handled = new Set((index < 0 ? failed : failed.slice(0, index)).map(({ failure }) => failure?.error));
    this.failure = { cause, reason, handled, culprit: failed[index]?.task.label, others: [] };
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
        const pending =
          this.status === 'queued'
            ? []
            : this.tasks()
                .filter((task) => task.isInUserCode)
                .map(({ label }) => label);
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

  private async rollBack(startTimeout: number | undefined): Promise<void> {
    this.status = 'rollingBack';
    const { activity, task } = this;
    const { reason } = this.failure as NonNullable<typeof this.failure>;
    const inner = [...attemptsOf(activity.container)].filter((attempt) => attempt.isWithin(this));
    const taken = inner.filter((attempt) => attempt.takeAlong(reason));
    const main = new Task(activity.container, 'rollback', { ref: this.context.ref, start: task });
    activity.shutdowns.add(main);
    const earlier = await Promise.all(inner.filter((attempt) => !taken.includes(attempt)).map(({ ended }) => ended));

    // The start's own time may be used up, so each hook gets a deadline afresh.
    const timeout = (): number => this.stopTimeout ?? Math.max(startTimeout ?? DEFAULT_TIMEOUT, SHORT_TIMEOUT);
    let changed = new Set<unknown>();
    // A value that nobody has used stays as it is, for the next attempt or for stop().
    const isChosen = (record: ServiceRecord): boolean =>
      (record.state !== State.Empty || !!record.task) &&
      (changed.has(record) || changed.has(record.binding.slot) || (this.wasStopped && !record.scope));
    const services = selectServices(main, isChosen, timeout);
    const selection: Selection = {
      ...services,
      reason: () => reason,
      patience: () => this.stopTimeout ?? startTimeout,
      refuseWork: async (failures) => {
        failures.push(...earlier.flat());
        await interrupt(selection, this.tasks(), []);
        await shutDownModules(main, (start) => start.isPartOf(task), timeout, failures);
        const scopes = this.scopesUsing(selection.services());
        return () => scopes;
      },
      services() {
        changed = new Set(
          changesOf(task).flatMap(({ installed, slot, record }) => installed?.slot ?? slot ?? record ?? []),
        );
        return services.services();
      },
      finish: (failures) => {
        services.finish(failures);
        if (this.wasStopped) activity.enter('stopped');
        activity.shutdowns.delete(main);
        main.end();
        for (const attempt of taken.reverse()) attempt.conclude([]);
        this.conclude(failures);
      },
    };
    await shutDown(selection);
  }

  private mustFollow(other: StartAttempt): boolean {
    return !this.parent || other.isWithin(this.parent);
  }

  private isWithin(other: StartAttempt): boolean {
    return this.parent === other || !!this.parent?.isWithin(other);
  }

  /** The open scopes that began in its hooks or have used one of these services, but for those of its own caller. */
  private scopesUsing(records: ServiceRecord[]): OpenScope[] {
    const bindings = new Set(records.map(({ binding }) => binding));
    const scopes = new Set(this.activity.scopes());
    for (let scope = currentScope(this.context); scope; scope = scope.parent) scopes.delete(scope);
    const isAffected = (scope: OpenScope): boolean =>
      (scope.opener instanceof Task && scope.opener.isPartOf(this.task)) ||
      [...(this.usedIn.get(scope) ?? [])].some((binding) => bindings.has(binding));
    return [...scopes].filter(isAffected);
  }

  private explain(failures: Failure[]): unknown {
    const { cause, reason, culprit, others } = this.failure as NonNullable<typeof this.failure>;
    const all = [...others, ...failures];
    // A fault in the composition or the settings is told best as it is.
    const speaksForItself =
      cause instanceof PortwireError && (cause.code === 'INVALID_CONFIG' || (!culprit && cause !== reason));
    return speaksForItself && !all.length ? cause : startFailed(cause, culprit, all);
  }
}
