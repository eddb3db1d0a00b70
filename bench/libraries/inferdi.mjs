// With its checks on, which is its default.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Container } from '@inferdi/inferdi';
import { withClasses } from '../shapes.mjs';

export function prepare(services) {
  const built = withClasses(services);
  const storage = new AsyncLocalStorage();
  let root;
  return {
    wire() {
      root = new Container();
      for (const { name, type, deps, lifetime } of built) root.registerClass(name, type, [...deps], lifetime);
    },
    get: (key) => root.get(key),
    request(user) {
      const scope = root.createScope().registerValue('user', user);
      return storage.run(scope, async () => {
        try {
          const useCase = storage.getStore().get('useCase');
          await null;
          return useCase;
        } finally {
          await scope.dispose();
        }
      });
    },
  };
}
