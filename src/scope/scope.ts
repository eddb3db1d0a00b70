import type { Failure } from '../async/lifecycle-state.js';
import { followAwaitsForGood } from '../async/storage.js';
import { bindingIn, setBinding } from '../container/bindings.js';
import { currentContainer, currentContext, runtime, within } from '../container/context.js';
import { noScope } from '../container/messages.js';
import type { Binding, Container, Slot } from '../container/model.js';
import type { Recipe, StopOutcome } from '../container/recipe.js';
import { isIntercepted, newBinding, recipeFor } from '../container/registry.js';
import { inject, lookUp, missing } from '../container/resolve.js';
import { slotOf } from '../container/slot.js';
import type { Key, ProviderFor } from '../container/token.js';
import { callUser } from '../features/thenable.js';
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { ENCLOSES_CALLER } from '../interop/request-context.js';
import { NOTE_AT_CLOSE, type NoteAtClose } from '../interop/scope-note.js';
import { stopFailed } from '../shutdown/messages.js';
import { failedWith, SUCCEEDED } from '../shutdown/plan.js';
import { ASYNC_DISPOSE } from '../shutdown/stop-hook.js';
import { notDeclaredForScopes, notForOneScope } from './messages.js';
import { currentScope, ScopeStore } from './scope-store.js';

