// The way of one `inject`, from the key to the instance, top to bottom.
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { host } from '../interop/tsyringe.js';
import { callSite, isInOtherTsyringe } from '../interop/under-node.js';
import { hostRecipe, instantiate } from './bridge.js';
import {
  currentContext,
  framesOf,
  currentFrame,
  currentOwner,
  currentPath,
  currentTask,
  enclosingSingleton,
  globalRef,
  resolutionStack,
  runtime,
} from './context.js';
import type { PortwireError } from './errors.js';
import { captive, circular, DIRECT, inOtherCopy, missingProvider, noScope, notStarted, tooDeep } from './messages.js';
import {
  type Binding,
  type Container,
  type Context,
  createBinding,
  createRecord,
  type ServiceRecord,
  type Slot,
  type Work,
} from './model.js';
import { move, State } from './service-state.js';
import { knownSlot, slotOf } from './slot.js';
import type { Key } from './token.js';

const MAX_DEPTH = 500;
type Class = new (...args: unknown[]) => unknown;

/**
 * Gives the service behind a key, building it first if need be. It works anywhere: in a field, a constructor,
 * a factory, a method or at the top level. What a constructor or factory throws comes out unchanged.
 */
export function inject<T>(key: Key<T>): T {
  const slot = knownSlot(key);
  return (
    slot !== undefined && slot.gate === runtime.cacheBlockers ? slot.value : resolveUncached(slot ?? slotOf(key))
  ) as T;
}

function resolveUncached(slot: Slot): unknown {
  const frame = slot.transient;
  if (frame === undefined || runtime.cacheBlockers) return resolve(slot);
  // With no blocker, the container is the global one and nobody records. A known transient then needs no context.
  const { binding } = frame;
  const { recipe } = binding;
  enter(frame);
  let value: unknown;
  try {
    value = recipe.isPlainClass === true ? new (recipe.source as Class)() : runProvider(binding);
  } finally {
    resolutionStack.pop();
  }
  return noteTransient(value, undefined);
}

function resolve(slot: Slot): unknown {
  const known = slot.binding;
  const context = currentContext();
  const task = currentTask(context);
  const { container } = task ?? context.ref;
  const binding = known?.container === container ? known : bindingOf(slot, container);
  const record = locate(binding, context, task);
  const value = record?.state === State.Ready ? record.value : notReady(binding, record, context, task);
  noteInjection(binding, record, currentOwner(task), task);
  if (container === context.ref.container) cache(binding, record, value);
  return record ? value : noteTransient(value, task);
}

export function bindingOf(slot: Slot, container: Container): Binding {
  const binding = lookUp(slot, container);
  if (!binding) throw missing(slot, container, currentPath({ slot }));
  return binding;
}

/** A registration comes first, then what the application gave tsyringe, then the token's default. */
export function lookUp(slot: Slot, container: Container): Binding | undefined {
  let binding = container.bindings.get(slot);
  if (!binding) {
    const recipe = hostRecipe(container, slot, inject) ?? slot.fallback;
    if (recipe) container.bindings.set(slot, (binding = createBinding(container, slot, recipe, true)));
  }
  return binding;
}

/** The error for a key that has no provider, with the likely cause. */
export function missing({ key, name, tsyringeKey }: Slot, container: Container, path: string[]): PortwireError {
  if (isClaimedByOtherCopy(key)) return inOtherCopy(path, 'portwire');
  if (tsyringeKey && isInOtherTsyringe(tsyringeKey, host)) return inOtherCopy(path, 'tsyringe');
  return missingProvider(
    path,
    [...container.bindings.keys()].some((other) => other.name === name),
  );
}

/** Finds the record in which the binding's instance is kept. A transient has none. */
export function locate(binding: Binding, context: Context, task: Work | undefined): ServiceRecord | undefined {
  binding.container.extensions?.beforeUse(binding, context);
  if (binding.lifetime === 'singleton') return (binding.record ??= createRecord(binding, undefined));
  if (binding.lifetime === 'transient') return undefined;
  const singleton = enclosingSingleton(task);
  if (singleton) throw captive(currentPath(binding), singleton.slot.name, binding);
  if (!context.scope) throw noScope(currentPath(binding), binding.scope, binding.recipe, runtime.lostScopeHint);
  return context.scope.find(binding);
}

/** Gives a service that is not ready, if it can be built here and now, or if this caller may have it as it is. */
function notReady(
  asked: Binding,
  record: ServiceRecord | undefined,
  context: Context,
  task: Work | undefined,
): unknown {
  // A scope may have a provider of its own for the key.
  const binding = record?.binding ?? asked;
  const { kind, onStart } = binding.recipe;
  if (record && record.state >= State.Built) {
    if (binding.container.extensions?.admit?.(record, task)) return record.value;
    throw notStarted(currentPath(binding), binding);
  }
  if (kind === 'useAsyncFactory' || (onStart && !task?.mayInjectUnstarted) || record?.state === State.Building) {
    throw framesOf(task).includes(binding) ? circular(currentPath(binding)) : notStarted(currentPath(binding), binding);
  }
  task?.beforeBuild(binding, record);
  const { scope } = context;
  return record && scope && record.scope !== scope
    ? scope.constructOutside(record, context)
    : construct(binding, record);
}

