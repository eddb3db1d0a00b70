// The way of one `inject`, from the key to the instance, top to bottom.
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { host } from '../interop/tsyringe.js';
import { callSite, isInOtherTsyringe } from '../interop/diagnostics.js';
import { bindingIn, setBinding } from './bindings.js';
import { hostRecipe } from './bridge.js';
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
import { runProvider } from './run-provider.js';
import { move, State } from './service-state.js';
import { knownSlot, slotOf } from './slot.js';
import type { Key } from './token.js';

const MAX_DEPTH = 500;

/**
 * Returns the service for a key, and builds it first if necessary. Call it in a field, a constructor, a factory, a
 * method or at the top level. A class must be registered too, before it can be injected.
 *
 * An error of a constructor or factory is thrown unchanged. `inject` itself throws:
 * - `MISSING_PROVIDER` if the key has no provider;
 * - `CIRCULAR_DEPENDENCY` if the service needs itself;
 * - `NOT_STARTED` if neither `start()` nor `injectAsync` has run the service's async factory or `onStart`;
 * - `STOPPED` after `stop()`;
 * - `NO_SCOPE` for a scoped service outside a scope, and `SCOPE_CLOSED` after its scope has closed;
 * - `CAPTIVE_DEPENDENCY` if a singleton injects a scoped service while it is being built.
 *
 * @example
 * ```ts
 * class SignUp {
 *   private readonly mailer = inject(Mailer);
 *
 *   run(email: string) {
 *     return this.mailer.send(email);
 *   }
 * }
 * ```
 */
export function inject<T>(key: Key<T>): T {
  const slot = knownSlot(key);
  return (
    slot !== undefined && slot.gate === runtime.cacheBlockers ? slot.value : resolveUncached(slot ?? slotOf(key))
  ) as T;
}

function resolveUncached(slot: Slot): unknown {
  if (runtime.cacheBlockers === 0) {
    if (slot.transient !== undefined) return buildAgain(slot.transient);
    if (slot.injectAgain !== undefined) return slot.injectAgain(slot);
  }
  return resolve(slot);
}

/** With no blocker, the container is the global one and nobody records. A known transient then needs no context. */
function buildAgain(binding: Binding): unknown {
  const { depth } = resolutionStack;
  enter(binding, binding.record as ServiceRecord);
  let value: unknown;
  try {
    value = runProvider(binding, inject);
  } finally {
    resolutionStack.depth = depth;
  }
  return resolutionStack.ownerDepth === 0 ? value : noteTransient(value, undefined);
}

/** A key that this container has served before needs less bookkeeping, unless a task or a construction records it. */
export function resolve(slot: Slot): unknown {
  const { binding } = slot;
  const context = currentContext();
  const task = currentTask(context);
  if (binding?.container !== context.ref.container || task !== undefined || resolutionStack.recorders !== 0)
    return resolveAndRecord(slot, context, task);
  const record = locate(binding, context, undefined);
  const value = record?.state === State.Ready ? record.value : build(binding, record, context, undefined);
  if (record === undefined) return noteTransient(value, undefined);
  if (record.scope !== undefined) noteNeed(currentOwner(undefined), record);
  return value;
}

function resolveAndRecord(slot: Slot, context: Context, task: Work | undefined): unknown {
  const { container } = task ?? context.ref;
  const binding = bindingOf(slot, container);
  const record = locate(binding, context, enclosingSingleton(task));
  const value = record?.state === State.Ready ? record.value : build(binding, record, context, task);
  noteInjection(binding, record, currentOwner(task), task);
  if (container === context.ref.container) cache(binding, record, value);
  return record === undefined ? noteTransient(value, task) : value;
}

export function bindingOf(slot: Slot, container: Container): Binding {
  const binding = lookUp(slot, container);
  if (!binding) throw missing(slot, container, currentPath({ slot }));
  return binding;
}

/** A registration comes first, then what the application gave tsyringe, then the token's default. */
export function lookUp(slot: Slot, container: Container): Binding | undefined {
  let binding = bindingIn(container, slot);
  if (!binding) {
    const recipe = hostRecipe(container, slot, inject) ?? slot.fallback ?? container.extensions?.standIn?.(slot);
    if (recipe) setBinding(container, slot, (binding = createBinding(container, slot, recipe, true)));
  }
  return binding;
}

/** The error for a key that has no provider, with the likely cause. */
export function missing(slot: Slot, container: Container, path: string[]): PortwireError {
  if (isClaimedByOtherCopy(slot.key)) return inOtherCopy(path, 'portwire');
  if (slot.tsyringeKey && isInOtherTsyringe(slot.tsyringeKey, host)) return inOtherCopy(path, 'tsyringe');
  return missingProvider(
    path,
    container.bindings.some((other) => other.slot.name === slot.name),
    container.extensions?.hintFor?.(slot),
  );
}

/** Finds the record in which the binding's instance is kept. A transient has none. `keeper` is the singleton that asks. */
export function locate(binding: Binding, context: Context, keeper: Binding | undefined): ServiceRecord | undefined {
  binding.container.extensions?.beforeUse?.(binding, context);
  if (binding.lifetime === 'singleton') return binding.record ?? addRecord(binding);
  if (binding.lifetime === 'transient') return undefined;
  if (context.scope === undefined || keeper !== undefined) throw outOfScope(binding, keeper);
  return context.scope.recordFor(binding);
}

