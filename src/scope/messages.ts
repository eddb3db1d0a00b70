// The errors of scopes, and of stopping.
import { PortwireError } from '../container/errors.js';
import { fault, last, type Path, PER_SCOPE } from '../container/messages.js';

/** A hook that failed, and whose it was. */
export interface Failure {
  readonly name: string;
  readonly error: unknown;
}

export const NO_ASYNC_CONTEXT = ' This runtime has no AsyncLocalStorage, so a scope ends at the first await.';

function scopeName(name: string | undefined): string {
  return name === undefined ? 'scope' : `scope "${name}"`;
}

export function scopeClosed(name: string | undefined, path: Path): PortwireError {
  const problem = `The ${scopeName(name)} has closed${path.length ? `, so ${last(path)} is gone` : ''}.`;
  return fault(
    'SCOPE_CLOSED',
    problem,
    path,
    'Await the work before the scope ends, or give it a scope of its own: runInScope(fn, { detached: true }).',
  );
}

export function notSupplied(path: Path, suppliedBy?: string): PortwireError {
  const remedy = suppliedBy
    ? `Inject it in a scope of ${suppliedBy}, or call registerInScope() for it first.`
    : 'Call registerInScope() for it before it is injected.';
  return fault('MISSING_PROVIDER', `No provider for ${last(path)} in this scope.`, path, remedy);
}

export function notDeclaredForScopes(name: string): PortwireError {
  const remedy = 'Give it the provider { fromScope: true }, as its default or in your composition root.';
  return fault('MISSING_PROVIDER', `No provider for ${name}, so no scope can supply it.`, [name], remedy);
}

export function alreadyInScope(name: string, how: string): PortwireError {
  const remedy = 'Call registerInScope() once, before the key is injected, or open an inner scope.';
  return fault('ALREADY_REGISTERED', `${name} is already registered in this scope: ${how}.`, [name], remedy);
}

export function sharedByAll(call: string, name: string): string {
  const remedy = `${PER_SCOPE} What all are meant to share belongs in a module's register.`;
  return `portwire: ${call}() was called for ${name} in a scope, but applies to every scope and request.\n${remedy}`;
}

export function scopesRefused(): PortwireError {
  return fault(
    'STOPPED',
    'Cannot open a scope after stop().',
    [],
    'Stop taking work in a shutdown hook. To begin again, call start() or reset().',
  );
}

export function timedOut(name: string, timeout: number): PortwireError {
  return new PortwireError('STOP_FAILED', `Still not finished after ${timeout} ms.`, { path: [name] });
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
