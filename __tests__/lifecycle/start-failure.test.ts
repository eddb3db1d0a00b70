import {
  contribute,
  createMultiToken,
  decorate,
  defineModule,
  describeContainer,
  inject,
  injectAsync,
  isRegistered,
  observe,
  PortwireError,
  register,
  reset,
  start,
  stop,
} from 'portwire';
import { disposable, fail, gate, never, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

const stateOf = (key) => describeContainer().services.find(({ name }) => name === key.name).state;

describe('a start that fails', () => {
  const error = new Error('No');

  test('stops what it built, dependents first, undoes its registrations, and may be tried again', async () => {
    const [Port, Default, List] = [
      token('Port'),
      token('Default', { useFactory: () => disposable(log, 'stop Default') }),
      createMultiToken('List'),
    ];
    const Other = token('Other', { useValue: 'plain' });
    contribute(List, { useValue: 'before' });
    decorate(Other, (inner) => `${inner}0`);
    const module = defineModule({
      ...noting('m', 'shutdown'),
      register() {
        register(Port, {
          useFactory: () => ({ byDefault: inject(Default), list: inject(List), other: inject(Other) }),
          onStart: () => log.push('start Port'),
          onStop: () => log.push('stop Port'),
        });
        decorate(Default, (inner) => inner.name);
        decorate(Other, (inner) => `${inner}1`);
        contribute(List, { useValue: 'during' });
      },
      ready: jest.fn().mockImplementationOnce(fail(error)),
    });
    observe(({ type }) => type === 'app:failed' && log.push(type));
    expect(await rejection(start({ modules: [module] }))).toMatchObject({
      code: 'START_FAILED',
      cause: error,
      errors: [error],
    });
    expect(isRegistered(Port)).toBe(false);
    expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
    expect(log).toEqual(['start Port', 'stop Port', 'stop Default', 'app:failed']);
    await start({ modules: [module] });
    expect(inject(Port)).toEqual({ byDefault: 'stop Default', list: ['before', 'during'], other: 'plain01' });
  });

  test('leaves an earlier stage running, and what other callers built meanwhile, unless that used the new stage', async () => {
    const Old = hooked('Old');
    const [Shared, New] = [token('Shared', { useFactory: () => disposable(log, 'stop Shared') }), token('New')];
    const User = token('User', { useFactory: () => ({ ...disposable(log, 'stop User'), new: inject(New) }) });
    await start({ modules: [defineModule(noting('old', 'shutdown'))] });
    const old = inject(Old);
    const register_ = () => {
      register(New, { useFactory: () => disposable(log, 'stop New') });
      service('Passing', { useFactory: () => inject(Old), eager: true });
    };
    const starting = start({
      modules: [defineModule({ name: 'new', register: register_, ready: () => sleep(5).then(fail(error)) })],
    });
    await pass();
    const [shared] = [inject(Shared), inject(User)];
    await finish(starting);
    expect(log).toEqual(['start Old', 'stop User', 'stop New']);
    expect(inject(Old)).toBe(old);
    expect(inject(Shared)).toBe(shared);
  });

  test('shuts down the modules whose last hook had finished, and takes along the stages that it began', async () => {
    const inner = defineModule({ ...noting('inner', 'shutdown'), register: () => void hooked('Inner') });
    const modules = [
      noting('bare', 'shutdown'),
      { ...noting('ready', 'shutdown'), ready: () => start({ modules: [inner] }) },
      { ...noting('failing', 'shutdown'), configure: String, ready: fail(error) },
      { ...noting('configured', 'shutdown'), configure: String },
      noting('unreached', 'shutdown'),
    ];
    await rejection(start({ modules }));
    expect(log.splice(0)).toEqual([
      'start Inner',
      'shutdown inner',
      'shutdown configured',
      'shutdown ready',
      'shutdown bare',
      'stop Inner',
    ]);
    await start({ modules: [inner] });
    expect(log).toEqual(['start Inner']);
  });

  test('takes along a stage that is still starting', async () => {
    let inner;
    const begin = () => {
      inner = rejection(
        start({
          modules: [
            {
              name: 'inner',
              register: () => void hooked('Inner', [], { onStart: () => sleep(20), onStop: fail(error) }),
            },
          ],
        }),
      );
      return sleep(5).then(fail('outer'));
    };
    const outcome = await finish(start({ modules: [{ name: 'outer', ready: begin }] }));
    expect(outcome.took).toBe(20);
    expect(outcome.error.errors).toEqual(['outer', error]);
    expect((await inner).code).toBe('START_FAILED');
  });

  test('aborts the other hooks, waits for them, starts no more, and reports every failure', async () => {
    const [second, third] = [new Error('Second'), new Error('Third')];
    const Db = hooked('Db');
    const Slow = hooked('Slow', [Db], {
      onStart: (_, { signal }) => sleep(3000).then(() => log.push(`aborted: ${signal.aborted}`)),
    });
    hooked('Waiting', [Slow]);
    hooked('Polite', [], {
      onStart: (_, { signal }) =>
        new Promise((_resolve, reject) =>
          signal.addEventListener('abort', () => reject(new Error('Aborted', { cause: signal.reason }))),
        ),
    });
    hooked('Bad', [], { onStart: () => sleep(1).then(fail(error)), onStop: fail(third) });
    hooked('Worse', [], { onStart: () => sleep(2).then(fail(second)) });
    const outcome = await finish(start());
    expect(outcome).toMatchObject({ took: 3000, error: { path: ['Bad'], errors: [error, second, third] } });
    expect(log).toEqual([
      'start Db',
      'aborted: true',
      'stop Worse',
      'stop Polite',
      'stop Waiting',
      'stop Slow',
      'stop Db',
    ]);
  });

  test('does not report an error that a factory handled', async () => {
    const Optional = token('Optional', { useAsyncFactory: fail(new Error('Handled')) });
    service('Db', { useAsyncFactory: () => injectAsync(Optional).catch(() => 1), onStart: fail(error) });
    expect((await rejection(start())).errors).toEqual([error]);
  });

  test('by its time-out names what was pending, and gives the rollback a deadline of its own', async () => {
    const Db = hooked('Db', [], { onStop: () => sleep(500).then(() => log.push('stop Db')) });
    hooked('Stuck', [], { onStop: never });
    hooked('Waiting', [hooked('Hanging', [Db], { onStart: never }), hooked('Frozen', [], { onStart: never })]);
    const outcome = await finish(start({ timeout: 100 }));
    expect(outcome.error.message).toContain('It timed out after 100 ms. Still pending: Hanging, Frozen.');
    expect(outcome.took).toBe(100 + 100 + 1000 + 500);
    expect(log).toEqual(['start Db', 'start Stuck', 'stop Waiting', 'stop Db']);
  });

  test.each([
    [1000, 'a factory that has injected nothing', () => service('Db', { useAsyncFactory: never })],
    [10_000, 'a hook that has dependencies', () => hooked('Db', [hooked('Pool')], { onStart: never })],
    [10_000, 'a stop hook', () => service('Db', { useValue: 1, onStop: never })],
  ])('without a time-out waits %i ms for %s', async (took, _, arrange) => {
    arrange();
    const controller = new AbortController();
    const starting = start({
      signal: controller.signal,
      modules: [{ name: 'm', ready: () => (controller.abort(error), undefined) }],
    });
    await pass();
    controller.abort(error);
    expect(await finish(starting)).toMatchObject({ took, error: { code: 'START_FAILED', cause: error } });
  });

  test('stops what finishes late, and keeps it from a start that has succeeded since', async () => {
    let attempt = 0;
    const Db = service('Db', {
      async useAsyncFactory() {
        const name = `stop ${++attempt}`;
        if (attempt === 1)
          await sleep(500).then(() =>
            log.push(
              inject(token('Url', { useValue: 'url' })),
              thrown(() => inject(token('Pool', { useClass: Map }))).code,
            ),
          );
        return disposable(log, name);
      },
    });
    decorate(Db, (inner) => (log.push('decorated'), inner));
    await finish(start({ timeout: 10 }));
    await start();
    await pass(500);
    expect(inject(Db).name).toBe('stop 2');
    expect(log).toEqual(['decorated', 'url', 'START_FAILED', 'stop 1']);
  });

  test('stops a service whose hook ends late, shuts down a module whose hook does, and prints their failures', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    hooked('Db', [], { onStart: () => sleep(500), onStop: fail(error) });
    await finish(start({ timeout: 10 }));
    reset();
    const outcome = await finish(
      start({ timeout: 10, modules: [{ name: 'http', ready: () => sleep(500), shutdown: fail(error) }] }),
    );
    expect(outcome.error.message).toContain('Still pending: the ready hook of module http.');
    reset();
    await finish(
      start({ timeout: 10, modules: [{ ...noting('half', 'ready', 'shutdown'), configure: () => sleep(500) }] }),
    );
    expect(printed).not.toHaveBeenCalled();
    await pass(500);
    expect(log).toEqual([]);
    expect(printed.mock.calls.map(([{ message }]) => message.split('\n')[1])).toEqual([
      '- Db: No',
      '- module http: No',
    ]);
  });

  test('does nothing under a signal that is already aborted', async () => {
    const outcome = await finish(start({ signal: AbortSignal.abort(error), modules: [noting('m', 'register')] }));
    expect(outcome.error.cause).toEqual(error);
    expect(log).toEqual([]);
  });

  test('leaves no listener on a signal that was not aborted, and no timer', async () => {
    const { signal } = new AbortController();
    const removed = jest.spyOn(signal, 'removeEventListener');
    await start({ signal, timeout: 100 });
    expect(removed.mock.calls[0][0]).toBe('abort');
    expect(jest.getTimerCount()).toBe(0);
  });

  test('while it waits for another leaves that one alone', async () => {
    const first = start({ modules: [{ name: 'slow', ready: () => sleep(100) }] });
    expect((await finish(start({ timeout: 10 }))).error.message).toContain('Still pending: an earlier start or stop.');
    expect(await finish(first)).toEqual({ took: 90 });
  });

  test('by a lazy module that hangs registers nothing when it arrives', async () => {
    const arrival = gate();
    expect((await finish(start({ timeout: 10, modules: [() => arrival] }))).error.message).toContain(
      'Still pending: a lazy module.',
    );
    arrival.open(noting('late', 'register'));
    await pass();
    expect(log).toEqual([]);
  });

  test('by reset is rolled back, and stores nothing in the new container', async () => {
    const Db = hooked('Db', [], { useAsyncFactory: () => sleep(10) });
    const starting = start();
    await pass();
    reset();
    expect((await finish(starting)).error.message).toContain('It was interrupted by reset().');
    expect(thrown(() => inject(Db)).code).toBe('MISSING_PROVIDER');
    expect(log).toEqual(['stop Db']);
  });

  test('after a stop leaves the container stopped', async () => {
    await stop();
    await rejection(start({ modules: [{ name: 'm', ready: fail(error) }] }));
    expect(thrown(() => inject(token('Port', { useValue: 1 }))).code).toBe('STOPPED');
  });
});

