import type { Key, ProviderFor } from '../container/provider.js';
import {
  assertNotInjected,
  assertReplaceable,
  install,
  newBinding,
  recipeFor,
  replace,
} from '../container/register.js';

/**
 * Swaps one adapter for a test. It beats a registration made before or after it, until `reset()`, and is refused
 * once the key has been injected. Decorators of the key still apply.
 */
export function override<T, A extends unknown[] = []>(key: Key<T>, provider: ProviderFor<T, A>): void {
  const binding = newBinding(key, recipeFor(key, provider), override);
  const { container } = binding;
  assertNotInjected(container, key, 'override');
  const present = container.bindings.get(key);
  let beaten = present?.implicit ? undefined : present;
  binding.absorb =
    present?.absorb ??
    ((registration) => {
      if (beaten) assertReplaceable(beaten);
      beaten = registration;
      registration.stage?.undo.push(() => (beaten = undefined));
      // The override takes the registration's place in the order of start.
      const latest = container.bindings.get(key) ?? binding;
      install(latest, latest);
    });
  replace(binding);
}
