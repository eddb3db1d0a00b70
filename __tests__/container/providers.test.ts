import { decorate, inject, injectAsync, isRegistered, register, reset, runInScope, stop } from 'portwire';
import { collect, disposable, service, thrown, token } from '../support';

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
  await collect(...references);
  expect(references.map((reference) => reference.deref())).toEqual([undefined, undefined, undefined]);
  await stop();
  expect(log).toEqual([]);
});

test('an alias of an alias gives the same at every injection, though another key has a decorator', () => {
  const Alias = service('Alias', {
    useExisting: service('Inner', { useExisting: service('Target', { useValue: 1 }) }),
  });
  decorate(token('Other'), (inner) => inner);
  expect(inject(Alias)).toBe(1);
  expect(inject(Alias)).toBe(1);
});
