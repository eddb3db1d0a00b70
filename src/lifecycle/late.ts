import { type Failure, stopFailed } from '../scope/messages.js';
import { type AsyncTask, DEFAULT_TIMEOUT } from '../scope/task.js';
import { isSingleton, stopInstances, type Teardown } from '../scope/teardown.js';

export function lateTeardown(task: AsyncTask): Teardown {
  return {
    enter: (hook) => task.enter(hook),
    timeout: DEFAULT_TIMEOUT,
    outlives: (object) => isSingleton(task.container, object),
  };
}

/** The call that could have reported these failures has settled long ago. */
export function printLate(failures: Failure[]): void {
  if (failures.length) console.error(stopFailed(failures));
}

/** Stops the instance of a task that finished after it was given up on, and tells its waiters why. */
export async function stopLate(task: AsyncTask): Promise<never> {
  const { owner } = task;
  if (owner) {
    // It is marked first, so that nobody can inject it while its hook runs.
    owner.state = 'stopped';
    printLate(await stopInstances([owner], lateTeardown(task)));
  }
  throw task.abandoned as Error;
}
