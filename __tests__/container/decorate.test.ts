import { decorate, inject, injectAsync, register, reset, runInScope, start, stop } from 'portwire';
import { disposable, fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('decorate', () => {
  test('wraps lazily, in call order, before or after register', () => {
    const Port = token('Port');
    const first = jest.fn((inner) => `${inner}1`);
    decorate(Port, first);
    register(Port, { useValue: 'value' });
    decorate(Port, (inner) => inner + inject(token('Two', { useValue: 2 })));
    expect(first).not.toHaveBeenCalled();
    expect(inject(Port)).toBe('value12');
    expect(inject(Port)).toBe('value12');
    expect(inject(token('Plain', { useValue: 0 }))).toBe(0);
    expect(first).toHaveBeenCalledTimes(1);
  });

  test('is refused once the key has been injected, and with bad arguments', () => {
    const Port = token('Port', { useValue: 1 });
    expect(thrown(() => decorate(Port, undefined)).code).toBe('INVALID_PROVIDER');
    expect(thrown(() => decorate(undefined, String)).code).toBe('INVALID_KEY');
    inject(Port);
    expect(thrown(() => decorate(Port, String)).code).toBe('ALREADY_INJECTED');
  });

  test('awaits a promise on an async provider, and hooks get the undecorated instance', async () => {
    const seen = [];
    const Port = service('Port', {
      useAsyncFactory: async () => 'raw',
      onStart: (x) => seen.push(x),
      onStop: (x) => seen.push(x),
    });
    decorate(Port, async (inner) => `${inner}1`);
    decorate(Port, (inner) => `${inner}2`);
    await start();
    expect(inject(Port)).toBe('raw12');
    await stop();
    expect(seen).toEqual(['raw', 'raw']);
  });

  test.each(['useFactory', 'useAsyncFactory'])('that throws on a %s caches nothing and leaks nothing', async (kind) => {
    const log = [];
    let count = 0;
    const Port = service('Port', { [kind]: () => disposable(log, ++count) });
    decorate(Port, jest.fn((inner) => inner).mockImplementationOnce(fail(new Error('No'))));
    await expect(injectAsync(Port)).rejects.toThrow('No');
    expect((await injectAsync(Port)).name).toBe(2);
    await stop();
    expect(log).toEqual([2, 1]);
  });

  test('on an alias follows a named scope, through further aliases', async () => {
    const Inner = service('Inner', { useExisting: service('Target', { useFactory: () => ({}), scope: 'request' }) });
    const Alias = service('Alias', { useExisting: Inner });
    decorate(Alias, (inner) => ({ inner }));
    await runInScope(async () => expect(await runInScope(() => inject(Alias))).toBe(inject(Alias)), {
      name: 'request',
    });
  });

  test('on an alias reports what is wrong with the target', () => {
    const Loop = token('Loop');
    register(Loop, { useExisting: Loop });
    const Broken = service('Broken', { useExisting: token('Missing') });
    for (const key of [Loop, Broken]) decorate(key, (inner) => ({ inner }));
    expect(thrown(() => inject(Loop)).code).toBe('CIRCULAR_DEPENDENCY');
    expect(thrown(() => inject(Broken)).code).toBe('MISSING_PROVIDER');
  });
});

test('a transient is decorated at every injection', () => {
  const Made = service('Made', { useClass: Map, lifetime: 'transient' });
  decorate(Made, (inner) => [inner]);
  expect(inject(Made)).toEqual([new Map()]);
  expect(inject(Made)).toEqual([new Map()]);
});

test('a decorator that throws on a transient lets its error out', () => {
  const Made = service('Made', { useClass: Map, lifetime: 'transient' });
  decorate(Made, fail('No'));
  expect(thrown(() => inject(Made))).toBe('No');
});
