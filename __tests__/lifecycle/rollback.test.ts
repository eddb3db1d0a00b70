// A rollback beside stages, scopes, transients and other callers.
import {
  contribute,
  createMultiToken,
  inject,
  injectAsync,
  isRegistered,
  register,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { override } from 'portwire/testing';
import { disposable, fail, never, rejection, service, sleep, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const plain = (name, needs = [], options = {}) => hooked(name, needs, { onStart: undefined, ...options });
const failing = (register?, ready?) => ({ name: 'm', register, ready: () => (ready?.(), sleep(10).then(fail('No'))) });

const failingAfter = (register) => finish(start({ modules: [{ name: 'stage', register, ready: fail('no') }] }));

test('it waits for a scope that has used one of its services, and for no other', async () => {
  const [Old, Db] = [token('Old', { useValue: 1 }), plain('Db', [], { eager: true })];
  const starting = start({ modules: [failing()] });
  await pass();
  void runInScope(() => (inject(Old), inject(Db), sleep(70).then(() => log.push('request'))));
  void runInScope(() => (inject(Old), sleep(5000)));
  expect((await finish(starting)).took).toBe(70);
  expect(log).toEqual(['request', 'stop Db']);
});

test('a stage that it takes along tells its caller at once, and is undone with it', async () => {
  const Inner = token('Inner');
  const slow = { useValue: 1, onStart: () => sleep(50), onStop: () => log.push('stop Inner') };
  const inner = { name: 'inner', register: () => register(Inner, slow) };
  const begin = () => void start({ modules: [inner] }).catch(({ code }) => log.push(code));
  expect((await finish(start({ modules: [failing(undefined, begin)] }))).took).toBe(50);
  expect(log).toEqual(['START_FAILED', 'stop Inner']);
  expect(isRegistered(Inner)).toBe(false);
  expect(await finish(start({ modules: [inner] }))).toEqual({ took: 50 });
});

test("it waits for a stage's own rollback, and so does stop(), and both report that one's failures", async () => {
  const onStop = () => sleep(50).then(() => (log.push('stop Inner'), fail('Busy')()));
  const inner = {
    name: 'inner',
    register: () => void plain('Inner', [], { eager: true, onStop }),
    ready: fail('Inner'),
  };
  const outer = failing(
    () => void plain('Outer', [], { eager: true }),
    () => void rejection(start({ modules: [inner] })),
  );
  expect((await finish(start({ modules: [outer] }))).error.errors).toEqual(['No', 'Busy']);
  expect(log.splice(0)).toEqual(['stop Inner', 'stop Outer']);

  inject(plain('Old'));
  void rejection(start({ modules: [inner] }));
  await pass();
  expect((await finish(stop())).error.errors).toEqual(['Busy']);
  expect(log).toEqual(['stop Inner', 'stop Old']);
});

test('a stage that fails takes back its own changes alone, and two stages of one hook take turns', async () => {
  const Kept = token('Kept');
  const stages = [
    { name: 'bad', configure: () => sleep(5).then(() => (log.push('bad'), fail('No')())) },
    noting('good', 'configure'),
  ];
  const ready = () => Promise.allSettled(stages.map((stage) => start({ modules: [stage] })));
  await finish(start({ modules: [{ name: 'outer', register: () => register(Kept, { useValue: 1 }), ready }] }));
  expect(inject(Kept)).toBe(1);
  expect(log).toEqual(['bad', 'configure good']);
});

test('it brings back what an override of its own had replaced', async () => {
  const Port = service('Port', { useValue: 'real' });
  await finish(start({ modules: [failing(() => void override(Port, { useValue: 'fake' }))] }));
  expect(inject(Port)).toBe('real');
});

test('it frees a default that it had injected', async () => {
  const Default = token('Default', { useClass: Map });
  await finish(start({ modules: [failing(() => void inject(Default))] }));
  register(Default, { useValue: 'registered' });
  expect(inject(Default)).toBe('registered');
});

test.each(['deps', 'field'])(
  "it stops another caller's singleton that holds a service through an async transient, by %s",
  async (how) => {
    const Db = token('Db');
    const Job = service('Job', { useFactory: () => ({ db: injectAsync(Db) }), lifetime: 'transient' });
    const User = plain(
      'User',
      [],
      how === 'deps' ? { useFactory: (job) => job, deps: [Job] } : { useFactory: () => ({ job: injectAsync(Job) }) },
    );
    const starting = start({
      modules: [failing(() => register(Db, { useClass: Map, onStop: () => log.push('stop Db') }))],
    });
    await finish(Promise.all([starting, injectAsync(User)]));
    expect(log).toEqual(['stop User', 'stop Db']);
  },
);

test('a factory that passes on an async transient does not dispose of it', async () => {
  const Made = service('Made', { useAsyncFactory: async () => disposable(log, 'Made'), lifetime: 'transient' });
  await injectAsync(service('Passing', { useFactory: (made) => made, deps: [Made] }));
  await stop();
  expect(log).toEqual([]);
});

test('what finishes late is stopped if the retry has another object, and left if a new container has the same', async () => {
  const pool = disposable(log, 'shared');
  const late = (useAsyncFactory) => (service('Db', { useAsyncFactory }), finish(start({ timeout: 10 })));
  await late(() => sleep(500).then(() => pool));
  reset();
  inject(service('Other', { useFactory: () => pool }));
  let count = 0;
  service('Fresh', {
    useFactory: () => ({ id: ++count }),
    onStart: ({ id }) => id === 1 && sleep(500),
    onStop: ({ id }) => log.push(id),
  });
  await finish(start({ timeout: 10 }));
  await start();
  await pass(500);
  expect(log).toEqual([1]);
});

describe('a rollback', () => {
  test('takes back a registration and the override that beat it', async () => {
    const Port = token('Port');
    await failingAfter(() => (register(Port, { useValue: 1 }), override(Port, { useValue: 2 })));
    expect(isRegistered(Port)).toBe(false);
  });

  test('leaves a list that still has a transient as one that is made anew each time', async () => {
    const List = createMultiToken<object>('List');
    const transient = { useFactory: () => ({}), lifetime: 'transient' } as const;
    contribute(List, { useValue: {} });
    contribute(List, transient);
    await failingAfter(() => contribute(List, transient));
    expect(inject(List)).toHaveLength(2);
    expect(inject(List)[1]).not.toBe(inject(List)[1]);
  });

  test('lets a factory under way inject, but begins no further async one for it', async () => {
    const Plain = service('Plain', { useFactory: () => 'plain' });
    const Lazy = service('Lazy', { useAsyncFactory: async () => log.push('lazy'), eager: false });
    const useAsyncFactory = async () => {
      await sleep(15);
      log.push(inject(Plain), await injectAsync(Lazy).catch(({ code }) => code));
    };
    service('Slow', { useAsyncFactory });
    await finish(start({ timeout: 10 }));
    expect(log).toEqual(['plain', 'START_FAILED']);
  });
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
