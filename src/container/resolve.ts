// The way of one `inject`, top to bottom:
//
//   inject ── cached? ── yes: the ready singleton
//               └ no: resolve ── bindingOf ── locate ── ready? ── yes: its value
//                                                         └ no: build ── construct, whose provider calls inject
import { isClaimedByOtherCopy } from '../interop/copies.js';
import { callSite, isInOtherTsyringe } from '../interop/diagnostics.js';
import { tsyringeRoot } from '../interop/tsyringe.js';
import { bindingIn, bindingsIn, setBinding } from './bindings.js';
import { tsyringeRecipe } from './bridge.js';
import { builderOf } from './builder.js';
import {
  bindingsUnderWay,
  currentContext,
  currentOwner,
  currentPath,
  currentTask,
  enclosingSingleton,
  globalRef,
  runtime,
  within,
} from './context.js';
import type { PortwireError } from './errors.js';
import { captive, circular, DIRECT, inOtherCopy, missingProvider, noScope, notStarted, tooDeep } from './messages.js';
import {
  type Binding,
  type Container,
  type Context,
  createBinding,
  createRecord,
  type Decorator,
  type ServiceRecord,
  type Slot,
  type TaskView,
} from './model.js';
import { addDependency, beginBuild, failBuild, finishBuild, keep, orphanOf } from './records.js';
import { State } from './service-state.js';
import { slotOf } from './slot.js';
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
  const slot = slotOf(key);
  const { cached } = slot;
  if (cached === undefined || runtime.cacheBlockers > 0) return resolve(slot) as T;
  if (runtime.frame !== undefined) noteInjection(cached.binding, cached, runtime.frame.owner, undefined);
  return cached.value as T;
}

function resolve(slot: Slot): unknown {
  const context = currentContext();
  const task = currentTask(context);
  const { container } = task ?? context.ref;
  const binding = bindingOf(slot, container);
  const record = locate(binding, context, task);
  const value = record?.state === State.Ready ? record.value : build(binding, record, context, task);

  noteInjection(binding, record, currentOwner(task), task);
  if (record === undefined) noteTransient(value, task);
  else if (record === binding.record && record.state === State.Ready && container === globalRef.container)
    slot.cached = record;
  return value;
}

export function bindingOf(slot: Slot, container: Container): Binding {
  const binding = lookUp(slot, container);
  if (!binding) throw missing(slot, container, currentPath({ slot }));
  return binding;
}

/** A registration comes first, then what the application gave tsyringe, then the token's default. */
export function lookUp(slot: Slot, container: Container): Binding | undefined {
  return bindingIn(container, slot) ?? addImplicitBinding(slot, container);
}

function addImplicitBinding(slot: Slot, container: Container): Binding | undefined {
  const recipe = tsyringeRecipe(container, slot, inject) ?? slot.fallback ?? container.extensions.standIn?.(slot);
  const binding = recipe && createBinding(container, slot, recipe, true);
  setBinding(container, slot, binding);
  return binding;
}

/** The error for a key that has no provider, with the likely cause. */
export function missing(slot: Slot, container: Container, path: string[]): PortwireError {
  if (isClaimedByOtherCopy(slot.key)) return inOtherCopy(path, 'portwire');
  if (slot.tsyringeKey && isInOtherTsyringe(slot.tsyringeKey, tsyringeRoot)) return inOtherCopy(path, 'tsyringe');
  const hasTwin = bindingsIn(container).some((other) => other.slot.name === slot.name);
  return missingProvider(path, hasTwin, container.extensions.hintFor?.(slot));
}

/** Finds or makes the record in which the binding's service is kept. A transient has none. */
export function locate(binding: Binding, context: Context, task: TaskView | undefined): ServiceRecord | undefined {
  const { extensions } = binding.container;
  // After a stop, one of these throws STOPPED.
  for (const listener of extensions.beforeUse) listener(binding, context);
  if (binding.injectedBy === undefined && binding.recipe.kind === 'useExisting') extensions.settleAlias?.(binding);
  if (binding.lifetime === 'transient') return undefined;
  if (binding.lifetime === 'singleton') return (binding.record ??= createRecord(binding, undefined));
  return locateInScope(binding, context, task);
}

