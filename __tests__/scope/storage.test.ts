// How copies of portwire share one AsyncLocalStorage, and when they switch it off.
import { AsyncLocalStorage } from 'node:async_hooks';
import { gate, sleep } from '../support';

let made;
/** A class that no copy has seen before. */
function freshStorageClass() {
  made = [];
  return class {
    readonly real = new AsyncLocalStorage();
    run = this.real.run.bind(this.real);
    getStore = this.real.getStore.bind(this.real);
    disable = jest.fn(() => this.real.disable());
    constructor() {
      made.push(this);
    }
  };
}

function load(): any {
  let copy;
  jest.isolateModules(() => (copy = jest.requireActual('portwire')));
  const User = copy.createInjectionToken('User', { fromScope: true });
  return {
    ...copy,
    user: () => copy.inject(User),
    as: (user, fn) => copy.runInScope(() => (copy.registerInScope(User, { useValue: user }), sleep().then(fn))),
    waitFor: (work) => copy.injectAsync(copy.createInjectionToken('Slow', { useAsyncFactory: () => work })),
  };
}

afterEach(() => made.forEach(({ real }) => real.disable()));

describe('on Node', () => {
  beforeEach(() => {
    const hooks = { AsyncLocalStorage: freshStorageClass() };
    const { getBuiltinModule } = process;
    jest
      .spyOn(process, 'getBuiltinModule')
      .mockImplementation((name): any => (name === 'node:async_hooks' ? hooks : getBuiltinModule(name)));
  });

  test('three copies keep their own scopes in one storage, however those nest', async () => {
    const copies = [load(), load(), load()];
    const [a, b, c] = copies;
    const users = () => copies.map((copy) => copy.user());
    const seen = await a.as('a1', () => b.as('b1', () => c.as('c1', () => a.as('a2', () => c.as('c2', users)))));
    expect(seen).toEqual(['a2', 'b1', 'c2']);
    expect(made).toHaveLength(1);
  });

  test('it is switched off when the last async factory of the last copy has ended, each time', async () => {
    const [a, b] = [load(), load()];
    for (const round of [1, 2]) {
      const works = [gate(), gate(), gate()];
      const waits = [a.waitFor(works[0]), a.waitFor(works[1]), b.waitFor(works[2])];
      await sleep();
      for (const [i, work] of works.entries()) {
        expect(made[0].disable).toHaveBeenCalledTimes(round - 1);
        work.open();
        await waits[i];
      }
      expect(made[0].disable).toHaveBeenCalledTimes(round);
    }
  });

  test('it stays on once a scope has been opened', async () => {
    const copy = load();
    await copy.as('a', () => undefined);
    await copy.waitFor(sleep());
    expect(made[0].disable).not.toHaveBeenCalled();
  });
});

test.each([
  ['no process', undefined],
  ['a process that has no getBuiltinModule', { env: {} }],
])('a runtime with %s may have the class as a global', async (_, standIn) => {
  const copy = load();
  const real = process;
  Object.assign(globalThis, { process: standIn, AsyncLocalStorage: freshStorageClass() });
  try {
    const user = copy.as('ann', copy.user);
    globalThis.process = real;
    expect(await user).toBe('ann');
  } finally {
    globalThis.process = real;
    Reflect.deleteProperty(globalThis, 'AsyncLocalStorage');
  }
});
