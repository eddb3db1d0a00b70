// The errors of stopping.
import { PortwireError } from '../container/errors.js';
import type { Failure } from '../async/lifecycle-state.js';

export function timedOut(name: string, timeout: number): Failure {
  return { name, error: new PortwireError('STOP_FAILED', `Still not finished after ${timeout} ms.`, { path: [name] }) };
}

export function textOf(error: unknown): string {
  const { message, errors } = Object(error) as { message?: unknown; errors?: unknown };
  // Node reports a refused connection as an AggregateError with no message.
  if (!message && Array.isArray(errors)) return errors.map(textOf).join('; ');
  return typeof message === 'string' ? message : Object(error) === error ? 'An object was thrown.' : String(error);
}

export function bullets(items: readonly string[]): string {
  return items.map((item) => `\n- ${item.replaceAll('\n', '\n  ')}`).join('');
}

export function listFailures(failures: readonly Failure[]): string {
  return bullets(failures.map(({ name, error }) => `${name}: ${textOf(error)}`));
}

/** `earlier` holds what the scope's or isolate's own function threw, which must not be lost. */
export function stopFailed(failures: readonly Failure[], earlier: readonly unknown[] = []): PortwireError {
  const errors = [...earlier, ...failures.map(({ error }) => error)];
  const before = earlier.map((error) => `\nBefore that, the work itself failed: ${textOf(error)}`).join('');
  const message = `Not everything stopped cleanly:${listFailures(failures)}${before}\nAll other hooks have run.`;
  return new PortwireError('STOP_FAILED', message, { cause: errors[0], errors });
}

/** For work that ended too late: the call that could have reported these failures has settled long ago. */
export function printLate(failures: Failure[]): void {
  if (failures.length) console.error(stopFailed(failures));
}
