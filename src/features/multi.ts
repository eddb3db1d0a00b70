import { bindingIn } from '../container/bindings.js';
import { currentContext } from '../container/context.js';
import { invalidProvider, notMulti } from '../container/messages.js';
import { type Binding } from '../container/model.js';
import type { Lifetime, Recipe } from '../container/recipe.js';
import { install, isIntercepted, newBinding, recipeFor } from '../container/registry.js';
import { slotOf } from '../container/slot.js';
import { type ProviderFor, Token } from '../container/token.js';
import { assertNotInjected, onRollback } from './extensions.js';

declare const item: unique symbol;

/** A token for a list that many modules add to. */
export interface MultiToken<T> extends Token<readonly T[]> {
  readonly [item]: T;
}

/** Makes a token whose `inject` gives all contributions in order, or `[]` when there is none. */
export function createMultiToken<T>(name: string): MultiToken<T> {
  const token = new Token<readonly T[]>(name);
  const slot = slotOf(token);
  slot.fallback = emptyList();
  slot.assertRegistrable = () => {
    throw invalidProvider(slot.name, 'it is a multi token', 'Use contribute().');
  };
  return token as MultiToken<T>;
}

/** Adds one entry, with a lifetime of its own, to a multi token. It is refused once the token has been injected. */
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
  const entries = list.recipe.needs;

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
  return { kind: 'multi', source: (...values: unknown[]) => Object.freeze(values), lifetime: 'singleton', needs: [] };
}

/** A list of singletons is one too. Any other is put together at each injection. */
function setLifetime(list: Binding, lifetime: Lifetime): void {
  Object.assign(list.recipe, { lifetime });
  list.lifetime = lifetime;
}
