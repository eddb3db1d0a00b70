import type { DependencyContainer } from 'tsyringe';
import { childOf } from './container/bridge.js';
import { currentContainer } from './container/context.js';
import { inject } from './container/resolve.js';
import { exposed } from './container/token.js';

/**
 * Returns a tsyringe container that resolves portwire's services, for code that uses tsyringe directly. Its
 * `resolve(token.symbol)` returns the same service as `inject(token)`. It is a child of tsyringe's global container.
 *
 * `reset()` replaces it, so call this again after a reset.
 */
export function getTsyringeContainer(): DependencyContainer {
  // The caller may hold on to the child, and read a token's symbol only later.
  exposed.onAdd ??= () => {
    if (currentContainer().bridge) getTsyringeContainer();
  };
  return childOf(currentContainer(), inject);
}
