import { inject, injectAsync, injectOptional, register, reset, runInScope, start, stop } from 'portwire';
import { disposable, fail, gate, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();

test('many callers wait for one slow service, which is built and started once', async () => {
  const useAsyncFactory = jest.fn(() => sleep(10).then(() => ({})));
  const Db = hooked('Db', [], { useAsyncFactory });
  const users = ['A', 'B'].map((name) => service(name, { useAsyncFactory: () => injectAsync(Db) }));
  const { value } = await finish(Promise.all([Db, Db, ...users].map(injectAsync)));
  expect(new Set([...value, inject(Db)]).size).toBe(1);
  expect(useAsyncFactory).toHaveBeenCalledTimes(1);
  expect(log).toEqual(['start Db']);
});

test('plain inject refuses what has not started, without building it', async () => {
  const useFactory = jest.fn();
  const keys = [service('Async', { useAsyncFactory: useFactory }), service('Hooked', { useFactory, onStart: String })];
  for (const key of keys) {
    const error = thrown(() => inject(service('User', { useFactory: () => inject(key) })));
    expect(error).toMatchObject({ code: 'NOT_STARTED', path: ['User', key.name] });
    expect(thrown(() => injectOptional(key)).code).toBe('NOT_STARTED');
  }
  expect(useFactory).not.toHaveBeenCalled();
});

test('plain inject refuses a service while it, or what it uses, is starting', async () => {
  const started = gate();
  const Db = hooked('Db', [], { onStart: () => started });
  const User = service('User', { useFactory: () => inject(Db) });
  const pending = injectAsync(User);
  await pass();
  expect(thrown(() => inject(Db)).code).toBe('NOT_STARTED');
  expect(thrown(() => inject(User)).code).toBe('NOT_STARTED');
  started.open();
  expect(await pending).toBe(inject(User));
});

test('injections after an await count as dependencies', async () => {
  const [Url, Pool] = [service('Url', { useFactory: () => disposable(log, 'Url') }), hooked('Pool')];
  const Db = hooked('Db', [], {
    useAsyncFactory: () => sleep(1).then(async () => [inject(Url).name, (await injectAsync(Pool)).name]),
  });
  expect((await finish(injectAsync(Db))).value).toEqual(['Url', 'Pool']);
  await stop();
  expect(log).toEqual(['start Pool', 'start Db', 'stop Db', 'stop Pool', 'Url']);
});

test('an async factory gets its deps started, and cannot plainly inject what has not started', async () => {
  const Pool = hooked('Pool');
  const Early = service('Early', { useAsyncFactory: async () => inject(Pool) });
  expect(await rejection(injectAsync(Early))).toMatchObject({ code: 'NOT_STARTED', path: ['Early', 'Pool'] });
  await injectAsync(
    service('Db', { useAsyncFactory: async ({ pool }) => log.push(`use ${pool.name}`), deps: { pool: Pool } }),
  );
  expect(log).toEqual(['start Pool', 'use Pool']);
});

test('it starts what a transient injects, and passes an async transient to a constructor', async () => {
  const Db = hooked('Db');
  const Job = service('Job', { useFactory: () => inject(Db), lifetime: 'transient' });
  const Id = service('Id', { useAsyncFactory: async () => 7, lifetime: 'transient' });
  const User = hooked('User', [], { useFactory: (job, id) => [job.name, id], deps: [Job, Id] });
  expect(await injectAsync(User)).toEqual(['Db', 7]);
  expect(log).toEqual(['start Db', 'start User']);
});

test('a plain inject that comes first does not make a second instance', async () => {
  const Url = service('Url', { useFactory: () => 'url' });
  for (let ticks = 0; ticks < 12; ticks++) {
    const useFactory = jest.fn(() => ({}));
    const Port = service('Port', { useFactory, deps: [Url] });
    const pending = injectAsync(Port);
    for (let i = 0; i < ticks; i++) await Promise.resolve();
    expect(inject(Port)).toBe(await pending);
    expect(useFactory).toHaveBeenCalledTimes(1);
  }
});

describe('a cycle is an error, and no hang', () => {
  const needing = (name, other, options = {}) =>
    service(name, { useAsyncFactory: () => sleep(1).then(() => injectAsync(other())), ...options });

  test.each(['singleton', 'transient'])('between two async %s factories', async (lifetime) => {
    const A = needing('A', () => B, { lifetime });
    const B = needing('B', () => A, { lifetime });
    expect((await finish(injectAsync(A))).error).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['A', 'B', 'A'] });
  });

  test('when both ends are asked for at once, or one asks for itself', async () => {
    const [A, B, Self] = [needing('A', () => B), needing('B', () => A), needing('Self', () => Self)];
    const { value } = await finish(Promise.all([A, B, Self].map((key) => rejection(injectAsync(key)))));
    expect(value.map(({ path }) => path)).toEqual([
      ['A', 'B', 'A'],
      ['A', 'B', 'A'],
      ['Self', 'Self'],
    ]);
  });

  test('through a plain inject', async () => {
    const A = service('A', { useAsyncFactory: async () => inject(B) });
    const B = service('B', { useFactory: () => inject(A) });
    expect(await rejection(injectAsync(A))).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['A', 'B', 'A'] });
  });

  test('when a hook waits for one of its own dependents', async () => {
    const A = hooked('A', [], { onStart: () => injectAsync(B) });
    const B = hooked('B', [A]);
    expect((await finish(start())).error.cause).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['B', 'A', 'B'] });
  });
});

