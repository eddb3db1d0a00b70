// One call of start: it either succeeds, or leaves the container as it found it.
import { currentContext, currentTask } from '../container/context.js';
import { PortwireError } from '../container/errors.js';
import { covers, revert } from '../container/journal.js';
import type { Container, Journal, Realm, Task } from '../container/model.js';
import { observeContainer } from '../container/observe.js';
import type { Signal } from '../container/provider.js';
import { storageClass } from '../scope/async-context.js';
import type { Failure } from '../scope/messages.js';
import { AsyncTask, DEFAULT_TIMEOUT, interrupt, SHORT_TIMEOUT, tasksOf } from '../scope/task.js';
import { after } from '../scope/waiting.js';
import { interruptedBy, startFailed, startInsideStart, startTimedOut } from './messages.js';
import { lifecycleOf, type Starting } from './state.js';
import { WindDown } from './wind-down.js';

export interface StageOptions {
  /** Milliseconds for the whole start. There is no limit unless stated. */
  readonly timeout?: number | undefined;
  /** Gives the start up, and rolls it back. */
  readonly signal?: Signal | undefined;
}

export class Stage implements Journal, Starting {
  readonly container: Container;
  /** The stage whose `ready` hook began this one, and whose failure takes it along. */
  readonly parent: Stage | undefined;
  readonly ended: Promise<Failure[]>;
  undo: (() => void)[] = [];
  /** The start has reached the `ready` hooks, which may begin further stages. */
  open = false;
  /** The steps run as this task. */
  task!: AsyncTask;
  /** What its tasks threw, and who did. */
  private readonly thrown = new Map<unknown, string>();

  private readonly realm: Realm;
  private markEnded!: (failures: Failure[]) => void;
  private readonly aborted: Promise<never>;
  private giveUp!: (reason: unknown) => void;
  private reason: Error | undefined;
  private byStop: { timeout: number; spared: Set<unknown> | undefined } | undefined;

  constructor(container: Container) {
    const context = currentContext();
    const caller = currentTask(context);
    const around =
      caller?.stage instanceof Stage && lifecycleOf(container).starting.has(caller.stage) ? caller.stage : undefined;
    // The ambient task is only a guess at who is calling, so that caller may wait its turn.
    if (around && !around.open && caller !== context.realm.ambient) throw startInsideStart();
    this.container = container;
    this.realm = context.realm;
    this.parent = around?.open ? around : undefined;
    this.ended = new Promise((resolve) => (this.markEnded = resolve));
    this.aborted = new Promise((_, reject) => (this.giveUp = reject));
    this.aborted.catch(() => undefined);
  }

  abort(reason: Error, timeout?: number, spared?: Set<unknown>): void {
    if (timeout !== undefined) this.byStop ??= { timeout, spared };
    this.fail(reason, reason);
  }

  onFailure(name: string, error: unknown): void {
    // An error passes through every task that waited for it. The first is where it came from.
    if (!this.thrown.has(error)) this.thrown.set(error, name);
  }

  /** Runs the steps once earlier starts and a stop have ended. */
  async run(steps: (stage: Stage) => Promise<void>, { timeout, signal }: StageOptions): Promise<void> {
    const { container } = this;
    const lifecycle = lifecycleOf(container);
    const earlier = [...lifecycle.starting].filter(({ parent }) => parent === this.parent).map(({ ended }) => ended);
    if (lifecycle.stopping) earlier.push(lifecycle.stopping.result);
    const isWaitedFor = !!(this.parent ?? currentContext().scope);
    const stopWatching = this.watch(timeout, signal);
    lifecycle.starting.add(this);

    let failures: Failure[] = [];
    try {
      if (earlier.length || this.reason) await Promise.race([this.aborted, Promise.all(earlier)]);
      if (this.reason) await this.aborted;
    } catch (cause) {
      stopWatching();
      this.end(failures);
      throw startFailed(cause, undefined, failures);
    }

    const since = performance.now();
    const { phase } = container;
    const { ambient } = this.realm;
    container.phase = 'open';
    this.task = new AsyncTask(container, 'start', { realm: this.realm, stage: this });
    if (!storageClass()) this.realm.ambient = this.task;
    try {
      container.report?.('app:starting');
      await Promise.race([this.aborted, steps(this)]);
      if (this.reason) await this.aborted;
      this.parent?.undo.push(...this.undo);
    } catch (cause) {
      stopWatching();
      failures = await this.rollBack(cause, timeout);
      container.phase = phase;
      this.close(ambient, failures);
      container.report?.('app:failed', since);
      // Lets whoever called stop() act first: a signal handler exits before the rejection can crash the process.
      if (this.byStop && !isWaitedFor) await lifecycle.stopping?.result;
      throw this.explain(cause, failures);
    }
    stopWatching();
    this.close(ambient, failures);
    container.report?.('app:started', since);
  }

