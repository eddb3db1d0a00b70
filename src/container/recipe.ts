// Checks a provider, and turns it into a recipe.
import { invalidProvider, lifetimeMeant, noKind, notAFunction, shown } from './messages.js';
import { nextMoment } from './moment.js';
import { assertNoMisspelling } from './spelling.js';

/**
 * How often a service is built: once (`'singleton'`), at each `inject` (`'transient'`), or once in each scope
 * (`'scoped'`).
 */
export type Lifetime = 'singleton' | 'transient' | 'scoped';

/** An `AbortSignal`. If your project has neither the DOM's nor Node's types, only its main members are typed. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } }
  ? S
  : {
      /** Whether the signal has aborted. */
      readonly aborted: boolean;
      /** Why the signal aborted, or `undefined` if it has not. */
      readonly reason: unknown;
      /** Adds a function to call when the signal aborts. It is not called if the signal has already aborted. */
      addEventListener(type: 'abort', listener: () => void): void;
      /** Removes a function that `addEventListener` added. */
      removeEventListener(type: 'abort', listener: () => void): void;
    };

/** The second argument of `onStop`. It tells whether the work failed, so that the hook can commit or roll back. */
export interface StopOutcome {
  /**
   * `true` if the scope's work or the start failed or was interrupted, or if an earlier stop hook of the same scope or
   * `stop()` threw.
   */
  readonly failed: boolean;
  /** The first error, if `failed` is `true`. */
  readonly error?: unknown;
}

/** The fields that say how a provider makes its service. A provider has one of them. */
export type Kind = 'useValue' | 'useClass' | 'useFactory' | 'useAsyncFactory' | 'useExisting' | 'fromScope';

/** A provider once it is checked: one shape for every kind, safe from later changes to the user's object. */
export interface Recipe {
  readonly kind: Kind | 'multi' | 'tsyringe';
  /** The value, class, factory or key. */
  readonly source: unknown;
  /** An alias counts as transient: it passes its target on, and keeps nothing. */
  readonly lifetime: Lifetime;
  /** The keys that it declares, in the order of its arguments. */
  readonly dependencies: unknown[];
  readonly deps?: object | undefined;
  readonly scope?: string | undefined;
  readonly eager?: boolean | undefined;
  readonly onStart?: ((instance: unknown, context: { signal: Signal }) => unknown) | undefined;
  readonly onStop?: ((instance: unknown, outcome: StopOutcome) => unknown) | undefined;
  readonly suppliedBy?: string | undefined;
  /** When portwire was given the provider, by `nextMoment`. */
  readonly givenAt?: number;
  /** The user's object, which a factory or hook that is its method gets as `this`. */
  readonly provider?: object;
}

const BUILDERS = new Set(['useClass', 'useFactory', 'useAsyncFactory']);
export const KINDS: ReadonlySet<string> = new Set([...BUILDERS, 'useValue', 'useExisting', 'fromScope']);
const OPTIONS = new Set(['lifetime', 'deps', 'scope', 'eager', 'onStart', 'onStop', 'suppliedBy']);
const LIFETIMES = new Set(['singleton', 'transient', 'scoped']);

type Draft = { -readonly [K in keyof Recipe]-?: Recipe[K] | undefined };

