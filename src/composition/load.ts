// Step 1 of a start: each module registers once, imports first.
import { Task } from '../async/task.js';
import type { Key } from '../container/token.js';
import { perContainer } from '../features/extensions.js';
import { callUser } from '../features/thenable.js';
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { asyncHook, duplicateModule, lazyModuleRefused, moduleOfOtherCopy } from './messages.js';
import { assertModule, type Module, type ModuleSource } from './module.js';

/** What one call adds to a container. */
export interface Plan {
  readonly modules: readonly ModuleSource[];
  readonly requires: readonly Key[];
}

type LazyModule = () => unknown;

/** The modules that are loaded or loading by name, the loaded ones in the order in which they registered, and what the roots require. */
export const compositionOf = /* @__PURE__ */ perContainer(() => ({
  named: new Map<string, Module>(),
  modules: [] as Module[],
  required: [] as Key[],
}));

export function loadNow(plan: Plan, task: Task): void {
  if (!load(plan, task).next().done) throw lazyModuleRefused();
}

export async function loadAll(plan: Plan, task: Task): Promise<void> {
  const walk = load(plan, task);
  for (let step = walk.next(); !step.done;) {
    const lazy = step.value;
    let imported: unknown;
    const importing = new Task(task.container, 'a lazy module', {
      ref: task.context.ref,
      parent: task,
      start: task.start,
    });
    await importing.run(async () => {
      importing.beginStep('import');
      const { value, promise } = importing.call(lazy);
      imported = promise ? await promise : value;
      importing.endStep();
    }).result;
    task.throwIfCancelled();
    step = walk.next(defaultExport(imported));
  }
}

/** Looks through `default`, twice if need be: `import()` of a compiled CommonJS file wraps its exports once more. */
function defaultExport(imported: unknown): unknown {
  const namespace = Object(imported) as { default?: unknown };
  return 'default' in namespace ? defaultExport(namespace.default) : imported;
}

/** Yields each lazy module, and goes on with what it imported, so that one walk serves callers that can and cannot wait. */
function* load({ modules, requires }: Plan, task: Task): Generator<LazyModule, void, unknown> {
  const { named, modules: loaded, required } = compositionOf(task.container);

  function* visit(source: unknown, where: string): Generator<LazyModule, void, unknown> {
    const module: unknown = typeof source === 'function' ? yield source as LazyModule : source;
    if (isClaimedByOtherCopy(module as object)) throw moduleOfOtherCopy((module as Module).name);
    assertModule(module, where);
    const { name, enabled = true } = module;
    const known = named.get(name);
    if (known === module) return;
    if (!(typeof enabled === 'function' ? run(name, 'enabled', () => enabled.call(module)) : enabled)) return;
    if (known) throw duplicateModule(name);
    named.set(name, module);
    task.onChange({ undo: () => named.delete(name) });

    for (const imported of module.imports ?? []) yield* visit(imported, ` among the imports of ${name}`);
    if (module.register) register(module);
    loaded.push(module);
    task.onChange({ undo: () => loaded.splice(loaded.indexOf(module), 1) });
  }

  function register(module: Module): void {
    task.beginStep('register', module.name);
    try {
      run(module.name, 'register', () => module.register?.());
    } catch (error) {
      task.endStep({ error });
      throw error;
    }
    task.endStep();
  }

  function run(module: string, hook: string, fn: () => unknown): unknown {
    task.module = module;
    try {
      const { value, promise } = task.enter(() => callUser(fn));
      if (!promise) return value;
      promise.catch(() => undefined);
      throw asyncHook(module, hook);
    } finally {
      task.module = undefined;
    }
  }

  for (const source of modules) yield* visit(source, '');
  for (const key of requires) {
    required.push(key);
    task.onChange({ undo: () => required.splice(required.lastIndexOf(key), 1) });
  }
}
