// `tsyringeOperation('x')` is the operation "tsyringe.x" of ../tsyringe/operations.ts.
declare const tsyringeOperation, globalContainer;
export const container = globalContainer();
export const Lifecycle = { Transient: 0, Singleton: 1, ResolutionScoped: 2, ContainerScoped: 3 };
export const injectable = tsyringeOperation('injectable');
export const autoInjectable = tsyringeOperation('autoInjectable');
export const singleton = tsyringeOperation('singleton');
export const scoped = tsyringeOperation('scoped');
export const registry = tsyringeOperation('registry');
export const inject = tsyringeOperation('inject');
export const injectAll = tsyringeOperation('injectAll');
export const injectWithTransform = tsyringeOperation('injectWithTransform');
export const injectAllWithTransform = tsyringeOperation('injectAllWithTransform');
export const delay = tsyringeOperation('delay');
export const instanceCachingFactory = tsyringeOperation('instanceCachingFactory');
export const instancePerContainerCachingFactory = tsyringeOperation('instancePerContainerCachingFactory');
export const predicateAwareClassFactory = (test, yes, no) => (asker) => asker.resolve(test(asker) ? yes : no);
