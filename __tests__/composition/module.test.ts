import { defineModule, describeContainer, inject, register, reset, start, stop } from 'portwire';
import { fail, rejection, service, thrown, token } from '../support';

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
