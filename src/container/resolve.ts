// The way of one `inject`, from the key to the instance, top to bottom.
import { type Class, hostRecipe, instantiate, isInOtherTsyringe, isPlainClass } from './tsyringe.js';
import {
  carrier,
  currentContainer,
  currentContext,
  currentPath,
  currentTask,
  globalRealm,
  trail,
  within,
} from './context.js';
import { isClaimedByOtherCopy } from './copies.js';
import type { PortwireError } from './errors.js';
import {
  captive,
  circular,
  DIRECT,
  inOtherCopy,
  invalidKey,
  missingProvider,
  noScope,
  notStarted,
  stopped,
  tooDeep,
} from './messages.js';
import {
  type Binding,
  type Container,
  type Context,
  createBinding,
  createInstance,
  type Instance,
  type Task,
} from './model.js';
import type { Key } from './provider.js';
import { callSite } from './site.js';
import { isKey, nameOf, Token } from './token.js';

const MAX_DEPTH = 500;

/**
 * How many things forbid the short cut through a token's slot: active isolates, and constructions and tasks
 * whose injections must be recorded. A warm slot's gate is 0, so one comparison checks both.
 */
let detours = 0;

/** The singleton or scoped service whose constructor or factory is innermost on the call stack. */
let building: Instance | undefined;

/**
 * Gives the service behind a key, building it first if need be. It works anywhere: in a field, a constructor,
 * a factory, a method or at the top level. What a constructor or factory throws comes out unchanged.
 */
export function inject<T>(key: Key<T>): T {
  if (key instanceof Token) {
    const { slot } = key;
    if (slot.gate === detours) return slot.value as T;
    if (slot.binding && !detours) return newTransient(slot.binding) as T;
  }
  const context = currentContext();
  return resolve(bindingOf(key, currentContainer(context)), context) as T;
}

/** The short cut for a plain transient class that has been built before: there is nothing to record. */
function newTransient(binding: Binding): unknown {
  enter(binding);
  try {
    return new (binding.recipe.source as Class)();
  } finally {
    leave(binding);
  }
}

export function bindingOf(key: Key, container: Container): Binding {
  const binding = lookUp(key, container);
  if (binding) return binding;
  throw missing(key, container, currentPath({ key }));
}

/** The error for a key that has no provider, with the likely cause. */
export function missing(key: Key, container: Container, path: string[]): PortwireError {
  if (isClaimedByOtherCopy(key)) return inOtherCopy(path, 'portwire');
  if (isInOtherTsyringe(key)) return inOtherCopy(path, 'tsyringe');
  return missingProvider(
    path,
    [...container.bindings.keys()].some((other) => other.name === key.name),
  );
}

/** A registration comes first, then what the host gave tsyringe, then the token's default. */
export function lookUp(key: Key, container: Container): Binding | undefined {
  let binding = container.bindings.get(key);
  if (!binding) {
    assertKey(key);
    const recipe = hostRecipe(container, key, inject) ?? (key instanceof Token && key.slot.fallback);
    if (recipe) container.bindings.set(key, (binding = createBinding(container, key, recipe, true)));
  }
  return binding;
}

export function assertKey(key: unknown): asserts key is Key {
  if (!isKey(key)) throw invalidKey(key, currentPath());
}

function resolve(binding: Binding, context: Context): unknown {
  const task = currentTask(context);
  const owner = building ?? task?.owner;
  const instance = locate(binding, context, owner);
  let value: unknown;

  if (instance && instance.state !== 'empty') {
    assertUsable(instance, task?.early);
    value = instance.value;
  } else {
    // A scope may have a provider of its own for the key.
    const source = instance?.binding ?? binding;
    const { recipe } = source;
    if (recipe.kind === 'useAsyncFactory' || (recipe.onStart && !task?.early)) {
      throw task?.path().includes(source) ? circular(currentPath(binding)) : notStarted(currentPath(binding), source);
    }
    // A service sees its own scope and no inner one, and a singleton none. Its timers inherit that.
    value =
      instance && instance.scope !== context.scope
        ? within({ ...context, scope: instance.scope }, construct.bind(undefined, source, instance, task))
        : construct(source, instance, task);
  }
  record(binding, instance, value, owner, task);
  warm(binding, instance, value);
  return value;
}

/** Finds the place where the binding's instance is kept. A transient has none. */
export function locate(binding: Binding, { scope }: Context, owner: Instance | undefined): Instance | undefined {
  if (binding.container.phase === 'stopped') throw stopped(currentPath(binding));
  binding.container.decorators?.settleLifetime(binding);
  if (binding.lifetime === 'singleton') return (binding.instance ??= createInstance(binding));
  if (binding.lifetime === 'transient') return undefined;
  if (owner?.captor) throw captive(currentPath(binding), nameOf(owner.captor.key), binding);
  if (!scope) throw noScope(currentPath(binding), { ...binding.recipe, scope: binding.scope }, carrier.hint);
  return scope.find(binding);
}

