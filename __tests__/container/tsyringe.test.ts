import { describeContainer, inject, injectOptional, register, reset, runInScope, stop } from 'portwire';
import { isolate } from 'portwire/testing';
import { getTsyringeContainer } from 'portwire/tsyringe';
import { container as host, inject as param, injectable, singleton } from 'tsyringe';
import { collect, fail, service, thrown, token } from '../support';

beforeEach(reset);

test('tsyringe code gets the same instances as inject, also through a child that it holds', () => {
  class Clock {}
  const Early = service('Early', { useClass: Clock });
  const child = getTsyringeContainer();
  register(Clock, { useClass: Clock });
  const [Late, Default] = [service('Late', { useValue: null }), token('Default', { useClass: Clock })];
  expect(child.resolve(Early.symbol)).toBe(inject(Early));
  expect(child.resolve(Clock)).toBe(inject(Clock));
  expect(child.resolve(Late.symbol)).toBeNull();
  expect(child.resolve(Default.symbol)).toBe(inject(Default));
  expect(child.isRegistered(token('Missing').symbol)).toBe(false);
  expect(host.isRegistered(Early.symbol)).toBe(false);
});

test('a key that was a default and is then registered appears once', () => {
  const Port = token('Port', { useValue: 1 });
  getTsyringeContainer().isRegistered(Port.symbol);
  register(Port, { useValue: 2 });
  expect(getTsyringeContainer().resolveAll(Port.symbol)).toEqual([2]);
});

test('decorated classes and portwire classes depend on each other, and share instances', () => {
  const Clock = token('Clock', { useFactory: () => ({}) });
  @singleton()
  class Legacy {
    constructor(@param(Clock.symbol) public clock: unknown) {}
  }
  class Modern {
    legacy = inject(Legacy);
  }
  @injectable()
  class Controller {
    constructor(
      public modern: Modern,
      public legacy: Legacy,
    ) {}
  }
  register(Modern, { useClass: Modern });
  register(Controller, { useClass: Controller });

  const controller = inject(Controller);
  expect(controller.modern).toBe(inject(Modern));
  expect(controller.legacy).toBe(controller.modern.legacy);
  expect(controller.legacy).toBe(host.resolve(Legacy));
  expect(controller.legacy.clock).toBe(inject(Clock));
  expect(describeContainer().services.find(({ name }) => name === 'Legacy')).toMatchObject({
    provider: 'tsyringe',
    lifetime: 'transient',
    isDefault: false,
  });
});

test('a class whose decorators were called by hand, with no emitted types, gets its parameters', () => {
  const Port = service('Port', { useValue: 7 });
  class Manual {
    constructor(public port) {}
  }
  param(Port.symbol)(Manual, undefined, 0);
  injectable()(Manual);
  expect(inject(service('Manual', { useClass: Manual })).port).toBe(7);
});

test("reset replaces the child and leaves the host's registrations, which beat a default", () => {
  const Port = token('Port', { useValue: 'default' });
  host.register(Port.symbol, { useValue: 'host' });
  const child = getTsyringeContainer();
  expect(inject(Port)).toBe('host');
  expect(child.resolve(Port.symbol)).toBe('host');
  reset();
  expect(getTsyringeContainer()).not.toBe(child);
  expect(inject(Port)).toBe('host');
  reset();
  register(Port, { useValue: 'ours' });
  expect(inject(Port)).toBe('ours');
  expect(host.resolve(Port.symbol)).toBe('host');
});

test('inject finds what was registered in the child', () => {
  const InChild = token('InChild');
  getTsyringeContainer().register(InChild.symbol, { useValue: 'child' });
  expect(inject(InChild)).toBe('child');
});

test('inject finds what was registered in the host after the child was made', () => {
  const InHost = token('InHost', { useValue: 'default' });
  getTsyringeContainer();
  host.register(InHost.symbol, { useValue: 'host' });
  expect(inject(InHost)).toBe('host');
});

test('a @singleton() outlives reset and is shared by isolates, until it is registered with portwire', async () => {
  @singleton()
  class Legacy {}
  const shared = inject(Legacy);
  reset();
  expect(await isolate(() => inject(Legacy))).toBe(shared);
  register(Legacy, { useClass: Legacy });
  expect(inject(Legacy)).not.toBe(shared);
  expect(getTsyringeContainer().resolve(Legacy)).toBe(inject(Legacy));
});

