import {
  contribute,
  createMultiToken,
  decorate,
  describeContainer,
  inject,
  injectAsync,
  injectLazy,
  injectOptional,
  isRegistered,
  observe,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { collect, disposable, fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('every kind of provider, with every lifetime', () => {
  class Thing {}
  const kinds = {
    useClass: (lifetime) => ({ useClass: Thing, lifetime }),
    useFactory: (lifetime) => ({ useFactory: () => new Thing(), lifetime }),
    useAsyncFactory: (lifetime) => ({ useAsyncFactory: async () => new Thing(), lifetime }),
    useExisting: (lifetime) => ({ useExisting: service('Target', { useClass: Thing, lifetime }) }),
  };
  const places = {
    'registered under a token': (provider) => service('Port', provider),
    'as a default': (provider) => token('Port', provider),
    'registered under a class': (provider) => (register(Thing, provider), Thing),
  };
  const cases = Object.entries({ singleton: 1, scoped: 2, transient: 6 }).flatMap(([lifetime, count]) =>
    Object.keys(kinds).flatMap((kind) =>
      Object.keys(places).flatMap((place) =>
        [false, true].map((decorated) => ({ lifetime, kind, place, decorated, count })),
      ),
    ),
  );

  test.each(cases)(
    '$lifetime $kind $place, decorated: $decorated',
    async ({ lifetime, kind, place, decorated, count }) => {
      const key = places[place](kinds[kind](lifetime));
      if (decorated) decorate(key, (inner) => ({ inner }));
      const get = kind === 'useAsyncFactory' ? injectAsync : inject;
      const thrice = () => runInScope(async () => [await get(key), await get(key), await injectAsync(key)]);
      const all: any[] = [...(await thrice()), ...(await thrice())];
      expect(all.every((value) => (decorated ? value.inner : value) instanceof Thing)).toBe(true);
      expect(new Set(all).size).toBe(count);
    },
  );
});

describe('a provider that means nothing', () => {
  const f = () => 1;
  const Other = token('Other');

  test.each([
    undefined,
    null,
    'text',
    class {},
    {},
    { useclass: class {} },
    { useClass: undefined },
    { useFactory: 1 },
    { useAsyncFactory: {} },
    { useClass: class {}, useValue: 1 },
    { useFactory: undefined, useValue: undefined },
    { useFactory: f, lifeTime: 'scoped' },
    { useFactory: f, lifetime: 'request' },
    { useFactory: f, lifetime: 'transient', onStart: f },
    { useFactory: f, lifetime: 'transient', onStop: f },
    { useFactory: f, lifetime: 'transient', eager: true },
    { useFactory: f, lifetime: 'scoped', eager: true },
    { useFactory: f, lifetime: 'singleton', scope: 'request' },
    { useFactory: f, scope: 1 },
    { useFactory: f, eager: 'yes' },
    { useFactory: f, onStart: 1 },
    { useFactory: f, deps: null },
    { useFactory: f, deps: 'Other' },
    { useValue: 1, lifetime: 'scoped' },
    { useValue: 1, deps: [] },
    { useValue: 1, eager: true },
    { useValue: 1, scope: 'request' },
    { useExisting: Other, lifetime: 'singleton' },
    { useExisting: Other, lifetime: 'transient' },
    { useExisting: Other, onStop: f },
    { fromScope: false },
    { fromScope: true, onStop: f },
    { fromScope: true, lifetime: 'singleton' },
    { fromScope: true, scope: 'request' },
  ])('is refused, and registers nothing: %p', (provider: any) => {
    const Port = token('Port');
    expect(thrown(() => register(Port, provider))).toMatchObject({ code: 'INVALID_PROVIDER', path: ['Port'] });
    expect(isRegistered(Port)).toBe(false);
  });

  test.each([{ useFactory: f, deps: [] }, { useFactory: f, eager: true }, { useclass: f }, null])(
    'is refused as a default: %p',
    (provider) => {
      expect(thrown(() => token('Port', provider)).code).toBe('INVALID_PROVIDER');
    },
  );

  test.each([
    { useExisting: undefined },
    { useFactory: f, deps: Other },
    { useFactory: f, deps: [Other, 'Name'] },
    { useFactory: f, deps: { a: undefined } },
  ])('is refused for a key that is none: %p', (provider) => {
    expect(thrown(() => service('Port', provider))).toMatchObject({ code: 'INVALID_KEY', path: ['Port'] });
  });

  test.each([
    { useFactory: f, scope: undefined, deps: undefined },
    { useValue: 1, lifetime: 'singleton' },
    { fromScope: true, lifetime: 'scoped' },
    { useFactory: f, lifetime: 'scoped', eager: false },
  ])('is not one that only states the obvious: %p', (provider) => {
    expect(isRegistered(service('Port', provider))).toBe(true);
  });
});

test.each(['singleton', 'transient'])('deps are the arguments of a %s, as a list or as one object', (lifetime) => {
  const [a, b] = [service('A', { useValue: 1 }), service('B', { useValue: 2 })];
  class Plain {
    args;
    constructor(...args) {
      this.args = args;
    }
  }
  for (const source of [{ useClass: Plain }, { useFactory: (...args) => ({ args }) }]) {
    const byList = service('Port', { ...source, deps: [a, b], lifetime });
    const byObject = service('Port', { ...source, deps: { a, b }, lifetime });
    for (let injection = 0; injection < 2; injection++) {
      expect(inject(byList).args).toEqual([1, 2]);
      expect(inject(byObject).args).toEqual([{ a: 1, b: 2 }]);
    }
  }
});

test('a transient class still reports cycles and paths after its first construction', () => {
  let next;
  const Port = service('Port', {
    useClass: class {
      inner = next && inject(next);
    },
    lifetime: 'transient',
  });
  inject(Port);
  next = Port;
  expect(thrown(() => inject(Port))).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['Port', 'Port'] });
  next = token('Missing');
  expect(thrown(() => inject(Port)).path).toEqual(['Port', 'Missing']);
});

