// Stops one object, with all the records that hold it. Every shutdown ends in a loop over this.
import { lifecycleOf } from '../async/lifecycle-state.js';
import type { ServiceRecord } from '../container/model.js';
import { move, State } from '../container/service-state.js';
import { isObserved, report } from '../features/observe.js';
import { stopperAmong } from './ownership.js';
import { failedWith, type ShutdownPlan } from './plan.js';
import { callStopHook, isStoppable, objectOf } from './stop-hook.js';

/**
 * It gives a promise only if there is something to wait for, so that a scope with no async hook closes at once.
 * An object with nothing to stop stays ready, since a later hook may still inject it: see `markStopped`.
 */
export function stopObject(holders: ServiceRecord[], plan: ShutdownPlan): Promise<unknown> | undefined {
  const busy = holders.find(({ state }) => state === State.Stopping);
  if (busy) return waitForOtherShutdown(busy, plan);
  const stopper = stopperAmong(holders);
  if (!stopper || !holders.every(isStoppable)) return undefined;
  if (!stopper.binding.recipe.onStop && plan.isHeldElsewhere(stopper)) return undefined;

  // Errors and events name the key that had the object first.
  const first = holders[0] as ServiceRecord;
  const { container } = first.binding;
  const since = isObserved(container, 'service:stopped') ? performance.now() : undefined;
  const end = (): void => {
    for (const holder of holders) {
      move(holder, State.Stopped);
      lifecycleOf(container).notify(holder);
    }
    if (since !== undefined) report(container, 'service:stopped', since, { name: first.binding.slot.name });
  };

  // A hook that failed may have been the last step of the work, such as a flush into a transaction.
  const ofWork = plan.outcomeFor(first);
  const [failure] = plan.failures;
  const outcome = ofWork.failed || !failure ? ofWork : failedWith(failure.error);
  holders.forEach(beginStop);
  const running = plan.runHook(first, () => callStopHook(stopper, outcome));
  if (running) return running.then(end);
  end();
  return undefined;
}

/** Ends the life of the services that had nothing to stop, once the last hook has run. */
export function markStopped(records: readonly ServiceRecord[]): void {
  for (const record of records) {
    if (!isStoppable(record)) continue;
    move(record, State.Stopping);
    move(record, State.Stopped);
  }
}

function beginStop(record: ServiceRecord): void {
  record.isOutOfService = record.state !== State.Ready;
  // A value that nobody has injected is not on its record yet.
  if (record.state === State.Empty) record.raw = record.value = objectOf(record);
  move(record, State.Stopping);
}

/** Another shutdown may have come to a service first, as when a scope closes during `stop()`. */
function waitForOtherShutdown(record: ServiceRecord, plan: ShutdownPlan): Promise<unknown> | undefined {
  const lifecycle = lifecycleOf(record.binding.container);
  const timeout = plan.timeoutFor(record);
  if (timeout === 0 || lifecycle.stopCallers.has(record.scope)) return undefined;
  return lifecycle.waitFor([record], ({ state }) => state === State.Stopped, timeout);
}
