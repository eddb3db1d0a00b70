// The errors of start.
import { PortwireError } from '../container/errors.js';
import { fault, shown } from '../container/messages.js';
import type { Failure } from '../async/lifecycle-state.js';
import type { Task } from '../async/task.js';
import { bullets, listFailures, textOf } from '../shutdown/messages.js';

export function assertTimeout(timeout: unknown): void {
  if (typeof timeout === 'number' && timeout >= 0) return;
  throw fault(
    'INVALID_COMPOSITION',
    `Cannot use ${shown(timeout)} as a timeout.`,
    [],
    'Give milliseconds, or Infinity.',
  );
}

export function interruptedBy(what: string): PortwireError {
  return new PortwireError('STOPPED', `It was interrupted by ${what}.`);
}

/** Names the factories and hooks that the tasks are running. It is empty if there are none. */
export function stillPending(tasks: readonly Task[]): string {
  const running = tasks.flatMap(({ label, step }) => (step ? { label, time: performance.now() - step.since } : []));
  if (running.length === 0) return '';
  const times = running.map(({ time }) => `${Math.round(time)} ms`).join(', ');
  const names = running.map(({ label }) => label).join(', ');
  return `Still pending: ${names}. ${running.length > 1 ? 'They' : 'It'} had run for ${times}.`;
}

export function startTimedOut(timeout: number, pending: string): PortwireError {
  const what = pending || 'Still pending: an earlier start or stop.';
  return new PortwireError('START_FAILED', `It timed out after ${timeout} ms. ${what}`);
}

export function startInsideStart(): PortwireError {
  const problem = 'start() was called from a factory or hook that the running start waits for.';
  return fault(
    'INVALID_COMPOSITION',
    problem,
    [],
    "Add a stage from a module's ready hook, or after start() has ended.",
  );
}

export function badSettings(errors: readonly PortwireError[]): PortwireError {
  const message = `The application cannot start with these settings:${bullets(errors.map(textOf))}`;
  return new PortwireError('INVALID_CONFIG', message, { errors });
}

/** `others` are hooks that failed beside the first failure, or in the rollback. */
export function startFailed(
  cause: unknown,
  culprit: string | undefined,
  others: readonly Failure[],
  pending = '',
): PortwireError {
  const also = others.length ? `\nThese failed too:${listFailures(others)}` : '';
  const message = `The start failed${culprit ? ` in ${culprit}` : ''}: ${textOf(cause)}${pending && `\n${pending}`}${also}\nIt was rolled back, and may be tried again.`;
  const path = cause instanceof PortwireError && cause.path.length ? cause.path : culprit ? [culprit] : [];
  return new PortwireError('START_FAILED', message, {
    path,
    cause,
    errors: [cause, ...others.map(({ error }) => error)],
  });
}
