import {
  contribute,
  createMultiToken,
  decorate,
  defineModule,
  hasScope,
  inject,
  injectAsync,
  PortwireError,
  register,
  runInScope,
  start,
  stop,
} from 'portwire';
import { anything, disposable, fail, gate, rejection, service, sleep, thrown, token } from '../support';
import { finish, hooked, log, noting, pass, useFakeClock } from './support';

useFakeClock();

describe('start', () => {
  test('takes its steps in order, and then plain inject gives async services', async () => {
    const built = (name) => () => (log.push(`build ${name}`), name);
    const Required = service('Required', { useFactory: built('Required') });
    service('Lazy', { useFactory: built('Lazy') });
    service('Eager', { useFactory: built('Eager'), eager: true });
    hooked('Hooked', [], { useFactory: built('Hooked') });
    const Slow = service('Slow', { useAsyncFactory: () => sleep(10).then(built('Slow')) });
    service('Quick', { useAsyncFactory: async () => built(`Quick after ${inject(Slow)}`)() });
    const modules = ['a', 'b'].map((name) =>
      defineModule({ ...noting(name, 'register', 'configure', 'ready'), requires: [Required] }),
    );
    await finish(start({ modules }));
    expect(log.join(', ')).toBe(
      'register a, register b, build Slow, build Quick after Slow, build Eager, build Hooked, build Required, ' +
        'configure a, configure b, start Hooked, ready a, ready b',
    );
    expect(inject(Slow)).toBe('Slow');
    expect(jest.getTimerCount()).toBe(0);
  });

  test('runs hooks after those of the real dependencies, and independent ones side by side', async () => {
    const Db = token('Db');
    const Between = service('Between', { useFactory: () => inject(Db), lifetime: 'transient' });
    hooked('Server', [Between]);
    register(Db, { useValue: 1, onStart: () => sleep(50).then(() => log.push('start Db')) });
    for (let i = 0; i < 20; i++) service('Other', { useValue: i, onStart: () => sleep(50) });
    expect((await finish(start())).took).toBe(50);
    expect(log).toEqual(['start Db', 'start Server']);
  });

  test('reaches a default through requires, deps, an alias, a multi token or an injection, and no other', async () => {
    const [required, dep, aliased, listed, injected, configured] = [
      'required',
      'dep',
      'aliased',
      'listed',
      'injected',
      'configured',
      'unused',
    ].map((name) => token(name, { useValue: 1, onStart: () => log.push(name) }));
    service('Lazy', { useFactory: fail(new Error('Not needed')), deps: [dep] });
    service('Alias', { useExisting: aliased });
    contribute(createMultiToken('List'), { useExisting: listed });
    service('Eager', { useFactory: () => inject(injected), eager: true });
    await start({ modules: [defineModule({ name: 'm', requires: [required], configure: () => inject(configured) })] });
    expect(log.sort()).toEqual(['aliased', 'configured', 'dep', 'injected', 'listed', 'required']);
  });

  test('builds the singletons behind a required alias or list, and nothing that is transient or scoped', async () => {
    const made = (name, lifetime = 'singleton'): any => ({ useFactory: () => log.push(name), lifetime });
    const List = createMultiToken('List');
    contribute(List, made('entry'));
    contribute(List, made('scoped entry', 'scoped'));
    const transient = service('Transient', { ...made('transient', 'transient'), deps: [service('Dep', made('dep'))] });
    service('Connection', { useAsyncFactory: async () => log.push('connection'), lifetime: 'scoped' });
    await start({
      modules: [
        defineModule({
          name: 'm',
          requires: [service('Alias', { useExisting: service('Target', made('target')) }), List, transient],
        }),
      ],
    });
    expect(log).toEqual(['target', 'entry']);
  });

  test('leaves a service with eager: false, and the defaults that only it needs, to the first injectAsync', async () => {
    const Default = token('Default', { useAsyncFactory: async () => log.push('default') });
    const Lazy = hooked('Lazy', [], { useAsyncFactory: async () => 1, deps: [Default], eager: false });
    await start();
    expect(log).toEqual([]);
    await injectAsync(Lazy);
    expect(log).toEqual(['default', 'start Lazy']);
  });

  test('builds the async services that a required one declares before any other singleton', async () => {
    const Lazy = service('Lazy', { useAsyncFactory: async () => 'lazy', eager: false });
    service('First', { useFactory: () => log.push(inject(Lazy)), eager: true });
    service('Second', { useFactory: String, deps: [Lazy], eager: true });
    await start();
    expect(log).toEqual(['lazy']);
  });

  test('is not frozen by a mock that answers every property', async () => {
    const mock = anything();
    const keys = [{ useValue: mock }, { useFactory: () => mock }, { useAsyncFactory: () => mock }].map((provider) =>
      service('Mock', { ...provider, onStart: (it) => it.connect(), onStop: (it) => it.close() }),
    );
    service('User', { useAsyncFactory: async () => 1, deps: keys });
    expect(await finish(start().then(() => keys.every((key) => inject(key) === mock)))).toEqual({
      value: true,
      took: 0,
    });
    expect(await finish(stop())).toEqual({ took: 0 });
  });

  test('adds stages, also from ready, and starts only what is new', async () => {
    const stage = (name, ready?) =>
      defineModule({ ...noting(name, 'configure', 'shutdown'), register: () => void hooked(name), ready });
    const inner = stage('inner');
    const outer = stage('outer', () => sleep(1).then(() => start({ modules: [inner] })));
    await finish(start({ modules: [outer] }));
    await start({ modules: [outer, inner, stage('later')] });
    expect(log.splice(0)).toEqual(
      ['outer', 'inner', 'later'].flatMap((name) => [`configure ${name}`, `start ${name}`]),
    );
    await stop();
    expect(log).toEqual(
      ['shutdown', 'stop'].flatMap((step) => ['later', 'inner', 'outer'].map((name) => `${step} ${name}`)),
    );
  });

  test('waits for a start under way, and refuses to be called from a hook that it would wait for', async () => {
    const slow = defineModule({ name: 'slow', ready: () => sleep(10) });
    const first = start({ modules: [slow] });
    await pass(5);
    expect((await finish(start({ modules: [slow] }))).took).toBe(5);
    await first;
    const { error } = await finish(start({ modules: [defineModule({ name: 'eager', configure: () => start() })] }));
    expect(error.cause.code).toBe('INVALID_COMPOSITION');
  });

  test("keeps hooks out of the caller's scope, and lets them open their own", async () => {
    const Job = service('Job', { useFactory: () => disposable(log, 'job'), lifetime: 'scoped' });
    service('Runner', { useValue: 1, onStart: () => (log.push(hasScope()), runInScope(() => inject(Job))) });
    await runInScope(() => start({ modules: [defineModule({ name: 'm', ready: () => log.push(hasScope()) })] }));
    expect(log).toEqual([false, 'job', false]);
  });

  test('does not give a ready hook or another caller what has not started', async () => {
    const Db = hooked('Db');
    const Default = token('Default', { useValue: 1, onStart: String });
    const starting = start({
      modules: [
        defineModule({
          name: 'm',
          configure: () => sleep(5),
          ready: () => log.push(thrown(() => inject(Default)).code),
        }),
      ],
    });
    await pass();
    expect(thrown(() => inject(Db)).code).toBe('NOT_STARTED');
    await finish(starting);
    expect(log).toEqual(['start Db', 'NOT_STARTED']);
  });

  test.each([{ timeout: -1 }, { timeout: NaN }, { timeout: '5' }, { module: [] }, { modules: {} }, { signal: true }])(
    'refuses the options %p',
    async (options: any) => {
      expect((await rejection(start(options))).code).toBe('INVALID_COMPOSITION');
    },
  );
});

