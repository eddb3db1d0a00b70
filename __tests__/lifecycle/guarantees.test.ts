// What holds however callers, stages and shutdowns meet. overlap.test.ts looks for further such cases at random.
import {
  contribute,
  createMultiToken,
  createScope,
  decorate,
  defineCompositionRoot,
  describeContainer,
  inject,
  injectAsync,
  injectLazy,
  isRegistered,
  observe,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { isolate, override } from 'portwire/testing';
import { disposable, fail, gate, never, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const value = (name, options = {}) =>
  service(name, { useValue: {}, onStop: () => log.push(`stop ${name}`), ...options });
const failingLater = (register?, delay = 10) => ({ name: 'm', register, ready: () => sleep(delay).then(fail('No')) });
const User = token('User', { fromScope: true });

describe('nobody gets a service', () => {
  test('that has not started, however many callers overlap', async () => {
    const Db = hooked('Db', [], { onStart: () => sleep(20).then(() => log.push('start Db')) });
    const Repo = service('Repo', { deps: [Db], useAsyncFactory: async () => log.push('build Repo') });
    await finish(Promise.all([Db, Repo].map(injectAsync)));
    expect(log).toEqual(['start Db', 'build Repo']);
  });

  test.each(['singleton', 'scoped'])(
    'to keep while that %s is stopping, though work that its hook waits for may use it',
    async (lifetime) => {
      const Queue = service('Queue', {
        useFactory: () => ({}),
        lifetime,
        onStop: (queue) => sleep(10).then(() => runInScope(() => log.push(inScope(() => inject(Queue)) === queue))),
      });
      const scope = createScope();
      const inScope = lifetime === 'scoped' ? scope.run : (fn) => fn();
      const queue = inScope(() => inject(Queue));
      const stopping = scope.close().then(() => stop());
      await pass(5);
      expect(inScope(() => inject(Queue))).toBe(queue);
      expect((await rejection(inScope(() => injectAsync(Queue)))).code).toBe('STOPPED');
      if (lifetime === 'singleton') expect(thrown(() => inject(plain('User', [Queue]))).code).toBe('STOPPED');
      await finish(stopping);
      expect(log).toEqual([true]);
    },
  );
});

test("a singleton that a closing scope's factory asks for is not lost to other requests", async () => {
  const Pool = service('Pool', { useAsyncFactory: () => sleep(5).then(() => 'pool') });
  const Tx = service('Tx', { useAsyncFactory: () => sleep(5).then(() => injectAsync(Pool)), lifetime: 'scoped' });
  const first = runInScope(() => (void rejection(injectAsync(Tx)), sleep(1)));
  await pass(4);
  const second = sleep(1).then(() => injectAsync(Pool));
  expect((await finish(Promise.all([second, first]))).value[0]).toBe('pool');
});

test('an async transient that ends during a stop goes to its caller, or is disposed of if it was given up on', async () => {
  const opening = (name, delay) =>
    injectAsync(
      service(name, { useAsyncFactory: () => sleep(delay).then(() => disposable(log, name)), lifetime: 'transient' }),
    );
  const [quick, slow] = [opening('quick', 5), rejection(opening('slow', 500))];
  await pass();
  await finish(stop({ timeout: 10 }));
  expect((await finish(quick)).value).toMatchObject({ name: 'quick' });
  expect((await finish(slow)).value).toMatchObject({ code: 'STOPPED' });
  expect(log).toEqual(['slow']);
});

test('a start waits for a stage that an earlier one began and did not wait for', async () => {
  const inner = { name: 'inner', configure: () => sleep(20), ready: () => log.push('inner') };
  const outer = { name: 'outer', ready: () => sleep(1).then(() => void start({ modules: [inner] })) };
  await finish(Promise.all([start({ modules: [outer] }), start({ modules: [noting('later', 'ready')] })]));
  expect(log).toEqual(['inner', 'ready later']);
});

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

describe('what depends on a stopped service goes with it', () => {
  test("in the scope of stop()'s caller, where the rest stays until the scope closes", async () => {
    const Db = plain('Db');
    const Between = service('Between', { useExisting: Db });
    const [Tx, Note] = [plain('Tx', [Between], { lifetime: 'scoped' }), plain('Note', [], { lifetime: 'scoped' })];
    await runInScope(() => inject(Tx));
    log.length = 0;
    await runInScope(async () => {
      [Tx, Note].forEach(inject);
      await stop();
      log.push('stopped');
    });
    expect(log).toEqual(['stop Tx', 'stop Db', 'stopped', 'stop Note']);
  });

  test("in a scope that outlasts the drain, where each scope's hook runs on a shared object", async () => {
    const Pool = plain('Pool');
    const Lease = plain('Lease', [], { useFactory: () => inject(Pool), lifetime: 'scoped' });
    const scopes = [createScope(), createScope()];
    for (const scope of scopes) scope.run(() => inject(Lease));
    await finish(stop({ timeout: 10 }));
    await Promise.all(scopes.map((scope) => scope.close()));
    expect(log).toEqual(['stop Lease', 'stop Lease', 'stop Pool']);
  });

  test("when another caller's factory comes to need it during the rollback", async () => {
    const Db = token('Db');
    const Late = plain('Late', [], {
      useAsyncFactory: () =>
        sleep(15)
          .then(() => inject(Db))
          .then(() => sleep(20)),
      eager: false,
    });
    const register_ = () => {
      register(Db, { useValue: {}, onStop: () => log.push('stop Db') });
      hooked('Slow', [Db], { onStart: String, onStop: () => sleep(10) });
    };
    const starting = start({ modules: [failingLater(register_)] });
    const late = rejection(injectAsync(Late));
    await finish(starting);
    expect((await late).code).toBe('STOPPED');
    expect(log).toEqual(['stop Late', 'stop Db']);
  });

  test('and a changed key that another caller has injected meanwhile can be changed again', async () => {
    const [Port, List] = [token('Port', { useValue: 1 }), createMultiToken('List')];
    contribute(List, { useValue: 0 });
    const change = () => (
      decorate(Port, (inner) => inner + 1),
      contribute(List, { useFactory: () => 1, lifetime: 'transient' })
    );
    const starting = start({ modules: [failingLater(change)] });
    await pass();
    expect(inject(Port)).toBe(2);
    expect(inject(List)).toEqual([0, 1]);
    await finish(starting);
    expect(describeContainer().services.find(({ name }) => name === 'List').lifetime).toBe('singleton');
    change();
    expect(inject(Port)).toBe(2);
    expect(inject(List)).toEqual([0, 1]);
  });
});

describe('scopes are drained', () => {
  test('by a stop() during a start, after the shutdown of all modules', async () => {
    await start({ modules: [noting('old', 'shutdown')] });
    const Db = plain('Db', [], { eager: true });
    const starting = rejection(
      start({ modules: [noting('http', 'shutdown'), { name: 'warm', ready: () => sleep(60) }] }),
    );
    await pass(20);
    void runInScope(() => sleep(200).then(() => log.push(`request uses ${inject(Db).name}`)));
    expect(await finish(stop())).toEqual({ took: 200 });
    expect((await starting).code).toBe('START_FAILED');
    expect(log).toEqual(['shutdown http', 'shutdown old', 'request uses Db', 'stop Db']);
  });

  test('by a rollback, if they began in its hooks or have used its services, and no others', async () => {
    const Old = inject(plain('Old'));
    const Db = plain('Db', [], { eager: true });
    const request = (name, delay, key?) =>
      void runInScope(() => (key && inject(key), sleep(delay).then(() => log.push(name))));
    const modules = [{ name: 'http', ready: () => request('from the hook', 50) }, failingLater()];
    const starting = runInScope(() => Promise.all([start({ modules }), sleep(1).then(() => inject(Db))]));
    await pass();
    request('user', 30, Db);
    request('other', 5000, token('Plain', { useValue: Old }));
    expect((await finish(starting)).took).toBe(50);
    expect(log).toEqual(['user', 'from the hook', 'stop Db']);
  });

  test('by a rollback for no longer than its time-out, which then waits for a disposer under way', async () => {
    const Db = plain('Db', [], { eager: true });
    const Tx = plain('Tx', [Db], { lifetime: 'scoped', onStop: () => sleep(150).then(() => log.push('stop Tx')) });
    const starting = start({ timeout: 100, modules: [failingLater()] });
    await pass();
    void runInScope(() => (inject(Tx), sleep(10)));
    expect(await finish(starting)).toMatchObject({ took: 160, error: { errors: ['No'] } });
    expect(log).toEqual(['stop Tx', 'stop Db']);
  });
});

describe('exactly one stop', () => {
  test('for a value that nobody injected, and another after the next start', async () => {
    value('Client');
    service('Unbuilt', { useClass: Map, onStop: fail('Not built') });
    await stop();
    await rejection(start({ modules: [{ name: 'm', requires: [token('Missing')] }] }));
    await start();
    await stop();
    expect(log).toEqual(['stop Client', 'stop Client']);
  });

  test('for an unused value of a start that fails, which a retry finds open, and none for one that is only verified', async () => {
    for (const useValue of [{}, 'primitive']) {
      const Client = token('Client');
      const module = { name: 'm', register: () => register(Client, { useValue, onStop: () => log.push('stop') }) };
      const bad = { name: 'bad', register: fail('No') };
      for (const retry of [undefined, [module], [module, failingLater()]]) {
        reset();
        await defineCompositionRoot({ modules: [module] }).verify();
        thrown(() => defineCompositionRoot({ modules: [module, bad] }).register());
        await rejection(start({ modules: [module, bad] }));
        expect(log).toEqual([]);
        if (retry) await finish(start({ modules: retry }));
        await stop();
        expect(log.splice(0)).toEqual(['stop']);
      }
    }
  });

  test('for a value that a scope was given, whether it is injected, unused or overridden', async () => {
    const serve = (name, handler) =>
      runInScope(() => (registerInScope(User, { useValue: name, onStop: (it) => log.push(it) }), handler()));
    await serve('injected', () => inject(User));
    await serve('unused', String);
    await serve('by a disposer', () =>
      inject(service('Tx', { useClass: Map, lifetime: 'scoped', onStop: () => inject(User) })),
    );
    await isolate(() => (override(User, { useValue: 'fake' }), serve('overridden', () => inject(User))));
    expect(log).toEqual(['injected', 'unused', 'by a disposer', 'overridden']);
  });

  test('for a service that another caller is starting when the start fails', async () => {
    const Queue = hooked('Queue', [], {
      useAsyncFactory: async () => ({}),
      onStart: () => sleep(80).then(() => log.push('start Queue')),
    });
    service('Db', { useAsyncFactory: () => sleep(40).then(fail('No')) });
    const starting = rejection(start());
    await pass(10);
    await finish(Promise.all([rejection(injectAsync(Queue)), starting]));
    await stop();
    expect(log).toEqual(['start Queue', 'stop Queue']);
  });

  test.each([false, true])(
    "for an object that a retry has in service when the first attempt's hook ends, after reset: %p",
    async (resets) => {
      const [client, Client] = [{}, token('Client')];
      const slowOnce = () => jest.fn().mockImplementationOnce(() => sleep(500));
      const [onStart, ready] = [slowOnce(), slowOnce()];
      const module = {
        ...noting('m', 'shutdown'),
        ready,
        register: () => register(Client, { useValue: client, onStart, onStop: () => log.push('stop') }),
      };
      for (let attempt = 0; attempt < 2; attempt++) await finish(start({ modules: [module], timeout: 10 }));
      log.length = 0;
      if (resets) reset();
      await start({ modules: [module] });
      await pass(1000);
      expect(log).toEqual([]);
      await stop();
      expect(log).toEqual(['shutdown m', 'stop']);
    },
  );

  test('for what other callers built during a start that fails after a stop', async () => {
    const [Db, Slow] = [plain('Db'), plain('Slow', [], { useAsyncFactory: () => sleep(50), eager: false })];
    await stop();
    const starting = start({ modules: [failingLater()] });
    inject(Db);
    void rejection(injectAsync(Slow));
    await finish(starting);
    expect(log).toEqual(['stop Slow', 'stop Db']);
  });
});

describe('nothing waits for itself', () => {
  test.each(['shutdown', 'onStop', 'rollback'])('when a %s hook calls stop()', async (hook) => {
    const again = () => sleep(5).then(() => stop());
    if (hook === 'shutdown') await start({ modules: [{ name: 'm', shutdown: again }] });
    else value('Server', { onStop: again });
    const outcome = await finish(hook === 'rollback' ? start({ modules: [failingLater(undefined, 0)] }) : stop());
    expect(outcome.took).toBe(15);
    expect(outcome.error?.errors).toEqual(hook === 'rollback' ? ['No'] : undefined);
    await pass();
    expect(thrown(createScope).code).toBe('STOPPED');
  });

  test('but a listener that a stop hook only sets off waits for the whole stop', async () => {
    const onStop = () => sleep(5).then(() => void stop().then(() => log.push('exit')));
    inject(
      plain('Server', [plain('Db', [], { onStop: () => sleep(100).then(() => log.push('flushed')) })], { onStop }),
    );
    await finish(stop());
    await pass();
    expect(log).toEqual(['flushed', 'exit']);
  });

  test('when a disposer closes its own scope, or stops the application', async () => {
    const scope = createScope();
    const onStop = () =>
      sleep(5)
        .then(() => runInScope(scope.close))
        .then(() => stop());
    scope.run(() => inject(plain('Tx', [plain('Db')], { lifetime: 'scoped', onStop })));
    expect(await finish(scope.close())).toEqual({ took: 5 });
    expect(log).toEqual(['stop Db']);
  });

  test('when a factory that others wait for calls stop()', async () => {
    const Quit = service('Quit', { useAsyncFactory: () => sleep(5).then(() => stop()) });
    const users = ['A', 'B'].map((name) => service(name, { useAsyncFactory: () => injectAsync(Quit) }));
    const { took, value } = await finish(Promise.all(users.map((key) => rejection(injectAsync(key)))));
    expect(took).toBe(5);
    expect(value.map(({ code }) => code)).toEqual(['STOPPED', 'STOPPED']);
  });

  test('when stop() comes while a ready hook waits for a further stage', async () => {
    const inner = { name: 'inner', register: () => void hooked('Inner', [], { onStart: () => sleep(20) }) };
    observe(({ type }) => type.startsWith('app') && log.push(type));
    const starting = rejection(start({ modules: [{ name: 'outer', ready: () => start({ modules: [inner] }) }] }));
    await pass();
    expect(await finish(stop())).toEqual({ took: 20 });
    await starting;
    expect(log.join()).toBe('app:starting,app:starting,app:stopping,stop Inner,app:failed,app:failed,app:stopped');
  });
});

test("a hook's signal is aborted when it is first read after the start was given up, also if the hook had finished", async () => {
  const contexts = [];
  service('Quick', { useValue: 1, onStart: (_, context) => contexts.push(context) });
  service('Slow', { useValue: 2, onStart: (_, context) => (contexts.push(context), sleep(15)) });
  await finish(start({ timeout: 10 }));
  await finish(start());
  await stop();
  expect(contexts.map(({ signal }) => signal.aborted)).toEqual([true, true, false, false]);
});

test('a failure to start that its caller handled does not come back in that stage or a later one', async () => {
  const onStart = jest.fn(fail('No'));
  const Optional = token('Optional', { useValue: 1, onStart });
  const Cache = token('Cache', { useFactory: () => inject(Optional) });
  service('Db', { useAsyncFactory: () => injectAsync(Cache).catch(String) });
  await start();
  await rejection(injectAsync(Optional));
  await start({ modules: [noting('later', 'ready')] });
  expect(log).toEqual(['ready later']);
  expect(onStart).toHaveBeenCalledTimes(2);
});

describe('an observer', () => {
  test("may inject what it hears of, and what it injects is nobody's dependency", async () => {
    const [Log, Inner] = [
      token('Log', { useFactory: () => log }),
      service('Inner', { useClass: Map, lifetime: 'scoped' }),
    ];
    const Outer = service('Outer', { useFactory: () => inject(Inner).size, lifetime: 'scoped' });
    const Note = token('Note', { useClass: Map, lifetime: 'transient' });
    observe((event: any) => event.name && (inject(Note), inject(Log).push(`${event.name} ${inject(Outer)}`)));
    await runInScope(() => inject(Outer));
    expect(log).toEqual(['Inner 0', 'Outer 0', 'Log 0']);
    expect(describeContainer().services.map(({ dependencies }) => dependencies)).toEqual([[], ['Inner'], [], []]);
  });

  test('that throws, rejects or injects what has not started does not disturb a start', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    const Log = hooked('Log');
    observe(async ({ type }) => type === 'app:started' && fail('Rejected')());
    observe(({ type }) => type === 'service:built' && inject(Log));
    service('Db', { useAsyncFactory: async () => 1 });
    expect(await finish(start())).toEqual({ took: 0 });
    expect(printed.mock.calls.map(([error]) => error.code ?? error)).toEqual([
      'NOT_STARTED',
      'NOT_STARTED',
      'Rejected',
    ]);
  });

  test('that a constructor adds hears at once of what that goes on to build', () => {
    const Inner = token('Inner', { useClass: Map });
    inject(
      service('Outer', {
        useFactory: () => (observe((event: any) => event.name && log.push(event.name)), inject(Inner)),
      }),
    );
    expect(log).toEqual(['Inner']);
  });

  test('hears of what was built before a construction failed, and of a reset inside one', () => {
    observe((event: any) =>
      log.push(event.name ?? `${event.type} ${isRegistered(Outer)} ${thrown(() => inject(Outer)).path}`),
    );
    const Outer = service('Outer', { useFactory: (first) => (first ? reset() : fail('No')()), deps: [] });
    thrown(() =>
      inject(service('Broken', { useFactory: () => [inject(token('Inner', { useClass: Map })), inject(Outer)] })),
    );
    expect(log).toEqual(['Inner']);
    inject(service('Resetting', { useFactory: reset }));
    expect(log).toEqual(['Inner', 'reset false Outer', 'Resetting']);
  });
});

describe('a thenable does its work where it was made:', () => {
  const query = (key) => ({ then: (resolve) => resolve(inject(key)) });
  const as = (name, work) => runInScope(() => (registerInScope(User, { useValue: name }), work()));

  test('in an inner scope', async () => {
    expect(await as('outer', () => as('inner', () => query(User)))).toBe('inner');
  });

  test('in an inner scope, if it is a promise with a then of its own', async () => {
    class Lazy extends Promise<unknown> {
      override then(resolve): any {
        return resolve(inject(User));
      }
    }
    expect(await as('outer', () => as('lazy', () => new Lazy(String)))).toBe('lazy');
  });

  test('in an isolate', async () => {
    const Store = service('Store', { useValue: 'global' });
    expect(await isolate(() => (register(Store, { useValue: 'own' }), query(Store)))).toBe('own');
  });

  test("in a singleton's factory, which may not keep what is scoped", async () => {
    const building = as('ann', () => injectAsync(service('Shared', { useAsyncFactory: () => query(User) })));
    expect((await rejection(building)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('in the stop hook of a scope that is closing', async () => {
    const onStop = () => ({ then: (resolve) => resolve(log.push(inject(User))) });
    await as('outer', () => as('closing', () => inject(service('Tx', { useClass: Map, lifetime: 'scoped', onStop }))));
    expect(log).toEqual(['closing']);
  });
});

test("work that outlives inner scopes is told so, and is not given an outer scope's value or named service", async () => {
  const [Tenant, Tx] = [token('Tenant', { fromScope: true }), token('Tx', { useClass: Map, scope: 'tx' })];
  const ask = () => ({
    tenant: inject(Tenant),
    user: thrown(() => inject(User)).code,
    tx: thrown(() => inject(Tx)).code,
  });
  const closed = gate();
  let jobs;
  await runInScope(
    async () => {
      for (const key of [User, Tenant]) registerInScope(key, { useValue: 'outer' });
      await runInScope(
        () => {
          registerInScope(User, { useValue: 'inner' });
          const again = (left) =>
            runInScope(() => (left ? [sleep(1).then(() => again(left - 1))] : [ask()])).then(([next]) => next);
          jobs = Promise.all([closed.then(() => runInScope(ask)), again(3)]);
        },
        { name: 'tx' },
      );
      closed.open();
      const [inNewScope, inChainOfScopes] = (await finish(jobs)).value;
      expect(inNewScope).toEqual({ tenant: 'outer', user: 'SCOPE_CLOSED', tx: 'SCOPE_CLOSED' });
      expect(inChainOfScopes).toEqual({ tenant: 'outer', user: 'SCOPE_CLOSED', tx: 'SCOPE_CLOSED' });
    },
    { name: 'tx' },
  );
});

test('after reset(), work that hangs does not keep inject from its cache', async () => {
  const reads = jest.spyOn(process.getBuiltinModule('node:async_hooks').AsyncLocalStorage.prototype, 'getStore');
  const readsFor = (key) => (inject(key), reads.mockClear(), inject(key), reads.mock.calls.length);
  const Port = token('Port', { useValue: 1 });
  void injectAsync(service('Hanging', { useAsyncFactory: never }));
  await pass();
  expect(readsFor(Port)).toBe(1);
  reset();
  expect(readsFor(Port)).toBe(0);
  service('Db', { useAsyncFactory: never });
  await finish(start({ timeout: 10 }));
  await isolate(() => start());
  expect(readsFor(Port)).toBe(0);
});
