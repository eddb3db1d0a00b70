// Step 1 of a start: each module registers once, imports first.
import { isClaimedByOtherCopy } from '../container/copies.js';
import type { Container } from '../container/model.js';
import type { Key } from '../container/provider.js';
import { AsyncTask } from '../scope/task.js';
import { isThenable } from '../scope/waiting.js';
import { asyncHook, duplicateModule, lazyModuleRefused, moduleOfOtherCopy } from './messages.js';
import { assertModule, type Module, type ModuleSource } from './module.js';

export interface Composition {
  /** The modules that are loaded or loading, by name. */
  readonly named: Map<string, Module>;
  /** In the order in which they registered. */
  readonly modules: Module[];
  /** What the roots require. */
  readonly required: Key[];
}

/** What one call adds to a container. */
export interface Plan {
  readonly modules: readonly ModuleSource[];
  readonly requires: readonly Key[];
}

type LazyModule = () => unknown;

const compositions = /* @__PURE__ */ new WeakMap<Container, Composition>();

export function compositionOf(container: Container): Composition {
  let composition = compositions.get(container);
  if (!composition) compositions.set(container, (composition = { named: new Map(), modules: [], required: [] }));
  return composition;
}

export function loadNow(plan: Plan, task: AsyncTask): void {
  if (!load(plan, task).next().done) throw lazyModuleRefused();
}

export async function loadAll(plan: Plan, task: AsyncTask): Promise<void> {
  const walk = load(plan, task);
  for (let step = walk.next(); !step.done;) {
    const lazy = step.value;
    let imported: unknown;
    const importing = task.enter(() => new AsyncTask(task.container, 'a lazy module', { parent: task }));
    await importing.run(async () => {
      imported = (await importing.call(lazy)).value;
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
function* load({ modules, requires }: Plan, task: AsyncTask): Generator<LazyModule, void, unknown> {
  const { named, modules: loaded, required } = compositionOf(task.container);
  const undo = task.stage?.undo;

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
    undo?.push(() => named.delete(name));

    for (const imported of module.imports ?? []) yield* visit(imported, ` among the imports of ${name}`);
    run(name, 'register', () => module.register?.());
    loaded.push(module);
    undo?.push(() => loaded.splice(loaded.indexOf(module), 1));
  }

  function run(module: string, hook: string, fn: () => unknown): unknown {
    task.module = module;
    try {
      const result = task.enter(fn);
      if (!isThenable(result)) return result;
      result.then(undefined, () => undefined);
      throw asyncHook(module, hook);
    } finally {
      task.module = undefined;
    }
  }

  for (const source of modules) yield* visit(source, '');
  for (const key of requires) {
    required.push(key);
    undo?.push(() => required.splice(required.lastIndexOf(key), 1));
  }
}
