// portwire in each style of writing: "portwire:fields", "portwire:deps", "portwire:factory" and "portwire:classes".
import { createInjectionToken, inject, register, registerInScope, reset, runInScope } from 'portwire';
import { withArguments, withFactory, withFields } from '../shapes.mjs';

export function prepare(services, style) {
  const keys = {};
  const registrations = services.map((service) => {
    const { name, lifetime, deps } = service;
    const type = style === 'deps' ? withArguments(service) : withFields(service, inject, keys);
    const factory = withFactory(service, inject, keys);
    const needs = deps.map((dep) => keys[dep]);
    const key = style === 'classes' ? type : createInjectionToken(name);
    keys[name] = key;
    // Each registration makes its provider anew, as a composition root does.
    if (lifetime === 'supplied') return () => register(key, { fromScope: true });
    if (style === 'deps') return () => register(key, { useClass: type, deps: [...needs], lifetime });
    if (style === 'factory') return () => register(key, { useFactory: factory, lifetime });
    return () => register(key, { useClass: type, lifetime });
  });
  const { user: User, useCase: UseCase } = keys;
  return {
    keys,
    wire() {
      reset();
      for (const add of registrations) add();
    },
    get: inject,
    request: (user) =>
      runInScope(async () => {
        registerInScope(User, { useValue: user });
        const useCase = inject(UseCase);
        await null;
        return useCase;
      }),
  };
}
