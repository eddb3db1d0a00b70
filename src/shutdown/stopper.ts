import { activityOf, type Failure } from '../async/activity.js';
import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { Task } from '../async/task.js';
import type { ServiceRecord } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { move, State } from '../container/service-state.js';
import { isObserved, report } from '../features/observe.js';
import { interrupt } from './interrupt.js';
import { dependenciesFirst } from './order.js';
import { failedWith, type Selection } from './selection.js';
import { deciderAmong, holdersOf, indexByObject, isShared, WORTH_AN_INDEX } from './shared-objects.js';
import { callStopHook, hasStopHook, isStoppable, objectOf } from './stop-hook.js';

/** The last steps: waits for work under way, then stops one object at a time, and goes on after a failure. */
export class Stopper {
  readonly failures: Failure[] = [];
  private readonly selection: Selection;
  /** Dependencies first, and how many of them are still to be stopped. It is made anew when something has changed. */
  private order: ServiceRecord[] | undefined = undefined;
  private left = 0;
  private byObject: Map<unknown, ServiceRecord[]> | undefined = undefined;
  /** Records with no hook of their own, whose object another record wants stopped. */
  private lastHolders: Set<ServiceRecord> | undefined = undefined;
  private waitedFor: Set<ServiceRecord> | undefined = undefined;

  constructor(selection: Selection) {
    this.selection = selection;
  }

  /** Goes on until it has to wait, and gives what to wait for, which never rejects. It gives nothing when it is done. */
  proceed(): Promise<unknown> | undefined {
    const { selection } = this;
    if (this.order === undefined || selection.hasChanged?.()) {
      const records = selection.services();
      const interrupted = selection.activity.tasks.size > 0 ? this.interruptWorkOn(records) : undefined;
      if (interrupted !== undefined) return interrupted;
      this.order = dependenciesFirst(records);
      this.left = records.length;
      this.byObject = records.length < WORTH_AN_INDEX ? undefined : indexByObject(records);
    }
    const { order } = this;
    while (this.left > 0) {
      const record = order[--this.left] as ServiceRecord;
      let waiting;
      if (record.state === State.Stopping) waiting = this.waitForOtherShutdown(record);
      else if (hasStopHook(record) || this.lastHolders?.has(record)) waiting = this.stop(record, order);
      if (waiting !== undefined) return waiting;
    }
    // Until now a later hook could still inject what had nothing to stop, such as a setting.
    for (let i = 0; i < order.length; i++) stopWithoutHook(order[i] as ServiceRecord);
    selection.finish(this.failures);
    return undefined;
  }

  private interruptWorkOn(records: ServiceRecord[]): Promise<void> | undefined {
    const { selection } = this;
    const tasks = records.flatMap(({ task }) => (task instanceof Task ? task : []));
    if (!tasks.length) return undefined;
    this.order = undefined;
    return interrupt(selection, tasks, selection.reportsOverruns ? this.failures : []);
  }

  private stop(record: ServiceRecord, order: ServiceRecord[]): Promise<unknown> | undefined {
    if (!isStoppable(record)) return undefined;
    const candidates = this.byObject?.get(objectOf(record)) ?? order;
    return isShared(record, candidates)
      ? this.stopShared(record, holdersOf(record, candidates))
      : this.stopObject(record, record, undefined);
  }

  /** The object stops when the turn of the holder comes that is the last to stop. */
  private stopShared(record: ServiceRecord, holders: ServiceRecord[]): Promise<unknown> | undefined {
    if (holders[0] !== record) {
      (this.lastHolders ??= new Set()).add(holders[0] as ServiceRecord);
      return undefined;
    }
    const decider = deciderAmong(holders);
    return decider && this.stopObject(record, decider, holders.slice(1));
  }

  /** The hook is that of `decider`. `others` hold the same object, and stop with it. */
  private stopObject(
    record: ServiceRecord,
    decider: ServiceRecord,
    others: ServiceRecord[] | undefined,
  ): Promise<unknown> | undefined {
    const { selection } = this;
    if (decider.binding.recipe.onStop === undefined && selection.livesOn(record.raw, record)) return undefined;
    const since = isObserved(record.binding.container) ? performance.now() : undefined;
    beginStop(record);
    others?.forEach(beginStop);
    const hook = callStopHook.bind(undefined, decider, this.outcomeFor(record));
    const running = selection.runHook(record, hook, this.failures);
    if (running !== undefined) return running.then(this.endStop.bind(this, record, others, since));
    this.endStop(record, others, since);
    return undefined;
  }

  private endStop(record: ServiceRecord, others: ServiceRecord[] | undefined, since: number | undefined): void {
    this.markStopped(record);
    if (others !== undefined) for (const other of others) this.markStopped(other);
    if (since !== undefined) report(record.binding.container, 'service:stopped', since, record.binding);
  }

  private markStopped(record: ServiceRecord): void {
    move(record, State.Stopped);
    this.selection.activity.notify(record);
  }

  /** A hook that failed may have been the last step of the work, such as a flush into a transaction. */
  private outcomeFor(record: ServiceRecord): StopOutcome {
    const outcome = this.selection.outcomeFor(record);
    return outcome.failed || this.failures.length === 0 ? outcome : failedWith(this.failures[0]?.error);
  }

  /** Another shutdown may have come to a service first, as when a scope closes during a rollback. */
  private waitForOtherShutdown(record: ServiceRecord): Promise<unknown> | undefined {
    const { activity } = this.selection;
    if (activity.spared.has(record.scope) || this.waitedFor?.has(record)) return undefined;
    (this.waitedFor ??= new Set()).add(record);
    const patience = this.selection.patience?.() ?? DEFAULT_TIMEOUT;
    return activity.waitFor([record], ({ state }) => state === State.Stopped, patience);
  }
}

function beginStop(record: ServiceRecord): void {
  if (record.state !== State.Ready) takeOutOfService(record);
  move(record, State.Stopping);
}

/** Nobody may be given a service that never was ready while it stops. Its hook still needs the object. */
function takeOutOfService(record: ServiceRecord): void {
  activityOf(record.binding.container).outOfService.add(record);
  if (record.state === State.Empty) Object.assign(record, { raw: objectOf(record), value: objectOf(record) });
}

function stopWithoutHook(record: ServiceRecord): void {
  if (!isStoppable(record)) return;
  move(record, State.Stopping);
  move(record, State.Stopped);
}
