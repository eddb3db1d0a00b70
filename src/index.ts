export { PortwireError, type PortwireErrorCode } from './container/errors.js';
export type { Lifetime, StopOutcome } from './container/recipe.js';
export { isRegistered, register, reset } from './container/registry.js';
export { inject } from './container/resolve.js';
export {
  type ClassProvider,
  createInjectionToken,
  type Factory,
  type FactoryProvider,
  type Key,
  type Provider,
  Token,
  type ValueProvider,
} from './container/token.js';
export { decorate, decorateAll } from './features/decorate.js';
export { injectLazy } from './features/lazy.js';
export { contribute, createMultiToken, type MultiToken } from './features/multi.js';
export { type ContainerEvent, observe, type StepEvent } from './features/observe.js';
export { share } from './features/share.js';
export {
  bindScope,
  createScope,
  hasScope,
  injectOptional,
  registerInScope,
  runInScope,
  type Scope,
  type ScopeOptions,
} from './scope/scope.js';
export { describeContainer, type ServiceDescription } from './composition/describe.js';
export { injectAsync } from './lifecycle/inject-async.js';
export { stop, type StopOptions } from './lifecycle/stop.js';
export { stopSignal } from './lifecycle/stop-signal.js';
export { defineModule, type Module, type ModuleSource } from './composition/module.js';
export { type App, type CompositionRoot, defineCompositionRoot } from './composition/root.js';
export { start, type StartOptions } from './composition/start.js';
