import {
  bindScope,
  createScope,
  inject,
  injectAsync,
  injectLazy,
  registerInScope,
  reset,
  runInScope,
  stop,
} from 'portwire';
import { anything, collect, disposable, fail, gate, rejection, service, sleep, thrown, token } from '../support';

let log;
beforeEach(() => {
  reset();
  log = [];
});

const User = token('User', { fromScope: true });
const as = (user, fn, options?) => runInScope(() => (registerInScope(User, { useValue: user }), fn()), options);
const scoped = (name, useFactory, options = {}) => service(name, { useFactory, lifetime: 'scoped', ...options });
const codeOf = (key) => thrown(() => inject(key)).code;

describe('closing a scope', () => {
  const slow = (name) => ({
    async [Symbol.asyncDispose]() {
      await sleep(2);
      log.push(name);
    },
    [Symbol.dispose]: fail(new Error('The asynchronous disposer comes first.')),
  });

  test('waits for a dependent before it closes what that uses, also when that was injected lazily', async () => {
    const [Connection, Cache] = ['Connection', 'Cache'].map((name) => scoped(name, () => disposable(log, name)));
    const Repository = scoped('Repository', () => ({
      ...slow('Repository'),
      connection: inject(Connection),
      cache: injectLazy(Cache),
    }));
    expect(await runInScope(() => inject(Repository).cache().name)).toBe('Cache');
    expect(log).toEqual(['Repository', 'Cache', 'Connection']);
  });

  test.each([fail, (error) => () => Promise.reject(error)])('happens when the handler throws', async (throwing) => {
    const error = new Error('Handler');
    const Connection = scoped('Connection', () => slow('Connection'));
    expect(await rejection(runInScope(() => (inject(Connection), throwing(error)())))).toBe(error);
    expect(log).toEqual(['Connection']);
  });

  test("goes on after a disposer fails, and loses neither its error nor the handler's", async () => {
    const [handler, disposer] = [new Error('Handler'), new Error('Disposer')];
    const keys = [scoped('A', () => disposable(log, 'A')), scoped('B', () => 1, { onStop: fail(disposer) })];
    expect(await rejection(runInScope(() => keys.map(inject)))).toMatchObject({
      code: 'STOP_FAILED',
      errors: [disposer],
    });
    const both = await rejection(runInScope(() => (keys.map(inject), fail(handler)())));
    expect(both).toMatchObject({ code: 'STOP_FAILED', cause: handler, errors: [handler, disposer] });
    const scope = createScope();
    scope.run(() => keys.map(inject));
    expect((await rejection(scope.close())).errors).toEqual([disposer]);
    expect(log).toEqual(['A', 'A', 'A']);
  });

  test("never disposes of a singleton, a value, a transient or an outer scope's service", async () => {
    const Pool = service('Pool', { useFactory: () => disposable(log, 'Pool') });
    const Holder = service('Holder', { useFactory: () => ({ pool: inject(Pool) }) });
    const Made = service('Made', { useFactory: () => disposable(log, 'Made'), lifetime: 'transient' });
    const Shared = service('Shared', { useFactory: () => disposable(log, 'Shared'), scope: 'request' });
    const LatePool = service('LatePool', { useFactory: () => disposable(log, 'LatePool') });
    await as(
      disposable(log, 'User'),
      async () => {
        const shared = inject(Shared);
        const factories = [
          () => inject(Pool),
          () => inject(Holder).pool,
          () => inject(Made),
          () => inject(User),
          () => shared,
        ];
        await runInScope(() => runInScope(() => factories.map((factory) => inject(scoped('Passing', factory)))));
        const late = inject(LatePool);
        await runInScope(() => inject(scoped('Passing', () => late)));
        expect(log).toEqual([]);
      },
      { name: 'request' },
    );
    expect(log).toEqual(['Shared']);
  });

  test('disposes of one object behind several keys once', async () => {
    const Connection = scoped('Connection', () => disposable(log, 'Connection'));
    const others = [service('Alias', { useExisting: Connection }), scoped('Factory', () => inject(Connection))];
    expect(new Set(await runInScope(() => [...others, Connection].map(inject))).size).toBe(1);
    expect(log).toEqual(['Connection']);
  });

  test('lets a disposer use what is still there, and build nothing', async () => {
    const [Connection, Gone, Unused] = [
      scoped('Connection', () => disposable([], 'open')),
      scoped('Gone', () => disposable([], 1)),
      scoped('Unused', () => 1),
    ];
    const Async = service('Async', { useAsyncFactory: async () => 1, lifetime: 'scoped' });
    const onStop = async () => {
      log.push(
        inject(Connection).name,
        inject(User),
        codeOf(Gone),
        codeOf(Unused),
        (await rejection(injectAsync(Async))).code,
      );
      log.push(thrown(() => registerInScope(Unused, { useValue: 1 })).code);
    };
    await as('ann', () => [Connection, scoped('Repository', () => 1, { onStop }), Gone].map(inject));
    expect(log).toEqual(['open', 'ann', ...Array(4).fill('SCOPE_CLOSED')]);
  });

  test('is safe twice and by await using, and ends run', async () => {
    const scope = createScope();
    {
      await using inner = scope;
      inner.run(() => inject(scoped('Connection', () => slow('Connection'))));
      void inner.close();
    }
    expect(log).toEqual(['Connection']);
    await scope.close();
    expect(thrown(() => scope.run(String))).toMatchObject({ code: 'SCOPE_CLOSED', path: [] });
  });

  test('copes with a strict proxy, null, and a mock that answers everything', async () => {
    const values = [
      new Proxy({}, { get: fail(new Error('Unknown property')) }),
      null,
      anything(),
      { [Symbol.dispose]: 'no function' },
    ];
    expect(await runInScope(() => values.map((value) => inject(scoped('Odd', () => value))).length)).toBe(4);
  });

  test('waits for a connection that is still opening, and releases it before what it uses', async () => {
    const Lease = scoped('Lease', () => disposable(log, 'Lease'));
    const Connection = service('Connection', {
      useAsyncFactory: () => sleep(5).then(() => disposable(log, 'Connection')),
      deps: [Lease],
      lifetime: 'scoped',
    });
    const Other = service('Other', { useAsyncFactory: gate, lifetime: 'scoped' });
    void runInScope(() => injectAsync(Other));
    await expect(
      runInScope(() => Promise.all([injectAsync(Connection), sleep().then(fail(new Error('Handler')))])),
    ).rejects.toThrow('Handler');
    expect(log).toEqual(['Connection', 'Lease']);
  });

  test('lets go of its instances, though a callback of the request lives on', async () => {
    const Client = scoped('Client', () => ({}));
    const { callback, client, user } = await as({}, () => ({
      callback: bindScope(String),
      client: new WeakRef(inject(Client)),
      user: new WeakRef(inject(User)),
    }));
    await collect(client);
    expect(callback(1)).toBe('1');
    expect(client.deref()).toBeUndefined();
    expect(user.deref()).toBeUndefined();
    await stop();
  });
});

test('an inner scope disposes of its own services, and of none that an outer one has', async () => {
  const [A, B] = ['A', 'B'].map((name) => scoped(name, () => disposable(log, name)));
  await runInScope(async () => {
    const [, outer] = [A, B].map(inject);
    await runInScope(() => [A, scoped('Passing', () => outer)].map(inject));
    expect(log).toEqual(['A']);
  });
});
