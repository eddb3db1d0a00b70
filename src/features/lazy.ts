import { currentBinding, currentOwner, currentTask } from '../container/context.js';
import type { Binding, ServiceRecord, Slot } from '../container/model.js';
import { inject } from '../container/resolve.js';
import { slotOf } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { perContainer } from './extensions.js';

/**
 * Returns a function that injects the key each time you call it, in the caller's scope. Use it when two services need
 * each other, to make transients on demand, or to let a singleton read the current request.
 *
 * The errors of `inject`, such as `MISSING_PROVIDER`, are thrown only when you call that function.
 *
 * @example
 * ```ts
 * class Greeter {
 *   private readonly user = injectLazy(CurrentUser);
 *
 *   greet() {
 *     return `Hello, ${this.user().name}`;
 *   }
 * }
 * ```
 */
export function injectLazy<T>(key: Key<T>): () => T {
  noteLazyInjection(slotOf(key));
  return () => inject(key);
}

/** Notes that the service under construction may come to use a key, so that it stops before what is behind that key. */
export function noteLazyInjection(slot: Slot): void {
  const owner = currentOwner(currentTask());
  if (owner) addLazyDependency(owner, slot);
  const user = currentBinding(currentTask());
  if (user?.lifetime !== 'transient') return;
  const all = lazyUsesIn(user.container);
  all.set(user, (all.get(user) ?? new Set<Slot>()).add(slot));
}

export function addLazyDependency(owner: ServiceRecord, slot: Slot): void {
  if (!owner.lazyDependencies?.includes(slot)) (owner.lazyDependencies ??= []).push(slot);
}

/** The same for transients, which have no record, and whose holder may be unknown when they are built. */
export const lazyUsesIn = /* @__PURE__ */ perContainer(() => new Map<Binding, Set<Slot>>());
