import type { Module } from '../composition/module.js';
import { start } from '../composition/start.js';
import { currentContainer } from '../container/context.js';
import { allFieldsOf, KINDS } from '../container/recipe.js';
import { register } from '../container/registry.js';
import { slotOf } from '../container/slot.js';
import type { Key, Provider } from '../container/token.js';
import { injectAsync } from '../lifecycle/inject-async.js';
import { runInScope } from '../scope/scope.js';
import { isolate } from './isolate.js';
import { passedOverBy } from './passed-over.js';

/** One check of one adapter. Pass it to your test runner: `test(name, run)`. */
export interface ContractCase {
  /** The name of the adapter and of the check, such as `'memory: finds a saved order'`. */
  readonly name: string;
  /** Runs the check in its own isolate. Rejects if the check throws, or if the adapter fails to start or stop. */
  readonly run: () => Promise<void>;
}

/** The checks that every adapter of a port must pass, from `portContract`. */
export interface PortContract<T> {
  /**
   * Returns a test case for each check of each adapter. Give each adapter by name, as a provider for the port or as a
   * module that registers the port.
   */
  cases(adapters: Readonly<Record<string, Provider<T> | Module>>): ContractCase[];
}

/**
 * Makes a set of named checks for a port, to test that a fake behaves like the real adapter. Each check is called with
 * the service, and fails by throwing. Nothing runs until you pass the result's `cases` to your test runner.
 *
 * Each case has its own isolate, which is started before the check and stopped after it. The check runs in a scope. The
 * isolate starts empty, so give an adapter that injects other services as a module that registers those too.
 *
 * @example
 * ```ts
 * const contract = portContract(Mailer, {
 *   'rejects an empty address': (mailer) => assert.rejects(mailer.send('')),
 * });
 * const adapters = { fake: { useClass: FakeMailer }, smtp: smtpModule };
 * for (const { name, run } of contract.cases(adapters)) test(name, run);
 * ```
 */
export function portContract<T>(
  key: Key<T>,
  checks: Readonly<Record<string, (port: NoInfer<T>) => unknown>>,
): PortContract<T> {
  const slot = slotOf(key);
  const runCase = async (adapter: Provider<T> | Module, check: (port: T) => unknown): Promise<void> => {
    // Each case is meant to have its own adapter, whatever is overridden outside.
    passedOverBy(currentContainer()).settled.add(slot);
    const isModule = 'name' in Object(adapter) && !allFieldsOf(adapter).some((field) => KINDS.has(field));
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
