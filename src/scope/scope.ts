import type { Failure } from '../async/activity.js';
import { bindingIn, setBinding } from '../container/bindings.js';
import { currentContainer, currentContext, runtime, within } from '../container/context.js';
import { invalidProvider, noScope } from '../container/messages.js';
import type { Binding, Container, Slot } from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { isIntercepted, newBinding, recipeFor } from '../container/registry.js';
import { inject, lookUp, missing } from '../container/resolve.js';
import { slotOf } from '../container/slot.js';
import type { Key, ProviderFor } from '../container/token.js';
import { extensionsOf } from '../features/extensions.js';
import { callUser } from '../features/thenable.js';
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { stopFailed } from '../shutdown/messages.js';
import { failedWith, SUCCEEDED } from '../shutdown/selection.js';
import { ASYNC_DISPOSE } from '../shutdown/stop-hook.js';
import { notDeclaredForScopes, notScoped } from './messages.js';
import { currentScope, Store } from './scope-store.js';

declare global {
  // Lets users compile against `lib: es2020`, which does not know the symbol.
  interface SymbolConstructor {
    readonly asyncDispose: unique symbol;
  }
}

export interface ScopeOptions {
  /** Lets providers and `registerInScope` address this scope from inner ones. */
  readonly name?: string | undefined;
  /** Opens it outside the current scope, whose values it then does not see: for a new request or job. */
  readonly detached?: boolean | undefined;
}

/** A scope that its maker closes. */
export interface Scope {
  /** Runs `fn` in this scope, and gives its result. */
  run<R>(fn: () => R): R;
  /** Closes it, and tells each `onStop` how the work ended: `close({ failed: true, error })` rolls a transaction back. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- `close` must fit as a callback that is given anything
  close(outcome: StopOutcome): Promise<void>;
  /** Stops what the scope built, dependents first. It is safe to call twice. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** Opens a scope, runs `fn` in it, and closes it when `fn` has returned or thrown. */
export function runInScope<R>(fn: () => R, options?: ScopeOptions): Promise<Awaited<R>> {
  // Not an async function: each promise saved here is a good part of a scope's cost.
  let scope: Store | undefined;
  try {
    const opened = new Store(options?.name, options?.detached);
    scope = opened;
    const { value, promise } = opened.run(callUser, fn);
    const outcome = promise?.then(
      (result) => closeAfter(opened, result),
      (error: unknown) => closeAfterError(opened, error),
    );
    return (outcome ?? Promise.resolve(closeAfter(opened, value))) as Promise<Awaited<R>>;
  } catch (error) {
    return closeAfterError(scope, error);
  }
}

function closeAfter(scope: Store, value: unknown): unknown {
  const closing = scope.close(SUCCEEDED);
  if (Array.isArray(closing) && !closing.length) return value;
  return assertClean(closing).then(() => value);
}

async function closeAfterError(scope: Store | undefined, error: unknown): Promise<never> {
  const failures = await scope?.close(failedWith(error));
  throw failures?.length ? stopFailed(failures, [error]) : error;
}

async function assertClean(closing: Failure[] | Promise<Failure[]>): Promise<void> {
  const failures = await closing;
  if (failures.length) throw stopFailed(failures);
}

/** Opens a scope inside the current one, for work that does not fit in one function. The caller must close it. */
export function createScope(options?: ScopeOptions): Scope {
  const scope = new Store(options?.name, options?.detached);
  const close = (outcome?: StopOutcome | null): Promise<void> =>
    assertClean(scope.close(outcome?.failed ? failedWith(outcome.error) : SUCCEEDED));
  return { run: (fn) => scope.run((work) => work(), fn), close, [ASYNC_DISPOSE]: close };
}

/**
 * Supplies a `fromScope` or scoped key in the current scope, or in the nearest one named `options.scope`: once, and
 * before the key is injected there. Inner scopes see the value, and may shadow it.
 */
export function registerInScope<T, A extends unknown[] = []>(
  key: Key<T>,
  provider: ProviderFor<T, A>,
  options?: { readonly scope?: string | undefined },
): void {
  const slot = slotOf(key);
  const recipe = recipeFor(slot, provider);
  const name = slot.name;
  const { lifetime = 'scoped' } = provider as { lifetime?: string };
  if (lifetime !== 'scoped' || recipe.kind === 'fromScope' || recipe.scope !== undefined || recipe.eager) {
    throw invalidProvider(
      name,
      'what a scope supplies lives in that scope',
      'Leave out lifetime, scope, eager and fromScope.',
    );
  }
  const context = currentContext();
  const scope = currentScope(context)?.nearest(options?.scope);
  if (scope === undefined) throw noScope([name], options?.scope, {}, runtime.lostScopeHint);
  const local = newBinding(slot, recipe, registerInScope, context);
  local.lifetime = 'scoped';
  const { container } = local;
  const binding = providedIn(container, slot);
  if (binding === undefined)
    throw isClaimedByOtherCopy(key) ? missing(slot, container, [name]) : notDeclaredForScopes(name);
  if (isIntercepted(local, registerInScope)) {
    scope.own(local);
    return;
  }
  if (binding.recipe.lifetime !== 'scoped') throw notScoped(name, binding.recipe.kind === 'multi');
  scope.supply(binding, local);
  // A registration that replaced the binding now would cut the scope off from its value.
  binding.injectedBy ??= 'registerInScope()';
}

/**
 * Like `inject`, but gives `undefined` when this very key has no provider, or is a `fromScope` key that the current
 * scope does not supply. Deeper faults still throw, and so does a scoped key outside any scope.
 */
export function injectOptional<T>(key: Key<T>): T | undefined {
  const container = currentContainer();
  const slot = slotOf(key);
  const binding = providedIn(container, slot);
  if (!binding) extensionsOf(container).onAbsent?.(slot);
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

/** Whether the running code is in an open scope, or in one of this name. */
export function hasScope(name?: string): boolean {
  const scope = currentScope();
  const found = scope?.nearest(name);
  return !!found && found.state !== 'closed' && scope?.state !== 'closed';
}

/** Ties a callback to the current scope, for an emitter or a pool that calls it from somewhere else. */
export function bindScope<F extends (...args: never) => unknown>(fn: F): F {
  const context = currentContext();
  return function (this: unknown, ...args: never): unknown {
    return within(context, () => Reflect.apply(fn, this, args) as unknown);
  } as F;
}
