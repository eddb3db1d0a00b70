import {
  contribute,
  createMultiToken,
  decorate,
  defineCompositionRoot,
  defineModule,
  describeContainer,
  inject,
  injectAsync,
  isRegistered,
  register,
  reset,
  start,
  stop,
} from 'portwire';
import { disposable, fail, rejection, service, thrown, token } from '../support';

let log;
beforeEach(() => {
  reset();
  log = [];
});

const noting = (name, rest = {}) => defineModule({ name, register: () => void log.push(name), ...rest });
const providing = (name, key, provider) => defineModule({ name, register: () => register(key, provider) });

describe('a module', () => {
  test('registers once however often it is imported, imports first, also lazily and in a circle', async () => {
    const shared = noting('shared', { imports: [async () => ({ default: a })] });
    const a = noting('a', { imports: [shared] });
    const b = noting('b', { imports: [async () => ({ default: { default: shared } }), shared] });
    await start({ modules: [a, async () => b, a] });
    expect(log).toEqual(['shared', 'a', 'b']);
  });

  test('is left out with its imports when it is not enabled, which may depend on earlier modules', async () => {
    const Flag = token('Flag');
    const imports = [noting('imported')];
    const modules = [
      providing('flags', Flag, { useValue: true }),
      noting('off', { enabled: false, imports, requires: [token('Missing')] }),
      noting('on', { enabled: () => !inject(Flag) }),
      noting('on', { enabled: () => inject(Flag) }),
    ];
    await start({ modules });
    expect(log).toEqual(['on']);
  });

  test('takes options as arguments, is made once, and keeps its own tokens private', async () => {
    const Greeting = token('Greeting');
    const greetings = (name) =>
      defineModule({
        name: 'greetings',
        register() {
          const Name = service('Name', { useValue: name });
          register(Greeting, { useFactory: () => `Hello, ${inject(Name)}` });
        },
      });
    await start({ modules: [greetings('cook')] });
    service('Outside', { useValue: 1 });
    expect(inject(Greeting)).toBe('Hello, cook');
    expect(describeContainer().services.map(({ module }) => module)).toEqual(['greetings', 'greetings', undefined]);
    expect((await rejection(start({ modules: [greetings('guest')] }))).code).toBe('INVALID_COMPOSITION');
  });

  test('may be an instance of a class, whose hooks get their this', async () => {
    class Hooks {
      name = 'mine';
      imports = undefined;
    }
    const hooks = ['enabled', 'register', 'configure', 'ready', 'shutdown'];
    for (const hook of hooks)
      Hooks.prototype[hook] = function () {
        return log.push(`${hook} ${this.name}`);
      };
    await start({ modules: [defineModule(new Hooks())] });
    await stop();
    expect(log).toEqual(hooks.map((hook) => `${hook} mine`));
  });

  test.each([
    undefined,
    {},
    { name: '' },
    { name: 1 },
    function named() {
      return 1;
    },
    ...['onReady', 'constructor', 'imports', 'enabled', 'requires', 'register', 'configure', 'ready', 'shutdown'].map(
      (field) => ({ name: 'm', [field]: 1 }),
    ),
  ])('is refused as %p', (definition: any) => {
    expect(thrown(() => defineModule(definition)).code).toBe('INVALID_COMPOSITION');
  });

  test.each([
    ['an import that is undefined', { name: 'm', imports: [undefined] }],
    ['a lazy import with no module', async () => ({ named: {} })],
    ['an async register', { name: 'm', register: () => Promise.reject(new Error('Unheard')) }],
    ['an async enabled', { name: 'm', enabled: async () => false }],
  ])('is refused at start for %s', async (_, module: any) => {
    expect((await rejection(start({ modules: [module] }))).code).toBe('INVALID_COMPOSITION');
  });

  test('that fails to load or register fails the start, with the cause', async () => {
    const cause = new Error('No');
    for (const module of [() => Promise.reject(cause), { name: 'm', register: fail(cause) }]) {
      expect(await rejection(start({ modules: [module] }))).toMatchObject({ code: 'START_FAILED', cause });
    }
  });
});

