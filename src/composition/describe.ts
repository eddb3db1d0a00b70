import { bindingIn, bindingsIn } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import { type Binding } from '../container/model.js';
import type { Lifetime } from '../container/recipe.js';
import { State } from '../container/service-state.js';
import { findSlot, slotOfClass } from '../container/slot.js';
import { lifecycleOf } from '../async/lifecycle-state.js';
import { tasksIn } from '../async/task.js';
import { decorationsOf } from '../features/decorate.js';
import type { StepEvent } from '../features/observe.js';
import { modulesOf } from '../lifecycle/module-hooks.js';
import { compositionOf } from './load.js';

/** What `describeContainer` reports about one key. */
export interface ServiceDescription {
  /** The name of the token or class. */
  readonly name: string;
  /**
   * The kind of provider. `'multi'` is the list of a multi token, and `'tsyringe'` a registration made with tsyringe.
   */
  readonly provider:
    'useValue' | 'useClass' | 'useFactory' | 'useAsyncFactory' | 'useExisting' | 'fromScope' | 'multi' | 'tsyringe';
  /** The name of the class in `useClass`, or `undefined` for another kind of provider. */
  readonly implementation: string | undefined;
  /** How often the service is built. An alias has the lifetime of the key that it points to. */
  readonly lifetime: Lifetime;
  /** The name of the module that registered the key, or `undefined` if no module did. */
  readonly module: string | undefined;
  /** Whether the provider is the token's default, and not a registration. */
  readonly isDefault: boolean;
  /**
   * How far the service has got. Only a singleton with an `onStart` becomes `'started'`. A transient or scoped service
   * is `'built'` once it has been injected.
   */
  readonly state: 'registered' | 'built' | 'started' | 'stopped';
  /** The names of the keys in its `deps` or `useExisting`, and of those that it injected when it was first built. */
  readonly dependencies: readonly string[];
  /** Present if the provider is a test's `override`. */
  readonly isOverride?: true;
  /** Present if the key has decorators. The innermost comes first. */
  readonly decorators?: readonly {
    /** The name of the function, or `undefined` if it has none. */
    readonly name: string | undefined;
    /** The name of the module that added it, or `undefined` if no module did. */
    readonly module: string | undefined;
    /** Whether it comes from `decorateAll`, which may still pass over a key that has not been built. */
    readonly isForAll: boolean;
  }[];
}

/**
 * Returns the registrations, the default providers that are in use, the modules, and what a start or a stop is waiting
 * for, as plain data. It builds nothing, so it lists what a service injects only after that service has been built.
 */
export function describeContainer(): {
  /** One entry for each key. */
  services: ServiceDescription[];
  /** The modules, in the order in which they registered. */
  modules: {
    /** The module's name. */
    readonly name: string;
    /** Whether a start has run its hooks, and no stop has shut it down. */
    readonly isRunning: boolean;
  }[];
  /** The factories and hooks that are running now, outside any scope. */
  pending: (Pick<StepEvent, 'step' | 'name'> & {
    /** How many milliseconds it has taken so far. */
    readonly duration: number;
  })[];
} {
  const container = currentContainer();
  const steps = [...tasksIn(container)].flatMap(({ step }) => step ?? []);
  return {
    services: bindingsIn(container).map(describe),
    modules: compositionOf(container).modules.map((module) => ({
      name: module.name,
      isRunning: !!modulesOf(container).get(module)?.isRunning,
    })),
    pending: steps.map(({ step, name, since }) => ({ step, name, duration: performance.now() - since })),
  };
}

function describe(binding: Binding): ServiceDescription {
  const { recipe, uses } = binding;
  const dependencies = new Set([
    ...recipe.dependencies.flatMap((key) => findSlot(key) ?? []),
    ...uses.map(({ slot }) => slot),
  ]);
  const decorators = decorationsOf(binding).map(({ decorator, module, passedOver }) => ({
    name: decorator.name || undefined,
    module,
    isForAll: !!passedOver,
  }));
  return {
    name: binding.slot.name,
    provider: recipe.kind,
    implementation: recipe.kind === 'useClass' ? slotOfClass(recipe.source).name : undefined,
    lifetime: lifetimeOf(binding),
    module: binding.module,
    isDefault: binding.implicit && recipe.kind !== 'tsyringe',
    state: stateOf(binding),
    dependencies: [...dependencies].map((slot) => slot.name),
    ...(binding.isOverride && { isOverride: true }),
    ...(decorators.length > 0 && { decorators }),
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
  if (state === State.Stopped || (injectedBy && lifecycleOf(container).phase === 'stopped')) return 'stopped';
  if (state >= State.Ready && recipe.onStart) return 'started';
  const isBuilt = lifetime === 'singleton' ? state >= State.Built : injectedBy;
  return isBuilt ? 'built' : 'registered';
}
