import { currentContainer } from './context.js';
import type { Binding } from './model.js';
import type { Key, Lifetime } from './provider.js';
import { isKey, nameOf, Token } from './token.js';

/** One key, as `describeContainer` sees it. */
export interface ServiceDescription {
  readonly name: string;
  readonly provider:
    'useValue' | 'useClass' | 'useFactory' | 'useAsyncFactory' | 'useExisting' | 'fromScope' | 'multi' | 'tsyringe';
  /** The name of the class, for `useClass`. */
  readonly implementation: string | undefined;
  /** For an alias, that of its target. */
  readonly lifetime: Lifetime;
  /** The module that registered it. */
  readonly module: string | undefined;
  readonly isDefault: boolean;
  /** `started` once its `onStart` has run. A transient or scoped service is `built` from its first injection on. */
  readonly state: 'registered' | 'built' | 'started' | 'stopped';
  /** The keys that it declares, and those that its first construction injected. */
  readonly dependencies: readonly string[];
}

/** Lists what is registered, and the defaults in use, as plain data. It builds nothing. */
export function describeContainer(): { services: ServiceDescription[] } {
  return { services: [...currentContainer().bindings.values()].map(describe) };
}

function describe(binding: Binding): ServiceDescription {
  const { key, recipe, uses } = binding;
  const dependencies = new Set([...recipe.needs.filter(isKey), ...uses.map((used) => used.key)]);
  return {
    name: nameOf(key),
    provider: recipe.kind,
    implementation: recipe.kind === 'useClass' ? nameOf(recipe.source as Key) : undefined,
    lifetime: lifetimeOf(binding),
    module: binding.module,
    isDefault: binding.implicit && recipe.kind !== 'tsyringe',
    state: stateOf(binding),
    dependencies: [...dependencies].map(nameOf),
  };
}

function lifetimeOf({ container, recipe }: Binding): Lifetime {
  const chain = new Set([recipe]);
  for (const { kind, source, lifetime } of chain) {
    if (kind !== 'useExisting') return lifetime;
    const target = container.bindings.get(source as Key)?.recipe ?? (source instanceof Token && source.slot.fallback);
    if (target) chain.add(target);
  }
  return recipe.lifetime;
}

function stateOf({ container, instance, recipe, injectedBy, lifetime }: Binding): ServiceDescription['state'] {
  if (instance?.state === 'stopped' || (container.phase === 'stopped' && injectedBy)) return 'stopped';
  if (instance?.state === 'ready' && recipe.onStart) return 'started';
  const isBuilt = lifetime === 'singleton' ? instance && instance.state !== 'empty' : injectedBy;
  return isBuilt ? 'built' : 'registered';
}
