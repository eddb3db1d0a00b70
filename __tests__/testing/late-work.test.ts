// Work that outlives its test never gets the adapter of another container.
import { inject, injectAsync, register, reset, start } from 'portwire';
import { isolate } from 'portwire/testing';
import { gate, rejection, service, sleep, token } from '../support';

beforeEach(reset);

// These come first: once there has been an isolate, inject does not use its cache.
test.each([
  ['injectAsync', (Db) => injectAsync(Db)],
  ['a start', () => rejection(start())],
  ['a start that has timed out', () => rejection(start({ timeout: 0 }))],
])('a factory of %s that outlives reset() does not get the singleton of the next test', async (_, begin) => {
  const [Mailer, resumed, got] = [token('Mailer'), gate(), gate()];
  register(Mailer, { useValue: 'first' });
  const Db = service('Db', { useAsyncFactory: () => resumed.then(() => got.open(inject(Mailer))) });
  const begun = begin(Db);
  await sleep(20);
  reset();
  register(Mailer, { useValue: 'second' });
  expect(inject(Mailer)).toBe('second');
  resumed.open();
  expect(await got).toBe('first');
  await begun;
});

test('work that outlives its isolate gets STOPPED, and not the global singleton', async () => {
  const [Mailer, resumed] = [token('Mailer', { useValue: 'real' }), gate()];
  inject(Mailer);
  let late;
  await isolate(() => {
    register(Mailer, { useValue: 'fake' });
    late = resumed.then(() => inject(Mailer));
  });
  resumed.open();
  expect((await rejection(late)).code).toBe('STOPPED');
  expect(inject(Mailer)).toBe('real');
});
