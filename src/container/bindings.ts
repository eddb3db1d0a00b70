// Leads from a key to its binding in one container. The global container's are on the slots, which spares each test
// the filling of a Map.
import { globalRef } from './context.js';
import type { Binding, Container, Slot } from './model.js';

export function bindingIn(container: Container, slot: Slot): Binding | undefined {
  if (container === globalRef.container) return slot.global;
  container.index ??= new Map(container.bindings.map((binding) => [binding.slot, binding]));
  return container.index.get(slot);
}

/** Puts a binding, or nothing, in the place of the key's present one. With none present it comes last. */
export function setBinding(container: Container, slot: Slot, binding: Binding | undefined): void {
  const { bindings } = container;
  const present = bindingIn(container, slot);
  if (present !== undefined) bindings.splice(bindings.lastIndexOf(present), 1, ...(binding ? [binding] : []));
  else if (binding !== undefined) bindings.push(binding);
  if (container === globalRef.container) slot.global = binding;
  else container.index?.set(slot, binding);
}

/** Takes the binding, and the value that it gave, out of its key's cache. */
export function invalidate(binding: Binding): void {
  const { slot } = binding;
  if (slot.binding === binding) slot.binding = undefined;
  if (binding.container !== globalRef.container) return;
  slot.transient = undefined;
  slot.injectAgain = undefined;
  slot.gate = -1;
  slot.value = undefined;
}
