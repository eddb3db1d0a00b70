import { AsyncLocalStorage } from 'node:async_hooks';
import { asClass, asValue, createContainer, InjectionMode } from 'awilix';
import { withClasses } from '../shapes.mjs';

export function prepare(services) {
  const built = withClasses(services);
  const storage = new AsyncLocalStorage();
  let root;
  return {
    wire() {
      // Its manual recommends CLASSIC for speed on Node.
      root = createContainer({ injectionMode: InjectionMode.CLASSIC });
      for (const { name, type, lifetime, isDisposable } of built) {
        const dispose = isDisposable ? (it) => it[Symbol.dispose]() : undefined;
        root.register(name, asClass(type, { lifetime: lifetime.toUpperCase(), dispose }));
      }
    },
    get: (key) => root.resolve(key),
    request(user) {
      const scope = root.createScope().register('user', asValue(user));
      return storage.run(scope, async () => {
        try {
          const useCase = storage.getStore().resolve('useCase');
          await null;
          return useCase;
        } finally {
          await scope.dispose();
        }
      });
    },
  };
}
