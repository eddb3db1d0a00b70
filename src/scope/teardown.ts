// Stops instances, dependents first, for a closing scope, a failed start and stop() alike.
import { components } from '../container/graph.js';
import type { Container, Instance } from '../container/model.js';
import type { Key } from '../container/provider.js';
import { nameOf } from '../container/token.js';
import { type Failure, timedOut } from './messages.js';
import { endsWithin, isThenable } from './waiting.js';

/** Where the runtime lacks a symbol, compilers fall back on the registered one. */
function wellKnown(name: string): symbol {
  return (Symbol as unknown as Partial<Record<string, symbol>>)[name] ?? Symbol.for(`Symbol.${name}`);
}
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = /* @__PURE__ */ wellKnown(
  'asyncDispose',
) as typeof Symbol.asyncDispose;
const DISPOSE = /* @__PURE__ */ wellKnown('dispose');

export interface Teardown {
  /** Runs a hook in the right context. */
  enter(hook: () => unknown): unknown;
  /** For each hook. */
  timeout: number;
  /** Finds what `injectLazy` of a key has given, if anything. */
  find?(key: Key): Instance | undefined;
  /** Whether the object lives on elsewhere. */
  outlives?(object: unknown): boolean;
}

/** Stops one instance at a time, and goes on after a failure. `instances` are in order of construction. */
export async function stopInstances(instances: readonly Instance[], teardown: Teardown): Promise<Failure[]> {
  const failures: Failure[] = [];
  const order = dependentsFirst(instances, teardown);
  // An object behind several keys stops once, when the last of them does.
  const holders = new Map<unknown, Instance[]>();
  const identity = (instance: Instance): unknown => (Object(instance.raw) === instance.raw ? instance.raw : instance);
  for (const instance of order) {
    const group = holders.get(identity(instance));
    if (group) group.push(instance);
    else holders.set(identity(instance), [instance]);
  }

  for (const instance of order) {
    const { binding } = instance;
    const group = holders.get(identity(instance)) ?? [];
    const hook = group.at(-1) === instance && stopHook(group, teardown);
    if (hook) {
      const since = performance.now();
      await attempt(nameOf(binding.key), hook, teardown, failures);
      for (const holder of group) holder.state = 'stopped';
      binding.container.report?.('service:stopped', since, binding);
    }
  }
  // Until now a later hook could still inject what had nothing to stop, such as a setting.
  for (const instance of order) instance.state = 'stopped';
  return failures;
}

/** Runs a hook under its deadline, and notes a failure instead of throwing it. */
export async function attempt(
  name: string,
  hook: () => unknown,
  teardown: Teardown,
  failures: Failure[],
): Promise<void> {
  try {
    const result = teardown.enter(hook);
    if (isThenable(result) && !(await endsWithin(result, teardown.timeout))) throw timedOut(name, teardown.timeout);
  } catch (error) {
    failures.push({ name, error });
  }
}

export function needsStopping({ binding, owned, raw }: Instance): boolean {
  return !!binding.recipe.onStop || (owned && !!disposerOf(raw));
}

/** An index for each list of singletons. A list only grows: the container gets a new one when singletons leave. */
const indexes = /* @__PURE__ */ new WeakMap<Instance[], { objects: Set<unknown>; count: number }>();

export function isSingleton({ singletons }: Container, object: unknown): boolean {
  const index = indexes.get(singletons) ?? { objects: new Set(), count: 0 };
  for (const { raw } of singletons.slice(index.count)) index.objects.add(raw);
  index.count = singletons.length;
  indexes.set(singletons, index);
  return index.objects.has(object);
}

function stopHook(group: Instance[], teardown: Teardown): (() => unknown) | undefined {
  const { raw } = group[0] as Instance;
  const { onStop, provider } = group.findLast(({ binding }) => binding.recipe.onStop)?.binding.recipe ?? {};
  if (onStop) return () => onStop.call(provider, raw);
  const isOurs = group.some(({ owned }) => owned) && !group.some(({ binding }) => binding.recipe.kind === 'useValue');
  const dispose = isOurs && disposerOf(raw);
  return dispose && !teardown.outlives?.(raw) ? () => dispose.call(raw) : undefined;
}

function disposerOf(object: unknown): (() => unknown) | undefined {
  try {
    const disposable = object as Partial<Record<symbol, unknown>> | null | undefined;
    const dispose = disposable?.[ASYNC_DISPOSE] ?? disposable?.[DISPOSE];
    return typeof dispose === 'function' ? (dispose as () => unknown) : undefined;
  } catch {
    // A strict proxy throws on a property that it does not have.
    return undefined;
  }
}

function dependentsFirst(instances: readonly Instance[], teardown: Teardown): Instance[] {
  const age = new Map<Instance | undefined, number>(instances.map((instance, index) => [instance, index]));
  const needsOf = ({ needs, lazyNeeds = [] }: Instance): Instance[] =>
    [...needs, ...lazyNeeds.map((key) => teardown.find?.(key))].filter((need): need is Instance => age.has(need));
  // Lazy injection allows cycles. Within one, the order of construction is the order of the real dependencies.
  const byAge = (a: Instance, b: Instance): number => Number(age.get(a)) - Number(age.get(b));
  return components(instances, needsOf)
    .flatMap((component) => component.sort(byAge))
    .reverse();
}
