import type { Activity, Failure, OpenScope } from '../async/activity.js';
import type { ServiceRecord } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';

/** What one shutdown applies to. Its functions are asked again after each wait, since the answers may have changed. */
export interface Selection {
  readonly activity: Activity;
  /** Milliseconds for the drain and for work under way. Without it, work that has injected nothing gets less. */
  patience?(): number | undefined;
  /** Whether a scope or task that outlasts that time is a failure. */
  readonly reportsOverruns?: boolean;
  /** What cancelled work is told. */
  reason(): Error;
  /** How the work ended that a service was there for. */
  outcomeFor(record: ServiceRecord): StopOutcome;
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

export const SUCCEEDED: StopOutcome = /* @__PURE__ */ Object.freeze({ failed: false, error: undefined });

export function failedWith(error: unknown): StopOutcome {
  return Object.freeze({ failed: true, error });
}
