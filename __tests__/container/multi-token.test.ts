import { contribute, createMultiToken, inject, register, reset, runInScope } from 'portwire';
import { thrown, token } from '../support';

beforeEach(reset);

describe('a multi token', () => {
  test('gives its contributions in order, as one frozen list', () => {
    const Plugins = createMultiToken<any>('Plugins');
    contribute(Plugins, { useValue: 1 });
    contribute(Plugins, { useFactory: () => [2] });
    expect(inject(Plugins)).toEqual([1, [2]]);
    expect(inject(Plugins)).toBe(inject(Plugins));
    expect(Object.isFrozen(inject(Plugins))).toBe(true);
  });

  test('gives one empty list if it has no contributions', () => {
    const None = createMultiToken('None');
    expect(inject(None)).toEqual([]);
    expect(inject(None)).toBe(inject(None));
  });

  test('takes no contribution once it has been injected, even if it was empty', () => {
    const [Plugins, None] = [createMultiToken<any>('Plugins'), createMultiToken('None')];
    contribute(Plugins, { useValue: 1 });
    contribute(Plugins, { useFactory: () => [2] });
    for (const key of [Plugins, None]) {
      inject(key);
      expect(thrown(() => contribute(key, { useValue: 3 })).code).toBe('ALREADY_INJECTED');
    }
  });

  test('keeps the lifetime of each contribution', async () => {
    const Plugins = createMultiToken<any>('Plugins');
    for (const lifetime of ['scoped', 'singleton'] as const) contribute(Plugins, { useFactory: () => ({}), lifetime });
    const [a, b] = [await runInScope(() => inject(Plugins)), await runInScope(() => inject(Plugins))];
    expect(a[0]).not.toBe(b[0]);
    expect(a[1]).toBe(b[1]);
    expect(thrown(() => inject(Plugins)).path).toEqual(['Plugins', 'Plugins[0]']);
  });

  test('is added to by contribute alone, which takes no other key', () => {
    expect(thrown(() => register(createMultiToken('Plugins'), { useValue: [] })).code).toBe('INVALID_PROVIDER');
    for (const key of [token('Plain'), token('Plain', { useValue: [] }), class {}, undefined] as any[]) {
      expect(thrown(() => contribute(key, { useValue: 1 })).code).toBe('INVALID_KEY');
    }
  });
});
