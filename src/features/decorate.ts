import { bindingIn, bindingsIn } from '../container/bindings.js';
import { currentContainer, currentTask } from '../container/context.js';
import { notAFunction } from '../container/messages.js';
import type { Binding, Container, Decorator, Slot } from '../container/model.js';
import { lookUp } from '../container/resolve.js';
import { findSlot, slotOf } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { isOwnKey } from '../interop/own-key.js';
import { assertNotInjected, onRollback, perContainer } from './extensions.js';

/** One call of `decorate` or `decorateAll`. */
export interface Decoration {
  readonly decorator: (service: unknown, key: Key) => unknown;
  readonly module: string | undefined;
  /** For one of `decorateAll`: the keys that it has passed over. */
  readonly passedOver?: Set<Slot>;
}

const decorationsIn = /* @__PURE__ */ perContainer(({ extensions }) => {
  extensions.decoratorsOf = decoratorsOf;
  extensions.settleAlias = settleAlias;
  return { byKey: new Map<Slot, Decoration[]>(), forAll: [] as Decoration[] };
});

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
  const { byKey } = decorationsIn(container);
  const list = byKey.get(slot) ?? [];
  byKey.set(slot, list);
  add(list, { decorator: decorator as Decorator, module: currentTask()?.module }, container, slot);
}

/**
 * Wraps every service, to trace or log each call of a port. That includes default providers, and keys that are
 * registered later. `decorator` is called when a service is built, after that key's own decorators, and `inject` returns
 * the result. If it returns `undefined`, the key is left as it is, and `decorator` is not called for it again.
 * To leave only this one service, as one request's value, return the service.
 *
 * It is not called for an alias or a multi token, but for the services behind them. Nor is it called for portwire's own
 * tokens or a config token. Throws `ALREADY_INJECTED` if another key has been injected, so call it first.
 *
 * @example
 * ```ts
 * decorateAll((service, key) => {
 *   if (typeof service !== 'function') return undefined;
 *   return (...args: unknown[]) => {
 *     console.log(`Calling ${key.name}`);
 *     return service(...args);
 *   };
 * });
 * ```
 */
export function decorateAll(decorator: (service: unknown, key: Key) => unknown): void {
  if (typeof decorator !== 'function') throw notAFunction('every key', 'a decorator', decorator);
  const container = currentContainer();
  for (const { slot } of bindingsIn(container).filter(takesAll)) assertNotInjected(slot, 'decorateAll');
  const decoration = { decorator, module: currentTask()?.module, passedOver: new Set<Slot>() };
  add(decorationsIn(container).forAll, decoration, container);
}

function add(list: Decoration[], decoration: Decoration, container: Container, slot?: Slot): void {
  // A construction that failed, or was rolled back, has decided how its key is built.
  const forgetBuilders = (): void => {
    for (const binding of slot ? [bindingIn(container, slot)] : bindingsIn(container))
      if (binding) binding.builder = undefined;
  };
  list.push(decoration);
  forgetBuilders();
  onRollback(() => {
    list.splice(list.indexOf(decoration), 1);
    forgetBuilders();
  }, slot);
}

function takesAll({ recipe: { kind }, slot }: Binding): boolean {
  return kind !== 'useExisting' && kind !== 'multi' && !isOwnKey(slot.key);
}

/** The innermost first. */
export function decorationsOf(binding: Binding): Decoration[] {
  const { byKey, forAll } = decorationsIn(binding.container);
  const shared = takesAll(binding) ? forAll.filter(({ passedOver }) => !passedOver?.has(binding.slot)) : [];
  return [...(byKey.get(binding.slot) ?? []), ...shared];
}

function decoratorsOf(binding: Binding): Decorator[] {
  return decorationsOf(binding).map(({ decorator, passedOver }): Decorator => {
    if (!passedOver) return decorator as Decorator;
    return (inner) => {
      const outer = decorator(inner, binding.slot.key as Key);
      if (outer !== undefined) return outer;
      // One request's missing value says nothing of the key.
      if (inner === undefined || inner === null) return inner;
      passedOver.add(binding.slot);
      binding.builder = undefined;
      return inner;
    };
  });
}

export function copyDecorators(from: Container, to: Container): void {
  const [original, copy] = [decorationsIn(from), decorationsIn(to)];
  for (const [slot, list] of original.byKey) copy.byKey.set(slot, [...list]);
  for (const decoration of original.forAll) copy.forAll.push({ ...decoration, passedOver: new Set() });
}

/** An alias keeps nothing, but a decorated one must keep its wrapper for as long as the target lives. */
function settleAlias(alias: Binding): void {
  const isDecorated = decorationsOf(alias).length > 0;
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
