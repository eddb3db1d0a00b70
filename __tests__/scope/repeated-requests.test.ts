// A later request gives the same results as the first.
import { decorate, inject, injectAsync, observe, registerInScope, reset, runInScope, start, stop } from 'portwire';
import { disposable, needing, rejection, service, thrown, token } from '../support';

beforeEach(reset);
const scoped = (name, useFactory, options = {}) => service(name, { useFactory, lifetime: 'scoped', ...options });
const request = (key) => runInScope(() => inject(key));

test('a factory that throws is tried again, and leaves no frame on the stack', async () => {
  const log = [];
  const Shared = scoped('Shared', () => ({}));
  let isBroken = false;
  const Flaky = scoped('Flaky', () => {
    if (!isBroken) return disposable(log, 'flaky');
    inject(Shared);
    throw new Error('Offline');
  });
  await request(Flaky);
  await request(Shared);
  await runInScope(() => {
    isBroken = true;
    expect(thrown(() => inject(Flaky)).message).toBe('Offline');
    isBroken = false;
    expect(inject(Flaky)).toBe(inject(Flaky));
    expect(thrown(() => inject(token('Missing'))).path).toEqual(['Missing']);
  });
  expect(log).toEqual(['flaky', 'flaky']);
});

test('a cycle that only a later request has is named', async () => {
  let isCyclic = false;
  const A = scoped('A', () => inject(B));
  const B = scoped('B', () => (isCyclic ? inject(A) : {}));
  await request(A);
  isCyclic = true;
  expect(await rejection(request(A))).toMatchObject({ code: 'CIRCULAR_DEPENDENCY', path: ['A', 'B', 'A'] });
});

test('a singleton cannot keep a scoped service that requests have used', async () => {
  const Session = scoped('Session', () => ({}));
  await request(Session);
  await request(Session);
  expect((await rejection(request(needing('Cache', Session)))).code).toBe('CAPTIVE_DEPENDENCY');
});

test.each([
  ['an onStart', { useFactory: () => ({}), onStart: () => undefined }],
  ['an async factory', { useAsyncFactory: async () => ({}) }],
])('a service with %s is never built by a plain inject', async (_, provider) => {
  const Tx = service('Tx', { ...provider, lifetime: 'scoped' });
  await runInScope(async () => expect(await injectAsync(Tx)).toBe(inject(Tx)));
  expect((await rejection(request(Tx))).code).toBe('NOT_STARTED');
});

test("a scope's own provider wins over the container's", async () => {
  const Clock = scoped('Clock', () => 'real');
  await request(Clock);
  await runInScope(() => {
    registerInScope(Clock, { useFactory: () => 'fixed' });
    expect(inject(Clock)).toBe('fixed');
  });
});

test('a service of a named scope is built in that scope, from inside another', async () => {
  const User = token('User', { fromScope: true });
  const Cart = scoped('Cart', () => ({ user: inject(User) }), { scope: 'session' });
  const session = (user) =>
    runInScope(
      () => {
        registerInScope(User, { useValue: user });
        return runInScope(() => {
          registerInScope(User, { useValue: 'inner' });
          return inject(Cart);
        });
      },
      { name: 'session' },
    );
  expect(await session('ada')).toEqual({ user: 'ada' });
  expect(await session('bob')).toEqual({ user: 'bob' });
});

test.each([1, 2, 3, 4])('a factory that passes on one of its %i needs does not dispose of it', async (count) => {
  const log = [];
  const parts = Array.from({ length: count }, (_, i) => scoped(`Part${i}`, () => ({ id: i })));
  const User = token('User', { fromScope: true });
  for (const place of parts.keys()) {
    const Same = scoped(`Same${place}`, () => parts.map((part, i) => inject(i === place ? User : part))[place]);
    for (const name of ['first', 'second']) {
      await runInScope(() => {
        registerInScope(User, { useValue: disposable(log, name) });
        expect(inject(Same).name).toBe(name);
      });
    }
  }
  expect(log).toEqual([]);
});

test.each([1, 2, 3, 4])('in a scope that outlasts stop, each of %i needs takes its dependent along', async (count) => {
  for (let place = 0; place < count; place++) {
    reset();
    const log = [];
    const Pool = service('Pool', { useFactory: () => disposable(log, 'pool') });
    const Connection = scoped('Connection', () => ({ pool: inject(Pool) }));
    const parts = Array.from({ length: count }, (_, i) => (i === place ? Connection : scoped(`Part${i}`, () => ({}))));
    const Orders = scoped('Orders', () => ({ parts: parts.map((part) => inject(part)), ...disposable(log, 'orders') }));
    await start({ modules: [] });
    await request(Orders);
    log.length = 0;
    await runInScope(async () => {
      inject(Orders);
      await stop();
      expect(log).toEqual(['orders', 'pool']);
    });
  }
});

test('an observer that comes late hears of each construction', async () => {
  const Session = scoped('Session', () => ({}));
  await request(Session);
  const names = [];
  observe((event: any) => names.push(event.name));
  await request(Session);
  await request(Session);
  expect(names).toEqual(['Session', 'Session']);
});

test('decorators wrap the value and the service of every request', async () => {
  const User = token('User', { fromScope: true });
  const Greeting = scoped('Greeting', () => `hello ${inject(User)}`);
  decorate(User, (name) => name.toUpperCase());
  decorate(Greeting, (text) => `${text}!`);
  for (const name of ['ada', 'bob']) {
    await runInScope(() => {
      registerInScope(User, { useValue: name });
      expect(inject(Greeting)).toBe(`hello ${name.toUpperCase()}!`);
    });
  }
});
