import { EventEmitter } from 'node:events';
import {
  bindScope,
  createScope,
  decorate,
  hasScope,
  inject,
  injectAsync,
  injectLazy,
  injectOptional,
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

describe('the current scope', () => {
  test('is never that of another request, among 10,000 with random waits', async () => {
    const Client = scoped('Client', () => ({ user: inject(User) }));
    const wait = () => (Math.random() < 0.5 ? sleep(Math.random() * 20) : Promise.resolve());
    const users = Array.from({ length: 10_000 }, (_, i) => i);
    const request = async () => {
      await wait();
      const client = inject(Client);
      await wait();
      return client === inject(Client) && client.user === inject(User) && client.user;
    };
    expect(await Promise.all(users.map((user) => as(user, request)))).toEqual(users);
  });

  test('is missed loudly by a job outside any scope', () => {
    expect(codeOf(User)).toBe('NO_SCOPE');
    expect(codeOf(scoped('Client', () => 1))).toBe('NO_SCOPE');
  });

  test('has no provider for a key that nobody supplied', async () => {
    expect(await runInScope(() => codeOf(User))).toBe('MISSING_PROVIDER');
  });

  test('stays with a listener through bindScope, with its this and arguments, until it has closed', async () => {
    const emitter = new EventEmitter();
    const done = gate();
    const listener = function (argument) {
      log.push({ thisIsEmitter: this === emitter, argument, user: inject(User) });
    };
    const request = as('ann', () => (emitter.on('event', bindScope(listener)), done));
    await as('bob', () => emitter.emit('event', 1));
    done.open();
    await request;
    expect(log).toEqual([{ thisIsEmitter: true, argument: 1, user: 'ann' }]);
    expect(thrown(() => emitter.emit('event'))).toMatchObject({ code: 'SCOPE_CLOSED', path: ['User'] });
  });

  test('is none in a callback that was bound outside any', async () => {
    expect(await runInScope(bindScope(() => hasScope()))).toBe(false);
  });

  test('is what hasScope tells of', async () => {
    const ask = () => ({ any: hasScope(), request: hasScope('request'), job: hasScope('job') });
    let later;
    expect(ask()).toEqual({ any: false, request: false, job: false });
    expect(await runInScope(() => runInScope(() => ((later = bindScope(ask)), ask())), { name: 'request' })).toEqual({
      any: true,
      request: true,
      job: false,
    });
    expect(later()).toEqual({ any: false, request: false, job: false });
    const outer = createScope({ name: 'request' });
    const [inner, closed] = outer.run(() => [createScope(), createScope()]);
    const inClosed = closed.run(() => bindScope(ask));
    await closed.close();
    expect(inClosed()).toEqual({ any: false, request: false, job: false });
    await outer.close();
    expect(inner.run(ask)).toEqual({ any: true, request: false, job: false });
  });
});

describe('a singleton', () => {
  test.each([
    ['directly', (key) => key],
    ['through a transient', (key) => service('Between', { useFactory: () => inject(key), lifetime: 'transient' })],
    ['through an alias', (key) => service('Between', { useExisting: key })],
  ])('cannot keep something scoped %s, even if that is cached', async (_, route) => {
    const Client = scoped('Client', () => ({}));
    const key = route(Client);
    const keepers = [
      { useFactory: () => inject(key) },
      { useFactory: () => injectLazy(key)() },
      { useFactory: String, deps: [key] },
      { useAsyncFactory: () => sleep().then(() => inject(key)) },
      { useAsyncFactory: () => sleep().then(() => injectAsync(key)) },
      { useAsyncFactory: () => runInScope(() => inject(key)) },
    ];
    await runInScope(async () => {
      inject(key);
      for (const provider of keepers) {
        const error = await rejection(injectAsync(service('Keeper', provider)));
        expect(error.code).toBe('CAPTIVE_DEPENDENCY');
        expect(error.path[0]).toBe('Keeper');
        expect(error.path.at(-1)).toBe('Client');
      }
      expect(codeOf(service('Keeper', keepers[0]))).toBe('CAPTIVE_DEPENDENCY');
    });
  });

  test("reads its caller's scope from a method, and from injectLazy", async () => {
    const Greeter = service('Greeter', { useFactory: () => ({ lazy: injectLazy(User), now: () => inject(User) }) });
    const ask = () => ({ lazy: inject(Greeter).lazy(), now: inject(Greeter).now() });
    expect(await as('ann', ask)).toEqual({ lazy: 'ann', now: 'ann' });
    expect(await as('bob', ask)).toEqual({ lazy: 'bob', now: 'bob' });
  });

  test.each(['useFactory', 'useAsyncFactory'])(
    'from %s does not pass the request that built it on to its timers',
    async (kind) => {
      const Poller = service('Poller', { [kind]: () => ({ tick: sleep(1).then(() => codeOf(User)) }) });
      const get = kind === 'useFactory' ? inject : injectAsync;
      expect(await as('ann', async () => (await get(Poller)).tick)).toBe('NO_SCOPE');
    },
  );
});

describe('nested scopes', () => {
  test('each build a scoped service of their own, unless it names a scope', async () => {
    const [Own, Shared] = [
      scoped('Own', () => ({})),
      service('Shared', { useFactory: () => ({ user: inject(User) }), scope: 'request' }),
    ];
    await as(
      'outer',
      async () => {
        const own = inject(Own);
        const [inner, shared] = await as('inner', () => [inject(Own), inject(Shared)]);
        expect(inner).not.toBe(own);
        expect(shared).toBe(inject(Shared));
        expect(shared.user).toBe('outer');
        expect(await runInScope(() => inject(Shared))).toBe(shared);
        expect(await runInScope(() => inject(Shared), { name: 'request' })).not.toBe(shared);
      },
      { name: 'request' },
    );
    expect(await runInScope(() => codeOf(Shared))).toBe('NO_SCOPE');
  });

  test('see what outer ones supply', async () => {
    expect(await as('outer', () => runInScope(() => inject(User)))).toBe('outer');
  });

  test('may shadow what outer ones supply', async () => {
    await as('outer', async () => {
      expect(await runInScope(() => inject(User))).toBe('outer');
      expect(await as('inner', () => inject(User))).toBe('inner');
      expect(inject(User)).toBe('outer');
    });
  });

  test('see nothing of outer ones if they are detached', async () => {
    await as('outer', async () => {
      inject(User);
      expect(await runInScope(() => codeOf(User), { detached: true })).toBe('MISSING_PROVIDER');
      expect(createScope({ detached: true }).run(() => codeOf(User))).toBe('MISSING_PROVIDER');
    });
  });

  test('are told when the scope that had a service has closed, and do not fall back on another provider', async () => {
    const [Client, Shared] = [
      scoped('Client', () => 'default'),
      service('Shared', { useFactory: () => 1, scope: 'request' }),
    ];
    const inner = await as(
      'ann',
      () => {
        registerInScope(Client, { useValue: 'tenant' });
        const scope = createScope();
        scope.run(() => inject(User));
        return scope;
      },
      { name: 'request' },
    );
    expect(inner.run(() => codeOf(User))).toBe('SCOPE_CLOSED');
    expect(inner.run(() => codeOf(Client))).toBe('SCOPE_CLOSED');
    expect(inner.run(() => codeOf(Shared))).toBe('SCOPE_CLOSED');
  });

  test('that open after their request has closed begin afresh', async () => {
    const later = await as('ann', () => bindScope(() => runInScope(() => codeOf(User))));
    expect(await later()).toBe('MISSING_PROVIDER');
  });

  test('keep the instance of a named scope when a scope around that supplies the key afterwards', async () => {
    const Shared = service('Shared', { useFactory: () => 'built', scope: 'request' });
    const outer = createScope();
    const [used, unused] = outer.run(() => [createScope({ name: 'request' }), createScope({ name: 'request' })]);
    used.run(() => inject(Shared));
    outer.run(() => registerInScope(Shared, { useValue: 'supplied' }));
    const inside = (scope) => scope.run(() => runInScope(() => inject(Shared)));
    expect(await inside(used)).toBe('built');
    expect(await inside(unused)).toBe('supplied');
    const between = used.run(() => createScope());
    between.run(() => registerInScope(Shared, { useValue: 'between' }));
    expect(await inside(between)).toBe('between');
  });
});

describe('registerInScope', () => {
  test('takes any provider, which is decorated, built once and disposed of with its scope', async () => {
    decorate(User, (inner) => [inner.name]);
    await runInScope(
      async () => {
        await runInScope(() => {
          registerInScope(User, { useFactory: () => disposable(log, 'ann') }, { scope: 'request' });
          expect(inject(User)).toEqual(['ann']);
        });
        expect(inject(User)).toBe(inject(User));
        expect(log).toEqual([]);
      },
      { name: 'request' },
    );
    expect(log).toEqual(['ann']);
  });

  test('is once for a key and scope, and before the key is used there', async () => {
    const supply = (key) => thrown(() => registerInScope(key, { useValue: 'late' })).code;
    const Client = scoped('Client', () => 1);
    const Busy = scoped('Busy', () => supply(Busy));
    const Pending = service('Pending', { useAsyncFactory: async () => 1, lifetime: 'scoped' });
    await as('ann', async () => {
      inject(Client);
      const pending = injectAsync(Pending);
      expect(supply(User)).toBe('ALREADY_REGISTERED');
      expect(supply(Client)).toBe('ALREADY_REGISTERED');
      expect(inject(Busy)).toBe('ALREADY_REGISTERED');
      expect(supply(Pending)).toBe('ALREADY_REGISTERED');
      await pending;
      await runInScope(async () => {
        await runInScope(() => inject(User));
        expect(supply(User)).toBe('ALREADY_REGISTERED');
      });
    });
  });

  test('may follow a failed construction', async () => {
    const Broken = scoped('Broken', fail(new Error('No')));
    await runInScope(() => {
      thrown(() => inject(Broken));
      registerInScope(Broken, { useValue: 'supplied' });
      expect(inject(Broken)).toBe('supplied');
    });
  });

  test("may follow the key's use in an inner scope", async () => {
    const Client = scoped('Client', () => 'own');
    await runInScope(async () => {
      await runInScope(() => inject(Client));
      registerInScope(Client, { useValue: 'supplied' });
      expect(inject(Client)).toBe('supplied');
    });
  });

  test('refuses what cannot belong to a scope', async () => {
    const attempt = (key, provider: any = { useValue: 1 }, options?) =>
      thrown(() => registerInScope(key, provider, options)).code;
    expect(attempt(User)).toBe('NO_SCOPE');
    const later = await runInScope(() => {
      expect(attempt(User, undefined, { scope: 'job' })).toBe('NO_SCOPE');
      expect(attempt(token('Missing'))).toBe('MISSING_PROVIDER');
      expect(attempt(service('Singleton', { useValue: 1 }))).toBe('INVALID_PROVIDER');
      for (const provider of [
        { fromScope: true },
        ...[{ lifetime: 'singleton' }, { scope: 'a' }, { eager: true }].map((o) => ({ useFactory: String, ...o })),
      ]) {
        expect(attempt(User, provider)).toBe('INVALID_PROVIDER');
      }
      return bindScope(() => ({ supplying: attempt(User), injecting: thrown(() => injectOptional(User)).code }));
    });
    expect(later()).toEqual({ supplying: 'SCOPE_CLOSED', injecting: 'SCOPE_CLOSED' });
  });
});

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
    await collect();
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

test('a scoped service starts after the scoped service that it injects', async () => {
  const Connection = scoped('Connection', () => 1, { onStart: () => sleep(2).then(() => log.push('Connection')) });
  const Repository = scoped('Repository', () => inject(Connection), { onStart: () => log.push('Repository') });
  await runInScope(() => injectAsync(Repository));
  expect(log).toEqual(['Connection', 'Repository']);
});

test('a service that names a scope needs none where another scope supplies it', async () => {
  const Shared = service('Shared', { useFactory: () => 'built', scope: 'request' });
  expect(
    await runInScope(() => (registerInScope(Shared, { useValue: 'supplied' }), runInScope(() => inject(Shared)))),
  ).toBe('supplied');
});

test('a scope that is refused opens nothing, and rejects with the reason', async () => {
  await stop();
  expect((await rejection(runInScope(fail('Ran')))).code).toBe('STOPPED');
  expect(hasScope()).toBe(false);
});
