import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { type Failure, lifecycleOf, type LifecycleState } from '../async/lifecycle-state.js';
import { runningTask, Task } from '../async/task.js';
import { currentContainer } from '../container/context.js';
import type { Container, ServiceRecord } from '../container/model.js';
import { currentScope, openScopesIn } from '../scope/scope-store.js';
import { cancelTasks } from '../shutdown/cancel-tasks.js';
import { stopFailed, timedOut } from '../shutdown/messages.js';
import { failedWith, SUCCEEDED } from '../shutdown/plan.js';
import { assertTimeout, interruptedBy } from './messages.js';
import { shutDownModules } from './module-hooks.js';
import { Shutdown } from './shutdown.js';
import { attemptsOf, type StartAttempt } from './start-attempt.js';
import { abortStopSignal } from './stop-signal.js';

/** How many milliseconds a stop hook may go on after it has called `stop()`, before it is taken to be waiting for that. */
const HOOK_GRACE = 10;

/** The options of `stop`. */
export interface StopOptions {
  /**
   * How many milliseconds each hook may take, and how long to wait for open scopes. The default is 10,000.
   * In scopes that outlast that wait, the hooks of one key share this time.
   */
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
  const lifecycle = lifecycleOf(container);
  const reason = interruptedBy('stop()');
  const attempts = [...attemptsOf(container)];
  const cancelled = attempts.filter((attempt) => attempt.cancelByParent(reason));
  for (const { rollback } of attempts) if (rollback) rollback.stopTimeout ??= timeout;
  if (lifecycle.phase !== 'stopped') lifecycle.stopping ??= stopAll(lifecycle, timeout, reason, attempts, cancelled);

  // The caller cannot finish before this call does, so its scopes and tasks are not waited for.
  const callers: unknown[] = [];
  for (let scope = currentScope(); scope; scope = scope.parent) callers.push(scope);
  for (let task = runningTask(); task; task = task.parent) callers.push(task);
  const { stopping } = lifecycle;
  if (stopping) lifecycle.addStopCallers(callers);
  abortStopSignal(container, reason);

  // A stop hook that waits for this call would wait for itself. One that only set it off, through an event, ends soon.
  const hook = callers.find((caller) => caller instanceof Task && caller.parent?.isShutdown);
  const hasEnded = (task: unknown): boolean => task instanceof Task && task.status === 'done';
  const isHookWaiting = hook && !(await lifecycle.waitFor([hook], hasEnded, Math.min(timeout / 2, HOOK_GRACE)));
  const failures = (isHookWaiting ? undefined : await stopping) ?? [];
  if (failures.length) throw stopFailed(failures, earlier);
  if (earlier.length) throw earlier[0];
}

/** `cancelled` are the starts that this stop rolls back. The other `attempts` are being rolled back already. */
async function stopAll(
  lifecycle: LifecycleState,
  timeout: number,
  reason: Error,
  attempts: StartAttempt[],
  cancelled: StartAttempt[],
): Promise<Failure[]> {
  const { container } = lifecycle;
  const since = performance.now();
  const main = new Task(container, 'stop', {});
  const shutdown = new Shutdown(main, {
    selector: () => isSingletonOrUnderWay,
    reason,
    // A scope that is still open has not finished its work.
    outcomeFor: ({ scope }) => (scope ? failedWith(reason) : SUCCEEDED),
    hookTimeout: () => timeout,
    taskTimeout: () => timeout,
    reportsOverruns: true,
  });
  const { failures } = shutdown;

  // First, the starts that are under way come to an end.
  const rollbacks = attempts.filter((attempt) => !cancelled.includes(attempt)).map(({ ended }) => ended);
  failures.push(...(await Promise.all(rollbacks)).flat());
  // A start that fails after a stop leaves the phase at 'stopped', and the steps below begin at 'open'.
  if (lifecycle.phase === 'stopped') lifecycle.enter('open');
  main.report('app:stopping');
  await cancelTasks(
    lifecycle,
    cancelled.flatMap((attempt) => attempt.tasks()),
    reason,
    timeout,
  );

  // 1. Run each module's shutdown, in reverse order.
  await shutDownModules(
    main,
    () => true,
    () => timeout,
    failures,
  );

  // 2. Refuse new scopes, and wait for the open ones.
  lifecycle.enter('draining');
  const late = await shutdown.waitForScopes(() => [...openScopesIn(container)], timeout);
  if (late.length) failures.push(timedOut(`${late.length} open scope(s)`, timeout));
  for (const scope of late) scope.isOverdue = true;

  // 3. Stop the services, each before those that it injected.
  lifecycle.enter('stopping');
  await shutdown.stopServices(() => {
    lifecycle.enter('stopped');
    lifecycle.stopCallers.clear();
    for (const scope of late) openScopesIn(container).delete(scope);
    for (const attempt of cancelled.reverse()) attempt.conclude(failures);
    main.report('app:stopped', since);
  });

  await shutdown.flushLogs();
  lifecycle.stopping = undefined;
  return failures;
}

/** Any other service of a scope is that scope's to stop, unless it depends on one of these. */
function isSingletonOrUnderWay({ scope, task }: ServiceRecord): boolean {
  return !scope || !!task;
}
