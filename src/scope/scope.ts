import { carrier, currentContainer, currentContext, within } from '../container/context.js';
import { isClaimedByOtherCopy } from '../container/copies.js';
import { invalidProvider, noScope } from '../container/messages.js';
import { createBinding } from '../container/model.js';
import type { Key, ProviderFor } from '../container/provider.js';
import { recipeFor } from '../container/register.js';
import { bindingOf, lookUp } from '../container/resolve.js';
import { nameOf } from '../container/token.js';
import { type Failure, notDeclaredForScopes, stopFailed } from './messages.js';
import { currentScope, ScopeState } from './scope-state.js';
import { ASYNC_DISPOSE } from './teardown.js';
import { isThenable } from './waiting.js';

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
  /** Stops what the scope built, dependents first. It is safe to call twice. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** Opens a scope, runs `fn` in it, and closes it when `fn` has returned or thrown. */
export function runInScope<R>(fn: () => R, options?: ScopeOptions): Promise<Awaited<R>> {
  // Not an async function: each promise saved here is a good part of a scope's cost.
  let scope: ScopeState | undefined;
  try {
    const opened = (scope = new ScopeState(options?.name, options?.detached));
    const result = opened.run(fn);
    const outcome = isThenable(result)
      ? Promise.resolve(result).then(
          (value) => closeAfter(opened, value),
          (error: unknown) => closeAfterError(opened, error),
        )
      : Promise.resolve(closeAfter(opened, result));
    return outcome as Promise<Awaited<R>>;
  } catch (error) {
    return closeAfterError(scope, error);
  }
}

function closeAfter(scope: ScopeState, value: unknown): unknown {
  const closing = scope.close();
  return closing ? closing.then(assertClean).then(() => value) : value;
}

async function closeAfterError(scope: ScopeState | undefined, error: unknown): Promise<never> {
  const failures = await scope?.close();
  throw failures?.length ? stopFailed(failures, [error]) : error;
}

function assertClean(failures: Failure[] | undefined): void {
  if (failures?.length) throw stopFailed(failures);
}

/** Opens a scope inside the current one, for work that does not fit in one function. The caller must close it. */
export function createScope(options?: ScopeOptions): Scope {
  const scope = new ScopeState(options?.name, options?.detached);
  const close = (): Promise<void> => scope.close()?.then(assertClean) ?? Promise.resolve();
  return { run: (fn) => scope.run(fn), close, [ASYNC_DISPOSE]: close };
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
  const recipe = recipeFor(key, provider);
  const name = nameOf(key);
  const { lifetime = 'scoped' } = provider as { lifetime?: string };
  if (lifetime !== 'scoped' || recipe.kind === 'fromScope' || recipe.scope !== undefined || recipe.eager) {
    throw invalidProvider(
      name,
      'what a scope supplies lives in that scope',
      'Leave out lifetime, scope, eager and fromScope.',
    );
  }
  const scope = currentScope()?.nearest(options?.scope);
  if (!scope) throw noScope([name], { scope: options?.scope }, carrier.hint);
  const container = currentContainer();
  if (!lookUp(key, container) && !isClaimedByOtherCopy(key)) throw notDeclaredForScopes(name);
  const binding = bindingOf(key, container);
  // A test's override beats what the application supplies, as it beats a registration.
  if (binding.absorb && binding.recipe.lifetime !== 'scoped') return;
  if (binding.recipe.lifetime !== 'scoped') {
    throw invalidProvider(
      name,
      'the key is not scoped',
      "Change its provider to { fromScope: true }, or give that lifetime: 'scoped'.",
    );
  }
  const isOverridden = binding.absorb && binding.recipe.kind !== 'fromScope';
  if (isOverridden) return;
  scope.supply(binding, createBinding(binding.container, key, { ...recipe, lifetime }, false));
  // A registration that replaced the binding now would cut the scope off from its value.
  binding.injectedBy ??= 'registerInScope()';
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
