import { bindingIn } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import type { Binding, Container, Decorator, Slot } from '../container/model.js';
import { lookUp } from '../container/resolve.js';
import { findSlot, slotOf } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { assertNotInjected, onRollback } from './extensions.js';

/**
 * Wraps a service, to add caching, logging or retries. When the service is built, `decorator` is called with it, and
 * `inject` returns the result. You can call this before or after `register`. Decorators apply in the order of the
 * calls, and the service keeps its lifetime. `onStart` and `onStop` get the service without its decorators.
 *
 * Throws `ALREADY_INJECTED` if the key has been injected. A promise that `decorator` returns is awaited only if the
 * provider has `useAsyncFactory`.
 *
 * @example
 * ```ts
 * decorate(Mailer, (inner) => ({
 *   send(to) {
 *     console.log(`Sending to ${to}`);
 *     return inner.send(to);
 *   },
 * }));
 * ```
 */
export function decorate<T>(key: Key<T>, decorator: NoInfer<(inner: T) => T | PromiseLike<T>>): void {
  const slot = slotOf(key);
  if (typeof decorator !== 'function') throw notAFunction(slot.name, 'a decorator', decorator);
  assertNotInjected(slot, 'decorate');
  const container = currentContainer();
  const list = decoratorsFor(container, slot);
  list.push(decorator as Decorator);
  // A construction that failed has decided how the key is built.
  const binding = bindingIn(container, slot);
  if (binding) binding.builder = undefined;
  onRollback(() => list.splice(list.lastIndexOf(decorator as Decorator), 1), slot);
}

export function copyDecorators(from: Container, to: Container): void {
  for (const [slot, list] of from.extensions.decorators ?? []) decoratorsFor(to, slot).push(...list);
}

function decoratorsFor({ extensions }: Container, slot: Slot): Decorator[] {
  extensions.settleAlias = settleAlias;
  extensions.decorators ??= new Map();
  const list = extensions.decorators.get(slot) ?? [];
  extensions.decorators.set(slot, list);
  return list;
}

/** An alias keeps nothing, but a decorated one must keep its wrapper for as long as the target lives. */
function settleAlias(alias: Binding): void {
  const isDecorated = !!alias.container.extensions.decorators?.get(alias.slot)?.length;
  const target = isDecorated ? targetOf(alias) : undefined;
  alias.lifetime = target?.lifetime ?? 'transient';
  alias.scope = target?.scope;
}

/** The end of a chain of aliases, unless a provider is missing or they form a cycle. */
function targetOf(alias: Binding): Binding | undefined {
  const chain = new Set([alias]);
  for (const binding of chain) {
    if (binding.recipe.kind !== 'useExisting') return binding;
    const slot = findSlot(binding.recipe.source);
    const next = slot && lookUp(slot, binding.container);
    if (next) chain.add(next);
  }
  return undefined;
}
