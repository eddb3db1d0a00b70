import { inspect } from 'node:util';
import { reactive } from '@vue/reactivity';
import { createInjectionToken, inject, isRegistered, PortwireError, register, reset, Token } from 'portwire';
import { anything, collect, fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('a token', () => {
  test('has a name', () => {
    expect(new Token('Port', { useValue: 1 }).name).toBe('Port');
  });

  test('has one symbol, which bears its name', () => {
    const made = new Token('Port', { useValue: 1 });
    expect(made.symbol.description).toBe('Port');
    expect(made.symbol).toBe(made.symbol);
  });

  test('has its default provider', () => {
    const provider = { useValue: 1 };
    const made = new Token('Port', provider);
    expect(made.defaultProvider).toEqual(provider);
    expect(inject(made)).toBe(1);
  });

  test('is what createInjectionToken makes', () => {
    expect(createInjectionToken('Port')).toBeInstanceOf(Token);
  });

  test('differs from another of the same name', () => {
    const [a, b] = [service('Port', { useValue: 1 }), service('Port', { useValue: 2 })];
    expect(inject(a)).toBe(1);
    expect(inject(b)).toBe(2);
    expect(a.symbol).not.toBe(b.symbol);
  });

  test('shows its name and default, and neither its service nor any other', () => {
    const [Secret, Draft] = [
      service('Secret', { useValue: 'hunter2' }),
      token('Draft', { useClass: Map, lifetime: 'transient' }),
    ];
    [Secret, Draft].forEach(inject);
    expect(JSON.stringify(Secret)).toBe('{"name":"Secret"}');
    expect(structuredClone(Secret)).toEqual({ name: 'Secret' });
    expect(Object.keys(Draft)).toEqual(['name', 'defaultProvider']);
    for (const key of [Secret, Draft])
      expect(inspect(key, { depth: null, showHidden: true, getters: true })).not.toContain('hunter2');
  });

  test('is the same key behind a proxy', () => {
    const Port = token('Port');
    const [proxy, deep] = [new Proxy(Port, {}), reactive({ Port }).Port];
    const wrap = (value) =>
      Object(value) === value
        ? new Proxy(value, { get: (target, name) => wrap(target[name]), apply: (fn, _, args) => wrap(fn(...args)) })
        : value;
    register(proxy, { useFactory: () => ({}) });
    expect(inject(proxy)).toBe(inject(Port));
    expect(inject(deep)).toBe(inject(Port));
    expect(inject(wrap(Port))).toBe(inject(Port));
    expect(proxy.symbol).toBe(Port.symbol);
    expect(deep.symbol).toBe(Port.symbol);
  });

  test('works when it is frozen', () => {
    const Port = Object.freeze(service('Port', { useValue: 1 }));
    expect(inject(Port)).toBe(1);
    expect(inject(Port)).toBe(1);
    reset();
    expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
  });
});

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

describe('register', () => {
  test('refuses a second registration, and keeps the first', () => {
    const Port = service('Port', { useValue: 1 });
    expect(thrown(() => register(Port, { useValue: 2 })).message).toContain('is already registered');
    expect(inject(Port)).toBe(1);
  });

  test('beats a default', () => {
    const Port = token('Port', { useValue: 'default' });
    register(Port, { useValue: 'registered' });
    expect(inject(Port)).toBe('registered');
  });

  test('is refused once the default has been injected', () => {
    const Port = token('Port', { useValue: 'default' });
    expect(inject(Port)).toBe('default');
    expect(thrown(() => register(Port, { useValue: 'late' })).code).toBe('ALREADY_REGISTERED');
    expect(inject(Port)).toBe('default');
  });

  test('still beats a default whose factory threw', () => {
    const Port = token('Port', { useFactory: fail(new Error('No environment')) });
    expect(() => inject(Port)).toThrow('No environment');
    register(Port, { useValue: 1 });
    expect(inject(Port)).toBe(1);
  });

  test('is refused while the default is being built', () => {
    const Port = token('Port', { useFactory: () => thrown(() => register(Port, { useValue: 1 })).message });
    expect(inject(Port)).toContain('injected by a call under way');
  });

  test('is not affected by later changes to the provider', () => {
    const provider = { useValue: 1 };
    const Port = service('Port', provider);
    provider.useValue = 2;
    expect(inject(Port)).toBe(1);
  });

  test('is what isRegistered tells of, and asking changes nothing', () => {
    const [A, B] = [token('A', { useValue: 1 }), token('B', { useValue: 1 })];
    inject(B);
    expect(isRegistered(A)).toBe(false);
    expect(isRegistered(B)).toBe(false);
    register(A, { useValue: 2 });
    expect(isRegistered(A)).toBe(true);
  });
});

describe('reset', () => {
  test('forgets registrations', () => {
    const Port = service('Port', { useFactory: () => ({}) });
    const Made = service('Made', { useClass: class {}, lifetime: 'transient' });
    inject(Port);
    inject(Made);
    reset();
    expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
    expect(thrown(() => inject(Made)).code).toBe('MISSING_PROVIDER');
  });

  test('forgets instances without running their hooks', () => {
    const onStop = jest.fn();
    const Default = token('Default', { useFactory: () => ({}), onStop });
    const old = inject(service('Port', { useFactory: () => ({ dep: inject(Default) }) }));
    reset();
    expect(inject(Default)).not.toBe(old.dep);
    expect(onStop).not.toHaveBeenCalled();
  });

  test('holds on to nothing, even through tokens that live on', async () => {
    const [A, B] = [token('A'), token('B', { useFactory: () => ({}) })];
    register(A, { useValue: {} });
    const [registered, byDefault] = [new WeakRef(inject(A)), new WeakRef(inject(B))];
    reset();
    await collect();
    expect(registered.deref()).toBeUndefined();
    expect(byDefault.deref()).toBeUndefined();
    // Reading the tokens here keeps them alive through the collection.
    expect(A.name).toBe('A');
    expect(B.name).toBe('B');
  });

  test('keeps a construction under way out of the new container', () => {
    let calls = 0;
    const Port = token('Port', { useFactory: () => (calls === 0 && reset(), ++calls) });
    expect(inject(Port)).toBe(1);
    expect(inject(Port)).toBe(2);
    expect(inject(Port)).toBe(2);
  });
});
