// Scopes that are still open when stop() has waited for them.
import { createScope, inject, observe, runInScope, start, stop } from 'portwire';
import { never, service, sleep } from '../support';
import { finish, log, useFakeClock } from './support';

useFakeClock();
const note = (text) => () => void log.push(text);
const scoped = (name, dependency, onStop) =>
  service(name, { useFactory: () => [inject(dependency)], lifetime: 'scoped', onStop });
let Pool;
beforeEach(() => (Pool = service('Pool', { useFactory: () => ({}), onStop: note('pool closed') })));

test('a rollback has its time, though that of another request began long before', async () => {
  const Tx = scoped('Tx', Pool, () => sleep(20).then(note('rolled back')));
  const Cursor = scoped('Cursor', Tx, () => sleep(290));
  for (const key of [Tx, Cursor]) createScope().run(() => inject(key));
  const { error } = await finish(stop({ timeout: 300 }));
  expect(error.errors).toHaveLength(1);
  expect(log).toEqual(['rolled back', 'rolled back', 'pool closed']);
});

test('what one builds while the singletons stop is rolled back before its pool closes', async () => {
  const Tx = scoped('Tx', Pool, (_, { failed }) => void log.push(failed ? 'rolled back' : 'committed'));
  inject(service('Mailer', { useFactory: () => [inject(Pool)], onStop: () => sleep(50) }));
  void runInScope(() => sleep(120).then(() => (inject(Tx), sleep(1000))));
  await finish(stop({ timeout: 100 }));
  await finish(sleep(2000));
  expect(log).toEqual(['rolled back', 'pool closed']);
});

test('what many of them build does not use up what stop hooks may build', async () => {
  const Repository = scoped('Repository', scoped('Tx', Pool, String), String);
  const save = () => runInScope(() => (inject(Repository), log.push('saved')));
  const Outbox = service('Outbox', { useFactory: () => [inject(Pool)], onStop: save });
  const Late = service('Late', { useFactory: () => ({}) });
  inject(service('Mailer', { useFactory: () => [inject(Outbox)], onStop: () => sleep(50).then(() => inject(Late)) }));
  for (let i = 0; i < 600; i++) void runInScope(() => sleep(120).then(() => (inject(Repository), never())));
  await finish(stop({ timeout: 100 }));
  expect(log).toEqual(['saved', 'pool closed']);
});

test('one whose commit hangs does not hold up the next stop', async () => {
  const Tx = scoped('Tx', Pool, never);
  void runInScope(() => inject(Tx));
  expect((await finish(stop({ timeout: 100 }))).error.code).toBe('STOP_FAILED');
  await finish(start());
  expect(await finish(stop({ timeout: 100 }))).toEqual({ took: 0 });
});

test.each(['transient', 'scoped'])(
  'an observer that builds a %s service after an await lets the stop end',
  async (lifetime) => {
    const Listener = service('Listener', { useFactory: () => ({ [Symbol.dispose]: String }), lifetime });
    let events = 0;
    observe(() => ++events < 10_000 && runInScope(async () => (await null, inject(Listener))).catch(String));
    await finish(stop());
    expect(events).toBeLessThan(50);
  },
);
