import type { Failure } from '../async/lifecycle-state.js';
import type { ServiceRecord } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';

/** How one shutdown stops its services. `stop()`, a rollback, a closing scope and work that ends too late each have one. */
export interface ShutdownPlan {
  /** What has gone wrong so far. */
  readonly failures: Failure[];
  /** How the work ended that a service was there for. */
  outcomeFor(record: ServiceRecord): StopOutcome;
  /** Whether a service that this shutdown does not stop has the record's object too. */
  isHeldElsewhere(record: ServiceRecord): boolean;
  /** Runs a stop hook, and adds what it throws to `failures`. It gives a promise if there is something to wait for. */
  runHook(record: ServiceRecord, hook: () => unknown): Promise<unknown> | undefined;
  /** How many milliseconds to wait for the record's hook, if another shutdown is running that. */
  timeoutFor(record: ServiceRecord): number;
}

export const SUCCEEDED: StopOutcome = /* @__PURE__ */ Object.freeze({ failed: false, error: undefined });

export function failedWith(error: unknown): StopOutcome {
  return Object.freeze({ failed: true, error });
}
