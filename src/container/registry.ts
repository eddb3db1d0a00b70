import { claim } from '../interop/copies.js';
import { callSite } from '../interop/diagnostics.js';
import { bindingIn, clearCache, setBinding } from './bindings.js';
import { mirror } from './bridge.js';
import { bindingsUnderWay, currentContainer, currentContext, currentTask } from './context.js';
import { alreadyRegistered, defaultInjected, invalidKey } from './messages.js';
import { type Binding, createBinding, createContainer, type Slot } from './model.js';
import { type Recipe, toRecipe } from './recipe.js';
import { inject } from './resolve.js';
import { findSlot, slotOf, slotOfClass } from './slot.js';
import type { Key, ProviderFor } from './token.js';

/**
 * Chooses the provider for a key, which is a token or a class. It builds nothing yet. The service is a singleton unless
 * the provider has another `lifetime`.
 *
 * Throws `ALREADY_REGISTERED` if the key is registered already, or if its default provider was injected. Throws
 * `INVALID_PROVIDER` if the provider's options do not fit together. A registration applies to all requests: for one
 * request's value, use `registerInScope`.
 *
 * @example
 * ```ts
 * register(Mailer, { useClass: SmtpMailer });
 * register(DatabaseUrl, { useValue: 'postgres://localhost/shop' });
 * register(Database, { useAsyncFactory: connect, deps: [DatabaseUrl], onStop: (db) => db.close() });
 * ```
 */
export function register<T, A extends unknown[] = []>(key: Key<T>, provider: ProviderFor<T, A>): void {
  const slot = slotOf(key);
  const binding = newBinding(slot, recipeFor(slot, provider), register);
  slot.assertRegistrable?.();
  if (isIntercepted(binding, register)) return;
  const present = bindingIn(binding.container, slot);
  currentContext().scope?.beforeSharedChange(binding, present);
  if (present !== undefined) {
    assertReplaceable(present);
    setBinding(binding.container, slot, undefined);
  }
  install(binding);
}

/** Returns whether the key has a registration. A token's default provider does not count. It builds nothing. */
export function isRegistered(key: Key): boolean {
  return bindingIn(currentContainer(), slotOf(key))?.implicit === false;
}

/**
 * Forgets all registrations and services. Call it before each test. Inside `isolate`, it resets only that isolate.
 *
 * It closes nothing and calls no `onStop`. To close connections, await `stop()` first.
 *
 * @example
 * ```ts
 * beforeEach(() => {
 *   reset();
 *   register(Mailer, { useClass: FakeMailer });
 * });
 * ```
 */
export function reset(): void {
  const { ref } = currentContext();
  const { container } = ref;
  clearCache(container);
  ref.container = createContainer();
  ref.fallbackTask = undefined;
  for (const listener of container.extensions.onReset) listener();
}

export function recipeFor(slot: Slot, provider: unknown): Recipe {
  const recipe = toRecipe(slot.name, provider);
  for (const key of recipe.dependencies) if (!findSlot(key)) throw invalidKey(key, [slot.name], !!recipe.deps);
  return recipe;
}

/** An explicit binding that knows where it came from. `call` is the public function that the user called. */
export function newBinding(
  slot: Slot,
  recipe: Recipe,
  call: (...args: never) => unknown,
  context = currentContext(),
): Binding {
  const task = currentTask(context);
  const { container } = task ?? context.ref;
  const binding = createBinding(container, slot, recipe, false);
  binding.module = task?.module;
  binding.site = callSite(container, call);
  return binding;
}

export function isIntercepted(binding: Binding, call: unknown): boolean | undefined {
  return binding.container.extensions.intercept?.(binding, call);
}

/** Only a default that nobody has injected gives way to a registration. */
export function assertReplaceable(binding: Binding): void {
  const { recipe, module } = binding;
  if (!binding.implicit) {
    const type = recipe.kind === 'useClass' ? ` ${slotOfClass(recipe.source).name}` : '';
    throw alreadyRegistered(
      binding.slot.name,
      `${recipe.kind}${type}${module ? ` in module ${module}` : ''}`,
      binding.site,
    );
  }
  const user = injectorOf(binding);
  if (user) throw defaultInjected(binding.slot.name, user);
}

/** Who has injected the binding, or is doing so now. */
export function injectorOf(binding: Binding): string | undefined {
  const isUnderWay = binding.record?.task ?? bindingsUnderWay(undefined).includes(binding);
  return binding.injectedBy ?? (isUnderWay ? 'a call under way' : undefined);
}

/** Adds a binding. It comes last in the container's order, unless it takes the place of another. */
export function install(binding: Binding): void {
  const { container, slot } = binding;
  currentTask()?.onChange({ installed: binding, replaced: bindingIn(container, slot) });
  setBinding(container, slot, binding);
  mirror(container, slot, inject);
  if (typeof slot.key === 'function') claim(slot.key);
}
