import {
  bindScope,
  createScope,
  decorate,
  defineCompositionRoot,
  describeContainer,
  inject,
  injectAsync,
  injectLazy,
  observe,
  register,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { collect, disposable, fail, never, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const stateOf = (key) => describeContainer().services.find(({ name }) => name === key.name).state;

test('it shuts modules down, refuses new scopes, lets requests finish, then stops services', async () => {
  const Db = hooked('Db');
  const shutdown = () => runInScope(() => log.push('shutdown b'));
  await start({ modules: [noting('a', 'shutdown'), { name: 'b', shutdown }] });
  void runInScope(() => sleep(50).then(() => runInScope(() => log.push(`request uses ${inject(Db).name}`))));
  const stopping = stop();
  await pass(10);
  expect(thrown(createScope).code).toBe('STOPPED');
  expect((await rejection(runInScope(String))).code).toBe('STOPPED');
  expect(await finish(stopping)).toEqual({ took: 40 });
  expect(log).toEqual(['start Db', 'shutdown b', 'shutdown a', 'request uses Db', 'stop Db']);
  expect(jest.getTimerCount()).toBe(0);
});

test("it does not wait for its callers' own scopes", async () => {
  const callers = [0, 5].map((delay) => runInScope(() => runInScope(() => sleep(delay).then(() => stop()))));
  expect((await finish(Promise.all(callers))).took).toBe(5);
});

test('it reports a scope that stays open, and still stops the services', async () => {
  inject(service('Db', { useFactory: () => disposable(log, 'Db') }));
  createScope();
  const { took, error } = await finish(stop({ timeout: 300 }));
  expect(took).toBe(300);
  expect(error.code).toBe('STOP_FAILED');
  expect(log).toEqual(['Db']);
  expect(error.message).toContain('1 open scope(s): Still not finished after 300 ms.');
});

test('a hook that fails or hangs does not keep the others from running, and all are reported', async () => {
  const [first, second] = [new Error('First'), new Error('Second')];
  hooked('Server', [hooked('Cache', [hooked('Db')], { onStop: never })], { onStop: () => Promise.reject(second) });
  await start({
    modules: [
      { name: 'a', shutdown: never },
      { name: 'b', shutdown: fail(first) },
    ],
  });
  const { took, error } = await finish(stop());
  expect(took).toBe(20_000);
  expect(log.at(-1)).toBe('stop Db');
  expect(error).toMatchObject({
    code: 'STOP_FAILED',
    errors: [first, { path: ['module a'] }, second, { code: 'STOP_FAILED', path: ['Cache'] }],
  });
});

test('a time-out of Infinity waits, one of 0 does not, and a bad one is refused', async () => {
  inject(service('Db', { useValue: 1, onStop: () => sleep(60_000) }));
  for (const timeout of [-1, '5'] as any[])
    expect((await rejection(stop({ timeout }))).code).toBe('INVALID_COMPOSITION');
  expect(await finish(stop({ timeout: Infinity }))).toEqual({ took: 60_000 });
  await start();
  expect(await finish(stop({ timeout: 0 }))).toMatchObject({ took: 0, error: { code: 'STOP_FAILED' } });
});

test('each object stops once: by onStop, or else by its disposer if portwire built it', async () => {
  const made = (name, options = {}) =>
    service(name, { useFactory: () => disposable(log, `dispose ${name}`), ...options });
  const passing = (key, options = {}) => service('Passing', { useFactory: () => inject(key), ...options });
  const [Plain, Hooked, Other] = [
    made('Plain'),
    made('Hooked', { onStop: () => log.push('hook of the owner') }),
    made('Other'),
  ];
  const value = disposable(log, 'dispose value');
  const Value = service('Value', { useValue: value });
  const keys = [
    passing(Plain),
    service('Alias', { useExisting: Plain }),
    passing(Hooked, { onStop: () => log.push('second hook') }),
    passing(Other, { onStop: () => log.push('only hook') }),
    passing(Value),
    service('Closure', { useFactory: () => value }),
    ...['one', 'two'].map((name) => service(name, { useFactory: () => 0, onStop: () => log.push(name) })),
  ];
  keys.forEach(inject);
  await stop();
  expect(log).toEqual(['two', 'one', 'only hook', 'hook of the owner', 'dispose Plain']);
});

test('an object behind two keys stops after the dependents of both', async () => {
  const pool = disposable(log, 'pool');
  const [A, B] = ['A', 'B'].map((name) => service(name, { useFactory: () => pool }));
  hooked('User', [A], { onStart: undefined, eager: true });
  await start();
  inject(B);
  await stop();
  expect(log).toEqual(['stop User', 'pool']);
});

test('what a hook or injectLazy gave a service stops after it', async () => {
  const lazily = (name, needs = []) => hooked(name, needs, { onStart: undefined });
  const [Db, Cache, Later] = [lazily('Db'), lazily('Cache'), lazily('Later')];
  const Server = hooked('Server', [], {
    useFactory: () => ({ cache: injectLazy(Cache), peer: injectLazy(Peer), later: injectLazy(Later) }),
    onStart: () => [inject(Db), inject(Db)],
  });
  const Peer = lazily('Peer', [Server]);
  await start();
  inject(Server).peer();
  inject(Server).cache();
  inject(Server).later();
  await stop();
  expect(log).toEqual(['stop Peer', 'stop Server', 'stop Later', 'stop Cache', 'stop Db']);
});

test('a hook may inject what has not stopped, and what it builds is stopped too', async () => {
  const [Gone, Url] = [hooked('Gone', [], { onStart: undefined }), token('Url', { useValue: 'url' })];
  const New = token('New', { useFactory: () => disposable(log, 'stop New') });
  const Async = token('Async', { useAsyncFactory: async () => 1 });
  const onStop = async () => {
    await runInScope(() => log.push(thrown(() => inject(Gone)).code, inject(Url), inject(New).name.length));
    log.push((await rejection(injectAsync(Async))).code);
  };
  [service('Db', { useValue: 1, onStop }), Gone, Url].forEach(inject);
  await stop();
  expect(log).toEqual(['stop Gone', 'STOPPED', 'url', 8, 'STOPPED', 'stop New']);
});

test('it is safe twice, and afterwards inject throws until start or reset', async () => {
  const Db = hooked('Db', [], { onStop: () => sleep(10).then(() => log.push('stop Db')) });
  const Made = token('Made', { useClass: Map, lifetime: 'transient' });
  await start({ modules: [noting('m', 'register', 'ready')] });
  const [old] = [inject(Db), inject(Made)];
  void stop();
  expect(await finish(stop())).toEqual({ took: 10 });
  await stop();
  expect(thrown(() => inject(Db)).code).toBe('STOPPED');
  expect(thrown(() => inject(Made)).code).toBe('STOPPED');
  expect(thrown(createScope).code).toBe('STOPPED');
  await start();
  expect(inject(Db)).not.toBe(old);
  expect(log).toEqual(['register m', 'start Db', 'ready m', 'stop Db', 'start Db', 'ready m']);
  await finish(stop());
  reset();
  expect(inject(Made)).toBeInstanceOf(Map);
});

test('during start it waits for the hook under way before it closes what that needs', async () => {
  const failure = new Error('No');
  hooked(
    'Server',
    [hooked('Migration', [hooked('Db')], { onStart: () => sleep(3000).then(() => log.push('migrated')) })],
    { onStop: fail(failure) },
  );
  const starts = [start({ timeout: 2000 }), start()].map((starting) =>
    rejection(starting).then(({ code }) => log.push(code)),
  );
  await pass();
  expect(await finish(stop().catch(({ errors }) => log.push(errors)))).toMatchObject({ took: 3000 });
  await Promise.all(starts);
  expect(log).toEqual(['start Db', 'START_FAILED', 'migrated', 'stop Migration', 'stop Db', [failure], 'START_FAILED']);
});

test('it may be called from a start hook, and while a request waits for a start', async () => {
  hooked('Db');
  expect(await finish(start({ modules: [{ name: 'm', ready: () => stop() }] }))).toMatchObject({
    took: 0,
    error: { cause: { code: 'STOPPED' } },
  });
  expect(log).toEqual(['start Db', 'stop Db']);
  reset();
  const request = rejection(runInScope(() => start({ modules: [{ name: 'm', ready: () => sleep(5) }] })));
  await pass();
  expect(await finish(stop())).toEqual({ took: 5 });
  expect((await request).code).toBe('START_FAILED');
});

test('a start during a stop waits for it', async () => {
  hooked('Db', [], { onStop: () => sleep(10).then(() => log.push('stop Db')) });
  await start();
  void stop();
  await finish(start());
  expect(log).toEqual(['start Db', 'stop Db', 'start Db']);
});

test('it waits for an injectAsync under way, and reports and later stops one that takes too long', async () => {
  const opening = (name, delay) => hooked(name, [], { useAsyncFactory: () => sleep(delay) });
  const pending = [opening('Quick', 50), opening('Slow', 500)].map((key) => rejection(injectAsync(key)));
  await pass();
  const { error } = await finish(stop({ timeout: 100 }));
  expect(error.errors).toMatchObject([{ path: ['Slow'] }]);
  expect(log).toEqual(['stop Quick']);
  expect((await finish(Promise.all(pending))).value.map(({ code }) => code)).toEqual(['STOPPED', 'STOPPED']);
  expect(log).toEqual(['stop Quick', 'stop Slow']);
});

test('an app stops its own services, even after reset, and by await using', async () => {
  const Url = token('Url', { useFactory: () => log.length });
  const root = defineCompositionRoot({
    modules: [
      {
        name: 'm',
        register: () =>
          void service('Db', { useValue: 1, onStart: () => inject(Url), onStop: () => log.push(inject(Url)) }),
      },
    ],
  });
  const first = await root.start();
  reset();
  log.push('reset');
  {
    await using _second = await root.start();
    await first.stop({ timeout: 5 });
    expect(inject(Url)).toBe(1);
  }
  expect(log).toEqual(['reset', 0, 1]);
});

test('a caller in a scope, or in one that has closed, still waits for the other scopes', async () => {
  const fromClosed = await runInScope(() => bindScope(stop));
  for (const call of [fromClosed, () => runInScope(() => stop())]) {
    await start();
    void runInScope(() => sleep(50));
    expect(await finish(call())).toEqual({ took: 50 });
  }
});

test('in a cycle through injectLazy the real dependent stops first, and a key that was never asked for is passed over', async () => {
  const keys = ['A', 'B', 'C'].map((name) => token(name));
  const needs = [() => [keys[2], token('Unused')].map(injectLazy), () => [inject(keys[0])], () => [inject(keys[1])]];
  keys.forEach((key, i) => register(key, { useFactory: needs[i], onStop: () => log.push(key.name) }));
  inject(keys[2]);
  await stop();
  expect(log).toEqual(['C', 'B', 'A']);
});

test('what a hook gets through an async transient stops after it', async () => {
  const Db = hooked('Db', [], { onStart: undefined });
  const Job = service('Job', { useAsyncFactory: async () => inject(Db), lifetime: 'transient' });
  hooked('Server', [], { onStart: () => injectAsync(Job) });
  await start();
  await stop();
  expect(log).toEqual(['stop Server', 'stop Db']);
});

test('an object is not stopped again when a hook builds another key for it', async () => {
  const pool = disposable(log, 'pool');
  const Again = token('Again', { useFactory: () => pool });
  [service('Db', { useValue: 1, onStop: () => inject(Again) }), service('Pool', { useFactory: () => pool })].forEach(
    inject,
  );
  await stop();
  expect(log).toEqual(['pool']);
});

test('work that outlasts it can open no scope, and a second stop reports nothing', async () => {
  const late = injectAsync(
    service('Slow', { useAsyncFactory: () => sleep(500).then(() => log.push(thrown(createScope).code)) }),
  );
  await pass();
  await finish(stop({ timeout: 10 }));
  observe(({ type }) => type.startsWith('app') && log.push(type));
  await stop();
  expect((await finish(late)).error.message).toBe('It was interrupted by stop().');
  expect(log).toEqual(['STOPPED']);
});

test('it lets go of the singletons, also after a scope has looked through them', async () => {
  jest.useRealTimers();
  const reference = new WeakRef(inject(service('Db', { useClass: Map })));
  await runInScope(() => inject(service('Tx', { useFactory: () => disposable(log, 'Tx'), lifetime: 'scoped' })));
  await stop();
  await collect(reference);
  expect(reference.deref()).toBeUndefined();
});

test('a later stop hook finds the earlier service described as stopped', async () => {
  const App = hooked('App', [hooked('Db', [], { onStop: () => log.push(stateOf(App)) })]);
  await start().then(() => stop());
  expect(log.at(-1)).toBe('stopped');
});

test("a stop hook that injects its own key gets the decorator's wrapper", async () => {
  const Port = service('Port', { useFactory: () => 'inner', onStop: (inner) => log.push(inner, inject(Port)) });
  decorate(Port, () => 'wrapper');
  inject(Port);
  await stop();
  expect(log).toEqual(['inner', 'wrapper']);
});
