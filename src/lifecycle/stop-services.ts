// What stop(), a rollback and late work have in common as selections: they stop services of the container.
import { activityOf, type Failure } from '../async/activity.js';
import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { Task, tasksOf } from '../async/task.js';
import { bindingIn, invalidate } from '../container/bindings.js';
import { type Binding, type Container, createRecord, type ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { printLate } from '../shutdown/messages.js';
import { withDependents } from '../shutdown/order.js';
import { failedWith, type Selection } from '../shutdown/selection.js';
import { runStopHook, shutDown } from '../shutdown/shut-down.js';
import { forgetSingletons, hasIdentity, isHandedOver, isSingleton } from '../shutdown/stop-hook.js';

/** A task for one hook of the shutdown whose main task is `main`. It keeps the hook out of the caller's scope. */
export function hookTask(main: Task, label: string, owner?: ServiceRecord): Task {
  return new Task(main.container, label, {
    ref: main.context.ref,
    scope: owner?.scope,
    parent: main,
    start: main.start,
    owner,
  });
}

/** The services that `isChosen` accepts, and all that depend on them, whoever built them and in whichever scope. */
export function selectServices(
  main: Task,
  isChosen: (record: ServiceRecord) => boolean,
  timeout: () => number,
): Omit<Selection, 'reason' | 'outcomeFor'> {
  const { container } = main;
  const activity = activityOf(container);
  const { chosen } = activity;
  const underWay = (): ServiceRecord[] =>
    tasksOf(activity).flatMap((task) => (task.owner?.task === task ? [task.owner] : []));
  // Nothing stops a transient, so it is enough to wait for those that are under way at first.
  let withTransients = true;
  let survivors = new Set<unknown>();
  const mark = (): string => `${container.singletons.length} ${activity.taskChanges}`;
  let lastMark = '';
  let selected: ServiceRecord[] = [];
  return {
    activity,
    services() {
      const scoped = activity.scopes().flatMap(({ records }) => records);
      const working = underWay().filter(({ binding }) => withTransients || binding.lifetime !== 'transient');
      const candidates = new Set([...unusedValues(container), ...container.singletons, ...scoped, ...working]);
      selected = withDependents([...candidates], (record) => chosen.has(record) || isChosen(record));
      for (const record of selected) chosen.add(record);
      survivors = new Set(
        container.singletons.flatMap((record) => (chosen.has(record) ? [] : [record.raw, record.value])),
      );
      withTransients &&= !selected.some(({ binding }) => binding.lifetime === 'transient');
      lastMark = mark();
      return selected;
    },
    // A hook may build something more, and other callers' work may come to depend on what is chosen.
    hasChanged: () => mark() !== lastMark || underWay().length > 0,
    livesOn: (object, { scope }) => (scope ? scope.livesOn(object) : survivors.has(object)),
    runHook: (record, hook, failures) =>
      runStopHook(hookTask(main, record.binding.slot.name, record), hook, timeout(), failures),
    finish() {
      activity.shutdowns.delete(main);
      main.end();
      for (const { binding } of selected)
        if (binding.recipe.kind === 'useValue') activity.droppedValues.delete(identityOfValue(binding));
      container.singletons = container.singletons.filter((record) => !chosen.has(record));
      forgetSingletons(container);
      for (const binding of container.bindings) {
        invalidate(binding);
        if (!binding.record || !chosen.has(binding.record)) continue;
        binding.record = undefined;
        activity.stoppedValues.add(binding);
      }
    },
  };
}

/** The values that were registered with an `onStop`, and that nobody has injected. */
function unusedValues(container: Container): ServiceRecord[] {
  const { stoppedValues, droppedValues } = activityOf(container);
  const present = container.bindings.filter((binding) => !binding.implicit && isHandedOver(binding));
  const again = new Set(present.map(identityOfValue));
  return [...[...droppedValues.values()].filter((binding) => !again.has(identityOfValue(binding))), ...present]
    .filter((binding) => !stoppedValues.has(binding))
    .map((binding) => (binding.record ??= createRecord(binding, undefined)))
    .filter(({ state }) => state === State.Empty);
}

/** What tells that two registrations hand over the same thing. */
export function identityOfValue({ recipe: { source }, slot }: Binding): unknown {
  return hasIdentity(source) ? source : slot;
}

/** Stops a service whose task was given up on and has ended after all. It is stopping before anybody else can run. */
export async function stopLate(record: ServiceRecord, task: Task): Promise<void> {
  const containers = [task.container, task.context.ref.container];
  const { slot, recipe } = record.binding;
  // A later start may have put this very object into service, and will stop it when its own time comes.
  const isInService = containers.some((container) => {
    const successor = bindingIn(container, slot)?.record;
    const isLive =
      successor && successor !== record && successor.state >= State.Built && successor.state < State.Stopping;
    return isLive && successor.raw === record.raw && (recipe.kind === 'useValue' || hasIdentity(record.raw));
  });
  const selection: Selection = {
    activity: activityOf(task.container),
    reason: () => task.reason as Error,
    outcomeFor: () => failedWith(task.reason),
    services: () => [record],
    livesOn: (object) =>
      containers.some((container) => isSingleton(container, object)) || !!record.scope?.livesOn(object),
    runHook: (_, hook, failures: Failure[]) =>
      isInService ? undefined : runStopHook(hookTask(task, task.label, record), hook, DEFAULT_TIMEOUT, failures),
    finish: printLate,
  };
  await shutDown(selection);
}