test('a failure of a factory or a hook comes out unchanged, and the next call tries again', async () => {
  const error = new Error('Not yet');
  const once = () => jest.fn(async () => 1).mockImplementationOnce(fail(error));
  for (const key of [service('A', { useAsyncFactory: once() }), service('B', { useValue: 1, onStart: once() })]) {
    expect(await rejection(injectAsync(key))).toBe(error);
    expect(await injectAsync(key)).toBe(1);
  }
});

test('the path of a fault runs through async factories', async () => {
  const Inner = service('Inner', { useFactory: () => inject(token('Missing')) });
  const Middle = service('Middle', { useAsyncFactory: String, deps: [Inner] });
  const Outer = service('Outer', { useAsyncFactory: () => injectAsync(Middle) });
  expect((await rejection(injectAsync(Outer))).path).toEqual(['Outer', 'Middle', 'Inner', 'Missing']);
});

test('a scoped service may open asynchronously, start and stop', async () => {
  const Connection = hooked('Connection', [], { useAsyncFactory: async () => ({}), lifetime: 'scoped' });
  await runInScope(async () => expect(await injectAsync(Connection)).toBe(inject(Connection)));
  expect(log).toEqual(['start Connection', 'stop Connection']);
});

test.each([
  ['factory', { useAsyncFactory: () => sleep(5000), onStart: undefined }],
  ['hook', { onStart: () => sleep(5000) }],
])('a scope gives up on a slow %s, and the service is stopped when that ends', async (_, options) => {
  const Connection = hooked('Connection', [], { ...options, lifetime: 'scoped' });
  let pending;
  expect((await finish(runInScope(() => ((pending = rejection(injectAsync(Connection))), sleep(0))))).took).toBe(1000);
  expect(log).toEqual([]);
  expect((await finish(pending)).value.code).toBe('SCOPE_CLOSED');
  expect(log).toEqual(['stop Connection']);
});

test('a scoped service that is built while its scope closes is not started', async () => {
  const Connection = hooked('Connection', [], { useAsyncFactory: () => sleep(5), lifetime: 'scoped' });
  let pending;
  await finish(runInScope(() => ((pending = rejection(injectAsync(Connection))), sleep(0))));
  expect((await pending).code).toBe('SCOPE_CLOSED');
  expect(log).toEqual(['stop Connection']);
});

test('a factory that outlasts reset stays out of the new container', async () => {
  const Default = token('Default', { useValue: 'default' });
  const Db = token('Db', { useAsyncFactory: () => sleep(5).then(() => inject(Default)) });
  const pending = injectAsync(Db);
  await pass();
  reset();
  expect((await finish(pending)).value).toBe('default');
  register(Default, { useValue: 'registered' });
  expect(inject(Default)).toBe('registered');
  expect(thrown(() => inject(Db)).code).toBe('NOT_STARTED');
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

describe('in a stop hook', () => {
  const inHook = async (key) => {
    inject(service('Buffer', { useValue: {}, onStop: () => injectAsync(key).then(({ name }) => log.push(name)) }));
    return finish(stop());
  };

  test.each(['singleton', 'transient'])('it builds a %s that a plain inject could build', async (lifetime) => {
    await inHook(service('Audit', { useFactory: () => disposable(log, 'audit'), lifetime }));
    expect(log).toEqual(lifetime === 'singleton' ? ['audit', 'audit'] : ['audit']);
  });

  test('it refuses what would have to start, or depends on that', async () => {
    const { error } = await inHook(hooked('Audit', [hooked('Db')], { onStart: undefined }));
    expect(error.errors).toMatchObject([{ code: 'STOPPED' }]);
    expect(log).toEqual([]);
  });
});
