import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  bindScope,
  contribute,
  createMultiToken,
  createScope,
  decorate,
  defineCompositionRoot,
  defineModule,
  inject,
  injectAsync,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { createConfigToken } from 'portwire/config';
import { fail, needing, rejection, ROOT, service, sleep, thrown, token } from '../support';

beforeEach(reset);

const User = token('User', { fromScope: true });
const anyValue: any = { useValue: 1 };
const DEBUG = ' PORTWIRE_DEBUG=1 shows the file and line.';
const CYCLE = 'An import cycle, or a mock of its file, can leave a name undefined.';
const REGISTER = 'Register it in your composition root, or give the token a default provider.';
const ROLLED_BACK = 'It was rolled back, and may be tried again.';
const LATE_SUPPLY = 'Call registerInScope() once, before the key is injected, or open an inner scope.';
const OWN_SCOPE =
  'Await the work before the scope ends, or give it a scope of its own: runInScope(fn, { detached: true }).';

// The code, a way to cause the fault, and the lines of its message.
const faults: [string, () => unknown, ...string[]][] = [
  [
    'MISSING_PROVIDER',
    () => inject(needing('Route', needing('AddRecipe', token('Store')))),
    'No provider for Store.',
    '  Route -> AddRecipe -> Store',
    REGISTER,
  ],
  [
    'MISSING_PROVIDER',
    () => (service('Other', anyValue), service('Store', anyValue), inject(token('Store'))),
    'No provider for Store.',
    `${REGISTER} A different token of the same name has a provider.`,
  ],
  ['MISSING_PROVIDER', () => inject([class {}][0]), 'No provider for (anonymous).', REGISTER],
  [
    'MISSING_PROVIDER',
    () => runInScope(() => inject(User)),
    'No provider for User in this scope.',
    'Call registerInScope() for it before it is injected.',
  ],
  [
    'ALREADY_REGISTERED',
    () => register(service('Store', anyValue), anyValue),
    'Store is already registered: useValue.',
    `Register it once, or call reset() first.${DEBUG}`,
  ],
  [
    'ALREADY_REGISTERED',
    () =>
      start({
        modules: [{ name: 'sql', register: () => register(service('Store', { useClass: class Sql {} }), anyValue) }],
      }),
    'Store is already registered: useClass Sql in module sql.',
    `Register it once, or call reset() first.${DEBUG}`,
  ],
  [
    'ALREADY_REGISTERED',
    (Clock = token('Clock', anyValue)) => (inject(needing('AddRecipe', Clock)), register(Clock, anyValue)),
    'Clock is already registered: its default provider was injected by AddRecipe.',
    'Register it earlier.',
  ],
  [
    'ALREADY_REGISTERED',
    (Clock = token('Clock', anyValue)) => (inject(Clock), register(Clock, anyValue)),
    'Clock is already registered: its default provider was injected by a direct call.',
    `Register it earlier.${DEBUG}`,
  ],
  [
    'ALREADY_REGISTERED',
    () => runInScope(() => [1, 2].map(() => registerInScope(User, anyValue))),
    'User is already registered in this scope: it was supplied before.',
    LATE_SUPPLY,
  ],
  [
    'ALREADY_REGISTERED',
    (Own = token('Own', { useClass: Map, lifetime: 'scoped' })) =>
      runInScope(() => (inject(Own), registerInScope(Own, anyValue))),
    'Own is already registered in this scope: it was injected before.',
    LATE_SUPPLY,
  ],
  [
    'ALREADY_INJECTED',
    (Clock = token('Clock', anyValue)) => (inject(Clock), decorate(Clock, String)),
    'Clock was already injected by a direct call.',
    `Call decorate() earlier, before anything injects it.${DEBUG}`,
  ],
  [
    'ALREADY_INJECTED',
    (List = createMultiToken('List')) =>
      start({ modules: [{ name: 'http', ready: () => inject(List) }] }).then(() => contribute(List, anyValue)),
    'List was already injected by http.',
    'Call contribute() earlier, before anything injects it.',
  ],
  [
    'ALREADY_INJECTED',
    () => runInScope(() => (registerInScope(User, anyValue), decorate(User, String))),
    'User was already injected by registerInScope().',
    'Call decorate() earlier, before anything injects it.',
  ],
  [
    'CIRCULAR_DEPENDENCY',
    (A = token('A')) => (register(A, { useExisting: needing('B', A) }), inject(A)),
    'A depends on itself.',
    '  A -> B -> A',
    'Break the cycle with injectLazy().',
  ],
  ['INVALID_KEY', () => inject(needing('AddRecipe', undefined)), 'Cannot use undefined as a key in AddRecipe.', CYCLE],
  ['INVALID_KEY', () => inject('Store' as any), 'Cannot use "Store" as a key.', 'Use a token or a class.'],
  ['INVALID_KEY', () => token({}), 'Cannot use this object as a name.', 'Use a string.'],
  [
    'INVALID_KEY',
    () => contribute(token('Store') as any, anyValue),
    'Store is not a multi token.',
    'Make it with createMultiToken().',
  ],
  [
    'INVALID_PROVIDER',
    () => service('Store', { useclass: Map, eager: true }),
    'Invalid provider for Store: it has useclass.',
    'Write useClass, or rename the field.',
  ],
  [
    'INVALID_PROVIDER',
    () => service('Store', { useClass: undefined }),
    'Invalid provider for Store: cannot use undefined as useClass.',
    CYCLE,
  ],
  [
    'INVALID_PROVIDER',
    () => decorate(token('Store'), 7 as any),
    'Invalid provider for Store: cannot use 7 as a decorator.',
    'It must be a function.',
  ],
  [
    'INVALID_PROVIDER',
    () => service('Store', { useClass: Map, lifetime: 'transient', onStart: String }),
    'Invalid provider for Store: this transient useClass provider cannot take this function as onStart.',
    'Do the set-up in a useAsyncFactory, and get the service with injectAsync().',
  ],
  [
    'INVALID_PROVIDER',
    () => token('Store', { useValue: 1, lifetime: 'scoped' }),
    'Invalid provider for Store: this useValue provider cannot take "scoped" as lifetime.',
    'Leave out lifetime.',
  ],
  [
    'INVALID_PROVIDER',
    () => register(createMultiToken('List'), anyValue),
    'Invalid provider for List: it is a multi token.',
    'Use contribute().',
  ],
  [
    'INVALID_PROVIDER',
    () => registerInScope(User, { fromScope: true }),
    'Invalid provider for User: what a scope supplies lives in that scope.',
    'Leave out lifetime, scope, eager and fromScope.',
  ],
  [
    'INVALID_PROVIDER',
    () => runInScope(() => registerInScope(service('Store', anyValue), anyValue)),
    'Invalid provider for Store: the key is not scoped.',
    "Change its provider to { fromScope: true }, or give that lifetime: 'scoped'.",
  ],
  [
    'NO_SCOPE',
    () => inject(User),
    'User needs a scope, and none is open.',
    'Use runInScope() and registerInScope(), or bindScope() for a callback.',
  ],
  [
    'NO_SCOPE',
    () => registerInScope(User, anyValue, { scope: 'job' }),
    'User needs a scope named "job", and none is open.',
    "Use runInScope(fn, { name: 'job' }), or bindScope() for a callback.",
  ],
  [
    'SCOPE_CLOSED',
    async () => (await runInScope(() => bindScope(() => inject(User)), { name: 'request' }))(),
    'The scope "request" has closed, so User is gone.',
    OWN_SCOPE,
  ],
  [
    'SCOPE_CLOSED',
    (scope = createScope()) => scope.close().then(() => scope.run(String)),
    'The scope has closed.',
    OWN_SCOPE,
  ],
  [
    'CAPTIVE_DEPENDENCY',
    () => inject(needing('Audit', User)),
    "The singleton Audit would keep one scope's User.",
    '  Audit -> User',
    'Make Audit scoped, or use injectLazy().',
  ],
  [
    'NOT_STARTED',
    () => inject(token('Db', { useAsyncFactory: String })),
    'Db has not started.',
    'Use injectAsync(), or list it in requires and await start() first.',
  ],
  [
    'START_FAILED',
    () => (service('Db', { useAsyncFactory: fail(new AggregateError([new Error('refused'), 'twice'])) }), start()),
    'The start failed in Db: refused; twice',
    ROLLED_BACK,
  ],
  [
    'START_FAILED',
    () => (
      service('Db', { ...anyValue, onStop: fail(new Error('Two\nlines')) }),
      start({ modules: [{ name: 'http', ready: fail({}) }] })
    ),
    'The start failed in the ready hook of module http: An object was thrown.',
    'These failed too:',
    '- Db: Two',
    '  lines',
    ROLLED_BACK,
  ],
  [
    'START_FAILED',
    () => Promise.all([start(), stop()]),
    'The start failed: It was interrupted by stop().',
    ROLLED_BACK,
  ],
  [
    'STOP_FAILED',
    () =>
      runInScope(() => (inject(token('Tx', { useClass: Map, scope: 'job', onStop: fail('busy') })), fail('oops')()), {
        name: 'job',
      }),
    'Not everything stopped cleanly:',
    '- Tx: busy',
    'Before that, the work itself failed: oops',
    'All other hooks have run.',
  ],
  [
    'STOP_FAILED',
    () => (['A', 'B'].map((name) => inject(token(name, { ...anyValue, onStop: fail(name) }))), stop()),
    'Not everything stopped cleanly:',
    '- B: B',
    '- A: A',
    'All other hooks have run.',
  ],
  [
    'STOPPED',
    () => stop().then(() => inject(token('Store', anyValue))),
    'Store has stopped.',
    'Call start() or reset() first.',
  ],
  [
    'STOPPED',
    () => stop().then(() => createScope()),
    'Cannot open a scope after stop().',
    'Stop taking work in a shutdown hook. To begin again, call start() or reset().',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ requires: [token('Store')] }).verify(),
    'The composition has a fault:',
    '- No provider for Store.',
    `  ${REGISTER}`,
  ],
  [
    'INVALID_COMPOSITION',
    () => (service('A', { useFactory: String, deps: [User, token('B')] }), start()),
    'The composition has 2 faults:',
    '- No provider for B.',
    '    A -> B',
    `  ${REGISTER}`,
    "- The singleton A would keep one scope's User.",
    '    A -> User',
    '  Make A scoped, or use injectLazy().',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ profiles: { a: [], b: [] } }).register('c' as any),
    'There is no profile "c".',
    'Choose one of: a, b.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ profiles: { a: [] } }).register(undefined),
    'No profile was named.',
    'Choose one of: a.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({}).register('c' as any),
    'There is no profile "c".',
    'This root has no profiles, so name none.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ profiles: { a: 1 as any } }),
    'Invalid profile a: it must be a list of modules.',
    'Correct the definition.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ module: [] } as any),
    'Invalid composition root: it has module, which is none of modules, profiles, requires.',
    'Correct the definition.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineCompositionRoot({ modules: [String as any] }).register(),
    'root.register() cannot wait for a lazy module.',
    'Import the module directly, or use root.start().',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineModule({ name: 'm', enabled: 'yes' as any }),
    'Invalid module m: enabled must be of type boolean or function.',
    'Correct the definition.',
  ],
  [
    'INVALID_COMPOSITION',
    () => defineModule({} as any),
    'Invalid module: it must be an object with a name.',
    'Correct the definition.',
  ],
  [
    'INVALID_COMPOSITION',
    () => start({ modules: [undefined] }),
    'Invalid module: it must be an object with a name.',
    'It is undefined: look for an import cycle.',
  ],
  [
    'INVALID_COMPOSITION',
    () => start({ modules: [{ name: 'm', imports: [undefined] }] }),
    'Invalid module among the imports of m: it must be an object with a name.',
    'It is undefined: look for an import cycle.',
  ],
  [
    'INVALID_COMPOSITION',
    () => start({ modules: [{ name: 'm' }, { name: 'm' }] }),
    'Two different modules are named m.',
    'Rename one. If a function makes the module from options, call it once, in the composition root.',
  ],
  ...['register', 'enabled'].map((hook): any => [
    'INVALID_COMPOSITION',
    () => start({ modules: [{ name: 'm', [hook]: sleep }] }),
    `The ${hook} function of module m returned a promise.`,
    'Keep it synchronous: useAsyncFactory and onStart are for work that waits.',
  ]),
  [
    'INVALID_COMPOSITION',
    () => start({ timeout: -1 }),
    'Cannot use -1 as a timeout.',
    'Give milliseconds, or Infinity.',
  ],
  [
    'INVALID_COMPOSITION',
    () => start({ timeOut: 1 } as any),
    'Invalid options of start: it has timeOut, which is none of modules, timeout, signal.',
    'Correct the definition.',
  ],
  [
    'INVALID_COMPOSITION',
    () => start({ modules: [{ name: 'm', configure: () => start() }] }).catch(({ cause }) => fail(cause)()),
    'start() was called from a factory or hook that the running start waits for.',
    "Add a stage from a module's ready hook, or after start() has ended.",
  ],
  [
    'INVALID_CONFIG',
    () =>
      start({
        modules: [
          {
            name: 'm',
            requires: [
              createConfigToken('Url', { '~standard': { validate: () => ({ issues: [{}] }) } }, { path: 'noSuch.url' }),
            ],
          },
        ],
      }),
    'The application cannot start with these settings:',
    '- Bad settings for Url:',
    '    noSuch.url is missing: set NO_SUCH__URL',
    '  Correct them. Values are not shown: they may be secret.',
  ],
  [
    'TOO_DEEP',
    () => injectAsync(Array.from({ length: 500 }).reduce((key) => needing('Link', key), token('End', anyValue)) as any),
    'End is more than 500 deep.',
    `  ... ${'Link -> '.repeat(29)}End`,
    'Break the chain with injectLazy().',
  ],
];

