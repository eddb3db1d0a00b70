// The asynchronous way from a key to its instance. It awaits what `inject` cannot, and shares the rest with it.
import { lifecycleOf, admit, stopped } from '../async/lifecycle-state.js';
import { join, runningTask, Task } from '../async/task.js';
import { builderOf } from '../container/builder.js';
import {
  currentContainer,
  currentContext,
  currentOwner,
  currentPath,
  enclosingSingleton,
  within,
} from '../container/context.js';
import { PortwireError } from '../container/errors.js';
import { circular } from '../container/messages.js';
import { type Binding, createRecord, type ServiceRecord } from '../container/model.js';
import {
  addDependency,
  beginBuild,
  failBuild,
  finishBuild,
  isUnstarted,
  keep,
  orphanOf,
} from '../container/records.js';
import { bindingOf, build, construct, inject, locate, noteInjection } from '../container/resolve.js';
import { move, State } from '../container/service-state.js';
import { slotOf } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { components } from '../features/graph.js';
import { addLazyDependency, noteLazyInjection } from '../features/lazy.js';
import type { ScopeStore } from '../scope/scope-store.js';
import { keptDependenciesOf } from '../shutdown/order.js';
import { stopLate } from './stop-late.js';

/**
 * Builds and starts one service, with its `deps`, and resolves with it. Callers that wait for the same singleton or
 * scoped service get one instance. Use it for a scoped async service, or for a provider with `eager: false`.
 *
 * Rejects with the error of a factory or `onStart`, or with an error of `inject` such as `MISSING_PROVIDER`. A service
 * that has a `then` method is awaited, as by any promise.
 *
 * @example
 * ```ts
 * register(Database, { useAsyncFactory: () => connect('postgres://localhost/shop'), eager: false });
 * await start(); // does not connect
 * const database = await injectAsync(Database); // connects
 * ```
 */
export async function injectAsync<T>(key: Key<T>): Promise<T> {
  const binding = bindingOf(slotOf(key), currentContainer());
  // The caller may be built, and stopped, before this call ends.
  noteLazyInjection(binding.slot);
  return (await obtain(binding, State.Ready)).value as T;
}

/**
 * Waits until a service has reached a step of its life, and gives its record, not its value, which may have a `then`.
 * It is the state that ends the wait, never the end of a task. Call it in the context of whoever wants the service.
 */
export async function obtain(binding: Binding, goal: typeof State.Built | typeof State.Ready): Promise<ServiceRecord> {
  const context = currentContext();
  const caller = runningTask(context);
  const owner = currentOwner(caller);
  const kept = locate(binding, context, caller);
  const record = kept ?? passingRecord(binding, caller);
  const singleton = kept ? (kept.scope ? undefined : binding) : enclosingSingleton(caller);

  if (record.state === State.Empty && !record.task && lifecycleOf(binding.container).phase === 'stopping')
    buildAtOnce(record, caller);
  while (record.state < goal)
    await join(
      caller,
      within(context, () => nextStep(record, caller, singleton)),
    );
  within(context, () => {
    // A scope that has begun to close since then gives its own reason.
    record.scope?.recordFor(binding);
    for (const service of kept ? [kept] : keptDependenciesOf(record)) admit(service, caller);
    noteInjection(binding, kept, owner, caller);
  });
  if (!kept && owner) holdTransient(owner, record);
  return record;
}

/** Once services are stopping, no task may begin. What a plain `inject` could build is still built, as a stop hook may need it. */
function buildAtOnce(record: ServiceRecord, caller: Task | undefined): void {
  try {
    build(record.binding, record, currentContext(), caller);
  } catch (error) {
    throw error instanceof PortwireError && error.code === 'NOT_STARTED' ? stopped(record.binding) : error;
  }
}

/** The dependencies of a transient are its holder's too. That includes what an `injectAsync` in one of its fields gives later. */
function holdTransient(owner: ServiceRecord, transient: ServiceRecord): void {
  for (const slot of transient.lazyDependencies ?? []) addLazyDependency(owner, slot);
  if (owner.state < State.Built) (owner.transients ??= []).push(transient.value);
  // The copy shares the list of dependencies, and keeps no reference to the transient itself.
  const copy = { ...transient, raw: undefined, value: undefined, transients: undefined, task: undefined };
  const isSettled = transient.state === State.Ready && !transient.lazyDependencies;
  for (const dependency of isSettled ? keptDependenciesOf(transient) : [copy]) addDependency(owner, dependency);
}

/** Collects what a transient injects, so that it can be started. Nothing keeps it. */
function passingRecord(binding: Binding, caller: Task | undefined): ServiceRecord {
  // A cycle through anything that is kept shows when its task is joined, so only transients need a look.
  for (let task = caller; task?.owner?.binding.lifetime === 'transient'; task = task.parent) {
    if (task.owner.binding === binding) throw circular(currentPath(binding));
  }
  return createRecord(binding, undefined);
}

/** The task that takes a service to its next state. It begins now unless it is under way. */
function nextStep(record: ServiceRecord, caller: Task | undefined, singleton?: Binding): Task {
  if (record.task instanceof Task) return record.task;
  if (record.state < State.Built) return spawn(record, caller, buildInTask, singleton);
  beginStarts([record], caller);
  return nextStep(record, caller);
}