export function toRecipe(name: string, given: unknown, isDefault = false): Recipe {
  const draft = read(name, Object(given) as Record<string, unknown>);
  const { kind, source, scope, eager, deps, onStart, onStop, lifetime: stated } = draft;
  if (kind === undefined) throw noKind(name, given);
  const builds = BUILDERS.has(kind);
  if (builds && typeof source !== 'function') throw notAFunction(name, kind, source);
  const usual = kind === 'useExisting' ? 'transient' : kind === 'fromScope' ? 'scoped' : 'singleton';
  const lifetime = stated === undefined ? (builds && scope !== undefined ? 'scoped' : usual) : stated;
  draft.lifetime = lifetime;

  if (kind === 'fromScope' && source !== true) throw misfit(name, draft, kind, 'Use true.');
  if (builds && !LIFETIMES.has(lifetime))
    throw misfit(name, draft, 'lifetime', 'Use one of singleton, transient, scoped, or name a scope in scope.');
  if (!builds && stated !== undefined && (stated !== usual || kind === 'useExisting'))
    throw misfit(name, draft, 'lifetime');
  if (scope !== undefined && (!builds || lifetime !== 'scoped' || typeof scope !== 'string'))
    throw misfit(name, draft, 'scope');
  if (eager !== undefined) {
    if (!builds || isDefault || typeof eager !== 'boolean') throw misfit(name, draft, 'eager');
    if (eager && lifetime !== 'singleton') throw misfit(name, draft, 'eager');
  }
  if (deps !== undefined) {
    if (!builds || isDefault) throw misfit(name, draft, 'deps', 'Leave out deps, and use inject().');
    if (typeof deps !== 'object' || !(deps as unknown)) throw misfit(name, draft, 'deps', 'Use a list of keys.');
    draft.dependencies = Array.isArray(deps) ? [...(deps as unknown[])] : Object.values(deps);
  }
  assertHook(name, draft, 'onStart', onStart);
  assertHook(name, draft, 'onStop', onStop);
  if (kind === 'useExisting') draft.dependencies = [source];
  return draft as Recipe;
}

/** Copies the fields, own or inherited. Of several kinds, one that is `undefined` does not count. */
function read(name: string, provider: Record<string, unknown>): Draft {
  const { lifetime, deps, scope, eager, onStart, onStop, suppliedBy } = provider as Partial<Recipe>;
  const draft: Draft = {
    kind: undefined,
    source: undefined,
    dependencies: [],
    lifetime,
    deps,
    scope,
    eager,
    onStart,
    onStop,
    suppliedBy,
    givenAt: nextMoment(),
    provider,
  };
  // Most providers are plain objects, whose fields are far cheaper to list.
  if (provider.constructor === Object) for (const field in provider) readField(name, draft, provider, field);
  if (draft.kind === undefined) for (const field of allFieldsOf(provider)) readField(name, draft, provider, field);
  return draft;
}

function readField(name: string, draft: Draft, provider: Record<string, unknown>, field: string): void {
  if (!KINDS.has(field)) {
    if (!OPTIONS.has(field)) assertNoMisspelling(name, field, provider);
    return;
  }
  const value = provider[field];
  if (draft.source !== undefined && value !== undefined && field !== draft.kind)
    throw invalidProvider(name, `it has both ${draft.kind as string} and ${field}`, 'Leave one out.');
  // With several that are all undefined, an import cycle is likelier than a value.
  if (value === undefined && draft.kind && (draft.source !== undefined || field === 'useValue')) return;
  draft.kind = field as Kind;
  draft.source = value;
}

export function allFieldsOf(object: object | null): string[] {
  if (object === null || object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...allFieldsOf(Reflect.getPrototypeOf(object))];
}

function assertHook(name: string, draft: Draft, field: string, hook: unknown): void {
  if (hook === undefined) return;
  if (draft.lifetime === 'transient' && field === 'onStart' && draft.kind !== 'useExisting')
    throw misfit(name, draft, field, 'Do the set-up in a useAsyncFactory, and get the service with injectAsync().');
  if (draft.lifetime === 'transient' || draft.kind === 'fromScope') throw misfit(name, draft, field);
  if (typeof hook !== 'function') throw notAFunction(name, field, hook);
}

function misfit(
  name: string,
  { kind, lifetime, scope, provider }: Draft,
  field: string,
  remedy = `Leave out ${field}.`,
): Error {
  const what = `${field === 'lifetime' ? '' : `${lifetime as string} `}${kind as string} provider`;
  const value: unknown = Reflect.get(provider as object, field);
  return invalidProvider(name, `this ${what} cannot take ${shown(value)} as ${field}`, lifetimeMeant(scope) ?? remedy);
}
