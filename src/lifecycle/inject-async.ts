// The asynchronous way from a key to its instance. It awaits what `inject` cannot, and shares the rest with it.
import { currentContainer, currentContext, currentPath, currentTask, within } from '../container/context.js';
import { circular, stopped } from '../container/messages.js';
import { type Binding, createInstance, type Instance, type Task } from '../container/model.js';
import type { Key } from '../container/provider.js';
import {
  assertUsable,
  begin,
  bindingOf,
  construct,
  create,
  currentOwner,
  isWaiting,
  keep,
  locate,
  record,
} from '../container/resolve.js';
import { decoratorsOf, keepOrphan } from '../container/decorate.js';
import { components } from '../container/graph.js';
import { nameOf } from '../container/token.js';
import { AsyncTask, join, taskOf } from '../scope/task.js';
import { stopLate } from './late.js';

/**
 * Builds and starts a service, with its `deps` and aliases, once, however many callers wait. As with any promise,
 * a service that has a `then` is awaited.
 */
export async function injectAsync<T>(key: Key<T>): Promise<T> {
  return (await obtain(bindingOf(key, currentContainer()), true)).value as T;
}

/** Gives the instance, not its value, which may have a `then`. Call it in the context of whoever wants it. */
export async function obtain(binding: Binding, started: boolean): Promise<Instance> {
  const context = currentContext();
  const caller = currentTask(context);
  const owner = currentOwner();
  const kept = locate(binding, context, owner);
  const instance = kept ?? passingInstance(binding, caller, owner);

  if (instance.state === 'empty') await join(caller, taskOf(instance) ?? spawn(instance, caller, build));
  if (started && instance.state === 'built') await within(context, () => startAll([instance], caller));
  within(context, () => {
    if (instance.scope && instance.state === 'stopped') throw instance.scope.closedError(binding);
    assertUsable(instance, true);
    record(binding, kept, instance.value, owner, caller);
  });
  if (!kept) owner?.needs.push(...instance.needs.filter((need) => owner.state === 'empty' || !need.scope));
  return instance;
}

/** Collects what a transient injects, so that it can be started. Nothing keeps it. */
function passingInstance(binding: Binding, caller: Task | undefined, owner: Instance | undefined): Instance {
  // A cycle through anything cached shows when its task is joined, so only transients need a look.
  for (let task = caller; task?.owner?.binding.lifetime === 'transient'; task = task.parent) {
    if (task.owner.binding === binding) throw circular(currentPath(binding));
  }
  return { ...createInstance(binding, currentContext().scope), captor: owner?.captor };
}

function spawn(
  instance: Instance,
  parent: Task | undefined,
  work: (task: AsyncTask, instance: Instance) => Promise<void>,
): AsyncTask {
  const { binding, scope } = instance;
  const { container } = binding;
  if (container.phase === 'stopping' || container.phase === 'stopped') throw stopped(currentPath(binding));
  if (binding.lifetime === 'scoped' && scope && scope.state !== 'open') throw scope.closedError(binding);
  const task = new AsyncTask(container, nameOf(binding.key), { scope, parent, owner: instance });
  instance.task = task;
  return task.run(() => work(task, instance));
}

async function build(task: AsyncTask, instance: Instance): Promise<void> {
  const { binding } = instance;
  const isAsync = binding.recipe.kind === 'useAsyncFactory';
  // A plain inject may build a synchronous service at any await.
  const isBuilt = (): boolean => instance.state !== 'empty';
  if (isBuilt()) return;
  begin(binding, instance);

  // An async factory may use its arguments at once. A constructor only keeps them, so they can start later.
  const args: unknown[] = [];
  for (const key of binding.recipe.needs as Key[]) {
    task.throwIfCancelled();
    args.push((await task.enter(() => obtain(bindingOf(key, binding.container), isAsync))).value);
  }
  task.throwIfCancelled();
  if (isAsync) return buildAsync(task, instance, args);
  task.early = true;
  if (!isBuilt()) task.enter(() => construct(binding, instance, task, args));
}

async function buildAsync(task: AsyncTask, instance: Instance, args: unknown[]): Promise<void> {
  const { binding } = instance;
  const since = performance.now();
  let { value } = await task.call(() => create(binding, args));
  instance.raw = value;
  try {
    for (const decorator of decoratorsOf(binding)) {
      if (!task.abandoned) ({ value } = await task.call(() => decorator(value)));
    }
  } catch (error) {
    if (!task.abandoned) {
      keepOrphan(instance, task);
      throw error;
    }
  }
  keep(instance, value, task);
  binding.container.report?.('service:built', since, binding);
  if (task.abandoned) await stopLate(task);
}

/** Starts the instances and all that they need: dependencies first, independent ones side by side. */
export async function startAll(instances: Instance[], caller: Task | undefined): Promise<void> {
  const roots = instances.filter(isWaiting);
  // All tasks exist before any runs, so that one look from the caller finds a wait that would never end.
  for (const instance of components(roots, ({ task, needs }) => (task ? [] : needs.filter(isWaiting))).flat()) {
    if (instance.task) continue;
    const task = spawn(instance, caller, runStartHook);
    for (const need of instance.needs.filter(isWaiting).map(taskOf)) if (need) task.waits.add(need);
  }
  const tasks = roots.flatMap((root) => taskOf(root) ?? []);
  // Only a service's own task can be waited for, so nobody else can close a cycle.
  await Promise.all(tasks.map((task) => (caller?.owner ? join(caller, task) : task.result)));
}

async function runStartHook(task: AsyncTask, instance: Instance): Promise<void> {
  const { binding } = instance;
  const { onStart } = binding.recipe;
  for (const need of [...task.waits]) if (need.owner?.state !== 'ready') await need.result;
  task.throwIfCancelled();
  instance.stage ??= task.stage;
  if (onStart) {
    const since = performance.now();
    try {
      await task.call(() =>
        onStart.call(binding.recipe.provider, instance.raw, {
          get signal() {
            return task.signal;
          },
        }),
      );
      binding.container.report?.('service:started', since, binding);
    } finally {
      if (task.abandoned) await stopLate(task);
    }
  }
  instance.state = 'ready';
}
