import { bindingIn, setBinding } from '../container/bindings.js';
import type { Binding, Container, Slot } from '../container/model.js';
import { assertReplaceable, install, newBinding, recipeFor, register } from '../container/registry.js';
import { slotOf } from '../container/slot.js';
import type { Key, ProviderFor } from '../container/token.js';
import { assertNotInjected, onRollback, perContainer } from '../features/extensions.js';
import { registerInScope } from '../scope/scope.js';

/**
 * Replaces a key's provider for a test, until `reset()`. It wins over a `register` that comes before or after it, and
 * over `registerInScope`. The key's decorators still apply.
 *
 * Throws `ALREADY_INJECTED` if the key has been injected, so call it before `start`.
 *
 * @example
 * ```ts
 * override(Mailer, { useClass: FakeMailer });
 * await root.start('production');
 * inject(Mailer); // a FakeMailer
 * ```
 */
export function override<T, A extends unknown[] = []>(key: Key<T>, provider: ProviderFor<T, A>): void {
  const slot = slotOf(key);
  const binding = newBinding(slot, recipeFor(slot, provider), override);
  assertNotInjected(slot, 'override');
  const overrides = overridesOf(binding.container);
  const present = bindingIn(binding.container, slot);
  overrides.set(binding, (present && overrides.get(present)) ?? { beaten: present?.implicit ? undefined : present });
  binding.isOverride = true;
  install(binding);
}

export function isOverridden(container: Container, slot: Slot): boolean {
  return !!bindingIn(container, slot)?.isOverride;
}

/** Makes the copy of a binding an override too, if the original is one. */
export function copyOverride(original: Binding, copy: Binding): void {
  if (!original.isOverride) return;
  copy.isOverride = true;
  overridesOf(copy.container).set(copy, { beaten: overridesOf(original.container).get(original)?.beaten });
}

/** Each override, with the registration that it has beaten. A second registration is still an error. */
const overridesOf = /* @__PURE__ */ perContainer((container) => {
  const overrides = new Map<Binding, { beaten: Binding | undefined }>();
  container.extensions.intercept = (registration, call) => {
    const present = bindingIn(container, registration.slot);
    const entry = present && overrides.get(present);
    if (!entry) return false;
    if (call === registerInScope) return present.recipe.kind !== 'fromScope';
    if (call !== register) return true;
    if (entry.beaten) assertReplaceable(entry.beaten);
    entry.beaten = registration;
    onRollback(() => (entry.beaten = undefined));
    // The override takes the registration's place in the order of start.
    setBinding(container, present.slot, undefined);
    setBinding(container, present.slot, present);
    return true;
  };
  return overrides;
});