  private tasks(): AsyncTask[] {
    return tasksOf(this.container).filter(({ stage }) => covers(this, stage));
  }

  /** Cancels at once, so that no further hook begins between now and the rollback. */
  private fail(cause: unknown, reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    this.giveUp(cause);
    for (const task of this.tasks()) task.cancel(reason);
  }

  private watch(timeout = Infinity, signal: Signal | undefined): () => void {
    const onAbort = (): void => {
      this.fail(signal?.reason, interruptedBy('its signal'));
    };
    const cancelTimer = after(timeout, () => {
      const pending = this.tasks()
        .filter(({ calling }) => calling)
        .map(({ label }) => label);
      this.abort(startTimedOut(timeout, pending.length ? pending : ['an earlier start or stop']));
    });
    const stopObserving = observeContainer(this.container, ({ type }) => {
      if (type === 'reset') this.abort(interruptedBy('reset()'));
    });
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    return () => {
      cancelTimer();
      stopObserving();
      signal?.removeEventListener('abort', onAbort);
    };
  }

  private async rollBack(cause: unknown, startTimeout: number | undefined): Promise<Failure[]> {
    // What failed before this point, and did not end the start, was handled by somebody.
    for (const error of this.thrown.keys()) {
      if (error === cause) break;
      this.thrown.delete(error);
    }
    this.fail(cause, interruptedBy('a failure elsewhere in the start'));
    const reason = this.reason as Error;
    const failures: Failure[] = [];
    for (const inner of [...lifecycleOf(this.container).starting].filter(({ parent }) => parent === this)) {
      inner.abort(reason, this.byStop?.timeout ?? startTimeout);
      failures.push(...(await inner.ended));
    }
    const pending = this.tasks().filter((task) => task !== this.task);
    await interrupt(pending, reason, this.byStop?.timeout ?? startTimeout, this.byStop?.spared);

    // The start's own time may be used up, so each hook gets a deadline afresh.
    const timeout = this.byStop?.timeout ?? Math.max(startTimeout ?? DEFAULT_TIMEOUT, SHORT_TIMEOUT);
    const steps = new WindDown(this.container, this.realm, timeout, this);
    await steps.modules((stage) => covers(this, stage));
    await steps.services(({ stage, binding }) => covers(this, stage) || covers(this, binding.stage));
    steps.task.end();
    revert(this.container, this);
    return [...failures, ...steps.failures];
  }

  private explain(cause: unknown, failures: Failure[]): unknown {
    const culprit = cause === this.reason ? undefined : this.thrown.get(cause);
    const isNews = (error: unknown): boolean =>
      error !== cause && error !== this.reason && (Object(error) as Error).cause !== this.reason;
    const others = [...this.thrown]
      .flatMap(([error, name]) => (isNews(error) ? [{ name, error }] : []))
      .concat(failures);
    // A fault in the composition or the settings is told best as it is.
    const speaksForItself =
      cause instanceof PortwireError && (cause.code === 'INVALID_CONFIG' || (!culprit && cause !== this.reason));
    return speaksForItself && !others.length ? cause : startFailed(cause, culprit, others);
  }

  private close(ambient: Task | undefined, failures: Failure[]): void {
    if (this.realm.ambient === this.task) this.realm.ambient = ambient?.done ? undefined : ambient;
    this.task.end();
    this.end(failures);
  }

  private end(failures: Failure[]): void {
    this.undo = [];
    lifecycleOf(this.container).starting.delete(this);
    this.markEnded(failures);
  }
}
