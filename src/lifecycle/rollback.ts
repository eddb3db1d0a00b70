// What a start that has failed shuts down: its own modules and services, and the scopes that have to do with them.
import { activityOf, type Failure, type OpenScope } from '../async/activity.js';
import { DEFAULT_TIMEOUT, SHORT_TIMEOUT } from '../async/deadline.js';
import { Task, tasksOf } from '../async/task.js';
import type { Binding, ScopeStore, ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { listenTo } from '../features/extensions.js';
import { currentScope } from '../scope/scope-store.js';
import { interrupt } from '../shutdown/interrupt.js';
import { failedWith, type Selection } from '../shutdown/selection.js';
import { shutDown } from '../shutdown/shut-down.js';
import { changesOf } from './changes.js';
import { shutDownModules } from './module-hooks.js';
import { selectServices } from './stop-services.js';

/** The tasks of a start that are under way, those of the stages that it began included. */
export function tasksOfStart(start: Task): Task[] {
  const activity = activityOf(start.container);
  return tasksOf(activity).filter(
    (task) => task.start !== task && !activity.shutdowns.has(task) && task.isPartOf(start),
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
  private readonly usedIn = new WeakMap<ScopeStore, Set<Binding>>();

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
  ): Promise<void> {
    const { start, wasStopped } = this;
    const activity = activityOf(start.container);
    const main = new Task(start.container, 'rollback', { ref: start.context.ref, start });
    activity.shutdowns.add(main);
    const earlierFailures = (await Promise.all(earlier)).flat();

    // The start's own time may be used up, so each hook gets a deadline afresh.
    const timeout = (): number => this.stopTimeout ?? Math.max(startTimeout ?? DEFAULT_TIMEOUT, SHORT_TIMEOUT);
    let changed = new Set<unknown>();
    const isChosen = (record: ServiceRecord): boolean => {
      // A value that nobody has used stays as it is, for the next attempt or for stop().
      if (record.state === State.Empty && !record.task) return false;
      return changed.has(record) || changed.has(record.binding.slot) || (wasStopped && !record.scope);
    };
    const services = selectServices(main, isChosen, timeout);
    const selection: Selection = {
      ...services,
      reason: () => start.reason as Error,
      outcomeFor: () => failedWith(cause),
      patience: () => this.stopTimeout ?? startTimeout,
      refuseWork: async (failures) => {
        failures.push(...earlierFailures);
        await interrupt(selection, tasksOfStart(start), []);
        await shutDownModules(main, (other) => other.isPartOf(start), timeout, failures);
        const scopes = this.scopesUsing(selection.services());
        return () => scopes;
      },
      services() {
        changed = new Set(
          changesOf(start).flatMap(({ installed, slot, record }) => installed?.slot ?? slot ?? record ?? []),
        );
        return services.services();
      },
      finish(failures) {
        services.finish(failures);
        if (wasStopped) activity.enter('stopped');
        conclude(failures);
      },
    };
    await shutDown(selection);
  }

  /** The open scopes that began in the start's hooks or have used one of these services, but for those of its caller. */
  private scopesUsing(records: ServiceRecord[]): OpenScope[] {
    // A value that a scope was given is that scope's, whoever declared the key.
    const bindings = new Set(records.map(({ binding }) => binding).filter(({ recipe }) => recipe.kind !== 'fromScope'));
    const scopes = new Set(activityOf(this.start.container).scopes());
    for (let scope = this.callerScope; scope; scope = scope.parent) scopes.delete(scope);
    return [...scopes].filter(
      (scope) =>
        (scope.opener instanceof Task && scope.opener.isPartOf(this.start)) ||
        [...(this.usedIn.get(scope) ?? [])].some((binding) => bindings.has(binding)),
    );
  }
}
