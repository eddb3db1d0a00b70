// The limit: the same objects with no container, and the request in an AsyncLocalStorage.
import { AsyncLocalStorage } from 'node:async_hooks';
import { withArguments } from '../shapes.mjs';

export function prepare(services) {
  const isShared = (name) => services.some((other) => other.name === name && other.lifetime === 'singleton');
  const lines = (list) => list.map(({ name, deps }) => `const ${name} = new T_${name}(${deps});`).join('');
  const shared = services.filter(({ name }) => isShared(name)).filter(({ isUnused }) => !isUnused);
  const fresh = services.filter(({ lifetime }) => lifetime === 'transient' || lifetime === 'scoped');
  const create = new Function(
    ...services.map(({ name }) => `T_${name}`),
    `return () => { ${lines(shared)} return { all: [${shared.map(({ name }) => name)}], make(user) { ${lines(fresh)} return ${fresh.at(-1)?.name}; } }; }`,
  )(...services.map(withArguments));
  const storage = new AsyncLocalStorage();
  let root;
  return {
    keys: Object.fromEntries(services.map(({ name }, index) => [name, index])),
    wire() {
      root = create();
    },
    get: fresh.length ? () => root.make() : (index) => root.all[index],
    request: (user) =>
      storage.run(user, async () => {
        const useCase = root.make(storage.getStore());
        try {
          await null;
          return useCase;
        } finally {
          useCase.connection[Symbol.dispose]();
        }
      }),
  };
}
