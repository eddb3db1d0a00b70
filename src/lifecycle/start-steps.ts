// Steps 3 to 6 of a start: build, configure, start, ready.
import type { Task } from '../async/task.js';
import { bindingsIn } from '../container/bindings.js';
import { PortwireError } from '../container/errors.js';
import type { Binding, Container, ServiceRecord } from '../container/model.js';
import { lookUp } from '../container/resolve.js';
import { State } from '../container/service-state.js';
import { findSlot } from '../container/slot.js';
import type { Key } from '../container/token.js';
import { components } from '../features/graph.js';
import { changesOf } from './changes.js';
import { obtain, startAll } from './inject-async.js';
import { badSettings } from './messages.js';
import { modulesOf, type Participant, runModuleHook } from './module-hooks.js';

export async function bringUp(
  task: Task,
  modules: readonly Participant[],
  required: readonly Key[],
  onReady: () => void,
): Promise<void> {
  const taken = modulesOf(task.container);
  const fresh = modules.filter((module) => !taken.has(module));
  for (const module of fresh) taken.set(module, { start: task, isRunning: false });

  const roots = await buildSingletons(task, bindingsOf(required, task.container));
  for (const module of fresh) await runModuleHook(task, module, 'configure');
  task.throwIfCancelled();
  await task.enter(() => startAll([...new Set([...alsoBuilt(task), ...roots])], task));
  onReady();
  for (const module of fresh) await runModuleHook(task, module, 'ready');
}

/** What this start has built so far, without what somebody tried to start in vain, and then did without. */
function alsoBuilt(main: Task): ServiceRecord[] {
  const changes = changesOf(main);
  const built = new Set(changes.map(({ record }) => record));
  for (const { task, failure } of changes) if (failure && task.owner?.state === State.Built) built.delete(task.owner);
  return main.container.singletons.filter((record) => built.has(record) && record === record.binding.record);
}

function bindingsOf(keys: readonly unknown[], container: Container): Binding[] {
  return keys.flatMap((key) => findSlot(key) ?? []).flatMap((slot) => lookUp(slot, container) ?? []);
}

/** The bindings behind a provider's `deps`, an alias or a multi token. */
function declaredDependencies({ recipe, container }: Binding): Binding[] {
  return bindingsOf(recipe.dependencies, container);
}

/** What a start builds: the async singletons first, each group in order of registration. */
function singletonsToBuild(container: Container, required: Binding[]): Binding[] {
  const isAsync = ({ recipe }: Binding): boolean => recipe.kind === 'useAsyncFactory';
  const isPassedOn = ({ recipe }: Binding): boolean => recipe.kind === 'useExisting' || recipe.kind === 'multi';
  const isDeferred = ({ recipe }: Binding): boolean => recipe.eager === false;
  const asksForStart = (binding: Binding): boolean => {
    const { eager, onStart, onStop, kind } = binding.recipe;
    return eager ?? (isAsync(binding) || !!onStart || (kind === 'useValue' && !!onStop));
  };
  const reach = (roots: Binding[], edges: typeof declaredDependencies): Binding[] => components(roots, edges).flat();

  const registered = bindingsIn(container).filter(({ implicit }) => !implicit);
  const known = reach([...registered, ...required], (binding) =>
    isDeferred(binding) ? [] : declaredDependencies(binding),
  );
  const roots = [
    ...[...new Set([...registered, ...known])].filter(asksForStart),
    ...reach(required, (binding) => (isPassedOn(binding) ? declaredDependencies(binding) : [])),
  ].filter(({ lifetime }) => lifetime === 'singleton');

  const needed = new Set(reach(roots, declaredDependencies));
  const asyncOnes = bindingsIn(container).filter(
    (binding) => needed.has(binding) && isAsync(binding) && binding.lifetime === 'singleton',
  );
  return [...new Set([...asyncOnes, ...roots])];
}

async function buildSingletons(task: Task, required: Binding[]): Promise<ServiceRecord[]> {
  const build = (binding: Binding): Promise<ServiceRecord> => {
    task.throwIfCancelled();
    return task.enter(() => obtain(binding, State.Built));
  };
  try {
    const records: ServiceRecord[] = [];
    for (const binding of singletonsToBuild(task.container, required)) records.push(await build(binding));
    return records;
  } catch (first) {
    if (!isBadSetting(first)) throw first;
    // Whoever deploys should hear of every bad setting at once. Other errors here follow from the first.
    const found = new Map([[first.message, first]]);
    for (const binding of required.filter(
      ({ recipe }) => recipe.kind === 'useFactory' && recipe.lifetime === 'singleton' && !recipe.dependencies.length,
    )) {
      await build(binding).catch((error: unknown) => isBadSetting(error) && found.set(error.message, error));
    }
    throw badSettings([...found.values()]);
  }
}

function isBadSetting(error: unknown): error is PortwireError {
  return error instanceof PortwireError && error.code === 'INVALID_CONFIG';
}
