import { inspect } from 'node:util';
import { createInjectionToken, inject, register, reset, Token } from 'portwire';
import { service, thrown, token } from '../support';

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
    const proxy = new Proxy(Port, {});
    const wrap = (value) =>
      Object(value) === value
        ? new Proxy(value, { get: (target, name) => wrap(target[name]), apply: (fn, _, args) => wrap(fn(...args)) })
        : value;
    register(proxy, { useFactory: () => ({}) });
    expect(inject(proxy)).toBe(inject(Port));
    expect(inject(wrap(Port))).toBe(inject(Port));
    expect(proxy.symbol).toBe(Port.symbol);
  });

  test('works when it is frozen', () => {
    const Port = Object.freeze(service('Port', { useValue: 1 }));
    expect(inject(Port)).toBe(1);
    expect(inject(Port)).toBe(1);
    reset();
    expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
  });
});
