// Whose an object is to stop.
import { createScope, decorate, inject, injectAsync, registerInScope, runInScope, stop } from 'portwire';
import { disposable, service, sleep } from '../support';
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
