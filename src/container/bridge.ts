// Joins a container to tsyringe. Its child container is made when something can first see it: a decorated class, a
// registration in tsyringe's root container, or getTsyringeContainer(). Each key is then in the child, as a factory that calls inject.
import {
  createChild,
  tsyringeRoot,
  isDecorated,
  registerFactory,
  resolveIn,
  type Tsyringe,
  type TsyringeKey,
} from '../interop/tsyringe.js';
import { isInOtherTsyringe } from '../interop/diagnostics.js';
import { currentPath } from './context.js';
import { notKnownToTsyringe } from './messages.js';
import type { Binding, Container, Slot } from './model.js';
import type { Recipe } from './recipe.js';
import { slotOfClass } from './slot.js';
import { exposed, type Key, Token } from './token.js';

export type Inject = (key: Key) => unknown;

export function childOf(container: Container, inject: Inject): Tsyringe {
  if (!container.bridge) {
    container.bridge = { child: createChild(), mirrored: new Set(), seen: 0 };
    for (const { slot, implicit } of container.bindings.values()) if (!implicit) mirror(container, slot, inject);
  }
  const { bridge } = container;
  while (bridge.seen < exposed.slots.length) {
    const slot = exposed.slots[bridge.seen++] as Slot;
    if (!bridge.child.isRegistered(slot.tsyringeKey as symbol, true)) mirror(container, slot, inject);
  }
  return bridge.child;
}

export function mirror({ bridge }: Container, slot: Slot, inject: Inject): void {
  if (!bridge || bridge.mirrored.has(slot)) return;
  bridge.mirrored.add(slot);
  const key = slot.key as Key;
  registerFactory(bridge.child, key instanceof Token ? key.symbol : (key as TsyringeKey), () => inject(key));
}

/** A recipe for what the application registered with tsyringe itself, which then owns the lifetime. */
export function tsyringeRecipe(container: Container, slot: Slot, inject: Inject): Recipe | undefined {
  // Asking tsyringe adds an entry to its registry, so ask only about keys that it can know.
  const key = slot.tsyringeKey;
  if (!key || tsyringeRoot.disposed) return undefined;
  const { bridge } = container;
  const isShadowed = bridge?.mirrored.has(slot);
  if (!(bridge && !isShadowed ? bridge.child : tsyringeRoot).isRegistered(key, true)) return undefined;
  const source = (): unknown => resolveIn(isShadowed ? tsyringeRoot : childOf(container, inject), key);
  return { kind: 'tsyringe', source, lifetime: 'transient', dependencies: [] };
}

/** Gives the function that builds a class with no `deps`. tsyringe supplies the arguments of a decorated one. */
export function constructorOf({ container, recipe }: Binding, inject: Inject): () => unknown {
  const type = recipe.source as new () => unknown;
  // Under its own name the class would resolve to our mirror, or to tsyringe's cached singleton.
  const key = (slotOfClass(type).decoratedAs ??= isDecorated(type) && Symbol(type.name));
  return key ? () => buildInTsyringe(childOf(container, inject), key, type) : () => new type();
}

function buildInTsyringe(child: Tsyringe, key: symbol, type: new () => unknown): unknown {
  if (!child.isRegistered(key)) child.register(key, { useClass: type });
  try {
    const instance = resolveIn(child, key);
    child.disposables?.delete(instance);
    return instance;
  } catch (error) {
    if ((error as Error | undefined)?.message !== `TypeInfo not known for "${type.name}"`) throw error;
  }
  if (Reflect.getOwnMetadata('injectionTokens', type) || isInOtherTsyringe(type, tsyringeRoot))
    throw notKnownToTsyringe(type.name, currentPath());
  // Another library's decorator left the metadata.
  return new type();
}
