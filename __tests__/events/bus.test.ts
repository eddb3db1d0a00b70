import { createScope, inject, register, registerInScope, reset, runInScope, start, stop } from 'portwire';
import { defineEvent, EventBus, listen, memoryEventBus } from 'portwire/events';
import { isolate } from 'portwire/testing';
import { finish, hooked, log, pass, useFakeClock } from '../lifecycle/support';
import { disposable, fail, rejection, service, sleep, thrown, token } from '../support';

useFakeClock();

const [Added, Indexed] = [defineEvent<any>('Added'), defineEvent<any>('Indexed')];
const publish = (payload?, event = Added) => inject(EventBus).publish(event, payload);
const slow = (name, ms) => () => sleep(ms).then(() => log.push(name));

test("a listener is a function or a key, runs in the publisher's scope, and may publish", async () => {
  const User = token('User', { fromScope: true });
  class Audit {
    user = inject(User);
    handle = (payload) => log.push(`class ${payload} ${this.user}`);
  }
  register(Audit, { useClass: Audit, lifetime: 'scoped' });
  listen(Added, Audit, { sequential: true });
  listen(Added, service('Function', { useAsyncFactory: async () => (payload) => log.push(`token ${payload}`) }), {
    sequential: true,
  });
  listen(Added, (payload) => publish(payload + 1, Indexed), { sequential: true });
  listen(Indexed, (payload) => log.push(`function ${payload} ${inject(User)}`));
  await runInScope(() => (registerInScope(User, { useValue: 'ann' }), publish(1)));
  await publish(1, defineEvent('Added'));
  expect(log).toEqual(['class 1 ann', 'token 1', 'function 2 ann']);
});

test('listeners run side by side, except the sequential ones', async () => {
  listen(Added, slow('first', 30), { sequential: true });
  listen(Added, slow('second', 10), { sequential: true });
  listen(Added, slow('a', 35));
  listen(Added, slow('b', 20));
  expect((await finish(publish())).took).toBe(40);
  expect(log).toEqual(['b', 'first', 'a', 'second']);
});

test('an error ends the chain and no other listener, and none is swallowed', async () => {
  listen(Added, fail('chain'), { sequential: true });
  listen(Added, slow('skipped', 0), { sequential: true });
  listen(Added, slow('other', 10));
  expect(await finish(publish())).toEqual({ error: 'chain', took: 10 });
  listen(Added, fail('handled'), { onError: (error, payload) => log.push([error, payload]) });
  listen(Added, fail('listener'), { onError: fail('handler') });
  expect((await finish(publish(7))).error.errors.sort()).toEqual(['chain', 'handler', 'listener']);
  expect(log).toEqual(['other', ['handled', 7], 'other']);
});

test("a debounced listener gets the last payload, in a scope of its own, after the publisher's has closed", async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation();
  const Tx = service('Tx', { useFactory: () => disposable(log, 'closed'), lifetime: 'scoped' });
  listen(Added, (payload) => (inject(Tx), log.push(payload)), { debounce: 100 });
  listen(Added, fail('oops'), { debounce: 0 });
  for (const payload of [1, 2]) {
    await runInScope(() => publish(payload));
    await pass(99);
  }
  expect(log).toEqual([]);
  await pass(1);
  expect(log).toEqual([2, 'closed']);
  expect(printed.mock.calls).toEqual([['oops'], ['oops']]);
});

test('stop delivers what is pending before it stops what listeners use, and reports their errors', async () => {
  inject(EventBus);
  const Mailer = hooked('Mailer');
  listen(
    Added,
    (payload) => sleep(10).then(() => (log.push(`${inject(Mailer).name} ${payload}`), publish(payload + 1, Indexed))),
    { debounce: 60_000 },
  );
  listen(Indexed, (payload) => sleep(10).then(() => (log.push(`${inject(Mailer).name} ${payload}`), fail('late')())), {
    debounce: 60_000,
  });
  await start();
  await publish(1);
  const { took, error } = await finish(stop());
  expect(took).toBe(20);
  expect(error.errors).toEqual(['late']);
  expect(log).toEqual(['start Mailer', 'Mailer 1', 'Mailer 2', 'stop Mailer']);
  expect(jest.getTimerCount()).toBe(0);
});

test('stop waits for a publish that nobody awaited, also from a request that it is draining', async () => {
  inject(EventBus);
  hooked('Mailer');
  listen(Added, slow('sent', 50));
  await start();
  const request = createScope();
  const stopping = stop();
  await pass();
  void request.run(publish);
  await request.close();
  await finish(stopping);
  expect(log).toEqual(['start Mailer', 'sent', 'stop Mailer']);
});

test('reset leaves no listener or timer behind', async () => {
  listen(Added, () => log.push('debounced'), { debounce: 100 });
  await publish();
  reset();
  await publish();
  expect(jest.getTimerCount()).toBe(0);
  expect(log).toEqual([]);
});