function spawn(record: ServiceRecord, parent: Task | undefined, work: typeof buildInTask, singleton?: Binding): Task {
  const { binding } = record;
  const lifecycle = lifecycleOf(binding.container);
  const home = record.scope as ScopeStore | undefined;
  if (home && home.state !== 'open') throw home.closedError(binding);
  if (lifecycle.phase === 'stopping' || lifecycle.phase === 'stopped' || record.isSelected) throw stopped(binding);

  // What is scoped belongs to its scope, and not to a start that the scope was opened in.
  const scope = binding.lifetime === 'transient' ? currentContext().scope : home;
  const task = new Task(binding.container, binding.slot.name, {
    scope,
    parent,
    start: scope ? undefined : parent?.start,
    owner: record,
    enclosingSingleton: singleton,
    // A constructor only keeps what it is given, so that can start later. An async factory may use it at once.
    mayInjectUnstarted: work === buildInTask && binding.recipe.kind !== 'useAsyncFactory',
  });
  // A scope that closes does not cancel a singleton, and a start that fails does not cancel what a request needs.
  if (parent?.reason && !scope === !parent.context.scope) task.cancel(parent.reason);
  record.task = task;
  binding.container.revision++;
  return task.run(async () => {
    await work(task, record);
    // Only its caller can release a transient.
    if (binding.lifetime !== 'transient' || task.status === 'abandoned') task.throwIfCancelled();
  });
}

async function buildInTask(task: Task, record: ServiceRecord): Promise<void> {
  const { binding } = record;
  const { kind, dependencies } = binding.recipe;
  const isAsync = kind === 'useAsyncFactory';
  const goal = isAsync ? State.Ready : State.Built;
  const args: unknown[] = [];
  try {
    // Until its provider runs the service is empty, and a plain inject may build it at any await.
    for (const key of dependencies) {
      if (record.state !== State.Empty) return;
      const dependency = await task.enter(() => obtain(bindingOf(slotOf(key), binding.container), goal));
      args.push(dependency.value);
      task.throwIfCancelled();
    }
  } catch (error) {
    if (record.state === State.Empty) failBuild(binding, record);
    throw error;
  }
  if (record.state !== State.Empty) return;
  task.beforeBuild(binding, record);
  if (isAsync) await buildAsync(task, record, args);
  else buildSync(task, record, args);
}

function buildSync(task: Task, record: ServiceRecord, args: unknown[]): void {
  const { kind } = record.binding.recipe;
  if (kind === 'useClass' || kind === 'useFactory') task.beginStep('build');
  // An observer may have injected it by now.
  if (record.state === State.Empty) task.enter(() => construct(record.binding, record, args));
  task.endStep();
}

async function buildAsync(task: Task, record: ServiceRecord, args: unknown[]): Promise<void> {
  const { binding } = record;
  const since = performance.now();
  // The first result is the factory's, and each further one a decorator's.
  const results: unknown[] = [];
  const handOver = async (finished: ServiceRecord): Promise<void> => {
    if (task.status === 'abandoned') await stopLate(finished, task);
    else keep(finished);
  };
  const { create, decorators } = builderOf(binding, inject);
  beginBuild(record);
  task.beginStep('build');
  try {
    for (const step of [(): unknown => create(args), ...decorators]) {
      const { value, promise } = task.call(() => step(results.at(-1)));
      results.push(promise ? await promise : value);
      if (task.status === 'abandoned') break;
    }
  } catch (error) {
    const handing = results.length ? handOver(orphanOf(record, results[0])) : undefined;
    failBuild(binding, record);
    await handing;
    throw error;
  }
  finishBuild(record, results[0], results.at(-1));
  binding.wasBuilt = true;
  const handing = handOver(record);
  task.endStep();
  task.report('service:built', since, { name: task.label });
  await handing;
}

/** Begins to start services and all that they need: dependencies first, independent ones side by side. */
function beginStarts(records: ServiceRecord[], caller: Task | undefined): void {
  // All tasks and their waits exist before any runs, so that one look from a caller finds a wait that would never end.
  for (const record of components(records, ({ task, dependencies }) =>
    task ? [] : dependencies.filter(isUnstarted),
  ).flat()) {
    if (record.task || !isUnstarted(record)) continue;
    const task = spawn(record, caller, runStartHook);
    task.beforeBuild(record.binding, record);
    for (const dependency of record.dependencies) if (isUnstarted(dependency)) task.waits.add(dependency.task as Task);
  }
}

export async function startAll(records: ServiceRecord[], caller: Task): Promise<void> {
  beginStarts(records, caller);
  await Promise.all(records.map((record) => untilReady(record, caller)));
}

async function untilReady(record: ServiceRecord, caller: Task): Promise<void> {
  while (isUnstarted(record))
    await join(
      caller,
      caller.enter(() => nextStep(record, caller)),
    );
}

async function runStartHook(task: Task, record: ServiceRecord): Promise<void> {
  const { binding, dependencies } = record;
  const { onStart, provider } = binding.recipe;
  // A dependency whose start has failed is not tried again on behalf of this one.
  for (const { result, owner } of [...task.waits]) if (owner?.state !== State.Ready) await result;
  for (const dependency of dependencies) if (isUnstarted(dependency)) await untilReady(dependency, task);
  task.throwIfCancelled();
  task.enter(() => {
    for (const dependency of keptDependenciesOf(record)) admit(dependency, task);
  });
  if (!onStart) {
    move(record, State.Ready);
    return;
  }

  const since = performance.now();
  const context = {
    get signal() {
      return task.signal;
    },
  };
  let next: State = State.Built;
  move(record, State.Starting);
  task.beginStep('onStart');
  try {
    await task.call(() => onStart.call(provider, record.raw, context)).promise;
    next = State.Ready;
  } finally {
    move(record, next);
    const stopping = task.status === 'abandoned' ? stopLate(record, task) : undefined;
    if (next === State.Ready) {
      task.endStep();
      task.report('service:started', since, { name: task.label });
    }
    await stopping;
  }
}
