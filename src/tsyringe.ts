import type { DependencyContainer } from 'tsyringe';
import { childOf } from './container/bridge.js';
import { currentContainer } from './container/context.js';
import { inject } from './container/resolve.js';
import { exposed } from './container/token.js';

/** The current child of tsyringe's global container. It gives the same instances as `inject`. `reset()` replaces it. */
export function getTsyringeContainer(): DependencyContainer {
  // The caller may hold on to the child, and read a token's symbol only later.
  exposed.onAdd ??= () => {
    if (currentContainer().bridge) getTsyringeContainer();
  };
  return childOf(currentContainer(), inject);
}
