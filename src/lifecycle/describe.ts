import { bindingIn } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import { type Binding } from '../container/model.js';
import type { Lifetime } from '../container/recipe.js';
import { State } from '../container/service-state.js';
import { findSlot, slotOfClass } from '../container/slot.js';
import { activityOf } from '../async/activity.js';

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
  return { services: currentContainer().bindings.map(describe) };
}

function describe(binding: Binding): ServiceDescription {
  const { recipe, uses = [] } = binding;
  const dependencies = new Set([
    ...recipe.needs.flatMap((key) => findSlot(key) ?? []),
    ...uses.map(({ slot }) => slot),
  ]);
  return {
    name: binding.slot.name,
    provider: recipe.kind,
    implementation: recipe.kind === 'useClass' ? slotOfClass(recipe.source).name : undefined,
    lifetime: lifetimeOf(binding),
    module: binding.module,
    isDefault: binding.implicit && recipe.kind !== 'tsyringe',
    state: stateOf(binding),
    dependencies: [...dependencies].map((slot) => slot.name),
  };
}

function lifetimeOf({ container, recipe }: Binding): Lifetime {
  const chain = new Set([recipe]);
  for (const { kind, source, lifetime } of chain) {
    if (kind !== 'useExisting') return lifetime;
    const slot = findSlot(source);
    const target = slot && (bindingIn(container, slot)?.recipe ?? slot.fallback);
    if (target) chain.add(target);
  }
  return recipe.lifetime;
}

function stateOf({ container, record, recipe, injectedBy, lifetime }: Binding): ServiceDescription['state'] {
  const state = record?.state ?? State.Empty;
  if (state === State.Stopped || (injectedBy && activityOf(container).phase === 'stopped')) return 'stopped';
  if (state >= State.Ready && recipe.onStart) return 'started';
  const isBuilt = lifetime === 'singleton' ? state >= State.Built : injectedBy;
  return isBuilt ? 'built' : 'registered';
}
