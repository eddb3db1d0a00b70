import { currentContainer } from '../container/context.js';
import type { Container } from '../container/model.js';
import { assertTimeout } from '../lifecycle/messages.js';
import { type StageOptions, StartAttempt } from '../lifecycle/start-attempt.js';
import { bringUp } from '../lifecycle/start-steps.js';
import { compositionOf, loadAll, type Plan } from './load.js';
import { assertFields, type ModuleSource } from './module.js';
import { verify } from './verify.js';

/** The options of `start`. */
export interface StartOptions extends StageOptions {
  /** The modules to register before any service is built. A module that is already registered is skipped. */
  readonly modules?: readonly ModuleSource[] | undefined;
}

/**
 * Starts the application. It registers the modules, and builds the singletons that are async, `eager`, in `requires` or
 * have an `onStart`. Then it calls the `configure`, `onStart` and `ready` hooks. After that, `inject` returns those
 * services, async or not. It skips scoped services, `eager: false`, and default providers that nothing needs: get those
 * with `injectAsync`. A later call starts only what is new. There is no time limit unless you pass `timeout`.
 *
 * If it fails, it stops what it had built, and you can call it again. It rejects with:
 * - `START_FAILED` if a factory or hook throws, or the time runs out;
 * - `INVALID_COMPOSITION` if a key in `requires`, `deps` or `useExisting` has no provider, or if they form a cycle;
 * - `ALREADY_REGISTERED` if a module registers a key a second time;
 * - `INVALID_CONFIG` if a setting is missing or wrong.
 *
 * @example
 * ```ts
 * register(Database, { useAsyncFactory: () => connect('postgres://localhost/shop') });
 * await start({ timeout: 30_000 });
 * const database = inject(Database);
 * ```
 */
export async function start(options: StartOptions = {}): Promise<void> {
  assertStartOptions(options);
  await startContainer(currentContainer(), { modules: [], requires: [] }, options);
}

export function assertStartOptions(options: StartOptions, more?: Record<string, string[]>): void {
  assertFields('options of start', options, { modules: ['array'], timeout: ['number'], signal: ['object'], ...more });
  assertTimeout(options.timeout ?? Infinity);
}

export async function startContainer(container: Container, plan: Plan, options: StartOptions): Promise<void> {
  await new StartAttempt(container).run(async (task, onReady) => {
    await loadAll({ ...plan, modules: [...plan.modules, ...(options.modules ?? [])] }, task);
    task.throwIfCancelled();
    verify(container);
    const { modules, required } = compositionOf(container);
    await bringUp(task, modules, [...modules.flatMap(({ requires }) => requires ?? []), ...required], onReady);
  }, options);
}
