// Whose an object is to stop.
import { createScope, decorate, inject, injectAsync, registerInScope, runInScope, start, stop } from 'portwire';
import { disposable, service, sleep, token } from '../support';
import { finish, log, pass, useFakeClock } from './support';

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

describe("a factory's result that is then given as a value", () => {
  const made = (options = {}) => service('Made', { useFactory: () => disposable(log, 'made'), ...options });
  const Given = token('Given', { fromScope: true });

  test('is disposed of once in each life of the application', async () => {
    const Made = made({ eager: true });
    const Value = service('Value', { useValue: inject(Made) });
    inject(Value);
    await stop();
    await start();
    inject(Value);
    await stop();
    expect(log).toEqual(['made', 'made']);
  });

  test('is disposed of by its scope', async () => {
    const Made = made({ lifetime: 'scoped' });
    await runInScope(() => (registerInScope(Given, { useValue: inject(Made) }), inject(Given)));
    expect(log).toEqual(['made']);
  });

  test('is disposed of if the factory itself gives it', async () => {
    const useFactory = () => (registerInScope(Given, { useValue: disposable(log, 'made') }), inject(Given));
    await runInScope(() => inject(service('Made', { useFactory, lifetime: 'scoped' })));
    expect(log).toEqual(['made']);
  });

  test.each([
    ['its own scope, if it is a mere value there', undefined, ['made', 'inner closed']],
    ['the outer scope, if it has an onStop there', () => log.push('hook'), ['inner closed', 'hook']],
  ])('to an outer scope is stopped by %s', async (_, onStop, expected) => {
    const Made = made({ lifetime: 'scoped' });
    const inner = () => (registerInScope(Given, { useValue: inject(Made), onStop }, { scope: 'outer' }), inject(Given));
    await runInScope(() => runInScope(inner).then(() => log.push('inner closed')), { name: 'outer' });
    expect(log).toEqual(expected);
  });
});

describe('a scope that outlasts the stop', () => {
  async function outlasting(key, before = () => runInScope(() => inject(key))) {
    await before();
    const scope = createScope();
    scope.run(() => inject(key));
    await finish(stop({ timeout: 10 }));
    log.push('stopped');
    await scope.close();
  }

  test.each(['inject', 'a closure'])('does not dispose again of a singleton that it has by %s', async (way) => {
    const Pool = service('Pool', { useFactory: () => disposable(log, 'pool') });
    const pool = inject(Pool);
    await outlasting(service('Db', { useFactory: () => (way === 'inject' ? inject(Pool) : pool), lifetime: 'scoped' }));
    expect(log).toEqual(['pool', 'stopped']);
  });

  test('disposes of what is its own', async () => {
    await outlasting(service('File', { useFactory: () => disposable(log, 'file'), lifetime: 'scoped' }));
    expect(log).toEqual(['file', 'stopped', 'file']);
  });

  test.each(['was given its own value', 'took another branch'])(
    'has its service stopped before the singleton, also if an earlier scope %s',
    async (earlier) => {
      const Pool = stopping('pool', { useFactory: () => ({}) });
      inject(Pool);
      let usesPool = false;
      const Transaction = service('Transaction', {
        useFactory: () => ({ pool: usesPool && inject(Pool) }),
        lifetime: 'scoped',
        onStop: ({ pool }, { failed }) => pool && log.push(failed ? 'ROLLBACK' : 'COMMIT'),
      });
      const first = () =>
        earlier === 'took another branch' ? inject(Transaction) : registerInScope(Transaction, { useValue: {} });
      await outlasting(Transaction, () => runInScope(first).then(() => (usesPool = true)));
      expect(log).toEqual(['ROLLBACK', 'pool', 'stopped']);
    },
  );
});

test('an inner scope that outlasts the outer one does not dispose of its object again', async () => {
  const outer = createScope();
  const object = outer.run(() =>
    inject(service('Outer', { useFactory: () => disposable(log, 'it'), lifetime: 'scoped' })),
  );
  const inner = outer.run(() => createScope());
  inner.run(() => inject(service('Inner', { useFactory: () => object, lifetime: 'scoped' })));
  await outer.close();
  await inner.close();
  expect(log).toEqual(['it']);
});

test('a connection that a pool lends to one scope after another is released by each', async () => {
  const connection = disposable(log, 'released');
  const Connection = service('Connection', { useFactory: () => connection, lifetime: 'scoped' });
  for (let i = 0; i < 3; i++) await runInScope(() => inject(Connection));
  expect(log).toHaveLength(3);
});