export function assertUsable({ state, binding }: Instance, early?: boolean): void {
  if (state === 'stopped') throw stopped(currentPath(binding), true);
  if (state === 'built' && !early) throw notStarted(currentPath(binding), binding);
}

/** Runs the provider and its decorators. `args` are the values of its declared keys, if the caller has them. */
export function construct(
  binding: Binding,
  instance: Instance | undefined,
  task: Task | undefined,
  args?: unknown[],
): unknown {
  if (task?.abandoned && binding.recipe.kind !== 'useValue') throw task.abandoned;
  const { report, decorators } = binding.container;
  const since = report && performance.now();
  const outer = building;
  enter(binding);
  detours++;
  try {
    if (instance) building = instance;
    if (!args) begin(binding, instance);
    const { needs } = binding.recipe;
    let value = create(binding, args ?? (needs.length ? (needs as Key[]).map(inject) : needs));
    if (instance) instance.raw = value;
    if (decorators) value = decorators.apply(binding, value, instance, task);
    if (instance) keep(instance, value, task);
    report?.('service:built', since, binding);
    return value;
  } finally {
    building = outer;
    detours--;
    leave(binding);
  }
}

function enter(binding: Binding): void {
  if (binding.busy) throw circular(currentPath(binding));
  if (trail.length >= MAX_DEPTH) throw tooDeep(currentPath(binding));
  binding.busy = true;
  trail.push(binding);
}

function leave(binding: Binding): void {
  binding.busy = false;
  trail.pop();
}

/** Clears what an attempt that failed has left. */
export function begin(binding: Binding, instance: Instance | undefined): void {
  if (!binding.injectedBy && binding.uses.length) binding.uses = [];
  if (!instance) return;
  if (instance.needs.length) instance.needs = [];
  if (binding.recipe.kind !== 'useClass') instance.injected = [];
  if (binding.lifetime === 'singleton') instance.captor = binding;
}

export function create({ recipe: { kind, source, deps, provider }, container }: Binding, args: unknown[]): unknown {
  if (kind === 'useValue') return source;
  if (kind === 'useExisting') return args[0];
  const list =
    deps && !Array.isArray(deps) ? [Object.fromEntries(Object.keys(deps).map((name, i) => [name, args[i]]))] : args;
  if (kind !== 'useClass') return (source as (...args: unknown[]) => unknown).apply(provider, list);
  return deps ? new (source as Class)(...list) : instantiate(container, source as Class, inject);
}

/** Hands a finished instance to its scope, or to the container, which will stop it. */
export function keep(instance: Instance, value: unknown, task: Task | undefined): void {
  const { binding, scope, raw } = instance;
  instance.value = value;
  instance.owned = binding.recipe.kind !== 'useValue' && !instance.injected?.includes(raw);
  instance.injected = instance.captor = undefined;
  instance.state = binding.recipe.onStart || instance.needs.some(isWaiting) ? 'built' : 'ready';
  if (binding.lifetime === 'transient' || task?.abandoned) return;
  instance.stage = task?.stage;
  (scope?.instances ?? binding.container.singletons).push(instance);
}

export function isWaiting({ state }: Instance): boolean {
  return state === 'built';
}

/** Notes who injected what: the order of start and stop comes from here. */
export function record(
  binding: Binding,
  instance: Instance | undefined,
  value: unknown,
  owner: Instance | undefined,
  task: Task | undefined,
): void {
  const user = trail.at(-1) ?? owner?.binding;
  if (user && !user.injectedBy) user.uses.push(binding);
  owner?.injected?.push(value);
  // A hook may run for long and open scopes of its own, so it must not pile up entries.
  if (instance && (owner?.state === 'empty' || (!instance.scope && !owner?.needs.includes(instance))))
    owner?.needs.push(instance);
  if (binding.injectedBy) return;
  binding.injectedBy = user ? nameOf(user.key) : (task?.module ?? callSite(binding.container, inject) ?? DIRECT);
  binding.injectedIn = task?.stage;
}

/** Opens the short cut, which only the global container has. */
function warm(binding: Binding, instance: Instance | undefined, value: unknown): void {
  const { key, container, recipe, uses } = binding;
  if (!(key instanceof Token) || container !== globalRealm.container) return;
  const kept = recipe.kind === 'useExisting' ? uses[0]?.instance : instance;
  if (kept?.state === 'ready' && !kept.scope) {
    key.slot.value = value;
    key.slot.gate = 0;
  } else if (
    !instance &&
    recipe.kind === 'useClass' &&
    isPlainClass(recipe.source) &&
    !recipe.deps &&
    !container.report &&
    !container.decorators?.has(key)
  ) {
    key.slot.binding = binding;
  }
}

export function cool({ key, container }: Binding): void {
  if (key instanceof Token && container === globalRealm.container) {
    key.slot.gate = -1;
    key.slot.value = key.slot.binding = undefined;
  }
}

export function currentOwner(): Instance | undefined {
  return building ?? currentTask()?.owner;
}

/** Closes the short cut (1) or gives it back (-1). */
export function detour(change: 1 | -1): void {
  detours += change;
}
