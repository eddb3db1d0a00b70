// Checks a provider, and turns it into a recipe.
import { invalidProvider, lifetimeMeant, noKind, notAFunction, shown } from './messages.js';
import { assertNoMisspelling } from './spelling.js';

/** How long an instance serves: until `reset()` or `stop()`, for one injection, or for one scope. */
export type Lifetime = 'singleton' | 'transient' | 'scoped';

/** The platform's `AbortSignal`, or its essentials where neither DOM nor Node types are loaded. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } }
  ? S
  : {
      readonly aborted: boolean;
      readonly reason: unknown;
      addEventListener(type: 'abort', listener: () => void): void;
      removeEventListener(type: 'abort', listener: () => void): void;
    };

export const KINDS = ['useValue', 'useClass', 'useFactory', 'useAsyncFactory', 'useExisting', 'fromScope'] as const;
const OPTIONS = ['lifetime', 'deps', 'scope', 'eager', 'onStart', 'onStop', 'suppliedBy'];
const LIFETIMES: readonly string[] = ['singleton', 'transient', 'scoped'];

/** A provider once it is checked: one shape for every kind, safe from later changes to the user's object. */
export interface Recipe {
  readonly kind: (typeof KINDS)[number] | 'multi' | 'tsyringe';
  /** The value, class, factory or key. */
  readonly source: unknown;
  /** An alias counts as transient: it passes its target on, and keeps nothing. */
  readonly lifetime: Lifetime;
  /** The keys that it declares, in the order of its arguments. */
  readonly needs: unknown[];
  readonly deps?: object | undefined;
  readonly scope?: string | undefined;
  readonly eager?: boolean | undefined;
  readonly onStart?: ((instance: unknown, context: { signal: Signal }) => unknown) | undefined;
  readonly onStop?: ((instance: unknown) => unknown) | undefined;
  readonly suppliedBy?: string | undefined;
  /** The user's object, which a factory or hook that is its method gets as `this`. */
  readonly provider?: object;
  /** Whether `new` is known to be all that it takes to build its class. */
  isPlainClass?: boolean;
}

type Draft = { -readonly [K in keyof Recipe]-?: Recipe[K] | undefined };

export function toRecipe(name: string, given: unknown, isDefault = false): Recipe {
  const draft = read(name, Object(given) as Record<string, unknown>);
  const { kind, source, scope, eager, deps, onStart, onStop, lifetime: stated } = draft;
  if (!kind) throw noKind(name, given);
  const builds = kind === 'useClass' || kind === 'useFactory' || kind === 'useAsyncFactory';
  if (builds && typeof source !== 'function') throw notAFunction(name, kind, source);
  const usual = kind === 'useExisting' ? 'transient' : kind === 'fromScope' ? 'scoped' : 'singleton';
  const lifetime = stated === undefined ? (builds && scope !== undefined ? 'scoped' : usual) : stated;
  draft.lifetime = lifetime;

  if (kind === 'fromScope' && source !== true) throw misfit(name, draft, kind, 'Use true.');
  if (builds && !LIFETIMES.includes(lifetime))
    throw misfit(name, draft, 'lifetime', `Use one of ${LIFETIMES.join(', ')}, or name a scope in scope.`);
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
    draft.needs = Object.values(deps);
  }
  assertHook(name, draft, 'onStart', onStart);
  assertHook(name, draft, 'onStop', onStop);
  if (kind === 'useExisting') draft.needs = [source];
  return draft as Recipe;
}

/** Copies the fields, own or inherited. Of several kinds, one that is `undefined` does not count. */
function read(name: string, provider: Record<string, unknown>): Draft {
  const draft: Draft & Record<string, unknown> = {
    kind: undefined,
    source: undefined,
    lifetime: undefined,
    needs: [],
    deps: undefined,
    scope: undefined,
    eager: undefined,
    onStart: undefined,
    onStop: undefined,
    suppliedBy: undefined,
    provider,
    isPlainClass: false,
  };
  for (const field of fieldsOf(provider)) {
    if (OPTIONS.includes(field)) draft[field] = provider[field];
    else if ((KINDS as readonly string[]).includes(field)) {
      const value = provider[field];
      if (draft.source !== undefined && value !== undefined && field !== draft.kind)
        throw invalidProvider(name, `it has both ${draft.kind as string} and ${field}`, 'Leave one out.');
      // With several that are all undefined, an import cycle is likelier than a value.
      if (value === undefined && draft.kind && (draft.source !== undefined || field === 'useValue')) continue;
      draft.kind = field as Recipe['kind'];
      draft.source = value;
    } else assertNoMisspelling(name, field, provider);
  }
  return draft;
}

function fieldsOf(object: object): string[] {
  const own = Object.getOwnPropertyNames(object);
  const inherited = Reflect.getPrototypeOf(object);
  return inherited && inherited !== Object.prototype ? [...own, ...fieldsOf(inherited)] : own;
}

function assertHook(name: string, draft: Draft, field: string, hook: unknown): void {
  if (hook === undefined) return;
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