describe('a composition root', () => {
  const Store = token('Store');
  const root = defineCompositionRoot({
    modules: [noting('common', { ready: () => log.push('ready') })],
    profiles: {
      production: [providing('sql', Store, { useAsyncFactory: async () => log.push('connect') })],
      test: [providing('memory', Store, { useValue: 'memory' })],
      preview: [async () => ({ default: providing('preview', Store, { useValue: 'preview' }) })],
      broken: [],
    },
    requires: [Store],
  });

  test('registers a profile synchronously, once, and a later start runs its hooks', async () => {
    root.register('test');
    root.register('test');
    expect(inject(Store)).toBe('memory');
    expect(log).toEqual(['common']);
    await start();
    expect(log).toEqual(['common', 'ready']);
  });

  test('starts a profile, with further modules after it', async () => {
    const app = await root.start('preview', { modules: [noting('extra')] });
    expect(inject(Store)).toBe('preview');
    expect(log).toEqual(['common', 'extra', 'ready']);
    await app.stop();
    expect(thrown(() => inject(Store)).code).toBe('STOPPED');
  });

  test('registers all or nothing, and refuses a lazy module without importing it', async () => {
    const lazy = jest.fn();
    const partial = defineCompositionRoot({ modules: [providing('memory', Store, { useValue: 1 }), lazy] });
    expect(thrown(() => partial.register()).code).toBe('INVALID_COMPOSITION');
    expect(isRegistered(Store)).toBe(false);
    expect(lazy).not.toHaveBeenCalled();
    root.register('test');
    expect(inject(Store)).toBe('memory');
  });

  test('that registers during a start that fails is undone with it, and so are its requires', async () => {
    await rejection(
      start({ modules: [{ name: 'm', register: () => root.register('test'), ready: fail(new Error('No')) }] }),
    );
    await rejection(root.start('broken'));
    log = [];
    await start();
    expect(isRegistered(Store)).toBe(false);
    expect(log).toEqual([]);
    root.register('test');
    expect(inject(Store)).toBe('memory');
  });

  test('verifies in a throwaway container, and builds nothing', async () => {
    register(Store, { useValue: 'mine' });
    inject(Store);
    await root.verify('production');
    await root.verify('preview');
    expect((await rejection(root.verify('broken'))).errors).toMatchObject([
      { code: 'MISSING_PROVIDER', path: ['Store'] },
    ]);
    expect(inject(Store)).toBe('mine');
    expect(log).toEqual(['common', 'common', 'common']);
  });

  test('stops what a module built while it was verified, and keeps a reset there to itself', async () => {
    const Pool = token('Pool', { useFactory: () => disposable(log, 'closed') });
    register(Store, { useValue: 'mine' });
    await defineCompositionRoot({ modules: [{ name: 'm', register: () => void (inject(Pool), reset()) }] }).verify();
    expect(inject(Store)).toBe('mine');
    expect(log).toEqual(['closed']);
  });

  test.each(['prod', undefined, 'constructor'])('refuses the profile %p', async (profile: any) => {
    const errors = [
      thrown(() => root.register(profile)),
      await rejection(root.verify(profile)),
      await rejection(root.start(profile)),
    ];
    expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('INVALID_COMPOSITION'));
  });

  test('needs neither modules nor profiles', async () => {
    await defineCompositionRoot({}).start();
    expect(describeContainer().services).toEqual([]);
    await stop();
  });

  test.each([{ module: [] }, { modules: {} }, { profiles: [] }, { profiles: { test: undefined } }])(
    'is refused as %p',
    (definition: any) => {
      expect(thrown(() => defineCompositionRoot(definition)).code).toBe('INVALID_COMPOSITION');
    },
  );

  test('and a module refuse to require what is no key', () => {
    expect(thrown(() => defineCompositionRoot({ requires: [undefined] }))).toMatchObject({
      code: 'INVALID_KEY',
      path: ['the composition root'],
    });
    expect(thrown(() => defineModule({ name: 'm', requires: [undefined] }))).toMatchObject({
      code: 'INVALID_KEY',
      path: ['module m'],
    });
  });
});

describe('verification', () => {
  const needing = (name, deps, lifetime?) => service(name, { useFactory: fail(new Error('Built')), deps, lifetime });

  test('reports all missing keys, cycles and captives in one error', async () => {
    const [Missing, Loop, List] = [token('Missing'), token('Loop'), createMultiToken('List')];
    const User = token('User', { fromScope: true });
    needing('Needy', [
      Missing,
      Missing,
      token('Default', { useExisting: Missing }),
      token('Odd', { useExisting: undefined }),
    ]);
    register(Loop, { useExisting: needing('Round', [needing('About', [Loop])]) });
    const Alias = service('Alias', { useExisting: needing('Between', [User], 'transient') });
    needing('Dependent', [needing('Keeper', [Alias, Alias])]);
    contribute(List, { useExisting: User });
    needing('Lister', [List]);
    needing('Fine', [User, Alias], 'scoped');
    const error = await rejection(start({ modules: [{ name: 'm', requires: [class Absent {}] }] }));
    expect(error).toMatchObject({ code: 'INVALID_COMPOSITION', path: ['module m', 'Absent'] });
    expect(error.errors.map(({ code, path }) => `${code} ${path.join(' > ')}`)).toEqual([
      'MISSING_PROVIDER module m > Absent',
      'MISSING_PROVIDER Needy > Missing',
      'MISSING_PROVIDER Default > Missing',
      'INVALID_KEY Odd',
      'CIRCULAR_DEPENDENCY About > Loop > Round > About',
      'CAPTIVE_DEPENDENCY Keeper > Alias > Between > User',
      'CAPTIVE_DEPENDENCY Lister > List > List[0] > User',
    ]);
  });

  test('reports one cycle for each knot, and none for a diamond', async () => {
    const keys = Object.fromEntries([...'abcdefgh'].map((name) => [name, token(name)]));
    const edges = { a: 'bc', b: 'd', c: 'de', d: '', e: 'fd', f: 'gh', g: 'fe', h: 'h' };
    for (const [name, needs] of Object.entries(edges))
      register(keys[name], { useFactory: String, deps: [...needs].map((need) => keys[need]) } as any);
    expect((await rejection(start())).errors.map(({ path }) => path.join(''))).toEqual(['hh', 'efge']);
  });

  test('sees declared edges only, and step 3 sees the rest', async () => {
    const Port = token('Port');
    const root = defineCompositionRoot({
      modules: [providing('m', Port, { useFactory: () => inject(token('Missing')) })],
      requires: [Port],
    });
    await root.verify();
    expect(await rejection(root.start())).toMatchObject({
      code: 'START_FAILED',
      path: ['Port', 'Missing'],
      cause: { code: 'MISSING_PROVIDER' },
    });
  });
});

test('a module may decorate, and begin an async injection, while it is verified or registered', async () => {
  const Port = token('Port', { useAsyncFactory: fail('No') });
  const register = () => {
    decorate(Port, String);
    log.push(rejection(injectAsync(Port)));
  };
  const root = defineCompositionRoot({ modules: [{ name: 'm', register }] });
  root.register();
  expect(await log[0]).toBe('No');
  await root.verify();
});
