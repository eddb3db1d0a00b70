import { contribute, createMultiToken, inject, injectAsync, injectLazy, runInScope, start, stop } from 'portwire';
import { disposable, service, token } from '../support';
import { hooked, log, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });

const stopping = (name, provider) => service(name, { onStop: () => log.push(name), ...provider });

describe('the order of stop follows', () => {
  const made = (provider) => token('Between', provider);
  const ways = {
    'a lazy alias': (Db) => injectLazy(made({ useExisting: Db })),
    'a lazy transient': (Db) => injectLazy(service('Job', { useFactory: String, deps: [Db], lifetime: 'transient' })),
    'a lazy singleton that is not built yet': (Db) => injectLazy(service('Repo', { useFactory: String, deps: [Db] })),
    'a lazy list': (Db, List = createMultiToken('List')) => (contribute(List, { useExisting: Db }), injectLazy(List)),
    'a transient that injects lazily': (Db) =>
      inject(made({ useFactory: () => injectLazy(Db), lifetime: 'transient' })),
    'injectAsync in a field': (Db) => injectAsync(Db),
  };

  test.each(Object.keys(ways))('%s', async (way) => {
    const Db = plain('Db');
    const server = inject(plain('Server', [], { useFactory: () => ({ db: ways[way](Db) }) }));
    await server.db;
    inject(Db);
    await stop();
    expect(log).toEqual(['stop Server', 'stop Db']);
  });

  test('what a transient that was made on demand injects, at once or lazily', async () => {
    const [Db, Cache] = [plain('Db'), plain('Cache')];
    const Job = made({ useFactory: () => [inject(Db), injectLazy(Cache)()], lifetime: 'transient' });
    inject(plain('Server', [], { useFactory: () => injectLazy(Job) }))();
    await stop();
    expect(log[0]).toBe('stop Server');
  });

  test('injectAsync in a field of a scoped service', async () => {
    const Tx = plain('Tx', [], { useAsyncFactory: async () => ({}), lifetime: 'scoped' });
    const Work = plain('Work', [], { useFactory: () => ({ tx: injectAsync(Tx) }), lifetime: 'scoped' });
    await runInScope(() => inject(Work).tx);
    expect(log).toEqual(['stop Work', 'stop Tx']);
  });

  test('what a hook was given, in a cycle with a lazy injection', async () => {
    const Db = plain('Db', [], { useFactory: () => injectLazy(Server) });
    const Server = hooked('Server', [], { onStart: () => inject(Db) });
    await start();
    await stop();
    expect(log).toEqual(['stop Server', 'stop Db']);
  });

  test('what a stop hook builds, which stops before what it needs', async () => {
    const Db = plain('Db');
    const Report = plain('Report', [Db]);
    [Db, plain('Server', [], { onStop: () => inject(Report) })].forEach(inject);
    await stop();
    expect(log).toEqual(['stop Report', 'stop Db']);
  });

  test('an object behind two keys, in a large application too', async () => {
    const pool = disposable(log, 'pool');
    inject(service('First', { useFactory: () => pool }));
    for (let i = 0; i < 20; i++) inject(service('Other', { useValue: i }));
    [plain('User'), service('Second', { useFactory: () => pool })].forEach(inject);
    await stop();
    expect(log).toEqual(['stop User', 'pool']);
  });
});

describe('the order of stop', () => {
  test.each(['singleton', 'scoped'])('follows what the onStart of a %s service injects', async (lifetime) => {
    const Later = stopping('later', { useFactory: () => ({}), lifetime });
    const First = stopping('first', { useFactory: () => ({}), lifetime, onStart: () => inject(Later) });
    await runInScope(() => injectAsync(First));
    await stop();
    expect(log).toEqual(['first', 'later']);
  });

  test('is the reverse of construction in a cycle of lazy injections', async () => {
    const keys = [2, 0, 1].map((next, i) => stopping(`s${i}`, { useFactory: () => [injectLazy(keys[next])] }));
    keys.map(inject);
    await stop();
    expect(log).toEqual(['s2', 's1', 's0']);
  });

  test('is inner scope first, among scopes that are still open', async () => {
    const Pool = stopping('pool', { useFactory: () => ({}) });
    const [Outer, Inner] = ['outer', 'inner'].map((name) =>
      stopping(name, { useFactory: () => [inject(Pool)], lifetime: 'scoped' }),
    );
    await runInScope(() => (inject(Outer), runInScope(() => (inject(Inner), stop()))));
    expect(log).toEqual(['inner', 'outer', 'pool']);
  });
});