/** Runs the provider on the stack. `args` are the values of its declared keys, if the caller has them. */
export function construct(binding: Binding, record: ServiceRecord | undefined, args?: unknown[]): unknown {
  enter(record ?? (binding.record ??= createRecord(binding, undefined)));
  const { extensions } = binding.container;
  const onEnd = extensions?.watch?.(binding);
  // Only singletons and first constructions record all that they inject. Later ones may use the cache.
  const blockers = binding.lifetime === 'singleton' || !binding.injectedBy ? 1 : 0;
  let succeeded = false;
  if (record) move(record, State.Building);
  runtime.cacheBlockers += blockers;
  try {
    const raw = runProvider(binding, args);
    const value = extensions?.wrap ? extensions.wrap(binding, raw, record) : raw;
    if (record) keep(finishBuild(record, raw, value));
    succeeded = true;
    return value;
  } finally {
    runtime.cacheBlockers -= blockers;
    resolutionStack.pop();
    if (!succeeded) failBuild(binding, record);
    onEnd?.(succeeded);
  }
}

function enter(frame: ServiceRecord): void {
  const { binding } = frame;
  const depth = resolutionStack.length;
  if (binding.depth < depth && resolutionStack[binding.depth]?.binding === binding)
    throw circular(currentPath(binding));
  if (depth >= MAX_DEPTH) throw tooDeep(currentPath(binding));
  binding.depth = depth;
  resolutionStack.push(frame);
}

export function runProvider({ recipe, container }: Binding, given?: unknown[]): unknown {
  const { kind, source, deps, needs } = recipe;
  if (kind === 'useValue') return source;
  if (kind === 'useClass' && !deps) return instantiate(container, recipe, inject);
  const args = given ?? (needs as Key[]).map(inject);
  if (kind === 'useExisting') return args[0];
  const list = deps && !Array.isArray(deps) ? [toObject(deps, args)] : args;
  return kind === 'useClass'
    ? Reflect.construct(source as Class, list)
    : Reflect.apply(source as () => unknown, recipe.provider, list);
}

function toObject(deps: object, values: unknown[]): object {
  return Object.fromEntries(Object.keys(deps).map((name, i) => [name, values[i]]));
}

export function finishBuild(record: ServiceRecord, raw: unknown, value: unknown): ServiceRecord {
  record.raw = raw;
  record.value = value;
  record.transients &&= record.transients.filter((transient) => transient === raw);
  move(record, State.Built);
  if (!record.binding.recipe.onStart && !record.needs?.some(({ state }) => state < State.Ready))
    move(record, State.Ready);
  return record;
}

/** Hands a service to its scope, or to the container, which will stop it. */
export function keep(record: ServiceRecord): void {
  (record.scope?.records ?? record.binding.container.singletons).push(record);
}

/** Forgets what a construction that failed had injected. */
export function failBuild(binding: Binding, record: ServiceRecord | undefined): void {
  if (!binding.injectedBy) binding.uses = undefined;
  if (!record) return;
  record.needs = undefined;
  record.lazyNeeds = undefined;
  record.transients = undefined;
  if (record.state === State.Building) move(record, State.Empty);
}

/** Notes who injected what. The order of start and stop comes from here. */
export function noteInjection(
  binding: Binding,
  record: ServiceRecord | undefined,
  owner: ServiceRecord | undefined,
  task: Work | undefined,
): void {
  if (owner && record) {
    if (owner.state < State.Built) owner.needs = withItem(owner.needs, record);
    else binding.container.extensions?.onLaterNeed(owner, record);
  }
  const user = (currentFrame(undefined) ?? owner)?.binding;
  if (user && !user.injectedBy) user.uses = withItem(user.uses, binding);
  if (binding.injectedBy) return;
  binding.injectedBy = user ? user.slot.name : (task?.module ?? callSite(binding.container, inject) ?? DIRECT);
  task?.onChange({ injected: binding });
}

/** Most lists stay short, and the first push onto an empty one would make room for seventeen. */
export function withItem<T>(list: T[] | undefined, item: T): T[] {
  list?.push(item);
  return list ?? [item];
}

/** A factory that returns a transient does not own it, so it has to know those that it was given. */
function noteTransient(value: unknown, task: Work | undefined): unknown {
  const frame = currentFrame(task);
  if (frame?.state === State.Building && frame.binding.recipe.kind !== 'useClass')
    frame.transients = withItem(frame.transients, value);
  return value;
}

function cache(binding: Binding, record: ServiceRecord | undefined, value: unknown): void {
  const { slot, recipe } = binding;
  const { extensions } = binding.container;
  slot.binding = binding;
  if (binding.container !== globalRef.container) return;
  const isAliasOfCached = !record && recipe.kind === 'useExisting' && slotOf(recipe.source).gate === 0;
  if (isAliasOfCached || (record?.state === State.Ready && !record.scope)) {
    slot.gate = 0;
    slot.value = value;
  } else if (!record && !extensions?.wrap && !extensions?.watch) slot.transient = binding.record;
}
