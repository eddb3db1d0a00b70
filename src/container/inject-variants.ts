import { currentContainer, currentContext } from './context.js';
import type { Binding } from './model.js';
import type { Key } from './provider.js';
import { assertKey, currentOwner, inject, lookUp } from './resolve.js';

/**
 * Like `inject`, but gives `undefined` when this very key has no provider, or is a `fromScope` key that the current
 * scope does not supply. Deeper faults still throw, and so does a scoped key outside any scope.
 */
export function injectOptional<T>(key: Key<T>): T | undefined {
  const binding = lookUp(key, currentContainer());
  return !binding || isUnsupplied(binding) ? undefined : inject(key);
}

/**
 * Gives a function that injects the key at each call, in its caller's scope. That breaks a cycle, makes transients
 * on demand, and lets a singleton read the current request.
 */
export function injectLazy<T>(key: Key<T>): () => T {
  assertKey(key);
  const owner = currentOwner();
  if (owner?.state === 'empty') (owner.lazyNeeds ??= []).push(key);
  return () => inject(key);
}

function isUnsupplied(binding: Binding): boolean {
  return binding.recipe.kind === 'fromScope' && currentContext().scope?.lacks(binding) === true;
}
