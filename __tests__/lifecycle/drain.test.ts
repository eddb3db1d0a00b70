import { createScope, inject, runInScope, start, stop } from 'portwire';
import { fail, rejection, sleep, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const failingLater = (register?, delay = 10) => ({ name: 'm', register, ready: () => sleep(delay).then(fail('No')) });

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

test("stop() finds a scope that stays open among many that close, and does not count its caller's", async () => {
  const [, second, third, fourth] = [1, 2, 3, 4].map(() => createScope());
  for (const scope of [third, second, fourth]) await scope.close();
  const { error } = await finish(runInScope(() => stop({ timeout: 50 })));
  expect(error.message).toContain('- 1 open scope(s): Still not finished after 50 ms.');
});

test('stop() waits for each scope, in whichever order they close, and counts those that stay open', async () => {
  const scopes = Array.from({ length: 5 }, () => createScope());
  for (const index of [1, 3, 0]) await scopes[index].close();
  const stopping = stop({ timeout: 100 });
  await pass();
  await scopes[4].close();
  expect((await finish(stopping)).error.message).toContain('- 1 open scope(s)');
});
