import { AsyncLocalStorage } from 'node:async_hooks';
import { asClass, asValue, createContainer, InjectionMode } from 'awilix';
import { withArguments } from '../shapes.mjs';

export function prepare(services) {
  const built = services
    .filter(({ lifetime }) => lifetime !== 'supplied')
    .map((it) => ({ ...it, type: withArguments(it) }));
  const storage = new AsyncLocalStorage();
  let root;
  return {
    // Its manual recommends CLASSIC for speed on Node.
    wire(container = createContainer({ injectionMode: InjectionMode.CLASSIC })) {
      root = container;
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
