// The one place that imports tsyringe, which throws on load unless the polyfill comes first.
import { firstGetMetadata } from './polyfill.js';
import { type DependencyContainer, type InjectionToken, container as parent } from 'tsyringe';
import { currentPath } from './context.js';
import { notKnownToTsyringe } from './messages.js';
import type { Container } from './model.js';
import type { Key } from './provider.js';
import type { Recipe } from './recipe.js';
import { exposed, Token } from './token.js';

type Inject = (key: Key) => unknown;
export type Class = new (...args: unknown[]) => unknown;

interface Bridge {
  readonly child: DependencyContainer;
  /** The keys that the child answers by calling `inject`. */
  readonly mirrored: Set<Key>;
  /** How many of the exposed tokens it has seen. */
  seen: number;
}

const decorated = new WeakMap<Class, symbol | false>();

/** The last error that `inject` threw into tsyringe, which replaces errors by their text. */
let thrown: [unknown] | undefined;

function tsyringeKey(key: Key): InjectionToken<unknown> {
  return key instanceof Token ? key.symbol : (key as Class);
}

/** The private parts of a tsyringe container that are used here. Versions before 4.7 lack some of them. */
interface Internals extends DependencyContainer {
  disposed?: boolean;
  disposables?: Set<unknown> | undefined;
  executePreResolutionInterceptor?: Method;
  executePostResolutionInterceptor?: Method;
}
type Method = (key: InjectionToken<unknown>, ...rest: never[]) => unknown;

const host: Internals = parent;

/**
 * The host's services are resolved in the child, so that they can depend on portwire's. But a tsyringe child skips
 * its parent's interceptors, and keeps for its own `dispose()` what it builds first. This one leaves both to the host.
 */
function createChild(): DependencyContainer {
  const child: Internals = host.createChildContainer();
  for (const name of ['executePreResolutionInterceptor', 'executePostResolutionInterceptor'] as const) {
    const own = child[name]?.bind(child);
    child[name] = (key, ...rest) => {
      if (!child.isRegistered(key)) host[name]?.(key, ...rest);
      own?.(key, ...rest);
    };
  }
  for (const name of ['resolve', 'resolveAll'] as const) {
    const own: Method = child[name].bind(child);
    (child[name] as Method) = (key, ...rest) => {
      const { disposables } = child;
      if (!child.isRegistered(key) && host.isRegistered(key)) child.disposables = host.disposables;
      try {
        return own(key, ...rest);
      } finally {
        child.disposables = disposables;
      }
    };
  }
  return child;
}

/** The child is made, and the registrations made in it, when something can first see it. */
export function childOf(container: Container, inject: Inject): DependencyContainer {
  let bridge = container.bridge as Bridge | undefined;
  if (!bridge) {
    const { child, mirrored } =
      (container.bridge =
      bridge =
        { child: createChild(), mirrored: new Set<Key>(), seen: 0 });
    container.mirror = (key) => {
      if (mirrored.has(key)) return;
      mirrored.add(key);
      child.register(tsyringeKey(key), {
        useFactory() {
          try {
            return inject(key);
          } catch (error) {
            thrown = [error];
            throw error;
          }
        },
      });
    };
    for (const { key, implicit } of container.bindings.values()) if (!implicit) container.mirror(key);
  }
  while (bridge.seen < exposed.tokens.length) {
    const token = exposed.tokens[bridge.seen++] as Token<unknown>;
    if (!bridge.child.isRegistered(token.symbol, true)) container.mirror?.(token);
  }
  return bridge.child;
}

function resolveIn(from: DependencyContainer, key: InjectionToken<unknown>): unknown {
  thrown = undefined as typeof thrown;
  try {
    return from.resolve(key);
  } catch (error) {
    throw thrown ? thrown[0] : error;
  } finally {
    thrown = undefined;
  }
}

/** A recipe for what the host application registered with tsyringe itself, which then owns the lifetime. */
export function hostRecipe(container: Container, key: Key, inject: Inject): Recipe | undefined {
  // Asking tsyringe adds an entry to its registry, so ask only about keys that it can know.
  if ((key instanceof Token && !key.slot.symbol) || host.disposed) return undefined;
  const bridge = container.bridge as Bridge | undefined;
  const shadowed = bridge?.mirrored.has(key);
  if (!(bridge && !shadowed ? bridge.child : parent).isRegistered(tsyringeKey(key), true)) return undefined;
  const source = (): unknown => resolveIn(shadowed ? parent : childOf(container, inject), tsyringeKey(key));
  return { kind: 'tsyringe', source, lifetime: 'transient', needs: [] };
}

/** Builds a class that has no `deps`. tsyringe supplies the arguments of a decorated one. */
export function instantiate(container: Container, type: Class, inject: Inject): unknown {
  let key = decorated.get(type);
  if (key === undefined) {
    const hasMetadata = ['design:paramtypes', 'injectionTokens'].some(
      (name) => Reflect.getMetadata(name, type) ?? firstGetMetadata(name, type),
    );
    decorated.set(type, (key = hasMetadata && Symbol(type.name)));
  }
  if (!key) return new type();

  // Under its own name the class would resolve to our mirror, or to tsyringe's cached singleton.
  const child = childOf(container, inject) as Internals;
  if (!child.isRegistered(key)) child.register(key, { useClass: type });
  try {
    const instance = resolveIn(child, key);
    child.disposables?.delete(instance);
    return instance;
  } catch (error) {
    if ((error as Error | undefined)?.message !== `TypeInfo not known for "${type.name}"`) throw error;
  }
  const otherCopy = otherCopies().some(({ typeInfo }) => typeInfo.has(type));
  if (otherCopy || Reflect.getOwnMetadata('injectionTokens', type)) throw notKnownToTsyringe(type.name, currentPath());
  // Another library's decorator left the metadata.
  return new type();
}

interface Copy {
  readonly instance: Internals;
  readonly typeInfo: Map<unknown, unknown>;
}

/** The other copies of tsyringe that Node has loaded. A project gets one when its version is outside portwire's range. */
function otherCopies(): Copy[] {
  try {
    return Object.entries(process.getBuiltinModule('node:module').createRequire('/').cache)
      .filter(([file]) => /tsyringe.*cjs.dependency-container/.test(file))
      .map(([, loaded]) => loaded?.exports as Copy)
      .filter(({ instance }) => instance !== host && !instance.disposed);
  } catch {
    return [];
  }
}

export function isInOtherTsyringe(key: Key): boolean {
  const known = key instanceof Token ? key.slot.symbol : (key as Class);
  return !!known && otherCopies().some(({ instance }) => instance.isRegistered(known));
}

/** Whether `new type()` is known to be all that it takes to build the class. */
export function isPlainClass(type: unknown): boolean {
  return decorated.get(type as Class) === false;
}
