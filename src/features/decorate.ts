import { currentContainer } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import { type Binding, type Container, type ServiceRecord, type Slot } from '../container/model.js';
import { finishBuild, keep, lookUp } from '../container/resolve.js';
import { findSlot, slotOf } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { assertNotInjected, onRollback, extensionsOf, listenTo, perContainer } from './extensions.js';

type Decorator = (inner: unknown) => unknown;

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
  const all = decoratorsIn(currentContainer());
  const list = all.get(slot) ?? [];
  all.set(slot, list);
  list.push(decorator as Decorator);
  onRollback(() => list.splice(list.lastIndexOf(decorator as Decorator), 1), slot);
}

const decoratorsIn = /* @__PURE__ */ perContainer((container) => {
  extensionsOf(container).wrap = wrap;
  listenTo(container, 'beforeUse', settleLifetime);
  return new Map<Slot, Decorator[]>();
});

export function decoratorsOf({ container, slot }: Binding): Decorator[] {
  return (container.extensions?.wrap && decoratorsIn(container).get(slot)) ?? [];
}

export function copyDecorators(from: Container, to: Container): void {
  if (from.extensions?.wrap) for (const [slot, list] of decoratorsIn(from)) decoratorsIn(to).set(slot, [...list]);
}

function wrap(binding: Binding, raw: unknown, record: ServiceRecord | undefined): unknown {
  try {
    return decoratorsOf(binding).reduce((value, decorator) => decorator(value), raw);
  } catch (error) {
    if (record) keep(orphanOf(record, raw));
    throw error;
  }
}

/** Nobody gets an object whose decorator threw, but it has to be stopped. So it gets a record that no key leads to. */
export function orphanOf(record: ServiceRecord, raw: unknown): ServiceRecord {
  return finishBuild({ ...record, task: undefined }, raw, undefined);
}

/** An alias keeps nothing, but a decorated one must keep its wrapper for as long as the target lives. */
function settleLifetime(binding: Binding): void {
  if (binding.injectedBy || binding.recipe.kind !== 'useExisting') return;
  const chain = new Set([binding]);
  for (const { recipe, container, lifetime, scope } of chain) {
    const isAlias = recipe.kind === 'useExisting';
    binding.lifetime = isAlias ? 'transient' : lifetime;
    binding.scope = isAlias ? undefined : scope;
    const slot = isAlias && decoratorsOf(binding).length > 0 && findSlot(recipe.source);
    const target = slot && lookUp(slot, container);
    if (target) chain.add(target);
  }
}
