import {
  contribute,
  createMultiToken,
  decorate,
  decorateAll,
  describeContainer,
  inject,
  injectAsync,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
} from 'portwire';
import { Config } from 'portwire/config';
import { defineEvent, EventBus, listen } from 'portwire/events';
import { isolate, override } from 'portwire/testing';
import { fail, rejection, service, thrown, token } from '../support';

beforeEach(reset);

const marking = (value, key) => `${key.name}(${value})`;

test('it wraps defaults, earlier and later registrations, and what a scope supplies', async () => {
  const early = service('Early', { useValue: 1 });
  decorateAll(marking);
  const user = token('User', { fromScope: true });
  expect(inject(early)).toBe('Early(1)');
  expect(inject(token('Default', { useFactory: () => 2 }))).toBe('Default(2)');
  expect(await injectAsync(service('Late', { useAsyncFactory: async () => 3 }))).toBe('Late(3)');
  expect(await runInScope(() => (registerInScope(user, { useValue: 4 }), inject(user)))).toBe('User(4)');
});

test("it comes after a key's own decorators, and hooks get the bare service", async () => {
  const onStart = jest.fn();
  const key = service('Key', { useValue: 1, onStart });
  decorateAll(marking);
  decorate(key, (inner) => `own(${inner})`);
  await start();
  expect(inject(key)).toBe('Key(own(1))');
  expect(onStart).toHaveBeenCalledWith(1, expect.anything());
});

test('a service behind an alias or in a list is wrapped once', () => {
  decorateAll(marking);
  const list = createMultiToken('List');
  contribute(list, { useValue: 1 });
  expect(inject(service('Alias', { useExisting: service('Target', { useValue: 2 }) }))).toBe('Target(2)');
  expect(inject(list)).toEqual(['List[0](1)']);
});

test('a key that it passes over is not offered again', async () => {
  const decorator = jest.fn();
  decorateAll(decorator);
  const [transient, user] = [
    service('Id', { useFactory: () => 1, lifetime: 'transient' }),
    token('User', { fromScope: true }),
  ];
  for (const value of [1, 2]) {
    expect(inject(transient)).toBe(1);
    expect(await runInScope(() => (registerInScope(user, { useValue: value }), inject(user)))).toBe(value);
  }
  expect(decorator).toHaveBeenCalledTimes(2);
  expect(describeContainer().services.filter(({ decorators }) => decorators)).toEqual([]);
});

test("one request's null does not end the wrapping of its key", async () => {
  decorateAll((value, key) => (value ? marking(value, key) : undefined));
  const user = token('User', { fromScope: true });
  const serve = (value) => runInScope(() => (registerInScope(user, { useValue: value }), inject(user)));
  expect(await serve(null)).toBe(null);
  expect(await serve('cook')).toBe('User(cook)');
});

test("portwire's own keys are not offered, and may have been injected before", async () => {
  const decorator = jest.fn();
  inject(Config);
  decorateAll(decorator);
  const event = defineEvent<number>('Added');
  listen(event, () => undefined);
  await inject(EventBus).publish(event, 1);
  expect(decorator).not.toHaveBeenCalled();
});

test('it refuses to come after an injection, which would stay unwrapped', () => {
  inject(token('Clock', { useValue: 1 }));
  expect(thrown(() => decorateAll(marking))).toMatchObject({ code: 'ALREADY_INJECTED', path: ['Clock'] });
});

test('a start that fails takes it back', async () => {
  const key = service('Key', { useFactory: () => 1, eager: true });
  await rejection(
    start({ modules: [{ name: 'tracing', register: () => decorateAll(marking), ready: fail(new Error()) }] }),
  );
  expect(inject(key)).toBe(1);
});

test('an isolate inherits it', async () => {
  decorateAll(marking);
  expect(await isolate(() => inject(token('Key', { useValue: 1 })), { inherit: true })).toBe('Key(1)');
});

test('describeContainer shows decorators, overrides and modules', async () => {
  const key = token('Key');
  const cached = (inner) => inner;
  override(key, { useValue: 2 });
  decorateAll(marking);
  await start({
    modules: [{ name: 'store', register: () => (register(key, { useValue: 1 }), decorate(key, cached)) }],
  });
  expect(describeContainer()).toMatchObject({
    services: [
      {
        isOverride: true,
        decorators: [
          { name: 'cached', module: 'store', isForAll: false },
          { name: 'marking', isForAll: true },
        ],
      },
    ],
    modules: [{ name: 'store', isRunning: true }],
  });
});
