import { currentContainer } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import { toRecipe } from '../container/recipe.js';
import type { Key } from '../container/token.js';
import { perContainer } from '../features/extensions.js';

/**
 * Makes `inject` return `make(key)` for each key that has no provider, in place of throwing `MISSING_PROVIDER`. `make`
 * is called once for each key. This lasts until `reset()`.
 *
 * A token's default provider still runs. `injectOptional`, `isRegistered` and `root.verify` do not see the stubs.
 *
 * @example
 * ```ts
 * stubMissing(() => mock()); // mock is from jest-mock-extended
 * register(Mailer, { useClass: FakeMailer });
 * inject(Database); // a mock
 * ```
 */
export function stubMissing(make: (key: Key) => unknown): void {
  if (typeof make !== 'function') throw notAFunction('stubMissing()', 'its argument', make);
  const stubOf = (key: Key): unknown => {
    const stubs = stubsIn(currentContainer());
    if (!stubs.has(key)) stubs.set(key, make(key));
    return stubs.get(key);
  };
  // A mock answers every property, so without an onStop it would be taken for a disposable.
  currentContainer().extensions.standIn = ({ key, name }) =>
    toRecipe(name, { useFactory: () => stubOf(key as Key), onStop: () => undefined });
}

/** They outlast a stop and a failed start, since the test may have set them up. */
const stubsIn = /* @__PURE__ */ perContainer(() => new Map<Key, unknown>());
