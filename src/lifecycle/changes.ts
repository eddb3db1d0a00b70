// Takes back what a start, or a root's register, has done to the container.
import { activityOf, type Change } from '../async/activity.js';
import { runningTask, Task } from '../async/task.js';
import { bindingIn, invalidate, setBinding } from '../container/bindings.js';
import { currentContainer } from '../container/context.js';
import type { Binding } from '../container/model.js';
import { State } from '../container/service-state.js';
import { isHandedOver } from '../shutdown/stop-hook.js';
import { identityOfValue } from './stop-services.js';

/** A task under which changes are logged, so that they can be taken back. Its parent's rollback covers them too. */
export function beginChanges(task: Task): Task {
  task.start = task;
  activityOf(task.container).changes ??= [];
  return task;
}

export function changesOf(main: Task): (Change & { task: Task })[] {
  const isOfMain = (change: Change): change is Change & { task: Task } =>
    change.task instanceof Task && change.task.isPartOf(main);
  return activityOf(main.container).changes?.filter(isOfMain) ?? [];
}

export function revert(main: Task): void {
  const { container } = main;
  const activity = activityOf(container);
  container.bindings.forEach(invalidate);
  const taken = new Set<Change>(changesOf(main).reverse());
  for (const { installed, replaced, injected, undo, slot } of taken) {
    undo?.();
    // The next attempt may hand over the same object, and must find it open.
    if (installed && isHandedOver(installed) && !activity.stoppedValues.has(installed))
      activity.droppedValues.set(identityOfValue(installed), installed);
    if (installed) setBinding(container, installed.slot, replaced);
    // Whoever injected a changed key in the meantime got what is gone now.
    forgetInjection(injected ?? (slot && bindingIn(container, slot)));
  }
  activity.changes &&= activity.changes.filter((change) => !taken.has(change));
}

/** Lets a key's provider change again, unless a singleton of it is still in use. */
function forgetInjection(binding: Binding | undefined): void {
  if (!binding || (binding.record && binding.record.state !== State.Empty)) return;
  binding.injectedBy = undefined;
  binding.uses = undefined;
}

/** Runs synchronous code, and takes back its registrations if it throws. */
export function allOrNothing(work: (task: Task) => void): void {
  const activity = activityOf(currentContainer());
  const isInStart = !!activity.changes;
  const task = beginChanges(new Task(activity.container, 'register', { parent: runningTask() }));
  try {
    work(task);
  } catch (error) {
    revert(task);
    throw error;
  } finally {
    if (!isInStart) activity.changes = undefined;
    task.end();
  }
}
