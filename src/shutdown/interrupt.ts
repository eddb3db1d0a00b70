import type { Failure } from '../async/activity.js';
import { DEFAULT_TIMEOUT, SHORT_TIMEOUT } from '../async/deadline.js';
import { type Task, waitChain } from '../async/task.js';
import { timedOut } from './messages.js';
import type { Selection } from './selection.js';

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
