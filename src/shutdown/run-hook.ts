import { endsWithin } from '../async/deadline.js';
import type { Failure } from '../async/lifecycle-state.js';
import { Task } from '../async/task.js';
import type { ServiceRecord } from '../container/model.js';
import { timedOut } from './messages.js';

/** A task for one hook of the shutdown whose main task is `main`. It keeps the hook out of the caller's scope. */
export function hookTask(main: Task, label: string, owner?: ServiceRecord): Task {
  return new Task(main.container, label, {
    ref: main.context.ref,
    scope: owner?.scope,
    parent: main,
    start: main.start,
    owner,
  });
}

/**
 * Runs a hook in its task, and notes a failure instead of throwing it. It waits for `timeLeft` milliseconds, which is less
 * than `timeout` if others have used up a part of that.
 */
export async function runStopHook(
  task: Task,
  hook: () => unknown,
  failures: Failure[],
  timeout: number,
  timeLeft = timeout,
): Promise<void> {
  const takeOutOfService = (): void => {
    if (task.owner) task.owner.isOutOfService = true;
  };
  let failure: Failure | undefined;
  try {
    const { promise } = task.call(hook);
    promise?.then(takeOutOfService, takeOutOfService);
    if (promise && !(await endsWithin(promise, timeLeft))) failure = timedOut(task.label, timeout);
  } catch (error) {
    failure = { name: task.label, error };
  }
  if (failure) failures.push(failure);
  takeOutOfService();
  task.endStep(failure && { error: failure.error });
  task.end();
}
