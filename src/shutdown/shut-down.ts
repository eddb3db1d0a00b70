// The one routine that shuts down, for stop(), a failed start, a closing scope and work that ends too late.
import { type Activity, activityOf, type Failure, type OpenScope } from '../async/activity.js';
import { DEFAULT_TIMEOUT, endsWithin, SHORT_TIMEOUT } from '../async/deadline.js';
import { Task, waitChain } from '../async/task.js';
import type { ServiceRecord } from '../container/model.js';
import { move, State } from '../container/service-state.js';
import { isObserved, report } from '../features/observe.js';
import { timedOut } from './messages.js';
import { dependenciesFirst } from './order.js';
import { deciderAmong, holdersOf, indexByObject } from './shared-objects.js';
import { callStopHook, hasStopHook, isStoppable, objectOf } from './stop-hook.js';

/** What one shutdown applies to. Its functions are asked again after each wait, since the answers may have changed. */
export interface Selection {
  readonly activity: Activity;
  /** Milliseconds for the drain and for work under way. Without it, work that has injected nothing gets less. */
  patience?(): number | undefined;
  /** Whether a scope or task that outlasts that time is a failure. */
  readonly reportsOverruns?: boolean;
  /** What cancelled work is told. */
  reason(): Error;
  /** Keeps new work from coming, and gives the scopes to wait for. */
  refuseWork?(failures: Failure[]): Promise<() => OpenScope[]>;
  afterDrain?(): void;
  /** The services in order of construction, with those that are still being built. */
  services(): ServiceRecord[];
  /** Whether `services` may give another answer than it last did. */
  hasChanged?(): boolean;
  /** Whether something that is not selected holds the object too. */
  livesOn(object: unknown, record: ServiceRecord): boolean;
  /** Runs a stop hook in its context, and gives a promise only if there is something to wait for. It never throws. */
  runHook(record: ServiceRecord, hook: () => unknown, failures: Failure[]): Promise<unknown> | undefined;
  /** Runs at once after the last service has stopped, so that nothing can be built in between. */
  finish(failures: Failure[]): void;
}

/** Gives what failed. It makes no promise unless it has to wait, as promises are most of a scope's cost. */
export function shutDown(selection: Selection): Failure[] | Promise<Failure[]> {
  const stopper = new Stopper(selection);
  const waiting = selection.refuseWork === undefined ? stopper.proceed() : drain(selection, stopper.failures);
  return waiting === undefined ? stopper.failures : finishLater(stopper, waiting);
}

async function finishLater(stopper: Stopper, first: Promise<unknown>): Promise<Failure[]> {
  for (let waiting: Promise<unknown> | undefined = first; waiting; waiting = stopper.proceed()) await waiting;
  return stopper.failures;
}

async function drain(selection: Selection, failures: Failure[]): Promise<void> {
  const { activity } = selection;
  const scopes = (await selection.refuseWork?.(failures)) as () => OpenScope[];
  const patience = selection.patience?.() ?? DEFAULT_TIMEOUT;
  const isAwaited = (scope: OpenScope): boolean => scope.state !== 'closed' && !activity.spared.has(scope);
  // Those that it waits for may open more.
  function* awaited(): Generator<OpenScope> {
    while (scopes().some(isAwaited)) yield* scopes();
  }
  if (!(await activity.waitFor(awaited(), (scope) => !isAwaited(scope), patience)) && selection.reportsOverruns)
    failures.push(timedOut(`${scopes().filter(isAwaited).length} open scope(s)`, patience));
  selection.afterDrain?.();
}

