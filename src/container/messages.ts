// The errors of registration and injection. Each says what is wrong, the path, and what to do.
import { PortwireError, type PortwireErrorCode } from './errors.js';
import type { Lifetime } from './provider.js';

export type Path = readonly string[];

/** Who injected a key, when no service or module did. */
export const DIRECT = 'a direct call';
const DEBUG = ' PORTWIRE_DEBUG=1 shows the file and line.';
const IMPORT_CYCLE = 'An import cycle, or a mock of its file, can leave a name undefined.';

/** What to do about two copies of a package. */
export function oneCopy(name: string): string {
  return `Find the copies with npm ls ${name}, and keep one.`;
}

export function fault(code: PortwireErrorCode, problem: string, path: Path, remedy: string): PortwireError {
  const route = path.length > 1 ? `  ${path.length > 30 ? '... ' : ''}${path.slice(-30).join(' -> ')}\n` : '';
  return new PortwireError(code, `${problem}\n${route}${remedy}`, { path });
}

export function last(path: Path): string {
  return String(path.at(-1));
}

/** Names a wrong argument without running any of its code. */
export function shown(value: unknown): string {
  return typeof value === 'string' ? `"${value}"` : Object(value) === value ? `this ${typeof value}` : String(value);
}

export function missingProvider(path: Path, hasTwin: boolean): PortwireError {
  const twin = hasTwin ? ' A different token of the same name has a provider.' : '';
  const remedy = 'Register it in your composition root, or give the token a default provider.';
  return fault('MISSING_PROVIDER', `No provider for ${last(path)}.`, path, remedy + twin);
}

export function inOtherCopy(path: Path, name: 'portwire' | 'tsyringe'): PortwireError {
  const problem = `No provider for ${last(path)}: it is registered with another copy of ${name}.`;
  return fault('MISSING_PROVIDER', problem, path, oneCopy(name));
}

export const PER_SCOPE = 'To give each scope its own value, use registerInScope().';

export function alreadyRegistered(
  name: string,
  first: string,
  site: string | undefined,
  perScope = false,
): PortwireError {
  const problem = `${name} is already registered: ${first}${site ? ` at ${site}` : ''}.`;
  const remedy = perScope ? PER_SCOPE : `Register it once, or call reset() first.${site ? '' : DEBUG}`;
  return fault('ALREADY_REGISTERED', problem, [name], remedy);
}

export function defaultInjected(name: string, by: string, perScope = false): PortwireError {
  const problem = `${name} is already registered: its default provider was injected by ${by}.`;
  const remedy = perScope ? PER_SCOPE : `Register it earlier.${by === DIRECT ? DEBUG : ''}`;
  return fault('ALREADY_REGISTERED', problem, [name], remedy);
}

export function alreadyInjected(name: string, by: string, verb: string): PortwireError {
  const problem = `${name} was already injected by ${by}.`;
  return fault(
    'ALREADY_INJECTED',
    problem,
    [name],
    `Call ${verb}() earlier, before anything injects it.${by === DIRECT ? DEBUG : ''}`,
  );
}

export function circular(path: Path): PortwireError {
  const remedy = 'Break the cycle with injectLazy().';
  return fault('CIRCULAR_DEPENDENCY', `${last(path)} depends on itself.`, path, remedy);
}

export function tooDeep(path: Path): PortwireError {
  return fault('TOO_DEEP', `${last(path)} is more than 500 deep.`, path, 'Break the chain with injectLazy().');
}

export function invalidName(value: unknown): PortwireError {
  return fault('INVALID_KEY', `Cannot use ${shown(value)} as a name.`, [], 'Use a string.');
}

export function invalidKey(value: unknown, path: Path): PortwireError {
  const where = path.length ? ` in ${last(path)}` : '';
  const { name, constructor } = Object(value) as { name?: unknown; constructor?: { _isMockFunction?: boolean } };
  let what = shown(value);
  let remedy = value === undefined ? IMPORT_CYCLE : 'Use a token or a class.';
  if ('defaultProvider' in Object(value)) {
    if ('symbol' in Object(value) && !constructor?._isMockFunction) {
      what = `the token ${String(name)} of another copy of portwire`;
      remedy = oneCopy('portwire');
    } else remedy = `Use the token ${String(name)} itself, not a clone or one from a jest.mock()ed file.`;
  }
  return fault('INVALID_KEY', `Cannot use ${what} as a key${where}.`, path, remedy);
}

export function invalidProvider(name: string, why: string, remedy: string): PortwireError {
  return fault('INVALID_PROVIDER', `Invalid provider for ${name}: ${why}.`, [name], remedy);
}

/** Most often the adapter itself stands where its provider should. */
export function noKind(name: string, given: unknown, kinds: readonly string[]): PortwireError {
  const fields = Object(given) as { name?: string; prototype?: unknown };
  let meant = 'useValue: value';
  if ('defaultProvider' in fields) meant = `useExisting: ${String(fields.name)}`;
  if (typeof given === 'function')
    meant = `${/^class|^function [A-Z]/.test(String(given)) ? 'useClass' : 'useFactory'}: ${given.name || 'value'}`;
  return invalidProvider(
    name,
    `it needs one of ${kinds.join(', ')}`,
    given === undefined ? IMPORT_CYCLE : `Write { ${meant} }.`,
  );
}

export function notKnownToTsyringe(name: string, path: Path): PortwireError {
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

/** What the advice depends on, of a provider. */
interface Wanted {
  readonly kind?: string;
  readonly lifetime?: Lifetime;
  readonly scope?: string | undefined;
  readonly suppliedBy?: string | undefined;
}

/** Other containers call the lifetime a scope, but here any name makes the service scoped. */
function lifetimeMeant({ scope = '' }: Wanted): string | undefined {
  return /^(singleton|transient|scoped)$/.test(scope) ? `Write lifetime: '${scope}' in place of scope.` : undefined;
}

export function noScope(path: Path, wanted: Wanted, hint = ''): PortwireError {
  const { scope, kind, suppliedBy } = wanted;
  const problem = `${last(path)} needs a scope${scope === undefined ? '' : ` named "${scope}"`}, and none is open.`;
  const open = `runInScope(${scope === undefined ? '' : `fn, { name: '${scope}' }`})`;
  const use = suppliedBy ?? (kind === 'fromScope' ? `${open} and registerInScope()` : open);
  return fault('NO_SCOPE', problem, path, lifetimeMeant(wanted) ?? `Use ${use}, or bindScope() for a callback.${hint}`);
}

export function captive(path: Path, singleton: string, wanted: Wanted = {}): PortwireError {
  const problem = `The singleton ${singleton} would keep one scope's ${last(path)}.`;
  const remedy = `Make ${singleton} scoped, or use injectLazy().`;
  return fault('CAPTIVE_DEPENDENCY', problem, path, lifetimeMeant(wanted) ?? remedy);
}

export function notStarted(path: Path, { lifetime }: Wanted): PortwireError {
  // A start builds singletons only.
  const start = lifetime === 'singleton' ? ', or list it in requires and await start() first' : '';
  const deps = path.length > 1 ? ' A service can list it in deps.' : '';
  return fault('NOT_STARTED', `${last(path)} has not started.`, path, `Use injectAsync()${start}.${deps}`);
}

export function stopped(path: Path, inHook = false): PortwireError {
  const remedy = inHook ? 'Inject it when the service that needs it is built.' : 'Call start() or reset() first.';
  return fault('STOPPED', `${last(path)} has stopped.`, path, remedy);
}
