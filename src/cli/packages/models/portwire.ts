export declare const createInjectionToken,
  createMultiToken,
  register,
  contribute,
  registerInScope,
  decorate,
  decorateAll,
  reset,
  inject,
  injectOptional,
  injectLazy,
  injectAsync,
  isRegistered,
  defineModule,
  defineCompositionRoot,
  start,
  stop,
  share,
  hasScope,
  bindScope;
declare const openScope;
export const Token = createInjectionToken;
export const runInScope = async (fn, options) =>
  openScope(fn, options?.detached === true ? 'detached' : 'new', options?.name);
export const createScope = () => ({ run: (fn) => openScope(fn), close: async () => {} });