/** Cancels tasks, gives those in user code time to finish, since what they use is about to stop, and gives up on the rest. */
export async function interrupt(selection: Selection, tasks: Task[], overruns: Failure[]): Promise<void> {
  const { activity } = selection;
  const reason = selection.reason();
  for (const task of tasks) task.cancel(reason);
  const isAwaited = (task: Task): boolean =>
    task.status === 'running' && task.isInUserCode && !waitChain(task, (other) => activity.spared.has(other));
  const awaited = tasks.filter(isAwaited);
  const patience =
    selection.patience?.() ?? (awaited.some(({ owner }) => !owner || owner.needs) ? DEFAULT_TIMEOUT : SHORT_TIMEOUT);
  // One that has left user code is about to end, and may have a failure to tell.
  const isOver = (task: Task): boolean => task.status !== 'running' || (task.isInUserCode && !isAwaited(task));
  if (awaited.length) await activity.waitFor(awaited, isOver, patience);
  for (const task of tasks) {
    if (isAwaited(task)) overruns.push(timedOut(task.label, patience));
    if (task.status !== 'running') continue;
    if (task.owner) activity.chosen.add(task.owner);
    task.abandon(reason);
  }
}

/** The last steps: waits for work under way, then stops one object at a time, and goes on after a failure. */
class Stopper {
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
    const { selection, failures } = this;
    if (this.order === undefined || selection.hasChanged?.()) {
      const records = selection.services();
      this.order = undefined;
      if (selection.activity.tasks.size > 0 && records.some(({ task }) => task)) {
        const tasks = records.flatMap(({ task }) => (task instanceof Task ? task : []));
        return interrupt(selection, tasks, selection.reportsOverruns ? failures : []);
      }
      this.order = dependenciesFirst(records);
      this.left = records.length;
      this.byObject = indexByObject(records);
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
    order.forEach(stopWithoutHook);
    selection.finish(failures);
    return undefined;
  }

  private stop(record: ServiceRecord, order: ServiceRecord[]): Promise<unknown> | undefined {
    const { selection } = this;
    if (!isStoppable(record)) return undefined;
    const sharers = holdersOf(record, this.byObject?.get(objectOf(record)) ?? order);
    if (sharers !== undefined && sharers[0] !== record) {
      (this.lastHolders ??= new Set()).add(sharers[0] as ServiceRecord);
      return undefined;
    }
    const decider = sharers === undefined ? record : deciderAmong(sharers);
    if (decider === undefined) return undefined;
    if (decider.binding.recipe.onStop === undefined && selection.livesOn(record.raw, record)) return undefined;

    const holders = sharers ?? [record];
    const since = isObserved(record.binding.container) ? performance.now() : undefined;
    holders.forEach(beginStop);
    const running = selection.runHook(record, () => callStopHook(decider), this.failures);
    if (running === undefined) endStop(holders, since);
    return running?.then(() => {
      endStop(holders, since);
    });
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
  if (record.state !== State.Ready) activityOf(record.binding.container).outOfService.add(record);
  if (record.state === State.Empty) Object.assign(record, { raw: objectOf(record), value: objectOf(record) });
  move(record, State.Stopping);
}

function endStop(holders: ServiceRecord[], since: number | undefined): void {
  const { binding } = holders[0] as ServiceRecord;
  for (const holder of holders) {
    move(holder, State.Stopped);
    activityOf(binding.container).notify(holder);
  }
  if (since !== undefined) report(binding.container, 'service:stopped', since, binding);
}

function stopWithoutHook(record: ServiceRecord): void {
  if (!isStoppable(record)) return;
  move(record, State.Stopping);
  move(record, State.Stopped);
}

/** Runs a hook in a task of its own, under a deadline, and notes a failure instead of throwing it. */
export async function runStopHook(
  task: Task,
  hook: () => unknown,
  timeout: number,
  failures: Failure[],
): Promise<void> {
  const { owner, container } = task;
  const onEnd = (): unknown => owner && activityOf(container).outOfService.add(owner);
  try {
    const { promise } = task.call(hook);
    promise?.then(onEnd, onEnd);
    if (promise && !(await endsWithin(promise, timeout))) failures.push(timedOut(task.label, timeout));
  } catch (error) {
    failures.push({ name: task.label, error });
  }
  onEnd();
  task.end();
}
