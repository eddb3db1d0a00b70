import { findSlot } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { claim } from '../interop/copies.js';
import { invalidKey } from '../container/messages.js';
import { invalidDefinition } from './messages.js';

/** A module, or a function that imports one as its default export. */
export type ModuleSource = Module | (() => PromiseLike<Module | { readonly default: Module }>);

/** A named part of an application's wiring. Make one with `defineModule`. */
export interface Module {
  /** Unique in an application. */
  readonly name: string;
  /** Loaded first, and each only once however often it is imported. */
  readonly imports?: readonly ModuleSource[] | undefined;
  /** When false, the module and its imports are left out. A function is asked when the module's turn comes. */
  readonly enabled?: boolean | (() => boolean) | undefined;
  /** Keys that must have a provider. `start` builds those that are singletons. */
  readonly requires?: readonly Key[] | undefined;
  /** Calls `register`, `contribute` and `decorate`, synchronously. */
  readonly register?: (() => void) | undefined;
  /** Runs after services are built and before they start: add routes here. */
  readonly configure?: (() => unknown) | undefined;
  /** Runs after all services have started: listen on a port here. */
  readonly ready?: (() => unknown) | undefined;
  /** Runs first in a stop, in reverse order: stop taking work here. */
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

/** Defines a module. Nothing runs until a composition root or `start` loads it. */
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
