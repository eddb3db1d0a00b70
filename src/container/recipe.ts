// Checks a provider, and turns it into a recipe.
import { invalidProvider, noKind, notAFunction, shown } from './messages.js';
import { isMisspelling } from './misspelling.js';
import type { Lifetime, Signal } from './provider.js';

export const KINDS = ['useValue', 'useClass', 'useFactory', 'useAsyncFactory', 'useExisting', 'fromScope'] as const;
const FIELDS: readonly string[] = [...KINDS, 'lifetime', 'scope', 'eager', 'deps', 'onStart', 'onStop', 'suppliedBy'];
const LIFETIMES: readonly string[] = ['singleton', 'transient', 'scoped'];
const SHORT_NAMES: Partial<Record<string, string>> = { deps: 'object', scope: 'string', eager: 'boolean' };
type Kind = (typeof KINDS)[number];

interface Options {
  readonly lifetime?: Lifetime | undefined;
  readonly scope?: string | undefined;
  readonly eager?: boolean | undefined;
  readonly deps?: object | undefined;
  readonly onStart?: ((instance: unknown, context: { signal: Signal }) => unknown) | undefined;
  readonly onStop?: ((instance: unknown) => unknown) | undefined;
  readonly suppliedBy?: string | undefined;
}
type Fields = Options & Readonly<Record<string, unknown>>;

/** A provider once it is checked: one shape for every kind, safe from later changes to the user's object. */
export interface Recipe extends Options {
  readonly kind: Kind | 'multi' | 'tsyringe';
  /** The value, class, factory or key. */
  readonly source: unknown;
  /** An alias counts as transient: it passes its target on, and keeps nothing. */
  readonly lifetime: Lifetime;
  /** The keys that it declares, in the order of its arguments. */
  readonly needs: unknown[];
  /** The user's object, which a factory or hook that is its method gets as `this`. */
  readonly provider?: object;
}

export function toRecipe(name: string, provider: unknown, isDefault = false): Recipe {
  const fields = Object(provider) as Fields;
  assertSpelling(name, fields);
  const kind = kindOf(name, fields);
  if (!kind) throw noKind(name, provider, KINDS);

  const { scope, eager, deps, onStart, onStop, suppliedBy, [kind]: source } = fields;
  const builds = kind === 'useClass' || kind === 'useFactory' || kind === 'useAsyncFactory';
  if (builds && typeof source !== 'function') throw notAFunction(name, kind, source);
  const usual = kind === 'useExisting' ? 'transient' : kind === 'fromScope' ? 'scoped' : 'singleton';
  const { lifetime = builds && scope !== undefined ? 'scoped' : usual } = fields;
  const refuse = (field: string, remedy = `Leave out ${field}.`): never => {
    const what = `${isDefault ? 'default ' : ''}${field === 'lifetime' ? '' : `${lifetime} `}${kind}`;
    throw invalidProvider(name, `a ${what} provider cannot take ${shown(fields[field])} as ${field}`, remedy);
  };

  if (kind === 'fromScope' && source !== true) refuse(kind, 'Use true.');
  if (builds && !LIFETIMES.includes(lifetime))
    refuse('lifetime', `Use one of ${LIFETIMES.join(', ')}, or name a scope in scope.`);
  if (!builds && (lifetime !== usual || (kind === 'useExisting' && fields.lifetime))) refuse('lifetime');
  if (scope !== undefined) {
    if (!builds || lifetime !== 'scoped') refuse('scope');
    if (typeof scope !== 'string') refuse('scope', 'Use a string.');
  }
  if (deps !== undefined) {
    if (!builds || isDefault) refuse('deps', 'Leave out deps, and use inject().');
    if (typeof deps !== 'object' || Object(deps) !== deps) refuse('deps', 'Use a list of keys.');
  }
  if (eager !== undefined) {
    if (!builds || isDefault || (eager && lifetime !== 'singleton')) refuse('eager');
    if (typeof eager !== 'boolean') refuse('eager', 'Use true.');
  }
  for (const hook of ['onStart', 'onStop']) {
    if (fields[hook] === undefined) continue;
    if (lifetime === 'transient' || kind === 'fromScope') refuse(hook);
    if (typeof fields[hook] !== 'function') refuse(hook, 'It must be a function.');
  }

  const needs = kind === 'useExisting' ? [source] : deps ? Object.values(deps) : [];
  return { kind, source, lifetime, needs, deps, scope, eager, onStart, onStop, suppliedBy, provider: fields };
}

/** A field counts whether it is the provider's own or inherited. One that is `undefined` counts only if it is alone. */
function kindOf(name: string, fields: Fields): Kind | undefined {
  const present = KINDS.filter((kind) => kind in fields);
  const [kind, other] = present.length > 1 ? present.filter((each) => fields[each] !== undefined) : present;
  if (other) throw invalidProvider(name, `it has both ${String(kind)} and ${other}`, 'Leave one out.');
  // With several that are all undefined, an import cycle is likelier than a value.
  return kind ?? present.find((each) => each !== 'useValue');
}

/** A provider may have fields of its own, as a row of a table does, but none that was meant to be an option. */
function assertSpelling(name: string, fields: Fields): void {
  let owner: object | null = fields;
  // Object.prototype, of whichever realm, ends the chain.
  for (; owner && !Object.hasOwn(owner, 'isPrototypeOf'); owner = Reflect.getPrototypeOf(owner)) {
    for (const field of Object.getOwnPropertyNames(owner)) {
      const meant = !FIELDS.includes(field) && FIELDS.find((known) => isMeant(field, known, fields));
      if (meant) throw invalidProvider(name, `it has ${field}`, `Write ${meant}, or rename the field.`);
    }
  }
}

/** Real words such as `dept` and `scopes` lie close to the short names, so there the value must fit the option too. */
function isMeant(field: string, known: string, fields: Fields): boolean {
  const type = SHORT_NAMES[known];
  return isMisspelling(field, known) && (!type || [type, 'boolean'].includes(typeof fields[field]));
}
