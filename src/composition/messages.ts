// The errors of modules and composition roots.
import { PortwireError } from '../container/errors.js';
import { fault, oneCopy, shown } from '../container/messages.js';
import { bullets, textOf } from '../shutdown/messages.js';

function invalid(problem: string, remedy: string): PortwireError {
  return fault('INVALID_COMPOSITION', problem, [], remedy);
}

export function invalidDefinition(what: string, why: string, value: unknown): PortwireError {
  const remedy = value === undefined ? 'It is undefined: look for an import cycle.' : 'Correct the definition.';
  return invalid(`Invalid ${what}: ${why}.`, remedy);
}

export function duplicateModule(name: string): PortwireError {
  const remedy = 'Rename one. If a function makes the module from options, call it once, in the composition root.';
  return invalid(`Two different modules are named ${name}.`, remedy);
}

export function moduleOfOtherCopy(name: string): PortwireError {
  return invalid(`The module ${name} is of another copy of portwire, and would register there.`, oneCopy('portwire'));
}

export function lazyModuleRefused(): PortwireError {
  return invalid('root.register() cannot wait for a lazy module.', 'Import the module directly, or use root.start().');
}

export function asyncHook(module: string, hook: string): PortwireError {
  const remedy = 'Keep it synchronous: useAsyncFactory and onStart are for work that waits.';
  return invalid(`The ${hook} function of module ${module} returned a promise.`, remedy);
}

export function unknownProfile(profile: unknown, known: readonly string[]): PortwireError {
  const remedy = known.length ? `Choose one of: ${known.join(', ')}.` : 'This root has no profiles, so name none.';
  if (typeof profile === 'object' && profile && !known.length)
    return invalid('The options stand in the place of the profile.', 'Write root.start(undefined, options).');
  return invalid(profile === undefined ? 'No profile was named.' : `There is no profile ${shown(profile)}.`, remedy);
}

export function unsound(errors: readonly PortwireError[]): PortwireError {
  const message = `The composition has ${errors.length === 1 ? 'a fault' : `${errors.length} faults`}:${bullets(errors.map(textOf))}`;
  return new PortwireError('INVALID_COMPOSITION', message, { path: errors[0]?.path ?? [], errors });
}

export function secondReplaceable(first: string, second: string): PortwireError {
  const remedy = 'To replace one resets the whole container. Start one root with the modules of both.';
  return invalid(`Both ${first} and ${second} start an application with the option replace.`, remedy);
}

export function forgottenByReplacement(names: readonly string[]): string {
  const remedy = 'Register that in a module of the root, so that the new application has it too.';
  return `portwire: the reload has forgotten ${names.join(', ')}, registered before root.start().\n${remedy}`;
}
