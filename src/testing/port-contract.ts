import type { Module } from '../composition/module.js';
import { start } from '../composition/start.js';
import { currentContainer } from '../container/context.js';
import { allFieldsOf, isKind } from '../container/recipe.js';
import { register } from '../container/registry.js';
import { slotOf } from '../container/slot.js';
import type { Key, Provider } from '../container/token.js';
import { injectAsync } from '../lifecycle/inject-async.js';
import { runInScope } from '../scope/scope.js';
import { isolate } from './isolate.js';
import { passedOverBy } from './passed-over.js';

/** One check on one adapter, for any test runner: `test(name, run)`. */
export interface ContractCase {
  readonly name: string;
  readonly run: () => Promise<void>;
}

/** What every adapter of a port must do. */
export interface PortContract<T> {
  /** Each check on each adapter, which is a provider for the port or a module that registers one. */
  cases(adapters: Readonly<Record<string, Provider<T> | Module>>): ContractCase[];
}

/**
 * Defines named checks of a port, to prove that its in-memory adapter behaves like the real one. A check fails by
 * throwing. Each case runs isolated, started, in a scope, and is stopped afterwards.
 */
export function portContract<T>(
  key: Key<T>,
  checks: Readonly<Record<string, (port: NoInfer<T>) => unknown>>,
): PortContract<T> {
  const slot = slotOf(key);
  const runCase = async (adapter: Provider<T> | Module, check: (port: T) => unknown): Promise<void> => {
    // Each case is meant to have its own adapter, whatever is overridden outside.
    passedOverBy(currentContainer()).settled.add(slot);
    const isModule = 'name' in Object(adapter) && !allFieldsOf(adapter).some(isKind);
    if (!isModule) register(key, adapter as Provider<T>);
    await start({ modules: isModule ? [adapter as Module] : [] });
    await runInScope(async () => check(await injectAsync(key)));
  };
  return {
    cases: (adapters) =>
      Object.entries(adapters).flatMap(([adapterName, adapter]) =>
        Object.entries(checks).map(([checkName, check]) => ({
          name: `${adapterName}: ${checkName}`,
          run: () => isolate(() => runCase(adapter, check)),
        })),
      ),
  };
}
