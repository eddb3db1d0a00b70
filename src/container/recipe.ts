import { invalidProvider, misfit, notAFunction } from './messages.js';
import type { Lifetime, Signal } from './provider.js';

const KINDS = ['useValue', 'useClass', 'useFactory', 'useAsyncFactory', 'useExisting', 'fromScope'] as const;
type Kind = (typeof KINDS)[number];

interface Settings {
  readonly lifetime?: Lifetime | undefined;
  readonly scope?: string | undefined;
  readonly eager?: boolean | undefined;
  readonly deps?: object | undefined;
  readonly onStart?: ((instance: unknown, context: { signal: Signal }) => unknown) | undefined;
  readonly onStop?: ((instance: unknown) => unknown) | undefined;
}

/** A provider once it is checked: one shape for every kind, safe from later changes to the user's object. */
export interface Recipe extends Settings {
  readonly kind: Kind | 'multi' | 'tsyringe';
  /** The value, class, factory or key. */
  readonly source: unknown;
  /** An alias counts as transient: it passes its target on, and keeps nothing. */
  readonly lifetime: Lifetime;
  /** The keys that it declares, in the order of its arguments. */
  readonly needs: unknown[];
}

function isKind(field: string): field is Kind {
  return KINDS.includes(field as Kind);
}

export function toRecipe(name: string, provider: unknown, isDefault?: boolean): Recipe {
  const fields = Object(provider) as Settings & Record<string, unknown>;
  const given = Object.keys(fields);
  const kind = given.find(isKind);
  if (!kind) throw invalidProvider(name, `it needs one of ${KINDS.join(', ')}, and has { ${given.join(', ')} }`);

  const { scope, eager, deps, onStart, onStop, [kind]: source } = fields;
  const natural =
    kind === 'useExisting' ? 'transient' : scope !== undefined || kind === 'fromScope' ? 'scoped' : 'singleton';
  const { lifetime = natural } = fields;
  const builds = kind === 'useClass' || kind === 'useFactory' || kind === 'useAsyncFactory';
  if (builds && typeof source !== 'function') throw notAFunction(name, kind, source);

  const hasHooks = lifetime !== 'transient' && kind !== 'fromScope';
  for (const field of given) {
    const value = fields[field];
    let fits: unknown;
    if (field === kind) fits = kind !== 'fromScope' || value === true;
    else if (value === undefined) fits = !field.startsWith('use');
    else if (field === 'onStart' || field === 'onStop') fits = hasHooks && typeof value === 'function';
    else if (field === 'lifetime')
      fits = builds
        ? ['singleton', 'transient', 'scoped'].includes(lifetime)
        : lifetime === natural && kind !== 'useExisting';
    else if (field === 'scope') fits = builds && lifetime === 'scoped' && typeof value === 'string';
    else if (field === 'deps') fits = builds && !isDefault && value && typeof value === 'object';
    else if (field === 'eager')
      fits = builds && !isDefault && (value === false || (value === true && lifetime === 'singleton'));
    if (!fits)
      throw misfit(
        name,
        field,
        value,
        `${isDefault ? 'default ' : ''}${field === 'lifetime' ? natural : lifetime} ${kind}`,
      );
  }

  const needs = kind === 'useExisting' ? [source] : deps ? Object.values(deps) : [];
  return { kind, source, lifetime, needs, deps, scope, eager, onStart, onStop };
}
