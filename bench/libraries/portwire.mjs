// portwire in each style of writing: "portwire:fields", "portwire:deps", "portwire:factory" and "portwire:classes".
import { createInjectionToken, decorate, inject, register, registerInScope, reset, runInScope, start } from 'portwire';
import { EventBus } from 'portwire/events';
import { stopOnSignals } from 'portwire/node';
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
    /** What a server has besides its services. Its first request has switched AsyncLocalStorage on. */
    async serve() {
      const Mailer = createInjectionToken('Mailer', { useFactory: () => ({}) });
      decorate(Mailer, (mailer) => mailer);
      stopOnSignals();
      await start();
      await runInScope(() => [inject(Mailer), inject(EventBus)]);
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
