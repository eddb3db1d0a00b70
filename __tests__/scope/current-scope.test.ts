import { EventEmitter } from 'node:events';
import {
  bindScope,
  createScope,
  hasScope,
  inject,
  injectAsync,
  injectLazy,
  registerInScope,
  reset,
  runInScope,
  stop,
} from 'portwire';
import { fail, gate, rejection, service, sleep, thrown, token } from '../support';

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

test('a scoped service starts after the scoped service that it injects', async () => {
  const Connection = scoped('Connection', () => 1, { onStart: () => sleep(2).then(() => log.push('Connection')) });
  const Repository = scoped('Repository', () => inject(Connection), { onStart: () => log.push('Repository') });
  await runInScope(() => injectAsync(Repository));
  expect(log).toEqual(['Connection', 'Repository']);
});

test('a scope that is refused opens nothing, and rejects with the reason', async () => {
  await stop();
  expect((await rejection(runInScope(fail('Ran')))).code).toBe('STOPPED');
  expect(hasScope()).toBe(false);
});
