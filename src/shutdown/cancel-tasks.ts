import { DEFAULT_TIMEOUT, SHORT_TIMEOUT } from '../async/deadline.js';
import type { Failure, LifecycleState } from '../async/lifecycle-state.js';
import { type Task, waitChain } from '../async/task.js';
import type { ServiceRecord } from '../container/model.js';
import { timedOut } from './messages.js';

/**
 * Cancels tasks, and waits for those that are in a factory or hook, since what they use is about to stop. It abandons those
 * that take too long, and gives a failure for each. With no `limit`, work that has injected nothing gets less time.
 */
export async function cancelTasks(
  lifecycle: LifecycleState,
  tasks: Task[],
  reason: Error,
  limit: number | undefined,
): Promise<Failure[]> {
  for (const task of tasks) task.cancel(reason);
  const isAwaited = (task: Task): boolean =>
    task.status === 'running' && task.isInUserCode && !waitChain(task, (other) => lifecycle.stopCallers.has(other));
  const awaited = tasks.filter(isAwaited);
  const usesServices = awaited.some(({ owner }) => !owner || owner.dependencies.length > 0);
  const timeout = limit ?? (usesServices ? DEFAULT_TIMEOUT : SHORT_TIMEOUT);
  // One that has left user code is about to end, and may have a failure to tell.
  const isOver = (task: Task): boolean => task.status !== 'running' || (task.isInUserCode && !isAwaited(task));
  if (awaited.length) await lifecycle.waitFor(awaited, isOver, timeout);

  const overruns = tasks.filter(isAwaited).map((task) => timedOut(task.label, timeout));
  for (const task of tasks.filter(({ status }) => status === 'running')) {
    if (task.owner) task.owner.isSelected = true;
    task.abandon(reason);
  }
  return overruns;
}

/** The tasks that are building or starting these services. */
export function tasksOn(records: readonly ServiceRecord[]): Task[] {
  return records.map(({ task }) => task as Task | undefined).filter((task) => task !== undefined);
}
