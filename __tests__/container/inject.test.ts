import {
  inject,
  injectLazy,
  injectOptional,
  isRegistered,
  PortwireError,
  register,
  registerInScope,
  reset,
  runInScope,
} from 'portwire';
import { anything, fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('inject', () => {
  const values = {
    undefined: undefined,
    null: null,
    zero: 0,
    empty: '',
    false: false,
    function: fail('called'),
    promise: Promise.resolve(1),
    frozen: Object.freeze({}),
    proxy: anything(),
  };

  test.each(Object.keys(values))('gives the value %s as it is, and runs its factory once', (name) => {
    let calls = 0;
    const useValue = values[name];
    const useFactory = () => (calls++, useValue);
    const keys = [
      service('A', { useValue }),
      token('B', { useValue }),
      service('C', { useFactory }),
      token('D', { useFactory }),
    ];
    for (const key of [...keys, ...keys]) expect(Object.is(inject(key), useValue)).toBe(true);
    expect(calls).toBe(2);
  });

  test('builds a class lazily, once, and with no arguments for optional parameters', () => {
    const calls = [];
    class Client {
      constructor(options?, ...rest) {
        calls.push([options, ...rest]);
      }
    }
    const Port = service('Port', { useClass: Client });
    expect(calls).toEqual([]);
    expect(inject(Port)).toBeInstanceOf(Client);
    expect(inject(Port)).toBe(inject(Port));
    expect(calls).toEqual([[undefined]]);
  });

  test('works in a field, a constructor, a default parameter and a method, under a plain new', () => {
    const Port = service('Port', { useValue: 7 });
    class UseCase {
      field = inject(Port);
      assigned;
      constructor(public parameter = inject(Port)) {
        this.assigned = inject(Port);
      }
      method = () => inject(Port);
    }
    const { field, assigned, parameter, method } = new UseCase();
    expect(field).toBe(7);
    expect(assigned).toBe(7);
    expect(parameter).toBe(7);
    expect(method()).toBe(7);
  });

  test('takes classes as keys, by identity, and builds none on a guess', () => {
    abstract class Store {}
    class Sql extends Store {}
    register(Store, { useClass: Sql });
    expect(inject(Store)).toBeInstanceOf(Sql);
    expect(inject(Store)).toBe(inject(Store));
    expect(thrown(() => inject(Sql))).toMatchObject({ code: 'MISSING_PROVIDER', path: ['Sql'] });
  });

  test('builds a bound class', () => {
    const Port = service('Port', { useClass: Array.bind(null, 1, 2) });
    expect(inject(Port)).toEqual([1, 2]);
    expect(thrown(() => register(Port, { useValue: 1 })).code).toBe('ALREADY_REGISTERED');
  });

  test('gives one fake behind two tokens', () => {
    const Fake = token('Fake', { useClass: class {} });
    const Port = token('Port', { useFactory: fail(new Error('No environment')) });
    register(Port, { useFactory: () => inject(Fake) });
    expect(inject(Port)).toBe(inject(Fake));
  });

  test("lets a user's error out as the same object, caches nothing, and tries again", () => {
    const error = new Error('Not yet');
    const Inner = service('Inner', { useFactory: jest.fn(() => 'built').mockImplementationOnce(fail(error)) });
    const Outer = service('Outer', { useFactory: () => [inject(Inner)] });
    expect(thrown(() => inject(Outer))).toBe(error);
    expect(inject(Outer)).toEqual(['built']);
  });

  test('names the whole way to a missing provider', () => {
    const Store = token('Store');
    const Add = service('Add', { useFactory: () => inject(Store) });
    const Route = service('Route', { useFactory: () => inject(Add) });
    const error = thrown(() => inject(Route));
    expect(error).toBeInstanceOf(PortwireError);
    expect(error).toMatchObject({ name: 'PortwireError', code: 'MISSING_PROVIDER', path: ['Route', 'Add', 'Store'] });
    expect(thrown(() => inject(Store)).path).toEqual(['Store']);
  });

  test.each(['singleton', 'transient'])('reports a cycle of %s services, and no diamond', (lifetime) => {
    const A = service('A', { useFactory: () => inject(B), lifetime });
    const B = service('B', { useFactory: () => inject(A), lifetime });
    expect(thrown(() => inject(A))).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['A', 'B', 'A'] });
    const Leaf = service('Leaf', { useFactory: () => 1, lifetime });
    expect(inject(service('Top', { useFactory: () => inject(Leaf) + inject(Leaf), lifetime }))).toBe(2);
  });

  test('builds a chain of 500, and refuses one of 501', () => {
    const chain = (length) => {
      let key = service('end', { useFactory: () => 1 });
      for (let i = 1; i < length; i++) key = service(`s${i}`, { useFactory: (inner) => inner + 1, deps: [key] });
      return key;
    };
    expect(inject(chain(500))).toBe(500);
    const error = thrown(() => inject(chain(501)));
    expect(error.code).toBe('TOO_DEEP');
    expect(error.path).toHaveLength(501);
  });

  test.each([undefined, null, 'Store', 7, {}, Symbol('Store'), () => 1])('refuses %p as a key', (key: any) => {
    for (const use of [inject, isRegistered, (k) => register(k, { useValue: 1 })]) {
      expect(thrown(() => use(key)).code).toBe('INVALID_KEY');
    }
  });
});

describe('injectOptional', () => {
  test('gives undefined only when this very key has no provider', () => {
    const Missing = token('Missing');
    expect(injectOptional(Missing)).toBeUndefined();
    expect(injectOptional(token('A', { useValue: 1 }))).toBe(1);
    expect(thrown(() => injectOptional(service('B', { useExisting: Missing }))).path).toEqual(['B', 'Missing']);
    register(Missing, { useValue: 2 });
    expect(injectOptional(Missing)).toBe(2);
  });

  test('never hides a lost scope', () => {
    expect(thrown(() => injectOptional(token('User', { fromScope: true }))).code).toBe('NO_SCOPE');
  });

  test('gives undefined for what a scope does not supply', async () => {
    const User = token('User', { fromScope: true });
    await runInScope(async () => {
      expect(injectOptional(User)).toBeUndefined();
      expect(injectOptional(token('Own', { useFactory: () => 1, lifetime: 'scoped' }))).toBe(1);
      registerInScope(User, { useValue: 'ann' });
      expect(await runInScope(() => injectOptional(User))).toBe('ann');
    });
  });
});

describe('injectLazy', () => {
  test('breaks a cycle, and makes transients on demand', () => {
    const A = service('A', { useFactory: () => ({ b: injectLazy(B) }) });
    const B = service('B', { useFactory: () => ({ a: inject(A) }), lifetime: 'transient' });
    const { b } = inject(A);
    expect(b().a).toBe(inject(A));
    expect(b()).not.toBe(b());
  });

  test('refuses a bad key at once', () => {
    expect(thrown(() => injectLazy(undefined)).code).toBe('INVALID_KEY');
  });
});

test('injectLazy works outside any construction, and a factory that is a class is called, not constructed', () => {
  inject(service('Class', { useClass: Date, lifetime: 'transient' }));
  const now = injectLazy(service('Called', { useFactory: Date, lifetime: 'transient' }));
  expect(typeof now()).toBe('string');
  expect(typeof now()).toBe('string');
});