test('a listener is heard once after a start that was tried again, and after a restart', async () => {
  listen(Indexed, String);
  const module = {
    name: 'm',
    register: () => listen(Added, (payload) => log.push(payload)),
    ready: jest.fn().mockImplementationOnce(fail('once')),
  };
  await rejection(start({ modules: [module] }));
  await start({ modules: [module] });
  await stop();
  await start();
  await publish(1);
  expect(log).toEqual([1]);
});

test('a bad listener and bad options are refused', () => {
  for (const [listener, options] of [
    [undefined],
    [String, { debounce: -1 }],
    [String, { debounce: 1, sequential: true }],
  ] as any[]) {
    expect(thrown(() => listen(Added, listener, options)).code).toBe('INVALID_PROVIDER');
  }
});

test('what is not an event is refused', async () => {
  expect(thrown(() => listen(undefined, String)).code).toBe('INVALID_KEY');
  expect((await rejection(publish(1, null))).code).toBe('INVALID_KEY');
});

test('a listener whose key has no provider fails the start', async () => {
  listen(Added, token('Mailer'));
  expect((await rejection(start())).path).toEqual(['listener of Added', 'Mailer']);
});

test('the in-memory bus records, and calls no listener', async () => {
  const bus = memoryEventBus();
  register(EventBus, { useValue: bus });
  listen(Added, fail('called'));
  await Promise.all([publish(1), publish(2, Indexed), publish(3)]);
  expect(bus.published(Added)).toEqual([1, 3]);
});

test('a listener may be the default export of what a function loads, which must have one', async () => {
  const namespace = (exported) => async () => ({ [Symbol.toStringTag]: 'Module', ...exported });
  listen(Added, namespace({ default: (payload) => log.push(`a ${payload}`) }), { sequential: true });
  listen(Added, namespace({ default: { default: (payload) => log.push(`b ${payload}`) } }), { sequential: true });
  listen(Added, namespace({ named: 1 }), { sequential: true });
  expect((await rejection(publish(1))).code).toBe('INVALID_PROVIDER');
  expect(log).toEqual(['a 1', 'b 1']);
});

test('what a stop hook publishes reaches a class that was not needed before', async () => {
  class Audit {
    handle = (payload) => log.push(payload);
  }
  register(Audit, { useClass: Audit });
  listen(Added, Audit);
  service('Buffer', {
    useFactory: () => [inject(EventBus)],
    eager: true,
    onStop: ([bus]) => bus.publish(Added, 'last'),
  });
  await start();
  await stop();
  expect(log).toEqual(['last']);
});

describe('during a stop, a debounced listener', () => {
  test.each([1, 2])('that publishes its own event is run a limited number of times, if there are %i', async (count) => {
    for (let i = 0; i < count; i++) listen(Added, () => publish(), { debounce: 1000 });
    await publish();
    const { error } = await finish(stop());
    expect(error.code).toBe('STOP_FAILED');
    expect(error.message).toContain('kept publishing Added');
    expect(jest.getTimerCount()).toBe(0);
  });

  test('hears all that the open requests publish', async () => {
    listen(Added, (payload) => log.push(payload), { debounce: 1000 });
    inject(EventBus);
    for (let i = 0; i < 300; i++) void runInScope(() => sleep(10).then(() => publish(i)));
    expect(await finish(stop())).toEqual({ took: 10 });
    expect(log).toHaveLength(300);
  });
});

test('each isolate has the inherited listeners, and then its own', async () => {
  listen(Added, (name) => log.push(`outer ${name}`));
  const run = (name) => {
    listen(Added, (payload) => log.push(`${name} ${payload}`));
    return sleep(1).then(() => publish(name));
  };
  await finish(Promise.all(['a', 'b'].map((name) => isolate(() => run(name), { inherit: true }))));
  await publish('global');
  expect(log).toEqual(['outer a', 'a a', 'outer b', 'b b', 'outer global']);
});

describe('a debounced listener during a stop', () => {
  test.each([150, 5000])('gets the last of %i events that another publishes', async (count) => {
    const Batch = defineEvent('Batch');
    listen(Added, (payload) => log.push(payload), { debounce: 1000 });
    listen(Batch, () => Promise.all(Array.from({ length: count }, (_, i) => publish(i + 1))), { debounce: 1000 });
    await inject(EventBus).publish(Batch);
    expect((await finish(stop())).error).toBeUndefined();
    expect(log.at(-1)).toBe(count);
  });

  test('that sets itself off through a detached job cannot keep the timeout from firing', async () => {
    const job = async () => (await null, publish());
    listen(Added, () => runInScope(job, { detached: true }), { debounce: 1000 });
    await publish();
    const { error, took } = await finish(stop({ timeout: 50 }));
    expect(error.code).toBe('STOP_FAILED');
    expect(took).toBeLessThanOrEqual(101);
  });
});
