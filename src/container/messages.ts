// The errors of registration and injection. Each says what is wrong, the path, and what to do.
import { PortwireError, type PortwireErrorCode } from './errors.js';

export type Path = readonly string[];

/** Who injected a key, when no service or module did. */
export const DIRECT = 'a direct call';
const DEBUG = ' PORTWIRE_DEBUG=1 shows the file and line.';
const IMPORT_CYCLE = 'An import cycle can leave a name undefined.';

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

export function alreadyRegistered(name: string, first: string, site: string | undefined): PortwireError {
  const problem = `${name} is already registered: ${first}${site ? ` at ${site}` : ''}.`;
  return fault('ALREADY_REGISTERED', problem, [name], `Register it once, or call reset() first.${site ? '' : DEBUG}`);
}

export function defaultInjected(name: string, by: string): PortwireError {
  const problem = `${name} is already registered: its default provider was injected by ${by}.`;
  return fault('ALREADY_REGISTERED', problem, [name], `Register it earlier.${by === DIRECT ? DEBUG : ''}`);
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
  const remedy = value === undefined ? IMPORT_CYCLE : 'Use a token or a class.';
  return fault(
    'INVALID_KEY',
    `Cannot use ${shown(value)} as a key${path.length ? ` in ${last(path)}` : ''}.`,
    path,
    remedy,
  );
}

export function invalidProvider(name: string, why: string, remedy = 'Correct the provider.'): PortwireError {
  return fault('INVALID_PROVIDER', `Invalid provider for ${name}: ${why}.`, [name], remedy);
}

export function misfit(name: string, field: string, value: unknown, provider: string): PortwireError {
  return invalidProvider(name, `a ${provider} provider cannot take ${shown(value)} as ${field}`);
}

export function notAFunction(name: string, field: string, value: unknown): PortwireError {
  const remedy = value === undefined ? IMPORT_CYCLE : 'It must be a function.';
  return invalidProvider(name, `cannot use ${shown(value)} as ${field}`, remedy);
}

export function notMulti(name: string): PortwireError {
  return fault('INVALID_KEY', `${name} is not a multi token.`, [name], 'Make it with createMultiToken().');
}

export function noScope(path: Path, scope: string | undefined, hint = ''): PortwireError {
  const problem = `${last(path)} needs a scope${scope === undefined ? '' : ` named "${scope}"`}, and none is open.`;
  return fault('NO_SCOPE', problem, path, `Use runInScope(), or bindScope() for a callback.${hint}`);
}

export function captive(path: Path, singleton: string): PortwireError {
  const problem = `The singleton ${singleton} would keep one scope's ${last(path)}.`;
  return fault('CAPTIVE_DEPENDENCY', problem, path, `Make ${singleton} scoped, or use injectLazy().`);
}

export function notStarted(path: Path): PortwireError {
  const remedy = 'Use injectAsync(), or list it in requires and await start() first.';
  return fault('NOT_STARTED', `${last(path)} has not started.`, path, remedy);
}

export function stopped(path: Path): PortwireError {
  return fault('STOPPED', `${last(path)} has stopped.`, path, 'Call start() or reset() first.');
}
