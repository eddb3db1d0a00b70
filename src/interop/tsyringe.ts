// The one place that imports tsyringe, which throws on load unless the polyfill comes first.
import { firstGetMetadata } from './polyfill.js';
import { container, type DependencyContainer, type InjectionToken } from 'tsyringe';

export type TsyringeKey = InjectionToken<unknown>;
type Method = (key: TsyringeKey, ...rest: never[]) => unknown;

/** A tsyringe container, with the private parts that are used here. Versions before 4.7 lack some of them. */
export interface Tsyringe extends DependencyContainer {
  disposed?: boolean;
  disposables?: Set<unknown> | undefined;
  executePreResolutionInterceptor?: Method;
  executePostResolutionInterceptor?: Method;
}

/** tsyringe's global container, where the application may have registrations of its own. */
export const tsyringeRoot: Tsyringe = container;

/**
 * The root's services are resolved in the child, so that they can depend on portwire's. But a tsyringe child skips
 * its parent's interceptors, and keeps for its own `dispose()` what it builds first. This one leaves both to the root.
 */
export function createChild(): Tsyringe {
  const child: Tsyringe = tsyringeRoot.createChildContainer();
  for (const name of ['executePreResolutionInterceptor', 'executePostResolutionInterceptor'] as const) {
    const own = child[name]?.bind(child);
    child[name] = (key, ...rest) => {
      if (!child.isRegistered(key)) tsyringeRoot[name]?.(key, ...rest);
      own?.(key, ...rest);
    };
  }
  for (const name of ['resolve', 'resolveAll'] as const) {
    const own: Method = child[name].bind(child);
    (child[name] as Method) = (key, ...rest) => {
      const { disposables } = child;
      if (!child.isRegistered(key) && tsyringeRoot.isRegistered(key)) child.disposables = tsyringeRoot.disposables;
      try {
        return own(key, ...rest);
      } finally {
        child.disposables = disposables;
      }
    };
  }
  return child;
}

/** The last error that a factory of ours threw into tsyringe, which replaces errors by their text. */
const thrown: unknown[] = [];

export function registerFactory(child: Tsyringe, key: TsyringeKey, factory: () => unknown): void {
  child.register(key, {
    useFactory() {
      try {
        return factory();
      } catch (error) {
        thrown[0] = error;
        throw error;
      }
    },
  });
}

/** Like `from.resolve(key)`, but what a factory of ours throws comes out unchanged. */
export function resolveIn(from: Tsyringe, key: TsyringeKey): unknown {
  thrown.pop();
  try {
    return from.resolve(key);
  } catch (error) {
    throw thrown.length ? thrown[0] : error;
  } finally {
    thrown.pop();
  }
}

/** Whether a decorator, tsyringe's or another library's, has described the constructor's parameters. */
export function isDecorated(type: object): boolean {
  return ['design:paramtypes', 'injectionTokens'].some(
    (name) => Reflect.getMetadata(name, type) ?? firstGetMetadata(name, type),
  );
}