test('errors pass through a decorated class unchanged', async () => {
  const error = new Error('Mine');
  const userOf = (key) => {
    @injectable()
    class User {
      constructor(@param(key) public dependency: unknown) {}
    }
    return service('User', { useClass: User });
  };
  const Broken = service('Broken', { useFactory: fail(error) });
  expect(thrown(() => inject(userOf(Broken.symbol)))).toBe(error);
  const Scoped = userOf(service('Scoped', { useFactory: () => 1, lifetime: 'scoped' }).symbol);
  expect(await runInScope(() => thrown(() => inject(Scoped)))).toMatchObject({
    code: 'CAPTIVE_DEPENDENCY',
    path: ['User', 'Scoped'],
  });
  thrown(() => getTsyringeContainer().resolve(Broken.symbol));
  expect(() => inject(userOf('unknown'))).toThrow('unregistered dependency token: "unknown"');
});

test("a class with another library's decorator and an optional parameter is built", () => {
  const traced = (type) => type;
  @traced
  class Client {
    constructor(
      public region: string,
      public retries = 3,
    ) {}
  }
  expect(inject(service('Client', { useClass: Client })).retries).toBe(3);
});

test('tsyringe keeps neither a disposable transient nor an entry for a token that was merely injected', async () => {
  @injectable()
  class Job {
    constructor(@param(token('Id', { useValue: 1 }).symbol) public id: number) {}
    dispose = jest.fn();
  }
  const Port = service('Job', { useClass: Job, lifetime: 'transient' });
  const references = [new WeakRef(inject(Port)), new WeakRef(inject(Port))];
  expect(inject(Port).id).toBe(1);
  await collect(...references);
  expect(references.map((reference) => reference.deref())).toEqual([undefined, undefined]);

  const entries = () => [...(host as any)._registry.entries()].length;
  const before = entries();
  injectOptional(token('Missing'));
  inject(token('Default', { useValue: 1 }));
  expect(entries()).toBe(before);
  await stop();
});

test("a decorated parameter gets the host's registration of a token that also has a default", () => {
  const Port = token('Port', { useValue: 'default' });
  host.register(Port.symbol, { useValue: 'host' });
  @injectable()
  class User {
    constructor(@param(Port.symbol) public port: string) {}
  }
  expect(inject(service('User', { useClass: User })).port).toBe('host');
  expect(describeContainer().services.map(({ name }) => name)).toEqual(['User']);
});

test("an error that a constructor handled is not taken for tsyringe's own, later one", () => {
  const Broken = service('Broken', { useFactory: fail(new Error('Handled')) });
  @injectable()
  class Inner {
    constructor(@param(Broken.symbol) public broken: unknown) {}
  }
  const Tolerant = service('Tolerant', {
    useFactory: () => thrown(() => inject(service('Inner', { useClass: Inner }))),
  });
  @injectable()
  class Outer {
    constructor(
      @param(Tolerant.symbol) public first: unknown,
      @param('unknown') public second: unknown,
    ) {}
  }
  expect(() => inject(service('Outer', { useClass: Outer }))).toThrow('unregistered dependency token');
});

describe("a @singleton() that portwire asks for first stays the host's", () => {
  const ways = {
    directly: (Pool) => inject(Pool),
    'through the child': (Pool) => getTsyringeContainer().resolve(Pool),
    'as a parameter of a useClass': (Pool) => inject(service('User', { useClass: needing(Pool, injectable()) })).pool,
    'as a parameter of another': (Pool) => inject<any>(needing(Pool, singleton())).pool,
  };
  function needing(Pool, decorator) {
    class User {
      constructor(public pool) {}
      dispose = jest.fn();
    }
    param(Pool)(User, undefined, 0);
    decorator(User);
    return User;
  }

  test.each(Object.keys(ways))('when it is asked for %s', (way) => {
    @singleton()
    class Pool {
      dispose = jest.fn();
    }
    const seen = [];
    host.beforeResolution(Pool, () => seen.push('before'));
    host.afterResolution(Pool, (_, pool) => seen.push(pool), { frequency: 'Once' });
    getTsyringeContainer().afterResolution(Pool, () => seen.push('child'));
    const pool = ways[way](Pool);
    expect(seen).toEqual(['before', pool, 'child']);
    expect((host as any).disposables.has(pool)).toBe(true);
  });

  test('and what portwire builds stays out of its disposal', () => {
    @singleton()
    class Pool {}
    const user = inject(service('User', { useClass: needing(Pool, injectable()) }));
    expect((host as any).disposables.has(user)).toBe(false);
  });
});

test('a class with @inject() parameters and no @injectable() is refused, not built with undefined', () => {
  class Forgetful {
    constructor(@param(token('Port', { useValue: 1 }).symbol) public port: number) {}
  }
  const Port = service('Port', { useClass: Forgetful });
  expect(thrown(() => inject(Port))).toMatchObject({
    code: 'INVALID_PROVIDER',
    path: ['Port'],
    message: expect.stringContaining('Forgetful lacks @injectable()'),
  });
  injectable()(Forgetful);
  expect(inject(Port).port).toBe(1);
});
