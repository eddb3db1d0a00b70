// Whose an object is to stop, and in which order.
import {
  createScope,
  decorate,
  inject,
  injectAsync,
  injectLazy,
  register,
  registerInScope,
  runInScope,
  start,
  stop,
} from 'portwire';
import { disposable, fail, gate, never, service, sleep, token } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();
const stopping = (name, provider) => service(name, { onStop: () => log.push(name), ...provider });

describe('one object behind two keys', () => {
  test('is not disposed of if one of them has it as a mere value', async () => {
    const shared = disposable(log, 'shared');
    [service('Made', { useFactory: () => shared }), service('Given', { useValue: shared })].map(inject);
    await stop();
    expect(log).toEqual([]);
  });

  describe('that portwire made from a class, and that was then given as a value', () => {
    class Connection {
      [Symbol.dispose]() {
        log.push('connection');
      }
    }

    test('is disposed of by stop()', async () => {
      const Made = service('Made', { useClass: Connection });
      inject(service('Given', { useValue: inject(Made) }));
      await stop();
      expect(log).toEqual(['connection']);
    });

    test('is disposed of by each scope, after what used the value', async () => {
      const Made = service('Made', { useClass: Connection, lifetime: 'scoped' });
      const Given = service('Given', { fromScope: true });
      const User = stopping('User', { useFactory: () => ({ given: inject(Given) }), lifetime: 'scoped' });
      const request = () => (registerInScope(Given, { useValue: inject(Made) }), inject(User));
      await runInScope(request);
      await runInScope(request);
      expect(log).toEqual(['User', 'connection', 'User', 'connection']);
    });
  });

  test('is not disposed of if a constructor only returned the value', async () => {
    const shared = disposable(log, 'shared');
    class PassesOn {
      constructor() {
        return shared;
      }
    }
    [service('Made', { useClass: PassesOn }), service('Given', { useValue: shared })].map(inject);
    await stop();
    expect(log).toEqual([]);
  });

  test.each([
    ['a function is one', () => undefined, 1],
    ['null is not', null, 2],
  ])('%s', async (_, value, stops) => {
    for (const name of ['A', 'B']) inject(stopping(name, { useFactory: () => value }));
    await stop();
    expect(log).toHaveLength(stops);
  });

  test.each(['inner', 'wrapper'])("is the outer scope's, as the %s of a decorated service too", async (part) => {
    const parts = { inner: disposable(log, 'inner'), wrapper: disposable(log, 'wrapper') };
    const Outer = service('Outer', { useFactory: () => parts.inner, lifetime: 'scoped' });
    const Inner = service('Inner', { useFactory: () => parts[part], lifetime: 'scoped' });
    decorate(Outer, () => parts.wrapper);
    await runInScope(() => (inject(Outer), runInScope(() => inject(Inner)).then(() => log.push('closed'))));
    expect(log).toEqual(['closed', 'inner']);
  });

  test("is the outer scope's, also if the inner one's factory gives it too late", async () => {
    const Outer = service('Outer', { useFactory: () => disposable(log, 'outer'), scope: 'outer' });
    const outer = createScope({ name: 'outer' });
    const object = outer.run(() => inject(Outer));
    const Late = service('Late', { useAsyncFactory: () => sleep(5000).then(() => object), lifetime: 'scoped' });
    await finish(outer.run(() => runInScope(() => (injectAsync(Late).catch(() => undefined), sleep(1)))));
    await pass(5000);
    expect(log).toEqual([]);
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

test('an inner scope that closes leaves alone what it has asked the outer one to build', async () => {
  const Slow = service('Slow', { useAsyncFactory: () => sleep(5000).then(() => 'built'), scope: 'outer' });
  const work = async () => (await runInScope(() => [injectAsync(Slow)]))[0];
  expect(await finish(runInScope(work, { name: 'outer' }))).toEqual({ value: 'built', took: 5000 });
});

test("stop() finds a scope that stays open among many that close, and does not count its caller's", async () => {
  const [, second, third, fourth] = [1, 2, 3, 4].map(() => createScope());
  for (const scope of [third, second, fourth]) await scope.close();
  const { error } = await finish(runInScope(() => stop({ timeout: 50 })));
  expect(error.message).toContain('- 1 open scope(s): Still not finished after 50 ms.');
});

test('the timeout of a stop() applies to what is left of a rollback', async () => {
  const B = hooked('B', [hooked('A', [], { onStop: never })], { onStop: never });
  hooked('C', [B], { onStart: fail('no'), onStop: () => sleep(100) });
  const starting = start().catch(() => undefined);
  await pass(1);
  expect((await finish(Promise.allSettled([stop({ timeout: 50 }), starting]))).took).toBe(199);
});

test('stop() during the rollback of a start that came after a stop ends well', async () => {
  await stop();
  hooked('A', [], { onStart: fail('no'), onStop: () => sleep(100) });
  const starting = start().catch(({ code }) => code);
  await pass(1);
  const [stopped, started] = (await finish(Promise.all([stop(), starting]))).value;
  expect(stopped).toBeUndefined();
  expect(started).toBe('START_FAILED');
});

test('stop() in a stop hook returns within half of its timeout', async () => {
  inject(service('A', { useFactory: () => ({}), onStop: () => stop({ timeout: 4 }) }));
  expect(await finish(stop({ timeout: 4 }))).toEqual({ value: undefined, took: 2 });
});

test("a stop hook that injects its own key gets the decorator's wrapper", async () => {
  const Port = service('Port', { useFactory: () => 'inner', onStop: (inner) => log.push(inner, inject(Port)) });
  decorate(Port, () => 'wrapper');
  inject(Port);
  await stop();
  expect(log).toEqual(['inner', 'wrapper']);
});
