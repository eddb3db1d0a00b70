import { currentContainer } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import { toRecipe } from '../container/recipe.js';
import type { Key } from '../container/token.js';
import { extensionsOf } from '../features/extensions.js';

/**
 * Until `reset()`, serves each key that has no provider and no default with `make(key)`, which is called once for the
 * key. `injectOptional` and `isRegistered` still find nothing for it.
 */
export function stubMissing(make: (key: Key) => unknown): void {
  if (typeof make !== 'function') throw notAFunction('stubMissing()', 'its argument', make);
  // A mock answers every property, so without an onStop it would be taken for a disposable.
  extensionsOf(currentContainer()).standIn = ({ key, name }) =>
    toRecipe(name, { useFactory: () => make(key as Key), onStop: () => undefined });
}
