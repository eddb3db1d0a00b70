import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import type { Failure } from '../async/lifecycle-state.js';
import type { Task } from '../async/task.js';
import { bindingIn } from '../container/bindings.js';
import type { ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { printLate } from '../shutdown/messages.js';
import { singletonsKeeping } from '../shutdown/ownership.js';
import { failedWith } from '../shutdown/plan.js';
import { hookTask, runStopHook } from '../shutdown/run-hook.js';
import { hasIdentity } from '../shutdown/stop-hook.js';
import { markStopped, stopObject } from '../shutdown/stop-object.js';

/** Stops a service whose task was abandoned and has ended after all. It is stopping before anybody else can run. */
export async function stopLate(record: ServiceRecord, task: Task): Promise<void> {
  const containers = [task.container, task.context.ref.container];
  const { slot, recipe } = record.binding;
  // A later start may have put this very object into service, and will stop it when its own time comes.
  const isInService = containers.some((container) => {
    const successor = bindingIn(container, slot)?.record;
    const isLive =
      successor && successor !== record && successor.state >= State.Built && successor.state < State.Stopping;
    return isLive && successor.raw === record.raw && (recipe.kind === 'useValue' || hasIdentity(record.raw));
  });
  const failures: Failure[] = [];
  const stopping = stopObject([record], {
    failures,
    outcomeFor: () => failedWith(task.reason),
    isHeldElsewhere: () =>
      containers.some((container) => singletonsKeeping(container, record).length > 0) ||
      !!record.scope?.isHeldElsewhere(record),
    runHook: (_, hook) =>
      isInService ? undefined : runStopHook(hookTask(task, task.label, record), hook, failures, DEFAULT_TIMEOUT),
    timeoutFor: () => DEFAULT_TIMEOUT,
  });
  markStopped([record]);
  await stopping;
  printLate(failures);
}