test.each(faults.map(([code, cause, ...lines]) => ({ code, cause, lines })))(
  '$code says $lines.0',
  async ({ code, cause, lines }) => {
    const error = await rejection(Promise.resolve().then(() => cause()));
    expect(error.code).toBe(code);
    expect(error.message.split('\n')).toEqual(lines);
    // The path holds the names that the message shows, and nothing else.
    for (const name of error.path) expect(error.message).toContain(name);
  },
);

test('every code has a test of its message, and a section in the manual', () => {
  const found = (file, pattern) =>
    [...readFileSync(join(ROOT, file), 'utf8').matchAll(pattern)].map(([, code]) => code);
  const codes = found('src/container/errors.ts', /['"]([A-Z_]+)['"]/g);
  expect([...new Set(faults.map(([code]) => code))]).toEqual(codes);
  expect(found('docs/reference/errors.md', /^## ([A-Z_]+)$/gm)).toEqual(codes);
});

test('under PORTWIRE_DEBUG=1 errors give the file and line of the first registration or injection', () => {
  process.env.PORTWIRE_DEBUG = '1';
  try {
    const [Store, Clock] = [token('Store'), token('Clock', anyValue)];
    register(Store, anyValue);
    inject(Clock);
    expect(thrown(() => register(Store, anyValue)).message).toMatch(
      /useValue at .*errors\.test\.ts:\d+:\d+\)?\.\nRegister it once, or call reset\(\) first\.$/,
    );
    expect(thrown(() => register(Clock, anyValue)).message).toMatch(
      /injected by .*errors\.test\.ts:\d+:\d+\)?\.\nRegister it earlier\.$/,
    );
  } finally {
    delete process.env.PORTWIRE_DEBUG;
  }
});

test('where the environment cannot be read, registration works and errors have no site', () => {
  jest.replaceProperty(process, 'env', undefined);
  const Store = service('Store', anyValue);
  const error = thrown(() => register(Store, anyValue));
  jest.restoreAllMocks();
  expect(error).toMatchObject({ path: ['Store'], message: expect.stringContaining('already registered: useValue.\n') });
});

test('the error for a value in deps suggests a factory', () => {
  expect(thrown(() => service('Cache', { useClass: Map, deps: [28] })).message).toContain('use a factory');
});
