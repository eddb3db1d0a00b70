// The errors of scopes.
import type { PortwireError } from '../container/errors.js';
import { fault, invalidProvider, last } from '../container/messages.js';

function scopeName(name: string | undefined): string {
  return name === undefined ? 'scope' : `scope "${name}"`;
}

export function scopeClosed(name: string | undefined, path: readonly string[]): PortwireError {
  const problem = `The ${scopeName(name)} has closed${path.length ? `, so ${last(path)} is gone` : ''}.`;
  return fault(
    'SCOPE_CLOSED',
    problem,
    path,
    'Await the work before the scope ends, or give it a scope of its own: runInScope(fn, { detached: true }).',
  );
}

export function notSupplied(path: readonly string[], suppliedBy?: string): PortwireError {
  const remedy = suppliedBy
    ? `Inject it in a scope of ${suppliedBy}, or call registerInScope() for it first.`
    : 'Call registerInScope() for it before it is injected.';
  return fault('MISSING_PROVIDER', `No provider for ${last(path)} in this scope.`, path, remedy);
}

export function notDeclaredForScopes(name: string): PortwireError {
  const remedy = 'Give it the provider { fromScope: true }, as its default or in your composition root.';
  return fault('MISSING_PROVIDER', `No provider for ${name}, so no scope can supply it.`, [name], remedy);
}

const PER_SCOPE = 'To give each scope its own value, use registerInScope().';
const PER_SCOPE_ENTRY =
  "For an entry that differs between scopes, contribute once, in a module's register, a scoped provider that injects a fromScope key, and supply that with registerInScope().";

export function notScoped(name: string, isList: boolean): PortwireError {
  const remedy = "Change its provider to { fromScope: true }, or give that lifetime: 'scoped'.";
  return invalidProvider(name, 'the key is not scoped', isList ? PER_SCOPE_ENTRY : remedy);
}

export function alreadyInScope(name: string, how: string): PortwireError {
  const remedy = 'Call registerInScope() once, before the key is injected, or open an inner scope.';
  return fault('ALREADY_REGISTERED', `${name} is already registered in this scope: ${how}.`, [name], remedy);
}

export function registeredForAll(name: string): PortwireError {
  return fault('ALREADY_REGISTERED', `${name} is already registered, for all scopes.`, [name], PER_SCOPE);
}

export function sharedByAll(call: string, name: string): string {
  const remedy =
    call === 'contribute'
      ? PER_SCOPE_ENTRY
      : `${PER_SCOPE} What all are meant to share belongs in a module's register.`;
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

export function notForOneScope(name: string): PortwireError {
  return invalidProvider(
    name,
    'what a scope supplies lives in that scope',
    'Leave out lifetime, scope, eager and fromScope.',
  );
}
