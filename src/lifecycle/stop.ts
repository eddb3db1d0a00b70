import { type Activity, activityOf, type Failure } from '../async/activity.js';
import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { runningTask, Task } from '../async/task.js';
import { currentContainer } from '../container/context.js';
import type { Container } from '../container/model.js';
import { currentScope } from '../scope/scope-store.js';
import { interrupt } from '../shutdown/interrupt.js';
import { stopFailed } from '../shutdown/messages.js';
import { failedWith, type Selection, SUCCEEDED } from '../shutdown/selection.js';
import { shutDown } from '../shutdown/shut-down.js';
import { assertTimeout, interruptedBy } from './messages.js';
import { shutDownModules } from './module-hooks.js';
import { attemptsOf, type StartAttempt } from './start-attempt.js';
import { selectServices } from './stop-services.js';
import { abortStopSignal } from './stop-signal.js';

const HOOK_GRACE = 10;

/** The options of `stop`. */
export interface StopOptions {
  /** How many milliseconds each hook may take, and how long to wait for open scopes. The default is 10,000. */
  readonly timeout?: number | undefined;
}

/**
 * Stops the application. It calls each module's `shutdown` in reverse order, waits for the open scopes, and then stops
 * each service before those that it injected. You can call it twice, or during `start()`.
 *
 * If a hook throws or runs out of time, the others still run, and it rejects with `STOP_FAILED`. Afterwards `inject`
 * throws `STOPPED` until the next `start()` or `reset()`. The registrations stay.
 *
 * @example
 * ```ts
 * register(Database, { useAsyncFactory: () => connect('postgres://localhost/shop'), onStop: (db) => db.close() });
 * await start();
 * await stop({ timeout: 5000 }); // closes the database
 * ```
 */
export function stop(options?: StopOptions): Promise<void> {
  return stopContainer(currentContainer(), options);
}

/** `earlier` holds an error of the caller's own, to be thrown in the end, or reported with those of the hooks. */
export async function stopContainer(
  container: Container,
  options?: StopOptions,
  earlier: unknown[] = [],
): Promise<void> {
  const timeout = options?.timeout ?? DEFAULT_TIMEOUT;
  assertTimeout(timeout);
  const activity = activityOf(container);
  const reason = interruptedBy('stop()');
  const attempts = [...attemptsOf(container)];
  const taken = attempts.filter((attempt) => attempt.takeAlong(reason));
  for (const { rollback } of attempts) if (rollback) rollback.stopTimeout ??= timeout;
  if (activity.phase !== 'stopped') activity.stopping ??= stopAll(activity, timeout, reason, attempts, taken);

  // The caller cannot finish before this call does, so its scopes and tasks are not waited for.
  const callers: unknown[] = [];
  for (let scope = currentScope(); scope; scope = scope.parent) callers.push(scope);
  for (let task = runningTask(); task; task = task.parent) callers.push(task);
  const { stopping } = activity;
  if (stopping) activity.spare(callers);
  abortStopSignal(container, reason);

  // A stop hook that waits for this call would wait for itself. One that only set it off, through an event, ends soon.
  const hook = callers.find(
    (caller) => caller instanceof Task && caller.parent && activity.shutdowns.has(caller.parent),
  );
  const hasEnded = (task: unknown): boolean => task instanceof Task && task.status === 'done';
  const isHookWaiting = hook && !(await activity.waitFor([hook], hasEnded, Math.min(timeout / 2, HOOK_GRACE)));
  const failures = (isHookWaiting ? undefined : await stopping) ?? [];
  if (failures.length) throw stopFailed(failures, earlier);
  if (earlier.length) throw earlier[0];
}

/** `taken` are the starts that this stop rolls back. The other `attempts` end by themselves. */
async function stopAll(
  activity: Activity,
  timeout: number,
  reason: Error,
  attempts: StartAttempt[],
  taken: StartAttempt[],
): Promise<Failure[]> {
  const { container } = activity;
  const since = performance.now();
  const main = new Task(container, 'stop', {});
  activity.shutdowns.add(main);
  const earlier = await Promise.all(attempts.filter((attempt) => !taken.includes(attempt)).map(({ ended }) => ended));
  // The rollback of a start that came after a stop has stopped everything again.
  if (activity.phase === 'stopped') activity.enter('open');
  main.report('app:stopping');

  const services = selectServices(
    main,
    ({ scope, task }) => !scope || !!task,
    () => timeout,
  );
  const selection: Selection = {
    ...services,
    reason: () => reason,
    // A scope that is still open has not finished its work.
    outcomeFor: ({ scope }) => (scope ? failedWith(reason) : SUCCEEDED),
    patience: () => timeout,
    reportsOverruns: true,
    async refuseWork(failures) {
      failures.push(...earlier.flat());
      await interrupt(
        selection,
        taken.flatMap((attempt) => attempt.tasks()),
        [],
      );
      await shutDownModules(
        main,
        () => true,
        () => timeout,
        failures,
      );
      activity.enter('draining');
      return () => activity.scopes();
    },
    afterDrain() {
      activity.enter('stopping');
    },
    finish(failures) {
      services.finish(failures);
      activity.enter('stopped');
      activity.spared.clear();
      for (const attempt of taken.reverse()) attempt.conclude(failures);
      activity.stopping = undefined;
      main.report('app:stopped', since);
    },
  };
  return shutDown(selection);
}
