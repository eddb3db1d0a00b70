// Takes back what a start, or a root's register, has done to the container.
import { lifecycleOf } from '../async/lifecycle-state.js';
import { type Change, changeLogOf, runningTask, Task } from '../async/task.js';
import { bindingIn, clearCache, setBinding } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import type { Binding } from '../container/model.js';
import { State } from '../container/service-state.js';
import { isHandedOver } from '../shutdown/stop-hook.js';
import { identityOfValue } from './selection.js';

/** A task under which changes are logged, so that they can be taken back. Its parent's rollback covers them too. */
export function beginChanges(task: Task): Task {
  task.start = task;
  changeLogOf(task.container).changes ??= [];
  return task;
}

export function changesOf(main: Task): Change[] {
  return changeLogOf(main.container).changes?.filter(({ task }) => task.isPartOf(main)) ?? [];
}

export function revert(main: Task): void {
  const { container } = main;
  const log = changeLogOf(container);
  clearCache(container);
  const taken = new Set<Change>(changesOf(main).reverse());
  for (const { installed, replaced, injected, undo, slot } of taken) {
    undo?.();
    // The next attempt may hand over the same object, and must find it open.
    if (installed && isHandedOver(installed) && !installed.wasStopped)
      lifecycleOf(container).droppedValues.set(identityOfValue(installed), installed);
    if (installed) setBinding(container, installed.slot, replaced);
    // Whoever injected a changed key in the meantime got what is gone now.
    forgetInjection(injected ?? (slot && bindingIn(container, slot)));
  }
  log.changes &&= log.changes.filter((change) => !taken.has(change));
}

/** Lets a key's provider change again, unless a singleton of it is still in use. */
function forgetInjection(binding: Binding | undefined): void {
  if (!binding || (binding.record && binding.record.state !== State.Empty)) return;
  binding.injectedBy = undefined;
  binding.wasBuilt = false;
  binding.uses = [];
}

/** Runs synchronous code, and takes back its registrations if it throws. */
export function allOrNothing(work: (task: Task) => void): void {
  const container = currentContainer();
  const log = changeLogOf(container);
  const isInStart = !!log.changes;
  const task = beginChanges(new Task(container, 'register', { parent: runningTask() }));
  try {
    work(task);
  } catch (error) {
    revert(task);
    throw error;
  } finally {
    if (!isInStart) log.changes = undefined;
    task.end();
  }
}
