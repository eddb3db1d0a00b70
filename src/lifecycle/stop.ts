import { currentContainer, currentContext, currentTask } from '../container/context.js';
import type { Container } from '../container/model.js';
import { cool } from '../container/resolve.js';
import { type Failure, stopFailed, timedOut } from '../scope/messages.js';
import { currentScope, ScopeState } from '../scope/scope-state.js';
import { DEFAULT_TIMEOUT, interrupt, tasksOf } from '../scope/task.js';
import { endsWithin } from '../scope/waiting.js';
import { assertTimeout, interruptedBy } from './messages.js';
import { lifecycleOf } from './state.js';
import { WindDown } from './wind-down.js';

export interface StopOptions {
  /** Milliseconds for each hook, and for the wait for open scopes. 10,000 unless stated. */
  readonly timeout?: number | undefined;
}

/**
 * Runs the modules' `shutdown` in reverse, waits for open scopes, then stops services, dependents first. A hook that
 * fails or hangs does not keep the others from running. It is safe twice and during `start()`.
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
  // The caller cannot finish before this call does, so its scopes and tasks are not waited for.
  const spared = lifecycle.stopping?.spared ?? new Set();
  for (let scope = currentScope(); scope; scope = scope.parent) spared.add(scope);
  for (let task = currentTask(); task; task = task.parent) spared.add(task);
  container.onScopeClosed?.();

  const starts = [...lifecycle.starting];
  for (const start of starts) start.abort(interruptedBy('stop()'), timeout, spared);
  if (!lifecycle.stopping && container.phase !== 'stopped') {
    const result = windDown(container, timeout, spared, Promise.all(starts.map(({ ended }) => ended)));
    lifecycle.stopping = { result, spared };
  }
  const failures = await (lifecycle.stopping?.result ??
    Promise.all(starts.map(({ ended }) => ended)).then((all) => all.flat()));
  if (failures.length) throw stopFailed(failures, earlier);
  if (earlier.length) throw earlier[0];
}

async function windDown(
  container: Container,
  timeout: number,
  spared: Set<unknown>,
  rollbacks: Promise<Failure[][]>,
): Promise<Failure[]> {
  const { realm } = currentContext();
  const since = performance.now();
  const rolledBack = (await rollbacks).flat();
  const steps = new WindDown(container, realm, timeout);
  const { failures } = steps;
  failures.push(...rolledBack);
  steps.task.enter(() => container.report?.('app:stopping'));
  await steps.modules(() => true);

  container.phase = 'draining';
  if (!(await scopesClose(container, timeout, spared))) {
    const name = `${container.openScopes} open scope(s)`;
    failures.push({ name, error: timedOut(name, timeout) });
  }

  container.phase = 'stopping';
  const pending = tasksOf(container).filter(({ owner }) => owner);
  for (const { label } of await interrupt(pending, interruptedBy('stop()'), timeout, spared)) {
    failures.push({ name: label, error: timedOut(label, timeout) });
  }
  await steps.services(() => true);

  container.phase = 'stopped';
  container.bindings.forEach(cool);
  lifecycleOf(container).stopping = undefined;
  steps.task.end();
  container.report?.('app:stopped', since);
  return failures;
}

async function scopesClose(container: Container, timeout: number, spared: Set<unknown>): Promise<boolean> {
  const isOpenHere = (scope: unknown): boolean =>
    scope instanceof ScopeState && scope.container === container && scope.state !== 'closed';
  const closed = new Promise<void>((resolve) => {
    container.onScopeClosed = () => {
      if (container.openScopes <= [...spared].filter(isOpenHere).length) resolve();
    };
    container.onScopeClosed();
  });
  const inTime = await endsWithin(closed, timeout);
  container.onScopeClosed = undefined;
  return inTime;
}