describe('the bounds of a start', () => {
  const failing = (register?, ready?) =>
    rejection(start({ modules: [{ name: 'm', register, ready: async () => (await ready?.(), fail('No')()) }] }));

  test('it builds no lazy singleton for its onStop, and an async transient once for each user', async () => {
    service('Lazy', { useFactory: () => log.push('lazy'), onStop: String });
    const Id = service('Id', { useAsyncFactory: async () => log.push('id'), lifetime: 'transient' });
    service('User', { useFactory: String, deps: [Id], eager: true });
    await start();
    expect(log).toEqual(['id']);
  });

  test('after a bad setting it tries the other required factories, and builds nothing else', async () => {
    const bad = (name) => service(name, { useFactory: fail(new PortwireError('INVALID_CONFIG', name)) });
    const noted = (options) => service('Other', { useFactory: () => log.push('built'), ...options });
    const First = bad('First');
    service('Db', { useAsyncFactory: async () => inject(bad('Unlisted')) });
    const others = [
      noted({ lifetime: 'transient' }),
      noted({ deps: [First] }),
      service('Class', {
        useClass: class {
          built = log.push('built');
        },
      }),
    ];
    const requires = [First, ...others, service('Broken', { useFactory: fail(new Error('Follows')) }), bad('Second')];
    const { code, errors } = await rejection(start({ modules: [{ name: 'm', requires }] }));
    expect(code).toBe('INVALID_CONFIG');
    expect(errors.map(({ message }) => message)).toEqual(['Unlisted', 'First', 'Second']);
    expect(log).toEqual([]);
  });

  test('a rollback takes back several decorators and contributions', async () => {
    const [Port, List] = [token('Port', { useValue: 0 }), createMultiToken('List')];
    contribute(List, { useValue: 0 });
    await failing(() => {
      for (const n of [1, 2]) {
        decorate(Port, (inner) => inner + n);
        contribute(List, { useValue: n });
      }
    });
    expect(inject(Port)).toBe(0);
    expect(inject(List)).toEqual([0]);
  });

  test('a rollback forgets no earlier injection', async () => {
    const [Used, Made] = [token('Used', { useValue: 0 }), token('Made', { useClass: Map, lifetime: 'transient' })];
    [Used, Made].forEach(inject);
    await failing(() => [Used, Made].forEach(inject));
    expect(thrown(() => decorate(Used, String)).code).toBe('ALREADY_INJECTED');
    expect(thrown(() => decorate(Made, String)).code).toBe('ALREADY_INJECTED');
  });

  test("a rollback leaves an earlier stage's object to the stop, under whichever key", async () => {
    const pool = inject(service('Pool', { useFactory: () => disposable(log, 'pool') }));
    await failing(() => void service('Again', { useFactory: () => pool, eager: true }));
    expect(log).toEqual([]);
    await stop();
    expect(log).toEqual(['pool']);
  });

  test('a rollback stops a service that was built before, if this call started it', async () => {
    const Db = hooked('Db', [], { onStart: jest.fn().mockImplementationOnce(fail('Once')) });
    await rejection(injectAsync(Db));
    await failing();
    expect(log).toEqual(['stop Db']);
  });

  test('a rollback stops what its own stop hooks build', async () => {
    const Log = token('Log', { useFactory: () => disposable(log, 'stop Log') });
    await failing(() => void service('Db', { useValue: 1, onStop: () => inject(Log) }));
    expect(log).toEqual(['stop Log']);
  });

  test.each([
    ['its signal', (controller) => controller.abort()],
    ['stop()', () => stop()],
    ['a failure elsewhere in the start', (_, other) => other.fail('No')],
  ])("a hook's signal tells that %s interrupted it", async (what, interrupt) => {
    const [controller, other] = [new AbortController(), gate()];
    service('Db', { useValue: 1, onStart: (_, { signal }) => sleep(5).then(() => log.push(signal.reason.message)) });
    service('Other', { useValue: 1, onStart: () => Promise.race([other, sleep(5)]) });
    const starting = start({ signal: controller.signal });
    await pass();
    interrupt(controller, other);
    await finish(starting);
    expect(log).toEqual([`It was interrupted by ${what}.`]);
  });

  test('what finishes late is stopped quietly, unless a later start has the same object', async () => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    const pool = disposable(log, 'pool');
    service('Db', {
      useAsyncFactory: jest.fn(async () => pool).mockImplementationOnce(() => sleep(500).then(() => pool)),
    });
    await finish(start({ timeout: 10 }));
    await start();
    await pass(500);
    expect(log).toEqual([]);
    expect(printed).not.toHaveBeenCalled();
  });
});

test('a start waits for a stage that an earlier one began and did not wait for', async () => {
  const inner = { name: 'inner', configure: () => sleep(20), ready: () => log.push('inner') };
  const outer = { name: 'outer', ready: () => sleep(1).then(() => void start({ modules: [inner] })) };
  await finish(Promise.all([start({ modules: [outer] }), start({ modules: [noting('later', 'ready')] })]));
  expect(log).toEqual(['inner', 'ready later']);
});
