import { currentContainer } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import { toRecipe } from '../container/recipe.js';
import type { Key } from '../container/token.js';
import { extensionsOf, perContainer } from '../features/extensions.js';

/**
 * Until `reset()`, serves each key that has no provider and no default with `make(key)`, which is called once for the
 * key. `injectOptional` and `isRegistered` still find nothing for it.
 */
export function stubMissing(make: (key: Key) => unknown): void {
  if (typeof make !== 'function') throw notAFunction('stubMissing()', 'its argument', make);
  const stubOf = (key: Key): unknown => {
    const stubs = stubsIn(currentContainer());
    if (!stubs.has(key)) stubs.set(key, make(key));
    return stubs.get(key);
  };
  // A mock answers every property, so without an onStop it would be taken for a disposable.
  extensionsOf(currentContainer()).standIn = ({ key, name }) =>
    toRecipe(name, { useFactory: () => stubOf(key as Key), onStop: () => undefined });
}

/** They outlast a stop and a failed start, since the test may have set them up. */
const stubsIn = /* @__PURE__ */ perContainer(() => new Map<Key, unknown>());
