// The errors of registration and injection. Each says what is wrong, the path, and what to do.
import { DEBUG_HINT } from '../interop/diagnostics.js';
import { PortwireError, type PortwireErrorCode } from './errors.js';

/** Who injected a key, when no service or module did. */
export const DIRECT = 'a direct call';
const IMPORT_CYCLE = 'An import cycle, or a mock of its file, can leave a name undefined.';

/** What to do about two copies of a package. */
export function oneCopy(name: string): string {
  return `Find the copies with npm ls ${name}, and keep one. After jest.resetModules(), import anew.`;
}

export function fault(
  code: PortwireErrorCode,
  problem: string,
  path: readonly string[],
  remedy: string,
): PortwireError {
  const route = path.length > 1 ? `  ${path.length > 30 ? '... ' : ''}${path.slice(-30).join(' -> ')}\n` : '';
  return new PortwireError(code, `${problem}\n${route}${remedy}`, { path });
}

export function last(path: readonly string[]): string {
  return path.at(-1) as string;
}

/** Names a wrong argument without running any of its code. */
export function shown(value: unknown): string {
  return typeof value === 'string' ? `"${value}"` : Object(value) === value ? `this ${typeof value}` : String(value);
}

export function missingProvider(
  path: readonly string[],
  hasTwin: boolean,
  remedy = 'Register it in your composition root, or give the token a default provider.',
): PortwireError {
  const twin = hasTwin ? ' A different token of the same name has a provider.' : '';
  return fault('MISSING_PROVIDER', `No provider for ${last(path)}.`, path, remedy + twin);
}

export function inOtherCopy(path: readonly string[], name: 'portwire' | 'tsyringe'): PortwireError {
  const problem = `No provider for ${last(path)}: it was registered with another copy of ${name}.`;
  return fault('MISSING_PROVIDER', problem, path, oneCopy(name));
}

export function alreadyRegistered(name: string, first: string, site: string | undefined): PortwireError {
  const problem = `${name} is already registered: ${first}${site ? ` at ${site}` : ''}.`;
  return fault(
    'ALREADY_REGISTERED',
    problem,
    [name],
    `Register it once, or call reset() first.${site ? '' : DEBUG_HINT}`,
  );
}

export function defaultInjected(name: string, by: string): PortwireError {
  const problem = `${name} is already registered: its default provider was injected by ${by}.`;
  return fault('ALREADY_REGISTERED', problem, [name], `Register it earlier.${by === DIRECT ? DEBUG_HINT : ''}`);
}

export function alreadyInjected(name: string, by: string, verb: string): PortwireError {
  const remedy = `Call ${verb}() earlier, before anything injects it.${by === DIRECT ? DEBUG_HINT : ''}`;
  return fault('ALREADY_INJECTED', `${name} was already injected by ${by}.`, [name], remedy);
}

export function circular(path: readonly string[]): PortwireError {
  const remedy = 'Break the cycle with injectLazy().';
  return fault('CIRCULAR_DEPENDENCY', `${last(path)} depends on itself.`, path, remedy);
}

export function tooDeep(path: readonly string[]): PortwireError {
  return fault('TOO_DEEP', `${last(path)} is more than 500 deep.`, path, 'Break the chain with injectLazy().');
}

export function invalidName(value: unknown): PortwireError {
  return fault('INVALID_KEY', `Cannot use ${shown(value)} as a name.`, [], 'Use a string.');
}

export function invalidKey(value: unknown, path: readonly string[], isInDeps = false): PortwireError {
  const where = path.length ? ` in ${last(path)}` : '';
  const { name, constructor } = Object(value) as { name: string; constructor?: { _isMockFunction?: boolean } };
  let what = shown(value);
  let remedy = isInDeps ? 'deps takes keys. To pass a value, use a factory that calls new.' : 'Use a token or a class.';
  if (value === undefined) remedy = IMPORT_CYCLE;
  if ('defaultProvider' in Object(value)) {
    if ('symbol' in Object(value) && !constructor?._isMockFunction) {
      what = `the token ${name} of another copy of portwire`;
      remedy = oneCopy('portwire');
    } else remedy = `Use the token ${name} itself, not a clone or one from a jest.mock()ed file.`;
  }
  return fault('INVALID_KEY', `Cannot use ${what} as a key${where}.`, path, remedy);
}

export function invalidProvider(name: string, why: string, remedy: string): PortwireError {
  return fault('INVALID_PROVIDER', `Invalid provider for ${name}: ${why}.`, [name], remedy);
}

/** Most often the adapter itself stands where its provider should. */
export function noKind(name: string, given: unknown): PortwireError {
  const fields = Object(given) as { name: string };
  let meant = 'useValue: value';
  if ('defaultProvider' in fields) meant = `useExisting: ${fields.name}`;
  if (typeof given === 'function')
    meant = `${/^class\b|^function [A-Z]/.test(String(given)) ? 'useClass' : 'useFactory'}: ${given.name || 'value'}`;
  return invalidProvider(
    name,
    'it has no field such as useClass',
    given === undefined ? IMPORT_CYCLE : `Write { ${meant} }.`,
  );
}

export function notKnownToTsyringe(name: string, path: readonly string[]): PortwireError {
  const problem = `The class ${name} lacks @injectable(), or has it from another copy of tsyringe.`;
  return fault('INVALID_PROVIDER', problem, path, `Add it. Otherwise: ${oneCopy('tsyringe')}`);
}

export function notAFunction(name: string, field: string, value: unknown): PortwireError {
  const remedy = value === undefined ? IMPORT_CYCLE : 'It must be a function.';
  return invalidProvider(name, `cannot use ${shown(value)} as ${field}`, remedy);
}

export function notMulti(name: string): PortwireError {
  return fault('INVALID_KEY', `${name} is not a multi token.`, [name], 'Make it with createMultiToken().');
}

/** Other containers call the lifetime a scope, but here any name makes the service scoped. */
export function lifetimeMeant(scope: unknown): string | undefined {
  return /^(singleton|transient|scoped)$/.test(String(scope))
    ? `Write lifetime: '${scope as string}' in place of scope.`
    : undefined;
}

export function noScope(
  path: readonly string[],
  scope: string | undefined,
  { kind, suppliedBy }: { kind?: string; suppliedBy?: string | undefined },
  hint = '',
): PortwireError {
  const problem = `${last(path)} needs a scope${scope === undefined ? '' : ` named "${scope}"`}, and none is open.`;
  const open = `runInScope(${scope === undefined ? '' : `fn, { name: '${scope}' }`})`;
  const use = suppliedBy ?? (kind === 'fromScope' ? `${open} and registerInScope()` : open);
  return fault('NO_SCOPE', problem, path, lifetimeMeant(scope) ?? `Use ${use}, or bindScope() for a callback.${hint}`);
}

export function captive(
  path: readonly string[],
  singleton: string,
  kept?: { scope: string | undefined },
): PortwireError {
  const problem = `The singleton ${singleton} would keep one scope's ${last(path)}.`;
  const remedy = lifetimeMeant(kept?.scope) ?? `Make ${singleton} scoped, or use injectLazy().`;
  return fault('CAPTIVE_DEPENDENCY', problem, path, remedy);
}

export function notStarted(path: readonly string[], { lifetime }: { lifetime: string }): PortwireError {
  // A start builds singletons only.
  const start = lifetime === 'singleton' ? ', or list it in requires and await start() first' : '';
  const deps = path.length > 1 ? ' A service can list it in deps.' : '';
  return fault('NOT_STARTED', `${last(path)} has not started.`, path, `Use injectAsync()${start}.${deps}`);
}
