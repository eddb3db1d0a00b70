// What a start that has failed shuts down: its own modules and services, and the scopes that have to do with them.
import { DEFAULT_TIMEOUT, SHORT_TIMEOUT } from '../async/deadline.js';
import { type Failure, lifecycleOf } from '../async/lifecycle-state.js';
import { Task, tasksIn } from '../async/task.js';
import type { Binding, ScopeView, ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { listenTo } from '../features/extensions.js';
import { currentScope, openScopesIn, type ScopeStore } from '../scope/scope-store.js';
import { cancelTasks } from '../shutdown/cancel-tasks.js';
import { failedWith } from '../shutdown/plan.js';
import { changesOf } from './changes.js';
import { shutDownModules } from './module-hooks.js';
import { Shutdown } from './shutdown.js';

/** The tasks of a start that are under way, those of the stages that it began included. */
export function tasksOfStart(start: Task): Task[] {
  return [...tasksIn(start.container)].filter(
    (task) => task.start !== task && !task.isShutdown && task.isPartOf(start),
  );
}

/** Made when a start begins, in the context of its caller, since it has to see which scopes use what. */
export class Rollback {
  /** The `timeout` of a `stop()` that is waiting for it. */
  stopTimeout: number | undefined;
  readonly stopWatching: () => void;
  private readonly start: Task;
  private readonly wasStopped: boolean;
  private readonly callerScope = currentScope();
  private readonly usedIn = new WeakMap<ScopeView, Set<Binding>>();

  constructor(start: Task, wasStopped: boolean) {
    this.start = start;
    this.wasStopped = wasStopped;
    this.stopWatching = listenTo(start.container, 'beforeUse', (binding, { scope }) => {
      if (scope) this.usedIn.set(scope, (this.usedIn.get(scope) ?? new Set<Binding>()).add(binding));
    });
  }

  /** `earlier` are the rollbacks of stages that it began. `conclude` runs as soon as the last service has stopped. */
  async run(
    cause: unknown,
    startTimeout: number | undefined,
    earlier: Promise<Failure[]>[],
    conclude: (failures: Failure[]) => void,
  ): Promise<Failure[]> {
    const { start } = this;
    const lifecycle = lifecycleOf(start.container);
    const reason = start.reason as Error;
    const taskTimeout = (): number | undefined => this.stopTimeout ?? startTimeout;
    // The start's own time may be used up, so each hook gets a deadline afresh.
    const hookTimeout = (): number => this.stopTimeout ?? Math.max(startTimeout ?? DEFAULT_TIMEOUT, SHORT_TIMEOUT);
    const main = new Task(start.container, 'rollback', { ref: start.context.ref, start });
    const shutdown = new Shutdown(main, {
      selector: () => this.selector(),
      reason,
      outcomeFor: () => failedWith(cause),
      hookTimeout,
      taskTimeout,
      reportsOverruns: false,
    });
    const { failures, selection } = shutdown;

    failures.push(...(await Promise.all(earlier)).flat());
    await cancelTasks(lifecycle, tasksOfStart(start), reason, taskTimeout());

    // The three steps of stop(), for what this start has done.
    await shutDownModules(main, (other) => other.isPartOf(start), hookTimeout, failures);

    const scopes = this.scopesUsing(selection.mark());
    await shutdown.waitForScopes(() => scopes, taskTimeout() ?? DEFAULT_TIMEOUT);

    await shutdown.stopServices(() => {
      if (this.wasStopped) lifecycle.enter('stopped');
      conclude(failures);
    });

    await shutdown.flushLogs();
    return failures;
  }

  /** Selects what the start has built, started or registered. If the container had stopped before, that is all singletons. */
  private selector(): (record: ServiceRecord) => boolean {
    const changed = new Set(
      changesOf(this.start).flatMap(({ installed, slot, record }) => installed?.slot ?? slot ?? record ?? []),
    );
    return (record) => {
      // A value that nobody has used stays as it is, for the next attempt or for stop().
      if (record.state === State.Empty && !record.task) return false;
      return changed.has(record) || changed.has(record.binding.slot) || (this.wasStopped && !record.scope);
    };
  }

  /** The open scopes that began in the start's hooks or have used one of these services, but for those of its caller. */
  private scopesUsing(records: ServiceRecord[]): ScopeStore[] {
    const bindings = new Set(records.map(({ binding }) => binding));
    const scopes = new Set(openScopesIn(this.start.container));
    for (let scope = this.callerScope; scope; scope = scope.parent) scopes.delete(scope);
    return [...scopes].filter(
      (scope) =>
        (scope.opener instanceof Task && scope.opener.isPartOf(this.start)) ||
        [...(this.usedIn.get(scope) ?? [])].some((binding) => bindings.has(binding)),
    );
  }
}