test('a class that is a transient value or an alias target is not constructed', () => {
  class Plain {}
  register(Plain, { useClass: Plain });
  const Alias = service('Alias', { useExisting: Plain });
  const [first, second] = [inject(Alias), inject(Alias)];
  expect(first).toBe(inject(Plain));
  expect(second).toBe(inject(Plain));
});

test('the container keeps no transient, and disposes of none', async () => {
  const log = [];
  const Port = service('Port', { useFactory: () => disposable(log, 'transient'), lifetime: 'transient' });
  const references = [new WeakRef(inject(Port)), new WeakRef(await injectAsync(Port))];
  const User = service('User', { useFactory: () => references.push(new WeakRef(inject(Port))) });
  inject(User);
  await collect();
  expect(references.map((reference) => reference.deref())).toEqual([undefined, undefined, undefined]);
  await stop();
  expect(log).toEqual([]);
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

describe('describeContainer', () => {
  const summary = (field) => describeContainer().services.map((entry) => [entry.name, entry[field]]);

  test('gives plain data and builds nothing', () => {
    const Clock = token('Clock', { useValue: 1 });
    class Sql {
      clock = inject(Clock);
      again = inject(Clock);
    }
    const Url = service('Url', { useFactory: () => 'url' });
    const Store = service('Store', { useClass: Sql, deps: [Url] });
    const store = {
      name: 'Store',
      provider: 'useClass',
      implementation: 'Sql',
      lifetime: 'singleton',
      module: undefined,
      isDefault: false,
    };
    expect(describeContainer().services[1]).toEqual({ ...store, state: 'registered', dependencies: ['Url'] });
    inject(Store);
    expect(describeContainer().services.slice(1)).toEqual([
      { ...store, state: 'built', dependencies: ['Url', 'Clock'] },
      { name: 'Clock', provider: 'useValue', lifetime: 'singleton', isDefault: true, state: 'built', dependencies: [] },
    ]);
  });

  test("gives an alias its target's lifetime", () => {
    service('ToDefault', { useExisting: token('Default', { fromScope: true }) });
    service('ToAlias', { useExisting: service('Alias', { useExisting: service('Value', { useValue: 1 }) }) });
    service('ToNothing', { useExisting: class {} });
    expect(summary('lifetime').map(([, lifetime]) => lifetime)).toEqual([
      'scoped',
      'singleton',
      'singleton',
      'singleton',
      'transient',
    ]);
  });

  test('follows services through start and stop', async () => {
    service('Hooked', { useFactory: () => 1, onStart: () => states.push(summary('state')[0]) });
    const Made = service('Made', { useFactory: () => 1, lifetime: 'transient' });
    const Broken = service('Broken', { useFactory: fail(new Error('No')) });
    const states = [];
    await start();
    inject(Made);
    thrown(() => inject(Broken));
    expect(states).toEqual([['Hooked', 'built']]);
    expect(summary('state')).toEqual([
      ['Hooked', 'started'],
      ['Made', 'built'],
      ['Broken', 'registered'],
    ]);
    await stop();
    expect(summary('state')).toEqual([
      ['Hooked', 'stopped'],
      ['Made', 'stopped'],
      ['Broken', 'registered'],
    ]);
  });

  test('forgets what a failed construction injected', () => {
    const keys = [token('First', { useValue: 0 }), token('Second', { useValue: 1 })];
    const Port = service('Port', { useFactory: () => inject(keys.shift()) || fail(new Error('No'))() });
    thrown(() => inject(Port));
    inject(Port);
    expect(summary('dependencies')[0]).toEqual(['Port', ['Second']]);
  });
});

describe('observe', () => {
  test('reports services and the whole, with durations', async () => {
    const events = [];
    observe((event) => events.push(event));
    const Url = service('Url', { useValue: 'url' });
    service('Db', { useAsyncFactory: async () => inject(Url), onStart: () => 1, onStop: () => 1 });
    service('App', { useFactory: () => 1, eager: true });
    await start();
    await stop();
    reset();
    inject(token('Later', { useFactory: () => 1 }));
    const duration = expect.any(Number);
    expect(events).toStrictEqual([
      { type: 'app:starting' },
      { type: 'service:built', name: 'Db', duration },
      { type: 'service:built', name: 'App', duration },
      { type: 'service:started', name: 'Db', duration },
      { type: 'app:started', duration },
      { type: 'app:stopping' },
      { type: 'service:stopped', name: 'Db', duration },
      { type: 'app:stopped', duration },
      { type: 'reset' },
    ]);
  });

  test('measures from the beginning of a construction to its end', () => {
    const events = [];
    observe((event) => events.push(event));
    jest.spyOn(performance, 'now').mockReturnValueOnce(100).mockReturnValueOnce(130);
    inject(token('Slow', { useClass: class {} }));
    expect(events).toEqual([{ type: 'service:built', name: 'Slow', duration: 30 }]);
  });

  test('reports each transient until it is ended, and survives a listener that throws', () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    const Made = service('Made', { useClass: class {}, lifetime: 'transient' });
    const listener = jest.fn();
    inject(Made);
    const ends = [observe(fail('oops')), observe(listener), observe(listener)];
    for (const end of ends) {
      inject(Made);
      end();
    }
    inject(Made);
    expect(listener).toHaveBeenCalledTimes(5);
    expect(printed.mock.calls).toEqual([['oops']]);
  });
});

test('an alias of an alias gives the same at every injection, though another key has a decorator', () => {
  const Alias = service('Alias', {
    useExisting: service('Inner', { useExisting: service('Target', { useValue: 1 }) }),
  });
  decorate(token('Other'), (inner) => inner);
  expect(inject(Alias)).toBe(1);
  expect(inject(Alias)).toBe(1);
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

test('injectLazy works outside any construction, and a factory that is a class is called, not constructed', () => {
  inject(service('Class', { useClass: Date, lifetime: 'transient' }));
  const now = injectLazy(service('Called', { useFactory: Date, lifetime: 'transient' }));
  expect(typeof now()).toBe('string');
  expect(typeof now()).toBe('string');
});

test('the first to inject a key stays the one that is named', () => {
  const Port = token('Port', { useValue: 1 });
  for (const name of ['First', 'Second']) inject(service(name, { useFactory: () => inject(Port) }));
  expect(thrown(() => decorate(Port, String))).toMatchObject({
    path: ['Port'],
    message: expect.stringContaining('by First.'),
  });
  expect(thrown(() => register(Port, { useValue: 2 }))).toMatchObject({
    path: ['Port'],
    message: expect.stringContaining('by First.'),
  });
});
