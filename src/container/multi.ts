import { currentContainer, currentContext } from './context.js';
import { notMulti } from './messages.js';
import type { ProviderFor } from './provider.js';
import type { Recipe } from './recipe.js';
import { assertNotInjected, install, isMulti, newBinding, recipeFor, replace } from './register.js';
import { assertKey } from './resolve.js';
import { nameOf, Token } from './token.js';

declare const item: unique symbol;

/** A token for a list that many modules add to. */
export interface MultiToken<T> extends Token<readonly T[]> {
  readonly [item]: T;
}

/** Makes a token whose `inject` gives all contributions in order, or `[]` when there is none. */
export function createMultiToken<T>(name: string): MultiToken<T> {
  const token = new Token<readonly T[]>(name);
  token.slot.fallback = listOf([], true);
  return token as MultiToken<T>;
}

/** Adds one entry, with a lifetime of its own, to a multi token. It is refused once the token has been injected. */
export function contribute<T, A extends unknown[] = []>(token: MultiToken<T>, provider: ProviderFor<T, A>): void {
  assertKey(token);
  if (!isMulti(token)) throw notMulti(nameOf(token));
  const recipe = recipeFor(token, provider);
  const container = currentContainer();
  const list = container.bindings.get(token);
  if (list?.absorb) return;
  assertNotInjected(container, token, 'contribute');

  // Each entry is an ordinary registration under a token that only the list knows.
  const entries = list?.recipe.needs ?? [];
  const entry = new Token(`${token.name}[${entries.length}]`);
  install(newBinding(entry, recipe, contribute));
  const isFixed = list?.lifetime !== 'transient' && recipe.lifetime === 'singleton';
  replace(newBinding(token, listOf([...entries, entry], isFixed), contribute));
  currentContext().scope?.warnOfSharedChange('contribute', token);
}

/** A list of singletons is one too. Any other is put together at each injection. */
function listOf(needs: unknown[], isFixed: boolean): Recipe {
  return {
    kind: 'multi',
    source: (...values: unknown[]) => Object.freeze(values),
    lifetime: isFixed ? 'singleton' : 'transient',
    needs,
  };
}
