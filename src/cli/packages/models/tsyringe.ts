import { injectOptional } from 'portwire';
declare const markInjectable, registerWithHost;
export const container = {
  register: registerWithHost,
  registerInstance: registerWithHost,
  registerType: registerWithHost,
  registerSingleton: (key, type = key) => registerWithHost(key, type),
  resolve: (key) => {
    registerWithHost(undefined, key);
    return injectOptional(key);
  },
};
export const singleton = () => (type) => registerWithHost(markInjectable(type), type);
export const scoped = singleton;
export const injectable = () => markInjectable;
export const inject = () => () => {};
