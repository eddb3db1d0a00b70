// The steps that stop() and the rollback of a start have in common.
import { type Failure, lifecycleOf, type LifecycleState } from '../async/lifecycle-state.js';
import type { Task } from '../async/task.js';
import type { ServiceRecord, Slot } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { AFTER_STOP } from '../interop/after-stop.js';
import { openScopesIn, type ScopeStore } from '../scope/scope-store.js';
import { cancelTasks, tasksOn } from '../shutdown/cancel-tasks.js';
import { append, stopOrder } from '../shutdown/order.js';
import { singletonsKeeping } from '../shutdown/ownership.js';
import type { ShutdownPlan } from '../shutdown/plan.js';
import { timedOut } from '../shutdown/messages.js';
import { hookTask, runStopHook } from '../shutdown/run-hook.js';
import { stopObject } from '../shutdown/stop-object.js';
import { Selection, type Selector } from './selection.js';

/** What differs between a `stop()` and a rollback. A `stop()` can shorten the times of a rollback that is under way. */
interface Options {
  readonly selector: Selector;
  /** What cancelled work is told. */
  readonly reason: Error;
  readonly outcomeFor: (record: ServiceRecord) => StopOutcome;
  /** Milliseconds for each stop hook, and for the factories and start hooks that are under way. */
  readonly hookTimeout: () => number;
  readonly taskTimeout: () => number | undefined;
  /** Whether a factory or start hook that outlasts its time is a failure. */
  readonly reportsOverruns: boolean;
}

export class Shutdown implements ShutdownPlan {
  readonly failures: Failure[] = [];
  readonly selection: Selection;
  /** The task whose children the hooks are. */
  private readonly main: Task;
  private readonly lifecycle: LifecycleState;
  private readonly options: Options;
  /** For each scoped key, how long its hooks have taken. Hooks that run at the same time count once. */
  private readonly timeUsed = new Map<Slot, number>();

  constructor(main: Task, options: Options) {
    main.isShutdown = true;
    this.main = main;
    this.lifecycle = lifecycleOf(main.container);
    this.options = options;
    this.selection = new Selection(main.container, options.selector);
  }

  /** Waits for scopes to close, also for those that they open meanwhile. Gives the ones that took too long. */
  async waitForScopes(scopes: () => ScopeStore[], timeout: number): Promise<ScopeStore[]> {
    const isAwaited = (scope: ScopeStore): boolean =>
      scope.state !== 'closed' && !this.lifecycle.stopCallers.has(scope);
    function* awaited(): Generator<ScopeStore> {
      while (scopes().some(isAwaited)) yield* scopes();
    }
    this.main.beginStep('drain', 'open scopes');
    const isInTime = await this.lifecycle.waitFor(awaited(), (scope) => !isAwaited(scope), timeout);
    this.main.endStep(isInTime ? undefined : { error: timedOut('open scopes', timeout).error });
    return isInTime ? [] : scopes().filter(isAwaited);
  }

  /**
   * Stops the selected services, dependents first. Whenever something was built meanwhile, it begins again with what is
   * left. `finish` runs with no `await` after the last check for that, so nothing can be built in between.
   */
  async stopServices(finish: () => void): Promise<void> {
    const { selection } = this;
    let lastStopped: ServiceRecord | undefined;
    do {
      selection.update(lastStopped);
      lastStopped = undefined;
      await this.cancelWorkOn(selection.services);
      if (!selection.isStale) await this.stopScopedServices(selection.services);
      for (const holders of stopOrder(
        selection.services.filter(({ scope, binding }) => !scope && binding.lifetime !== 'transient'),
      )) {
        if (selection.isStale) break;
        const stopping = stopObject(holders, this);
        if (!stopping) continue;
        await stopping;
        lastStopped = holders[0];
      }
    } while (selection.isStale);
    selection.remove();
    this.main.end();
    finish();
  }

  /** The last step, after the observers have heard of the end. */
  async flushLogs(): Promise<void> {
    for (const { binding, raw, ownsObject } of this.selection.services) {
      const afterStop = (binding.recipe.provider as { [AFTER_STOP]?: (service: unknown) => unknown } | undefined)?.[
        AFTER_STOP
      ];
      if (!afterStop || !ownsObject) continue;
      const task = hookTask(this.main, binding.slot.name);
      task.beginStep('flush');
      await runStopHook(task, () => afterStop(raw), this.failures, this.options.hookTimeout());
    }
  }

  outcomeFor(record: ServiceRecord): StopOutcome {
    return this.options.outcomeFor(record);
  }

  isHeldElsewhere(record: ServiceRecord): boolean {
    if (record.scope) return record.scope.isHeldElsewhere(record);
    return singletonsKeeping(this.main.container, record).some(({ isSelected }) => !isSelected);
  }

  runHook(record: ServiceRecord, hook: () => unknown): Promise<void> {
    const task = hookTask(this.main, record.binding.slot.name, record);
    task.beginStep('onStop');
    return runStopHook(task, hook, this.failures, this.options.hookTimeout(), this.timeoutFor(record));
  }

  /** The hooks of one scoped key share one timeout, so that the time of a stop does not grow with the number of scopes. */
  timeoutFor({ scope, binding: { slot } }: ServiceRecord): number {
    return Math.max(0, this.options.hookTimeout() - (scope ? (this.timeUsed.get(slot) ?? 0) : 0));
  }

  private async cancelWorkOn(services: ServiceRecord[]): Promise<void> {
    const { reason, taskTimeout, reportsOverruns } = this.options;
    const overruns = await cancelTasks(this.lifecycle, tasksOn(services), reason, taskTimeout());
    if (reportsOverruns) for (const overrun of overruns) this.failures.push(overrun);
  }

  /** Stops the selected services of the scopes that are still open: all scopes at once, but each after those inside it. */
  private async stopScopedServices(services: ServiceRecord[]): Promise<void> {
    const byScope = new Map<unknown, ServiceRecord[]>();
    for (const record of services) append(byScope, record.scope, record);
    const inside = new Map<ScopeStore | undefined, Promise<void>[]>();
    const stopScope = async (scope: ScopeStore): Promise<void> => {
      for (const inner of inside.get(scope) ?? []) await inner;
      for (const holders of stopOrder(byScope.get(scope) ?? [])) await this.stopScoped(holders);
    };
    // An inner scope is younger than those around it.
    for (const scope of [...openScopesIn(this.main.container)].reverse()) {
      let outer = scope.parent;
      while (outer?.state === 'closed') outer = outer.parent;
      append(inside, outer, stopScope(scope));
    }
    await Promise.all([...inside.values()].flat());
  }

  private async stopScoped(holders: ServiceRecord[]): Promise<void> {
    const { slot } = (holders[0] as ServiceRecord).binding;
    const usedSoFar = (): number => this.timeUsed.get(slot) ?? 0;
    const [before, since] = [usedSoFar(), performance.now()];
    await stopObject(holders, this);
    this.timeUsed.set(slot, Math.max(usedSoFar(), before + performance.now() - since));
  }
}
