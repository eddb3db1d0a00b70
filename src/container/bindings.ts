import type { Binding, Container, Slot } from './model.js';

export function bindingIn(container: Container, slot: Slot): Binding | undefined {
  return container.bindings.get(slot);
}

/** In order of registration. */
export function bindingsIn(container: Container): Binding[] {
  return [...container.bindings.values()];
}

/** Puts a binding, or nothing, in the place of the key's present one. With none present it comes last. */
export function setBinding(container: Container, slot: Slot, binding: Binding | undefined): void {
  if (binding) container.bindings.set(slot, binding);
  else container.bindings.delete(slot);
}

/** Takes the container's singletons out of the cache of `inject`. */
export function clearCache(container: Container): void {
  for (const slot of container.bindings.keys())
    if (slot.cached?.binding.container === container) slot.cached = undefined;
}