test('two hooks that fail at once are both reported', async () => {
  for (const name of ['A', 'B']) hooked(name, [], { onStart: fail(name) });
  expect((await finish(start())).error.errors).toEqual(['A', 'B']);
});

test('a bad setting that a hook finds is reported as it is', async () => {
  const error = new PortwireError('INVALID_CONFIG', 'No such port.');
  hooked('Server', [], { onStart: fail(error) });
  expect((await finish(start())).error).toBe(error);
});

test('an onStart that fails runs once for all that need it, and is described and observed as built only', async () => {
  const onStart = jest.fn(fail('down'));
  const Db = hooked('Db', [], { onStart });
  observe(({ type }) => log.push(type));
  await finish(injectAsync(Db));
  expect(stateOf(Db)).toBe('built');
  expect(log).toEqual(['service:built']);
  await finish(injectAsync(hooked('App', [hooked('Store', [Db]), hooked('Cache', [Db])])));
  expect(onStart).toHaveBeenCalledTimes(2);
});

test('a default that leads nowhere fails no start, though somebody has tried it', async () => {
  const Alias = token('Alias', { useExisting: token('Missing') });
  expect(thrown(() => inject(Alias)).code).toBe('MISSING_PROVIDER');
  await expect(start()).resolves.toBeUndefined();
});

test("a hook's signal is aborted when it is first read after the start was given up, also if the hook had finished", async () => {
  const contexts = [];
  service('Quick', { useValue: 1, onStart: (_, context) => contexts.push(context) });
  service('Slow', { useValue: 2, onStart: (_, context) => (contexts.push(context), sleep(15)) });
  await finish(start({ timeout: 10 }));
  await finish(start());
  await stop();
  expect(contexts.map(({ signal }) => signal.aborted)).toEqual([true, true, false, false]);
});

test('a failure to start that its caller handled does not come back in that stage or a later one', async () => {
  const onStart = jest.fn(fail('No'));
  const Optional = token('Optional', { useValue: 1, onStart });
  const Cache = token('Cache', { useFactory: () => inject(Optional) });
  service('Db', { useAsyncFactory: () => injectAsync(Cache).catch(String) });
  await start();
  await rejection(injectAsync(Optional));
  await start({ modules: [noting('later', 'ready')] });
  expect(log).toEqual(['ready later']);
  expect(onStart).toHaveBeenCalledTimes(2);
});