function addRecord(binding: Binding): ServiceRecord {
  binding.record = createRecord(binding, undefined);
  return binding.record;
}

function outOfScope(binding: Binding, keeper: Binding | undefined): PortwireError {
  const path = currentPath(binding);
  return keeper
    ? captive(path, keeper.slot.name, binding)
    : noScope(path, binding.scope, binding.recipe, runtime.lostScopeHint);
}

/** Gives a service that is not ready, if it can be built here and now. */
function build(asked: Binding, record: ServiceRecord | undefined, context: Context, task: Work | undefined): unknown {
  // A scope may have a provider of its own for the key.
  const binding = record?.binding ?? asked;
  const { kind, onStart } = binding.recipe;
  const needsWait = kind === 'useAsyncFactory' || (onStart !== undefined && !task?.mayInjectUnstarted);
  if (needsWait || (record !== undefined && record.state !== State.Empty)) return asItIs(binding, record, task);
  task?.beforeBuild(binding, record);
  const { scope } = context;
  return record === undefined || scope === undefined || scope === record.scope
    ? construct(binding, record)
    : scope.constructOutside(record, context);
}

/** Gives a service that is neither ready nor can be made so at once, if this caller may have it. */
function asItIs(binding: Binding, record: ServiceRecord | undefined, task: Work | undefined): unknown {
  const isBuilt = record && record.state >= State.Built;
  if (isBuilt && binding.container.extensions?.admit?.(record, task)) return record.value;
  const path = currentPath(binding);
  throw !isBuilt && framesOf(task).includes(binding) ? circular(path) : notStarted(path, binding);
}

/** Runs the provider on the stack. `args` are the values of its declared keys, if the caller has them. */
export function construct(binding: Binding, record: ServiceRecord | undefined, args?: unknown[]): unknown {
  const { depth, ownerDepth } = resolutionStack;
  const { extensions } = binding.container;
  enter(binding, record ?? binding.record ?? addRecord(binding));
  const onEnd = extensions?.watch?.(binding);
  // Only singletons and first constructions record all that they inject. Later ones may use the cache.
  const recorders = binding.lifetime === 'singleton' || binding.injectedBy === undefined ? 1 : 0;
  let succeeded = false;
  if (record !== undefined) {
    move(record, State.Building);
    resolutionStack.ownerDepth = depth + 1;
  }
  runtime.cacheBlockers += recorders;
  resolutionStack.recorders += recorders;
  try {
    const raw = runProvider(binding, inject, args);
    const value = extensions?.wrap === undefined ? raw : extensions.wrap(binding, raw, record);
    if (record !== undefined) keep(finishBuild(record, raw, value));
    succeeded = true;
    return value;
  } finally {
    runtime.cacheBlockers -= recorders;
    resolutionStack.recorders -= recorders;
    resolutionStack.depth = depth;
    // A frame that stayed in the array would keep its service in memory.
    resolutionStack.frames[depth] = undefined;
    resolutionStack.ownerDepth = ownerDepth;
    if (!succeeded) failBuild(binding, record);
    onEnd?.(succeeded);
  }
}

/** Puts a frame on the stack. To take it off, set the stack's depth back. */
export function enter(binding: Binding, frame: ServiceRecord): void {
  const { depth, frames } = resolutionStack;
  if (binding.depth < depth && frames[binding.depth]?.binding === binding) throw circular(currentPath(binding));
  if (depth >= MAX_DEPTH) throw tooDeep(currentPath(binding));
  frames[depth] = frame;
  binding.depth = depth;
  resolutionStack.depth = depth + 1;
}

export function finishBuild(record: ServiceRecord, raw: unknown, value: unknown): ServiceRecord {
  setResult(record, raw, value);
  const mustStart = record.binding.recipe.onStart !== undefined || record.needs?.some(isUnstarted);
  move(record, mustStart ? State.Built : State.Ready);
  return record;
}

export function setResult(record: ServiceRecord, raw: unknown, value: unknown): void {
  record.raw = raw;
  record.value = value;
  if (record.transients !== undefined) record.transients = record.transients.includes(raw) ? [raw] : undefined;
}

export function isUnstarted({ state }: ServiceRecord): boolean {
  return state < State.Ready;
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
  if (record !== undefined) noteNeed(owner, record);
  const user = (currentFrame(undefined) ?? owner)?.binding;
  if (user !== undefined && user.injectedBy === undefined) user.uses = withItem(user.uses, binding);
  if (binding.injectedBy !== undefined) return;
  binding.injectedBy = user ? user.slot.name : (task?.module ?? callSite(binding.container, inject) ?? DIRECT);
  task?.onChange({ injected: binding });
}

function noteNeed(owner: ServiceRecord | undefined, need: ServiceRecord): void {
  if (owner === undefined) return;
  if (owner.state < State.Built) owner.needs = withItem(owner.needs, need);
  else need.binding.container.extensions?.onLaterNeed(owner, need);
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
  const { slot, recipe, container } = binding;
  if (record && record.state !== State.Ready) return;
  slot.binding = binding;
  if (container !== globalRef.container) return;
  if (record ? !record.scope : recipe.kind === 'useExisting' && slotOf(recipe.source).gate === 0) {
    slot.gate = 0;
    slot.value = value;
  } else if (!container.extensions?.wrap && !container.extensions?.watch) {
    if (record) slot.injectAgain = record.scope?.injectAgain;
    else slot.transient = binding;
  }
}
