// The one place that imports tsyringe, which throws on load unless the polyfill comes first.
import 'reflect-metadata/lite';
import { type DependencyContainer, type InjectionToken, container as parent } from 'tsyringe';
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

/** The child is made, and the registrations made in it, when something can first see it. */
export function childOf(container: Container, inject: Inject): DependencyContainer {
  let bridge = container.bridge as Bridge | undefined;
  if (!bridge) {
    const { child, mirrored } =
      (container.bridge =
      bridge =
        { child: parent.createChildContainer(), mirrored: new Set<Key>(), seen: 0 });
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
  if (key instanceof Token && !key.slot.symbol) return undefined;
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
    const hasMetadata = ['design:paramtypes', 'injectionTokens'].some((name) => Reflect.hasMetadata(name, type));
    decorated.set(type, (key = hasMetadata && Symbol(type.name)));
  }
  if (!key) return new type();

  // Under its own name the class would resolve to our mirror, or to tsyringe's cached singleton.
  const child = childOf(container, inject) as DependencyContainer & { disposables?: Set<unknown> };
  if (!child.isRegistered(key)) child.register(key, { useClass: type });
  try {
    const instance = resolveIn(child, key);
    child.disposables?.delete(instance);
    return instance;
  } catch (error) {
    // Another library's decorator left the metadata.
    if ((error as Error | undefined)?.message === `TypeInfo not known for "${type.name}"`) return new type();
    throw error;
  }
}

/** Whether `new type()` is known to be all that it takes to build the class. */
export function isPlainClass(type: unknown): boolean {
  return decorated.get(type as Class) === false;
}
