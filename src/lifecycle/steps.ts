// Steps 3 to 6 of a start: build, configure, start, ready.
import { PortwireError } from '../container/errors.js';
import { components } from '../container/graph.js';
import type { Binding, Container } from '../container/model.js';
import type { Key } from '../container/provider.js';
import { lookUp } from '../container/resolve.js';
import { isKey } from '../container/token.js';
import type { Failure } from '../scope/messages.js';
import { AsyncTask } from '../scope/task.js';
import { attempt } from '../scope/teardown.js';
import { obtain, startAll } from './inject-async.js';
import { lateTeardown, printLate } from './late.js';
import { badSettings } from './messages.js';
import type { Stage } from './stage.js';
import { lifecycleOf, type Participant } from './state.js';

export async function bringUp(stage: Stage, modules: readonly Participant[], required: readonly Key[]): Promise<void> {
  const { container, task } = stage;
  const taken = lifecycleOf(container).modules;
  const fresh = modules.filter((module) => !taken.has(module));
  for (const module of fresh) taken.set(module, { stage, running: false });

  await buildSingletons(stage, bindingsOf(required, container));
  task.early = true;
  for (const module of fresh) await runHook(stage, module, 'configure');
  task.early = false;

  task.throwIfCancelled();
  const built = container.singletons.filter((instance) => instance === instance.binding.instance);
  await task.enter(() => startAll(built, task));
  stage.open = true;
  for (const module of fresh) await runHook(stage, module, 'ready');
}

function bindingsOf(keys: readonly unknown[], container: Container): Binding[] {
  return keys.filter(isKey).flatMap((key) => lookUp(key, container) ?? []);
}

/** The bindings behind a provider's `deps`, an alias or a multi token. */
function declaredNeeds({ recipe, container }: Binding): Binding[] {
  return bindingsOf(recipe.needs, container);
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
  const reach = (roots: Binding[], edges: typeof declaredNeeds): Binding[] => components(roots, edges).flat();

  const registered = [...container.bindings.values()].filter(({ implicit }) => !implicit);
  const known = reach([...registered, ...required], (binding) => (isDeferred(binding) ? [] : declaredNeeds(binding)));
  const roots = [
    ...[...new Set([...registered, ...known])].filter(asksForStart),
    ...reach(required, (binding) => (isPassedOn(binding) ? declaredNeeds(binding) : [])),
  ].filter(({ lifetime }) => lifetime === 'singleton');

  const needed = new Set(reach(roots, declaredNeeds));
  const asyncOnes = [...container.bindings.values()].filter(
    (binding) => needed.has(binding) && isAsync(binding) && binding.lifetime === 'singleton',
  );
  return [...new Set([...asyncOnes, ...roots])];
}

async function buildSingletons(stage: Stage, required: Binding[]): Promise<void> {
  const { container, task } = stage;
  const build = (binding: Binding): Promise<unknown> => {
    task.throwIfCancelled();
    return task.enter(() => obtain(binding, false));
  };
  try {
    for (const binding of singletonsToBuild(container, required)) await build(binding);
  } catch (first) {
    if (!isBadSetting(first)) throw first;
    // Whoever deploys should hear of every bad setting at once. Other errors here follow from the first.
    const found = new Map([[first.message, first]]);
    for (const binding of required.filter(
      ({ recipe }) => recipe.kind === 'useFactory' && recipe.lifetime === 'singleton' && !recipe.needs.length,
    )) {
      await build(binding).catch((error: unknown) => isBadSetting(error) && found.set(error.message, error));
    }
    throw badSettings([...found.values()]);
  }
}

function isBadSetting(error: unknown): error is PortwireError {
  return error instanceof PortwireError && error.code === 'INVALID_CONFIG';
}

async function runHook(stage: Stage, module: Participant, step: 'configure' | 'ready'): Promise<void> {
  stage.task.throwIfCancelled();
  const hook = module[step]?.bind(module);
  const entry = lifecycleOf(stage.container).modules.get(module);
  // A module needs its shutdown once the last of its hooks has finished.
  const isLast = step === 'ready' || (!!hook && !module.ready);
  const markRunning = (): void => {
    if (entry && isLast) entry.running = true;
  };
  if (!hook) {
    markRunning();
    return;
  }

  const task = stage.task.enter(
    () => new AsyncTask(stage.container, `the ${step} hook of module ${module.name}`, { parent: stage.task }),
  );
  task.module = module.name;
  task.early = step === 'configure';
  await task.run(async () => {
    task.throwIfCancelled();
    await task.call(hook);
    markRunning();
    if (!task.abandoned || !isLast || !module.shutdown) return;
    const failures: Failure[] = [];
    await attempt(`module ${module.name}`, module.shutdown.bind(module), lateTeardown(task), failures);
    printLate(failures);
  }).result;
}
