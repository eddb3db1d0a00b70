import {
  contribute,
  createMultiToken,
  createScope,
  decorate,
  inject,
  isRegistered,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  hasScope,
} from 'portwire';
import { isolate, override, portContract } from 'portwire/testing';
import { disposable, fail, rejection, service, sleep, thrown, token } from '../support';

beforeEach(reset);

describe('isolate', () => {
  test('hides the global container, and leaves it as it was', async () => {
    expect.assertions(5);
    const [Port, Made] = [
      service('Port', { useValue: 'global' }),
      service('Made', { useClass: Map, lifetime: 'transient' }),
    ];
    [Port, Made].forEach(inject);
    await runInScope(() =>
      isolate(async () => {
        expect(thrown(() => inject(Port)).code).toBe('MISSING_PROVIDER');
        expect(thrown(() => inject(Made)).code).toBe('MISSING_PROVIDER');
        register(Port, { useValue: 'outer' });
        await isolate(() => (register(Port, { useValue: 'inner' }), inject(Port), reset()));
        expect(inject(Port)).toBe('outer');
        expect(hasScope()).toBe(false);
      }),
    );
    expect(inject(Port)).toBe('global');
  });

  test('stops its container at the end, and loses no error', async () => {
    const [log, mine, hook] = [[], new Error('Mine'), new Error('Hook')];
    const Pool = token('Pool', { useFactory: () => disposable(log, 'closed') });
    expect(await rejection(isolate(async () => (reset(), inject(Pool), fail(mine)())))).toBe(mine);
    expect(log).toEqual(['closed']);
    const both = await rejection(
      isolate(() => (inject(token('Bad', { useValue: 1, onStop: fail(hook) })), fail(mine)())),
    );
    expect(both.errors).toEqual([mine, hook]);
  });
});

describe('override', () => {
  test('beats a registration before or after it, a default and an earlier override, until reset', () => {
    const keys = [service('Before', { useValue: 'real' }), token('After'), token('Default', { useValue: 'real' })];
    for (const useValue of ['first', 'fake']) for (const key of keys) override(key, { useValue });
    register(keys[1], { useValue: 'real' });
    decorate(keys[0], (inner) => `${inner}!`);
    expect(keys.map(inject)).toEqual(['fake!', 'fake', 'fake']);
    for (const key of keys.slice(0, 2))
      expect(thrown(() => register(key, { useValue: 'again' })).code).toBe('ALREADY_REGISTERED');
    reset();
    expect(inject(keys[2])).toBe('real');
  });

  test("takes the registration's place in the order of start, and survives a start that fails", async () => {
    const [Url, Db] = [token('Url'), token('Db')];
    override(Db, { useAsyncFactory: async () => inject(Url) });
    const module = {
      name: 'm',
      register: () => [Url, Db].forEach((key) => register(key, { useAsyncFactory: async () => key.name })),
      ready: jest.fn().mockImplementationOnce(fail(new Error('Once'))),
    };
    await expect(start({ modules: [module] })).rejects.toThrow('Once');
    await start({ modules: [module] });
    expect(inject(Db)).toBe('Url');
  });

  test('beats contributions', async () => {
    const List = createMultiToken('List');
    override(List, { useValue: ['fake'] });
    contribute(List, { useValue: 'real' });
    expect(await runInScope(() => inject(List))).toEqual(['fake']);
  });

  test('beats what a scope supplies, unless it is fromScope itself', async () => {
    const [User, Tenant, Open] = ['User', 'Tenant', 'Open'].map((name) => token(name, { fromScope: true }));
    override(User, { useValue: 'fake' });
    override(Tenant, { useFactory: () => 'fake', lifetime: 'scoped' });
    override(Open, { fromScope: true });
    await runInScope(() => {
      for (const key of [User, Tenant, Open]) registerInScope(key, { useValue: 'real' });
      expect(inject(User)).toBe('fake');
      expect(inject(Tenant)).toBe('fake');
      expect(inject(Open)).toBe('real');
    });
  });
});

describe('portContract', () => {
  test('runs each case isolated, started and stopped', async () => {
    const log = [];
    const Port = token('Port');
    const provider = {
      useAsyncFactory: () => sleep().then(() => []),
      onStart: (list) => list.push('started'),
      onStop: (list) => log.push(list),
    };
    const contract = portContract(Port, { one: (list) => list.push(1), two: (list) => list.push(2) });
    for (const { run } of contract.cases({ provider, module: { name: 'm', register: () => register(Port, provider) } }))
      await run();
    expect(log).toEqual([1, 2, 1, 2].map((n) => ['started', n]));
    expect(isRegistered(Port)).toBe(false);
  });
});

test("an isolate's reset leaves the global container's singleton, and a scope keeps to the container that it was opened in", async () => {
  const Port = token('Port', { useFactory: () => ({}) });
  const [global, scope] = [inject(Port), createScope()];
  await isolate(async () => {
    service('Eager', {
      useFactory: () => scope.run(() => inject(Port)),
      eager: true,
      onStart: (seen) => expect(seen).toBe(global),
    });
    await start();
    expect(inject(Port)).not.toBe(global);
    reset();
  });
  expect(inject(Port)).toBe(global);
});
