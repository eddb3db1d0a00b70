import { findSlot } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { claim } from '../interop/copies.js';
import { invalidKey } from '../container/messages.js';
import { invalidDefinition } from './messages.js';

/**
 * A module, or a lazy module: `() => import('./file.js')`, where the file's default export is a module. The file is
 * loaded only if the module is used. `root.register` does not accept a lazy module.
 */
export type ModuleSource =
  | Module
  | (() => PromiseLike<
      | Module
      | {
          /** The module that the file exports as its default. */
          readonly default: Module;
        }
    >);

/** A named group of registrations, with functions to call at start and stop. Make one with `defineModule`. */
export interface Module {
  /** The module's name. If two different modules have one name, loading the second throws `INVALID_COMPOSITION`. */
  readonly name: string;
  /** The modules to load before this one. A module registers once, however often it is imported. */
  readonly imports?: readonly ModuleSource[] | undefined;
  /**
   * `false`, or a function that returns `false`, leaves out the module and its imports. The default is `true`. The
   * function is called when the module is about to load, and must be synchronous.
   */
  readonly enabled?: boolean | (() => boolean) | undefined;
  /**
   * Keys that must have a provider, or else the start rejects with `INVALID_COMPOSITION`. The start builds those that
   * are singletons.
   */
  readonly requires?: readonly Key[] | undefined;
  /**
   * Call `register`, `contribute`, `decorate` and `listen` here. It must be synchronous: if it returns a promise,
   * loading the module throws `INVALID_COMPOSITION`.
   */
  readonly register?: (() => void) | undefined;
  /**
   * Is called and awaited during the start, after the services are built and before their `onStart`. Add routes here.
   */
  readonly configure?: (() => unknown) | undefined;
  /** Is called and awaited at the end of the start, after each `onStart`. Listen on a port here. */
  readonly ready?: (() => unknown) | undefined;
  /**
   * Is called and awaited by `stop()` before any service stops, in the reverse order of the modules. Close the port
   * here. It is called only if the module was started, and so not after `root.register()` alone.
   */
  readonly shutdown?: (() => unknown) | undefined;
}

const FIELDS = {
  name: ['string'],
  imports: ['array'],
  enabled: ['boolean', 'function'],
  requires: ['array'],
  register: ['function'],
  configure: ['function'],
  ready: ['function'],
  shutdown: ['function'],
};

/**
 * Makes a module: a named group of registrations, with functions to call at start and stop. Nothing in it runs until
 * you pass it to `start` or use it through a composition root.
 *
 * Throws `INVALID_COMPOSITION` if it has no name or an unknown field. Make each module once: two modules with one name
 * cannot be loaded together.
 *
 * @example
 * ```ts
 * const mail = defineModule({
 *   name: 'mail',
 *   register() {
 *     register(Mailer, { useClass: SmtpMailer });
 *   },
 * });
 * await start({ modules: [mail] });
 * ```
 */
export function defineModule(definition: Module): Module {
  assertModule(definition);
  claim(definition);
  return definition;
}

export function assertModule(value: unknown, where = ''): asserts value is Module {
  const { name, requires } = Object(value) as Partial<Module>;
  const isNamed = typeof value === 'object' && typeof name === 'string' && name !== '';
  if (!isNamed) throw invalidDefinition(`module${where}`, 'it must be an object with a name', value);
  assertFields(`module ${name}`, value, FIELDS);
  assertKeys(`module ${name}`, requires);
}

export function assertKeys(owner: string, keys: readonly unknown[] = []): void {
  for (const key of keys) if (!findSlot(key)) throw invalidKey(key, [owner]);
}

/** Refuses a misspelt field, which would otherwise be a hook that never runs. */
export function assertFields(what: string, definition: unknown, fields: Partial<Record<string, string[]>>): void {
  for (const [field, value] of Object.entries(Object(definition) as Record<string, unknown>)) {
    const types = Object.hasOwn(fields, field) ? fields[field] : undefined;
    if (!types)
      throw invalidDefinition(what, `it has ${field}, which is none of ${Object.keys(fields).join(', ')}`, definition);
    if (value !== undefined && !types.includes(Array.isArray(value) ? 'array' : typeof value)) {
      throw invalidDefinition(what, `${field} must be of type ${types.join(' or ')}`, definition);
    }
  }
}
