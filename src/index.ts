export { inject } from './container/resolve.js';
export { decorate } from './container/decorate.js';
export { describeContainer, type ServiceDescription } from './container/describe.js';
export { PortwireError, type PortwireErrorCode } from './container/errors.js';
export { injectLazy, injectOptional } from './container/inject-variants.js';
export { contribute, createMultiToken, type MultiToken } from './container/multi.js';
export { type ContainerEvent, observe } from './container/observe.js';
export type {
  ClassProvider,
  Factory,
  FactoryProvider,
  Key,
  Lifetime,
  Provider,
  ValueProvider,
} from './container/provider.js';
export { isRegistered, register, reset } from './container/register.js';
export { createInjectionToken, Token } from './container/token.js';
export {
  bindScope,
  createScope,
  hasScope,
  registerInScope,
  runInScope,
  type Scope,
  type ScopeOptions,
} from './scope/scope.js';
export { injectAsync } from './lifecycle/inject-async.js';
export { stop, type StopOptions } from './lifecycle/stop.js';
export { defineModule, type Module, type ModuleSource } from './composition/module.js';
export { type App, type CompositionRoot, defineCompositionRoot } from './composition/root.js';
export { start, type StartOptions } from './composition/start.js';
