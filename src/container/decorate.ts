import { currentContainer, currentTask } from './context.js';
import { notAFunction } from './messages.js';
import type { Binding, Decorator, Instance, Task } from './model.js';
import type { Key } from './provider.js';
import { assertNotInjected } from './register.js';
import { assertKey, keep, lookUp } from './resolve.js';
import { isKey, nameOf } from './token.js';

/**
 * Wraps the service behind a key when it is built, keeping its lifetime. Decorators apply in call order, before or
 * after `register`, and are refused once the key has been injected. Only on an async provider is a promise awaited.
 */
export function decorate<T>(key: Key<T>, decorator: NoInfer<(inner: T) => T | PromiseLike<T>>): void {
  assertKey(key);
  if (typeof decorator !== 'function') throw notAFunction(nameOf(key), 'a decorator', decorator);
  const container = currentContainer();
  assertNotInjected(container, key, 'decorate');

  const all = (container.decorators ??= Object.assign(new Map<Key, Decorator[]>(), { settleLifetime, apply }));
  const before = all.get(key);
  all.set(key, [...(before ?? []), decorator as Decorator]);
  currentTask()?.stage?.undo.push(() => (before ? all.set(key, before) : all.delete(key)));
}

export function decoratorsOf({ container, key }: Binding): Decorator[] {
  return container.decorators?.get(key) ?? [];
}

function apply(binding: Binding, inner: unknown, instance: Instance | undefined, task: Task | undefined): unknown {
  try {
    return decoratorsOf(binding).reduce((value, decorator) => decorator(value), inner);
  } catch (error) {
    if (instance) keepOrphan(instance, task);
    throw error;
  }
}

/** Nobody gets an object whose decorator threw, but it still has to be stopped. */
export function keepOrphan(instance: Instance, task: Task | undefined): void {
  keep({ ...instance }, undefined, task);
}

/** An alias keeps nothing, but a decorated one must keep its wrapper for as long as the target lives. */
function settleLifetime(binding: Binding): void {
  if (binding.injectedBy || binding.recipe.kind !== 'useExisting' || !decoratorsOf(binding).length) return;
  const chain = new Set([binding]);
  for (const { recipe, container } of chain) {
    binding.lifetime = recipe.lifetime;
    binding.scope = recipe.scope;
    const target = recipe.kind === 'useExisting' && isKey(recipe.source) && lookUp(recipe.source, container);
    if (target) chain.add(target);
  }
}
