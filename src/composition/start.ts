import { currentContainer } from '../container/context.js';
import type { Container } from '../container/model.js';
import { assertTimeout } from '../lifecycle/messages.js';
import { type StageOptions, StartAttempt } from '../lifecycle/start-attempt.js';
import { bringUp } from '../lifecycle/start-steps.js';
import { compositionOf, loadAll, type Plan } from './load.js';
import { assertFields, type ModuleSource } from './module.js';
import { verify } from './verify.js';

export interface StartOptions extends StageOptions {
  /** Loaded before anything is built. A module that is already loaded is passed over. */
  readonly modules?: readonly ModuleSource[] | undefined;
}

/**
 * Loads the modules, verifies what is declared, builds async, eager and required singletons, and runs the hooks in
 * the order of the real dependencies. A later call starts only what is new. A call that fails is rolled back.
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
