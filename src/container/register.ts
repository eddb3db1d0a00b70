import { currentContainer, currentContext, currentTask } from './context.js';
import { claim } from './copies.js';
import { alreadyInjected, alreadyRegistered, defaultInjected, invalidKey, invalidProvider } from './messages.js';
import { type Binding, type Container, createBinding, createContainer } from './model.js';
import type { Key, ProviderFor } from './provider.js';
import { type Recipe, toRecipe } from './recipe.js';
import { assertKey, cool } from './resolve.js';
import { callSite } from './site.js';
import { isKey, nameOf, Token } from './token.js';

/**
 * Chooses the adapter behind a key. A key is registered once: a second call throws, and so does a call after the
 * token's default was injected. Classes and factories are lazy singletons unless the provider says otherwise.
 */
export function register<T, A extends unknown[] = []>(key: Key<T>, provider: ProviderFor<T, A>): void {
  const binding = newBinding(key, recipeFor(key, provider), register);
  if (isMulti(key)) throw invalidProvider(nameOf(key), 'it is a multi token', 'Use contribute().');
  const present = binding.container.bindings.get(key);
  if (present?.absorb) present.absorb(binding);
  else {
    if (present) assertReplaceable(present);
    install(binding, present);
    if (isFromScope(key) && binding.recipe.kind !== 'fromScope')
      currentContext().scope?.warnOfSharedChange('register', key);
  }
}

function isFromScope(key: Key): boolean {
  return key instanceof Token && key.slot.fallback?.kind === 'fromScope';
}

/** Only a default that nobody has injected gives way to a registration. */
export function assertReplaceable(binding: Binding): void {
  const { key, recipe, implicit, module, site } = binding;
  const user = injectorOf(binding);
  const perScope = !!currentContext().scope && (recipe.lifetime === 'scoped' || isFromScope(key));
  if (!implicit) {
    const { kind, source } = recipe;
    const first = `${kind}${kind === 'useClass' ? ` ${nameOf(source as Key)}` : ''}${module ? ` in module ${module}` : ''}`;
    throw alreadyRegistered(nameOf(key), first, site, perScope);
  }
  if (user) throw defaultInjected(nameOf(key), user, perScope);
}

/** Whether the key was registered explicitly. A default does not count, and asking changes nothing. */
export function isRegistered(key: Key): boolean {
  assertKey(key);
  return currentContainer().bindings.get(key)?.implicit === false;
}

/**
 * Forgets all registrations and instances. It runs no stop hooks, and objects already handed out keep working.
 * Inside `isolate`, it resets that isolate alone.
 */
export function reset(): void {
  const { realm } = currentContext();
  const { container } = realm;
  container.bindings.forEach(cool);
  realm.container = createContainer();
  realm.ambient = undefined;
  container.report?.('reset');
}

export function recipeFor(key: unknown, provider: unknown): Recipe {
  assertKey(key);
  const recipe = toRecipe(nameOf(key), provider);
  for (const need of recipe.needs) if (!isKey(need)) throw invalidKey(need, [nameOf(key)]);
  return recipe;
}

/** An explicit binding that knows where it came from. `entry` is the public function that the user called. */
export function newBinding(key: Key, recipe: Recipe, entry: (...args: never) => unknown): Binding {
  const container = currentContainer();
  const binding = createBinding(container, key, recipe, false);
  const task = currentTask();
  binding.module = task?.module;
  binding.stage = task?.stage;
  binding.site = callSite(container, entry);
  return binding;
}

/** Adds a binding. It comes last in the container's order if its key is new, or if `present` is to be removed. */
export function install(binding: Binding, present?: Binding): void {
  const { container, key } = binding;
  if (present) container.bindings.delete(key);
  container.bindings.set(key, binding);
  container.mirror?.(key);
  if (!(key instanceof Token)) claim(key);
}

/** Puts a binding in the place of the one before it, which a start that fails brings back. */
export function replace(binding: Binding): void {
  const { container, key, stage } = binding;
  const before = container.bindings.get(key);
  install(binding);
  if (before) stage?.undo.push(() => container.bindings.set(key, before));
}

export function isMulti(key: Key): boolean {
  return key instanceof Token && key.slot.fallback?.kind === 'multi';
}

/** Who has injected the binding, or is doing so now. */
function injectorOf({ injectedBy, busy, instance }: Binding): string | undefined {
  return injectedBy ?? (busy || instance?.task ? 'a call under way' : undefined);
}

export function assertNotInjected(container: Container, key: Key, verb: string): void {
  const binding = container.bindings.get(key);
  const user = binding && injectorOf(binding);
  if (user) throw alreadyInjected(nameOf(key), user, verb);
}
