import { createScope, inject, injectAsync, runInScope, stop } from 'portwire';
import { rejection, service, sleep, thrown } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });

describe('nobody gets a service', () => {
  test('that has not started, however many callers overlap', async () => {
    const Db = hooked('Db', [], { onStart: () => sleep(20).then(() => log.push('start Db')) });
    const Repo = service('Repo', { deps: [Db], useAsyncFactory: async () => log.push('build Repo') });
    await finish(Promise.all([Db, Repo].map(injectAsync)));
    expect(log).toEqual(['start Db', 'build Repo']);
  });

  test.each(['singleton', 'scoped'])(
    'to keep while that %s is stopping, though work that its hook waits for may use it',
    async (lifetime) => {
      const Queue = service('Queue', {
        useFactory: () => ({}),
        lifetime,
        onStop: (queue) => sleep(10).then(() => runInScope(() => log.push(inScope(() => inject(Queue)) === queue))),
      });
      const scope = createScope();
      const inScope = lifetime === 'scoped' ? scope.run : (fn) => fn();
      const queue = inScope(() => inject(Queue));
      const stopping = scope.close().then(() => stop());
      await pass(5);
      expect(inScope(() => inject(Queue))).toBe(queue);
      expect((await rejection(inScope(() => injectAsync(Queue)))).code).toBe('STOPPED');
      if (lifetime === 'singleton') expect(thrown(() => inject(plain('User', [Queue]))).code).toBe('STOPPED');
      await finish(stopping);
      expect(log).toEqual([true]);
    },
  );
});

test('a service without a hook waits for the one of its needs that has not started', async () => {
  const needs = [service('Url', { useValue: 'url' }), hooked('Db')];
  await injectAsync(service('Store', { useFactory: () => needs.map(inject) }));
  expect(log).toEqual(['start Db']);
});

test('an onStart is not given a service that has not started', async () => {
  const Db = hooked('Db');
  const { error } = await finish(injectAsync(hooked('App', [], { onStart: () => inject(Db) })));
  expect(error.code).toBe('NOT_STARTED');
});

test('a service that never started is given to nobody but its own stop hook', async () => {
  const onStop = (db) => sleep(20).then(() => log.push(inject(Db) === db));
  const Db = service('Db', { useValue: {}, onStart: String, onStop });
  const stopping = stop();
  await pass(10);
  expect(thrown(() => inject(Db)).code).toBe('STOPPED');
  expect(await finish(stopping)).toEqual({ took: 10 });
  expect(log).toEqual([true]);
});
