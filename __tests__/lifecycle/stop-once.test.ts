import {
  defineCompositionRoot,
  inject,
  injectAsync,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { isolate, override } from 'portwire/testing';
import { fail, gate, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const value = (name, options = {}) =>
  service(name, { useValue: {}, onStop: () => log.push(`stop ${name}`), ...options });
const failingLater = (register?, delay = 10) => ({ name: 'm', register, ready: () => sleep(delay).then(fail('No')) });
const User = token('User', { fromScope: true });

const stopping = (name, provider) => service(name, { onStop: () => log.push(name), ...provider });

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

describe('a value with an onStop', () => {
  test('is not stopped if it is a default that only an unused service with eager: false declares', async () => {
    const Default = token('Default', { useValue: {}, onStop: () => log.push('default') });
    service('Unused', { useFactory: () => ({}), deps: [Default], eager: false });
    await start().then(() => stop());
    expect(log).toEqual([]);
  });

  test('is stopped once, whether or not the retry of a failed start hands it over again', async () => {
    const [Again, Once, Other] = ['Again', 'Once', 'Other'].map((name) => token(name));
    const hand = (key) => register(key, { useValue: key.name, onStop: () => log.push(key.name) });
    await finish(
      start({ modules: [{ name: 'first', register: () => ([Again, Once, Other].forEach(hand), fail('no')()) }] }),
    );
    hand(Again);
    await stop();
    expect(log.sort()).toEqual(['Again', 'Once', 'Other']);
  });
});

describe('an onStart that ends after its start was given up', () => {
  async function retried(provider) {
    const late = gate();
    const hooks = [() => late, () => undefined];
    stopping('Port', { ...provider, onStart: () => hooks.shift()() });
    await finish(start({ timeout: 10 }));
    await start();
    late.open();
    await pass();
    return [...log];
  }

  test('leaves the stop of a plain value to the retry, which has the same', async () => {
    expect(await retried({ useValue: 'url' })).toEqual([]);
  });

  test("stops a factory's number, though the retry has an equal one", async () => {
    expect(await retried({ useFactory: () => 7 })).toEqual(['Port']);
  });
});
