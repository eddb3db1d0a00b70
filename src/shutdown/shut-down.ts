// The one routine that shuts down, for stop(), a failed start, a closing scope and work that ends too late.
import { activityOf, type Failure, type OpenScope } from '../async/activity.js';
import { DEFAULT_TIMEOUT, endsWithin } from '../async/deadline.js';
import type { Task } from '../async/task.js';
import { timedOut } from './messages.js';
import type { Selection } from './selection.js';
import { Stopper } from './stopper.js';

/** Gives what failed. It makes no promise unless it has to wait, as promises are most of a scope's cost. */
export function shutDown(selection: Selection): Failure[] | Promise<Failure[]> {
  const stopper = new Stopper(selection);
  const waiting = selection.refuseWork === undefined ? stopper.proceed() : drain(selection, stopper.failures);
  return waiting === undefined ? stopper.failures : finishLater(stopper, waiting);
}

async function finishLater(stopper: Stopper, first: Promise<unknown>): Promise<Failure[]> {
  for (let waiting: Promise<unknown> | undefined = first; waiting; waiting = stopper.proceed()) await waiting;
  return stopper.failures;
}

async function drain(selection: Selection, failures: Failure[]): Promise<void> {
  const { activity } = selection;
  const scopes = (await selection.refuseWork?.(failures)) as () => OpenScope[];
  const patience = selection.patience?.() ?? DEFAULT_TIMEOUT;
  const isAwaited = (scope: OpenScope): boolean => scope.state !== 'closed' && !activity.spared.has(scope);
  // Those that it waits for may open more.
  function* awaited(): Generator<OpenScope> {
    while (scopes().some(isAwaited)) yield* scopes();
  }
  if (!(await activity.waitFor(awaited(), (scope) => !isAwaited(scope), patience)) && selection.reportsOverruns)
    failures.push(timedOut(`${scopes().filter(isAwaited).length} open scope(s)`, patience));
  selection.afterDrain?.();
}

/** Runs a hook in a task of its own, under a deadline, and notes a failure instead of throwing it. */
export async function runStopHook(
  task: Task,
  hook: () => unknown,
  timeout: number,
  failures: Failure[],
): Promise<void> {
  const { owner, container } = task;
  const onEnd = (): unknown => owner && activityOf(container).outOfService.add(owner);
  try {
    const { promise } = task.call(hook);
    promise?.then(onEnd, onEnd);
    if (promise && !(await endsWithin(promise, timeout))) failures.push(timedOut(task.label, timeout));
  } catch (error) {
    failures.push({ name: task.label, error });
  }
  onEnd();
  task.end();
}
