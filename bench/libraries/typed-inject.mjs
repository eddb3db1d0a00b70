import { AsyncLocalStorage } from 'node:async_hooks';
import { createInjector, Scope } from 'typed-inject';
import { withArguments } from '../shapes.mjs';

export function prepare(services) {
  const typed = services.map((service) => {
    const type = Object.assign(withArguments(service), { inject: service.deps });
    // It knows a disposable by this name.
    if (service.isDisposable) type.prototype.dispose = type.prototype[Symbol.dispose];
    return { ...service, type };
  });
  const scoped = typed.filter(({ lifetime }) => lifetime === 'scoped');
  const shared = typed.filter(({ lifetime }) => lifetime === 'singleton' || lifetime === 'transient');
  const provide = (injector, { name, type, lifetime }) =>
    injector.provideClass(name, type, lifetime === 'transient' ? Scope.Transient : Scope.Singleton);
  const storage = new AsyncLocalStorage();
  let root;
  return {
    wire() {
      root = shared.reduce(provide, createInjector());
    },
    get: (key) => root.resolve(key),
    request(user) {
      const child = root.provideValue('user', user);
      return storage.run(scoped.reduce(provide, child), async () => {
        try {
          const useCase = storage.getStore().resolve('useCase');
          await null;
          return useCase;
        } finally {
          await child.dispose();
        }
      });
    },
  };
}
