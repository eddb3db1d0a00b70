// Runs the hooks of modules, and knows which modules need their shutdown.
import type { Failure } from '../async/lifecycle-state.js';
import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { Task } from '../async/task.js';
import { perContainer } from '../features/extensions.js';
import { printLate } from '../shutdown/messages.js';
import { hookTask, runStopHook } from '../shutdown/run-hook.js';

/** The hooks of a module, which is all that start and stop know of one. */
export type Participant = { readonly name: string } & Partial<
  Record<'configure' | 'ready' | 'shutdown', (() => unknown) | undefined>
>;

/** The modules that a start has taken on, with the main task of that start. */
export const modulesOf = /* @__PURE__ */ perContainer(
  () => new Map<Participant, { start: Task; isRunning: boolean }>(),
);

export async function runModuleHook(main: Task, module: Participant, step: 'configure' | 'ready'): Promise<void> {
  main.throwIfCancelled();
  const hook = module[step]?.bind(module);
  // A module needs its shutdown once the last of its hooks has finished.
  const isLast = step === 'ready' || (!!hook && !module.ready);
  if (!hook) {
    if (isLast) await markRunning(main, module);
    return;
  }

  const { ref } = main.context;
  const task = new Task(main.container, `the ${step} hook of module ${module.name}`, {
    ref,
    parent: main,
    start: main,
    module: module.name,
    mayInjectUnstarted: step === 'configure',
  });
  if (ref.fallbackTask === main) ref.fallbackTask = task;
  await task.run(async () => {
    try {
      task.beginStep(step, module.name);
      await task.call(hook).promise;
      task.endStep();
    } finally {
      if (ref.fallbackTask === task) ref.fallbackTask = main;
    }
    if (isLast) await markRunning(main, module);
  }).result;
}

/** A hook may end after its start was rolled back. A later start that has the module shuts it down, or else this does. */
async function markRunning(main: Task, module: Participant): Promise<void> {
  const entry = modulesOf(main.container).get(module) ?? modulesOf(main.context.ref.container).get(module);
  const failures: Failure[] = [];
  if (entry) entry.isRunning = true;
  else await shutDownModule(main, module, DEFAULT_TIMEOUT, failures);
  printLate(failures);
}

/** Runs the `shutdown` hooks of the modules whose start `isChosen` accepts, last first. */
export async function shutDownModules(
  main: Task,
  isChosen: (start: Task) => boolean,
  timeout: () => number,
  failures: Failure[],
): Promise<void> {
  const modules = modulesOf(main.container);
  for (const [module, entry] of [...modules].reverse()) {
    if (!isChosen(entry.start)) continue;
    modules.delete(module);
    if (entry.isRunning) await shutDownModule(main, module, timeout(), failures);
  }
}

async function shutDownModule(main: Task, module: Participant, timeout: number, failures: Failure[]): Promise<void> {
  if (!module.shutdown) return;
  const task = hookTask(main, `module ${module.name}`);
  task.beginStep('shutdown', module.name);
  await runStopHook(task, module.shutdown.bind(module), failures, timeout);
}