declare global {
  // Lets users compile against `lib: es2020`, which does not know the symbol.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

/** The options of `runInScope` and `createScope`. */
export interface ScopeOptions {
  /**
   * A name for the scope, such as `'request'`. A provider's `scope`, `registerInScope` and `hasScope` find it by this
   * name, also from the scopes inside it.
   */
  readonly name?: string | undefined;
  /**
   * `true` opens the scope outside the current one, so that it does not see that one's values. Use it for a background
   * job. By default, the new scope is inside the current one.
   */
  readonly detached?: boolean | undefined;
}

/** A scope that `createScope` opened. It stays in memory, and keeps `stop()` waiting, until you close it. */
export interface Scope {
  /**
   * Calls `fn` in this scope, and returns its result without awaiting it. Throws `SCOPE_CLOSED` if the scope has
   * closed.
   */
  run<R>(fn: () => R): R;
  /**
   * Closes the scope, and tells each `onStop` how the work ended. Pass `{ failed: true, error }` so that a transaction
   * rolls back. Rejects with `STOP_FAILED` if a stop hook throws.
   */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- `close` must fit as a callback that is given anything
  close(outcome: StopOutcome): Promise<void>;
  /**
   * Closes the scope and stops its services, each before those that it injected. Each `onStop` is told that the work
   * succeeded. Rejects with `STOP_FAILED` if a stop hook throws. A second call stops nothing again.
   */
  close(): Promise<void>;
  /**
   * Closes the scope at the end of an `await using` block. It cannot tell that the block threw, so a transaction would
   * commit. Use `runInScope` for a transaction.
   */
  [Symbol.asyncDispose](): Promise<void>;
}

/**
 * Opens a scope for one request, job or transaction, calls and awaits `fn` in it, and closes it, also if `fn` throws.
 * The scope is inside the current one, unless you pass `{ detached: true }`.
 *
 * Resolves with the result of `fn`, or rejects with its error. Rejects with `STOP_FAILED` if a stop hook throws, even
 * if `fn` threw too, and with `STOPPED` after `stop()`. Work that `fn` does not await gets `SCOPE_CLOSED` if it injects
 * a scoped service later.
 *
 * @example
 * ```ts
 * await runInScope(async () => {
 *   registerInScope(CurrentUser, { useValue: { name: 'Ada' } });
 *   await handleOrder(); // inject(CurrentUser) returns Ada in here, also after an await
 * });
 * ```
 */
export async function runInScope<R>(fn: () => R, options?: ScopeOptions): Promise<Awaited<R>> {
  followAwaitsForGood();
  const context = currentContext();
  const scope = new ScopeStore(options?.name, options?.detached, context);
  let result: unknown;
  try {
    const { value, promise } = scope.run(() => callUser(fn), context);
    result = promise ? await promise : value;
  } catch (error) {
    const failures = await scope.close(failedWith(error), context);
    throw failures.length ? stopFailed(failures, [error]) : error;
  }
  assertClean(await scope.close(SUCCEEDED, context));
  return result as Awaited<R>;
}

function assertClean(failures: Failure[]): void {
  if (failures.length) throw stopFailed(failures);
}

/**
 * Opens a scope that you close yourself, for work that does not fit in one `runInScope`. It is inside the current
 * scope, unless you pass `{ detached: true }`. Only code that you pass to its `run` is in it.
 *
 * Always close it: `stop()` waits for open scopes. Throws `STOPPED` after `stop()`.
 *
 * @example
 * ```ts
 * const scope = createScope();
 * scope.run(() => registerInScope(CurrentUser, { useValue: { name: 'Ada' } }));
 * socket.on('message', () => scope.run(handleOrder));
 * socket.on('close', () => scope.close().catch(console.error));
 * ```
 */
export function createScope(options?: ScopeOptions): Scope {
  followAwaitsForGood();
  const scope = new ScopeStore(options?.name, options?.detached, currentContext());
  const close = (outcome?: StopOutcome | null): Promise<void> =>
    scope.close(outcome?.failed ? failedWith(outcome.error) : SUCCEEDED, currentContext()).then(assertClean);
  const opened: Scope & { [ENCLOSES_CALLER](): boolean } = {
    run: (fn) => scope.run(fn),
    close,
    [ASYNC_DISPOSE]: close,
    [ENCLOSES_CALLER]: () => scope.encloses(currentScope()),
  };
  return opened;
}

/**
 * Gives the current scope its own provider for a key that is `fromScope` or scoped. Scopes inside it see the same
 * value, unless they are given their own.
 *
 * Throws `NO_SCOPE` outside a scope, and `ALREADY_REGISTERED` if this scope has already registered or injected the key.
 * Throws `MISSING_PROVIDER` if the key has no provider, and `INVALID_PROVIDER` if it is not `fromScope` or scoped.
 *
 * @example
 * ```ts
 * const Tenant = createInjectionToken<string>('Tenant', { fromScope: true });
 * await runInScope(() => {
 *   registerInScope(Tenant, { useValue: 'acme' });
 *   console.log(inject(Tenant)); // acme
 * });
 * ```
 */
export function registerInScope<T, A extends unknown[] = []>(
  key: Key<T>,
  provider: ProviderFor<T, A>,
  options?: {
    /** Gives the provider to the nearest scope of this name, in place of the current scope. */
    readonly scope?: string | undefined;
  },
): void {
  const slot = slotOf(key);
  const context = currentContext();
  const recipe = recipeFor(slot, provider);
  if (!fitsInScope(recipe)) throw notForOneScope(slot.name);
  const scope = currentScope(context)?.nearest(options?.scope);
  if (scope === undefined) throw noScope([slot.name], options?.scope, {}, runtime.lostScopeHint);
  const local = newBinding(slot, recipe, registerInScope, context);
  local.lifetime = 'scoped';
  const binding = providedIn(local.container, slot);
  if (binding === undefined) throw undeclared(local);
  if (isIntercepted(local, registerInScope)) scope.own(local);
  else scope.supply(binding, local);
}

function fitsInScope({ kind, scope, eager, provider }: Recipe): boolean {
  const { lifetime = 'scoped' } = provider as { lifetime?: string };
  return lifetime === 'scoped' && kind !== 'fromScope' && scope === undefined && eager !== true;
}

function undeclared({ slot, container }: Binding): Error {
  return isClaimedByOtherCopy(slot.key) ? missing(slot, container, [slot.name]) : notDeclaredForScopes(slot.name);
}

/**
 * Like `inject`, but returns `undefined` if the key has no provider, or if it is `fromScope` and the current scope has
 * no value for it.
 *
 * It still throws `MISSING_PROVIDER` if a dependency of the service is missing, and `NO_SCOPE` for a `fromScope` or
 * scoped key outside any scope. Test for that with `hasScope()`.
 *
 * @example
 * ```ts
 * const Metrics = createInjectionToken<{ count(name: string): void }>('Metrics');
 * const metrics = injectOptional(Metrics);
 * metrics?.count('orders');
 * ```
 */
export function injectOptional<T>(key: Key<T>): T | undefined {
  const container = currentContainer();
  const slot = slotOf(key);
  const binding = providedIn(container, slot);
  if (!binding) container.extensions.onAbsent?.(slot);
  const isUnsupplied = binding?.recipe.kind === 'fromScope' && currentScope()?.lacks(binding);
  return !binding || isUnsupplied ? undefined : inject(key);
}

/** The key's binding, unless that only stands in for a missing one. To ask leaves no stand-in behind. */
function providedIn(container: Container, slot: Slot): Binding | undefined {
  const present = bindingIn(container, slot);
  const binding = present ?? lookUp(slot, container);
  if (!binding?.implicit || slot.fallback || binding.recipe.kind === 'tsyringe') return binding;
  if (!present) setBinding(container, slot, undefined);
  return undefined;
}

/**
 * Returns whether the calling code runs in an open scope. With `name`, that scope or one around it must have the name.
 */
export function hasScope(name?: string): boolean {
  const scope = currentScope();
  const found = scope?.nearest(name);
  return !!found && found.state !== 'closed' && scope?.state !== 'closed';
}

const noteAtClose: NoteAtClose = (take) => {
  const { extensions } = currentContainer();
  extensions.takeNote = take;
  return {
    recall: () => currentScope()?.note,
    end() {
      if (extensions.takeNote === take) extensions.takeNote = undefined;
    },
  };
};
Object.defineProperty(hasScope, NOTE_AT_CLOSE, { value: noteAtClose });

/**
 * Returns a function that runs `fn` in the current scope, whoever calls it. Use it for a callback that you give to an
 * event emitter or a connection pool, which would otherwise run in the scope of its caller.
 *
 * It does not keep the scope open. After that has closed, injecting a scoped service throws `SCOPE_CLOSED`.
 *
 * @example
 * ```ts
 * // In a request:
 * const greet = bindScope(() => console.log(inject(CurrentUser).name));
 * socket.on('message', greet);
 * ```
 */
export function bindScope<F extends (...args: never) => unknown>(fn: F): F {
  const context = currentContext();
  return function (this: unknown, ...args: never): unknown {
    return within(context, () => Reflect.apply(fn, this, args) as unknown);
  } as F;
}
