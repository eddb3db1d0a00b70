// What is left, and what is told, when a start or a hook fails.
import {
  contribute,
  createMultiToken,
  createScope,
  defineCompositionRoot,
  describeContainer,
  inject,
  injectAsync,
  injectOptional,
  isRegistered,
  observe,
  PortwireError,
  register,
  reset,
  start,
  stop,
} from 'portwire';
import { override } from 'portwire/testing';
import { activityOf } from '../../src/async/activity';
import { createContainer } from '../../src/container/model';
import { move, State } from '../../src/container/service-state';
import { fail, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, pass, useFakeClock } from './support';

useFakeClock();
const stateOf = (key) => describeContainer().services.find(({ name }) => name === key.name).state;
const failingAfter = (register) => finish(start({ modules: [{ name: 'stage', register, ready: fail('no') }] }));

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

test('a later stop hook finds the earlier service described as stopped', async () => {
  const App = hooked('App', [hooked('Db', [], { onStop: () => log.push(stateOf(App)) })]);
  await start().then(() => stop());
  expect(log.at(-1)).toBe('stopped');
});

test('a default that leads nowhere fails no start, though somebody has tried it', async () => {
  const Alias = token('Alias', { useExisting: token('Missing') });
  expect(thrown(() => inject(Alias)).code).toBe('MISSING_PROVIDER');
  await expect(start()).resolves.toBeUndefined();
});

test('a contribution to a list that is overridden is passed over, even after the list was injected', () => {
  const List = createMultiToken('List');
  override(List, { useValue: ['fake'] });
  inject(List);
  contribute(List, { useValue: 'real' });
  expect(inject(List)).toEqual(['fake']);
});

test('work that outlives its scope gets nothing of an outer scope that is still open', async () => {
  const Session = service('Session', { useFactory: () => ({}), scope: 'request' });
  const inner = createScope({ name: 'request' }).run(() => createScope());
  const late = inner.run(() => sleep(10).then(() => inject(Session)));
  await inner.close();
  expect((await finish(late)).error.code).toBe('SCOPE_CLOSED');
});

test('register in a scope only warns if the scoped default was asked for and not given', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const User = token('User', { fromScope: true });
  createScope().run(() => (injectOptional(User), register(User, { useValue: 'all' })));
  expect(inject(User)).toBe('all');
  expect(warn).toHaveBeenCalledTimes(1);
});

describe('an observer', () => {
  test('injects from its own application, though reset() has replaced that', async () => {
    const Name = service('Name', { useValue: 'old' });
    const app = await defineCompositionRoot({}).start();
    observe(({ type }) => type === 'app:stopping' && log.push(inject(Name)));
    reset();
    register(Name, { useValue: 'new' });
    await app.stop();
    expect(log).toEqual(['old']);
  });

  test('may reset the container', async () => {
    const Name = service('Name', { useValue: 'old' });
    observe(({ type }) => type === 'app:stopped' && reset());
    await stop();
    await pass();
    expect(isRegistered(Name)).toBe(false);
  });
});

test('a move that neither table has fails before it does harm', () => {
  const [record, activity] = [{ state: State.Stopped }, activityOf(createContainer())];
  expect(() => move(record, State.Stopping)).toThrow('portwire bug: state');
  expect(() => activity.enter('stopping')).toThrow('portwire bug: phase open to stopping');
  expect(record.state).toBe(State.Stopped);
  expect(activity.phase).toBe('open');
});
