import { bindingIn } from '../container/bindings.js';
import { currentContext } from '../container/context.js';
import { invalidProvider, notMulti } from '../container/messages.js';
import { type Binding } from '../container/model.js';
import type { Lifetime, Recipe } from '../container/recipe.js';
import { install, isIntercepted, newBinding, recipeFor } from '../container/registry.js';
import { slotOf } from '../container/slot.js';
import { type ProviderFor, Token } from '../container/token.js';
import { assertNotInjected, onRollback } from './extensions.js';

/** Exists only in types, to tell a multi token from another token. */
declare const item: unique symbol;

/** A token for a list. Make one with `createMultiToken`, and add items with `contribute`. */
export interface MultiToken<T> extends Token<readonly T[]> {
  /** The type of an item, for the compiler. It does not exist at run time. */
  readonly [item]: T;
}

/**
 * Makes a token for a list to which several parts of an application add items. `inject` returns a frozen array of the
 * items in the order of the `contribute` calls, or `[]` if there are none.
 *
 * Add items with `contribute`. `register` throws `INVALID_PROVIDER` for this token.
 *
 * @example
 * ```ts
 * const HealthChecks = createMultiToken<() => boolean>('HealthChecks');
 * contribute(HealthChecks, { useValue: () => process.uptime() > 1 });
 * const isHealthy = inject(HealthChecks).every((check) => check());
 * ```
 */
export function createMultiToken<T>(name: string): MultiToken<T> {
  const token = new Token<readonly T[]>(name);
  const slot = slotOf(token);
  slot.fallback = emptyList();
  slot.assertRegistrable = () => {
    throw invalidProvider(slot.name, 'it is a multi token', 'Use contribute().');
  };
  return token as MultiToken<T>;
}

/**
 * Adds one item to the list of a multi token. The provider is like that of `register`, and each item has its own
 * `lifetime`. The item is added for all requests, so call this at start-up.
 *
 * Throws `ALREADY_INJECTED` if the list has been injected, and `INVALID_KEY` if the token is not a multi token.
 */
export function contribute<T, A extends unknown[] = []>(token: MultiToken<T>, provider: ProviderFor<T, A>): void {
  const slot = slotOf(token);
  if (slot.fallback?.kind !== 'multi') throw notMulti(slot.name);
  const recipe = recipeFor(slot, provider);
  const fresh = newBinding(slot, emptyList(), contribute);
  if (isIntercepted(fresh, contribute)) return;
  assertNotInjected(slot, 'contribute');
  const { container } = fresh;
  const present = bindingIn(container, slot);
  const list = present?.implicit === false ? present : fresh;
  const entries = list.recipe.dependencies;

  // Each entry is an ordinary registration under a token that only the list knows.
  const entry = new Token(`${token.name}[${entries.length}]`);
  install(newBinding(slotOf(entry), recipe, contribute));
  if (list === fresh) install(list);
  entries.push(entry);
  if (recipe.lifetime !== 'singleton') setLifetime(list, 'transient');
  onRollback(() => {
    entries.splice(entries.lastIndexOf(entry), 1);
    const isFixed = (): boolean =>
      entries.every((key) => bindingIn(container, slotOf(key))?.recipe.lifetime === 'singleton');
    if (recipe.lifetime !== 'singleton' && isFixed()) setLifetime(list, 'singleton');
  }, slot);
  currentContext().scope?.beforeSharedChange(list, undefined);
}

function emptyList(): Recipe {
  return {
    kind: 'multi',
    source: (...values: unknown[]) => Object.freeze(values),
    lifetime: 'singleton',
    dependencies: [],
  };
}

/** A list of singletons is one too. Any other is put together at each injection. */
function setLifetime(list: Binding, lifetime: Lifetime): void {
  Object.assign(list.recipe, { lifetime });
  list.lifetime = lifetime;
}