function locateInScope(binding: Binding, { scope }: Context, task: TaskView | undefined): ServiceRecord {
  const singleton = enclosingSingleton(task);
  if (singleton) throw captive(currentPath(binding), singleton.slot.name, binding);
  if (!scope) throw noScope(currentPath(binding), binding.scope, binding.recipe, runtime.lostScopeHint);
  return scope.recordFor(binding);
}

/** Gives a service that is not ready, and builds it if that takes no waiting. */
export function build(
  asked: Binding,
  record: ServiceRecord | undefined,
  context: Context,
  task: TaskView | undefined,
): unknown {
  // A scope may have a provider of its own for the key.
  const binding = record?.binding ?? asked;
  const { kind, onStart } = binding.recipe;
  const mustWait = kind === 'useAsyncFactory' || (onStart !== undefined && !task?.mayInjectUnstarted);
  if (mustWait || (record !== undefined && record.state !== State.Empty)) return getUnready(binding, record, task);
  task?.beforeBuild(binding, record);
  if (record === undefined || record.scope === context.scope || binding.lifetime === 'transient')
    return construct(binding, record);
  // A service sees its own scope and no inner one, and a singleton none. Its timers inherit that.
  return within({ ...context, scope: record.scope }, () => construct(binding, record));
}

/** Gives a service that has not started or is stopping, to the few callers that may have one. */
function getUnready(binding: Binding, record: ServiceRecord | undefined, task: TaskView | undefined): unknown {
  const isBuilt = record && record.state >= State.Built;
  if (isBuilt && binding.container.extensions.admitToPlainInject?.(record, task)) return record.value;
  const path = currentPath(binding);
  throw !isBuilt && bindingsUnderWay(task).includes(binding) ? circular(path) : notStarted(path, binding);
}

/** Runs the provider and its decorators in a new frame. `args` are its declared dependencies, if the caller has them. */
export function construct(binding: Binding, record: ServiceRecord | undefined, args?: unknown[]): unknown {
  const parent = runtime.frame;
  assertNoCycle(binding);
  const { create, decorators } = builderOf(binding, inject);
  const onEnd = binding.container.extensions.watch?.(binding);
  let succeeded = false;
  if (record) beginBuild(record);
  runtime.frame = { binding, record, owner: record ?? parent?.owner, parent };
  try {
    const raw = create(args ?? (binding.recipe.dependencies as Key[]).map(inject));
    const value = decorators.length > 0 ? applyDecorators(decorators, raw, record) : raw;
    if (record) {
      finishBuild(record, raw, value);
      keep(record);
    }
    binding.wasBuilt = succeeded = true;
    return value;
  } finally {
    runtime.frame = parent;
    if (!succeeded) failBuild(binding, record);
    onEnd?.(succeeded);
  }
}

function assertNoCycle(binding: Binding): void {
  let depth = 0;
  for (let { frame } = runtime; frame; frame = frame.parent) {
    if (frame.binding === binding) throw circular(currentPath(binding));
    depth++;
  }
  if (depth >= MAX_DEPTH) throw tooDeep(currentPath(binding));
}

function applyDecorators(decorators: readonly Decorator[], raw: unknown, record: ServiceRecord | undefined): unknown {
  try {
    return decorators.reduce((value, decorator) => decorator(value), raw);
  } catch (error) {
    if (record) keep(orphanOf(record, raw));
    throw error;
  }
}

/**
 * Notes who injected what. The order of start and stop comes from the owner's `dependencies`. `uses` is the same for the binding,
 * which outlives its records, and `injectedBy` fixes the provider and names the first user in errors.
 */
export function noteInjection(
  binding: Binding,
  record: ServiceRecord | undefined,
  owner: ServiceRecord | undefined,
  task: TaskView | undefined,
): void {
  if (owner && record) addDependency(owner, record);
  const user = (runtime.frame ?? owner)?.binding;
  if (user && !user.wasBuilt) user.uses.push(binding);
  if (binding.injectedBy !== undefined) return;
  binding.injectedBy = user ? user.slot.name : (task?.module ?? callSite(binding.container, inject) ?? DIRECT);
  task?.onChange({ injected: binding });
}

/** A factory that returns a transient does not own it, so it has to know those that it was given. */
function noteTransient(value: unknown, task: TaskView | undefined): void {
  const record = runtime.frame ? runtime.frame.record : task?.owner;
  if (record?.state === State.Building && record.binding.recipe.kind !== 'useClass')
    (record.transients ??= []).push(value);
}
