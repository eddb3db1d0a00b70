// stop() always ends, in a time that does not grow with the number of scopes.
import { createScope, inject, observe, runInScope, start, stop } from 'portwire';
import { never, service, sleep, token } from '../support';
import { finish, hooked, log, useFakeClock } from './support';

useFakeClock();

describe.each([1, 50])('with %i scopes', (count) => {
  const times = (fn) => Array.from({ length: count }, fn);
  const scoped = (name, key, onStop) => service(name, { useFactory: () => [inject(key)], lifetime: 'scoped', onStop });
  const pool = () => hooked('Pool', [], { onStart: undefined });

  test('that are closing, hooks that hang cost one more timeout', async () => {
    const Transaction = scoped('Transaction', pool(), never);
    times(() => void runInScope(() => inject(Transaction)));
    const { took, error } = await finish(stop({ timeout: 200 }));
    expect(took).toBe(400);
    expect(error.message).toContain(`${count} open scope(s)`);
    expect(log).toEqual(['stop Pool']);
  });

  test('that stay open, hooks that hang cost one timeout for each key, and the later hooks still run', async () => {
    const Connection = scoped('Connection', pool(), () => sleep(10).then(() => log.push('released')));
    const Outbox = scoped('Outbox', scoped('Transaction', Connection, never), never);
    times(() => createScope().run(() => inject(Outbox)));
    const { took, error } = await finish(stop({ timeout: 200 }));
    expect(took).toBe(610);
    expect(error.errors).toHaveLength(1 + 2 * count);
    expect(log).toEqual([...times(() => 'released'), 'stop Pool']);
  });

  test('one inside the other, the hooks of a key share one timeout', async () => {
    const Transaction = scoped('Transaction', pool(), () => (log.push('rollback'), never()));
    let scope = createScope();
    times(() => (scope = scope.run(() => (inject(Transaction), createScope()))));
    // A hook whose time is up is given one turn of the event loop.
    expect((await finish(stop({ timeout: 200 }))).took).toBeLessThanOrEqual(400 + count);
    expect(log).toEqual([...times(() => 'rollback'), 'stop Pool']);
  });

  test('a rollback has the same bound', async () => {
    const Transaction = scoped('Transaction', pool(), never);
    const ready = () => {
      times(() => createScope().run(() => inject(Transaction)));
      throw new Error('No port');
    };
    expect((await finish(start({ modules: [{ name: 'm', ready }], timeout: 1000 }))).took).toBe(2000);
    expect(log).toEqual(['stop Pool']);
  });
});

describe('work that a stop creates', () => {
  let built, stopped;
  beforeEach(() => (built = stopped = 0));
  const another = (onStop: any = () => undefined) =>
    inject(token('Another', { useFactory: () => ({ id: ++built }), onStop: () => (stopped++, onStop()) }));

  test.each([1, 3])('ends if each hook builds %i more services, and all that were built stop', async (count) => {
    const renew = () => Array.from({ length: count }, () => another(renew));
    another(renew);
    const { error } = await finish(stop());
    expect(error.cause).toMatchObject({ code: 'STOPPED', message: expect.stringContaining('keep building') });
    expect(built).toBeLessThan(50);
    expect(stopped).toBe(built);
  });

  test.each([[['service:stopped']], [['service:built', 'service:stopped']]])(
    'ends if an observer builds a service for each %s',
    async (types: any) => {
      jest.spyOn(console, 'error').mockImplementation();
      another();
      observe(() => another(), types);
      await finish(stop());
      expect(built).toBeGreaterThan(2);
      expect(stopped).toBe(built);
    },
  );

  test('may be one service for each of any number of hooks', async () => {
    for (let i = 0; i < 100; i++) another(() => another());
    expect(await finish(stop())).toEqual({ took: 0 });
    expect(stopped).toBe(200);
  });

  test('does not keep the next start from building', async () => {
    const renew = () => another(renew);
    renew();
    await finish(stop());
    await start();
    expect(another().id).toBe(built);
  });
});
