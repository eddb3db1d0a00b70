// package.json, waivers, one finding for one cause, why and watch.
import { spawn } from 'node:child_process';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT, write } from '../support';
import { hexagon } from './hexagon';
import { announced, brief, check, MAIN, portwire } from './support';

const HEAD = `import { createInjectionToken, inject, register, runInScope } from 'portwire'; import { A, B } from '@/ports';`;
const BASE = {
  'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
  'ports.ts': `import { createInjectionToken } from 'portwire'; export const A = createInjectionToken('A'), B = createInjectionToken('B');`,
};
const withHead = (files) =>
  Object.fromEntries(
    Object.entries<any>(files).map(([name, text]) => [name, name.endsWith('.ts') ? `${HEAD} ${text}` : text]),
  );
const project = (files) => folder({ ...BASE, ...withHead(files) });
const GIVES_A = 'register(A, { useValue: 1 });';

describe('package.json', () => {
  const files = {
    'package.json': { portwire: { entries: ['fns/*.ts', '!**/*.test.ts'], setup: ['preload.ts'] } },
    'preload.ts': GIVES_A,
    'fns/a.ts': 'inject(A);',
    'fns/b.ts': 'inject(A);',
    'fns/b.test.ts': 'inject(B);',
  };
  const entriesOf = async (cwd, ...args) => {
    const { checked, findings } = await check(cwd, ...args);
    expect(findings).toEqual([]);
    return checked.map(({ entry }) => entry);
  };

  test('names the entries and what runs before each, from any folder', async () => {
    const cwd = project(files);
    expect(await entriesOf(cwd)).toEqual(['fns/a.ts', 'fns/b.ts']);
    expect(await entriesOf(join(cwd, 'fns'))).toEqual(['a.ts', 'b.ts']);
    expect(await entriesOf(cwd, 'fns/a.ts')).toEqual(['fns/a.ts']);
    expect(await entriesOf(cwd, '!fns/a.ts')).toEqual(['fns/b.ts']);
  });

  test("the register of Next's instrumentation is called and awaited", async () => {
    const cwd = folder({
      ...BASE,
      ...withHead({ 'wire.ts': GIVES_A, 'page.ts': 'inject(A); inject(B);' }),
      'package.json': { portwire: { entries: ['page.ts'], setup: ['instrumentation.ts'] } },
      'instrumentation.ts': `export async function register() { if (process.env.NEXT_RUNTIME === 'nodejs') await import('./wire'); }`,
    });
    expect((await check(cwd)).findings.map(brief)).toEqual(['page.ts:1 error MISSING_PROVIDER B']);
  });

  test.each([
    [{}, '"portwire": { "entries": ['],
    [{ entries: ['fns/a.ts'], setups: [] }, 'there is no portwire.setups.'],
    [{ entries: ['fns/a.ts'], testonly: [] }, 'there is no portwire.testonly.'],
    [{ entries: 'fns/a.ts' }, 'portwire.entries must be a list of patterns.'],
    [{ entries: ['fns/*.ts', '!fns'] }, 'The patterns leave no entry.'],
    [{ entries: ['fns/a.ts'], setup: ['gone.ts'] }, 'No file matches the setup file gone.ts.'],
  ])('with %j it says what to write', async (settings, message) => {
    const cwd = project({ ...files, 'package.json': { portwire: settings } });
    expect(await portwire(cwd, ['check'])).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test.each<any>([
  [
    'a waiver waives one finding, and one that waives nothing is a warning',
    {
      'main.ts': `
        // portwire-ignore MISSING_PROVIDER: the host registers it
        // Another comment may stand between.
        inject(A);
        inject(B); //! error MISSING_PROVIDER B
        /* portwire-ignore CIRCULAR_DEPENDENCY: another code */ //! warning UNUSED_WAIVER
        inject(A); //! error MISSING_PROVIDER A
        /* portwire-ignore MISSING_PROVIDER */ //! warning UNUSED_WAIVER
        inject(A); //! error MISSING_PROVIDER A
        // portwire-ignore MISSING_PROVIDER: over two lines
        const long =
          inject(A);
        console.log('// portwire-ignore MISSING_PROVIDER: in a string');
        inject(A); //! error MISSING_PROVIDER A`,
    },
  ],
  [
    'a finding in a wrapper points at the caller',
    {
      'di.ts': `export const get = (key) => inject(key); export const handlerOf = (key) => (event) => inject(key); export const use = (key) => get(key); export const give = (key) => register(key, { useValue: 1 });`,
      'main.ts': `import { give, handlerOf, use } from './di';
        use(A); //! error MISSING_PROVIDER A
        export const handler = handlerOf(A); //! error MISSING_PROVIDER A
        give(B); use(B);
        give(B); //! error ALREADY_REGISTERED B`,
    },
  ],
  [
    'a finding points at the caller that gives the key in a list, in an object or to a base class',
    {
      'di.ts': `export const withKeys = (keys, work) => (event) => work(...keys.map((key) => inject(key)));
        export const all = (keys) => Object.entries(keys).map(([name, key]) => [name, inject(key)]);
        export const api = ({ useCase }) => (event) => inject(useCase);
        export class Base { constructor(key) { this.service = inject(key); } }`,
      'main.ts': `import { all, api, Base, withKeys } from './di';
        export const otherHandler = api({ useCase: B }); //! error MISSING_PROVIDER B
        export const handler = withKeys([A], () => 1); //! error MISSING_PROVIDER A
        all({ a: A }); //! error MISSING_PROVIDER A
        class Heir extends Base { constructor() { super(B); } } //! error MISSING_PROVIDER B
        new Heir();`,
    },
  ],
  [
    'a constructor counts behind a mixin and an empty list of deps, and a parameter whose type allows undefined does not',
    {
      'main.ts': `type Maybe<T> = T | undefined; class Lenient { constructor(url: Maybe<string>) {} }
        class Strict { constructor(url: string) {} }
        const timed = (base) => class extends base { constructor(...all: any[]) { super(...all); } };
        const bind = (key, useClass, ...deps) => register(key, { useClass, deps });
        register(Lenient, { useClass: Lenient });
        register(A, { useClass: timed(Strict) }); //! error MISSING_ARGUMENTS
        bind(B, Strict); //! error MISSING_ARGUMENTS
        [Lenient, A, B].map(inject);`,
    },
  ],
  [
    'a waiver counts before a statement with an object, and before a comment of several lines',
    {
      'main.ts': `// portwire-ignore MISSING_PROVIDER: a layer has it
        const services = {
          a: inject(A),
        };
        class User {
          // portwire-ignore MISSING_PROVIDER: a layer has it
          /**
           * The tracer.
           */
          b = inject(B);
          /* another */ a = inject(A); //! error MISSING_PROVIDER A
        }
        new User();
        /* portwire-ignore MISSING_PROVIDER: a layer
           has it */
        inject(A);
        /**
         * portwire-ignore MISSING_PROVIDER: a layer has it
         */
        inject(B);`,
    },
  ],
  [
    'a class that would be built without its arguments',
    {
      'main.ts': `class Base { constructor(readonly url: string) {} } class Heir extends Base {}
        class Lenient { constructor(a = 1, b?: string, ...c: string[]) {} }
        register(Base, { useClass: Base, deps: [A] }); register(Lenient, { useClass: Lenient }); ${GIVES_A}
        register(Heir, { useClass: Heir }); //! error MISSING_ARGUMENTS
        const Port = createInjectionToken('Port', { useClass: Base }); //! error MISSING_ARGUMENTS
        const Replaced = createInjectionToken('Replaced', { useClass: Base }); register(Replaced, { useValue: 1 });
        [Base, Heir, Lenient, Port, Replaced].forEach((key) => inject(key));`,
    },
  ],
  [
    'a key of a scope that a request registers',
    {
      'main.ts': `import { isRegistered } from 'portwire';
        const [User, Tenant, Job] = ['User', 'Tenant', 'Job'].map((name) => createInjectionToken(name, { fromScope: true }));
        register(Job, { useValue: 'at start-up' }); inject(Job);
        await runInScope(() => { register(User, { useValue: 1 }); inject(User); }); //! error REGISTERED_IN_REQUEST User
        export const handler = (event) => {
          if (!isRegistered(Tenant)) register(Tenant, { useValue: event.tenant }); //! error REGISTERED_IN_REQUEST Tenant
        };`,
    },
  ],
])('%s', async (_, files) => {
  expect((await check(project(files), 'main.ts')).findings.map(brief).sort()).toEqual(announced(files));
});

test('a waived finding passes --strict, and is counted', async () => {
  const cwd = project({ 'main.ts': `\n// portwire-ignore MISSING_PROVIDER: the host has it\ninject(A);` });
  expect(await check(cwd, 'main.ts', '--strict')).toMatchObject({
    code: 0,
    findings: [],
    waived: [{ line: 3, reason: 'the host has it' }],
  });
  expect((await portwire(cwd, ['check', 'main.ts'])).stdout).toContain('0 notes, 1 waived.');
});

test('a missing logger is one finding in the text, and has every place in JSON', async () => {
  const [name] = Object.keys(hexagon).filter((file) => file.includes('/logger/'));
  const cwd = folder({ ...hexagon, [name]: hexagon[name].replace(', { useClass: ConsoleLogger }', '') });
  const { stdout } = await portwire(cwd, ['check']);
  expect(stdout.match(/ error MISSING/g)).toHaveLength(1);
  expect(stdout.trim().split('\n')).toHaveLength(8);
  expect(stdout).toMatch(/At 21 places: here, .* and 17 more\n[^]*: 1 error, /);
  expect((await check(cwd)).findings).toHaveLength(21);
});

test('the trace names the classes that a plain new builds, and the path only keys', async () => {
  const cwd = project({
    'main.ts': `class Mailer { b = inject(B); } class SignUp { run() { return inject(A); } }
      register(A, { useFactory: () => new Mailer() }); new SignUp().run();`,
  });
  expect((await check(cwd, 'main.ts')).findings).toMatchObject([
    { path: ['A', 'B'], trace: ['SignUp', 'A', 'Mailer', 'B'] },
  ]);
});

test.each([
  ['package.json lists', { 'package.json': { portwire: { entries: ['fns/a.ts', 'jobs/other.ts'] } } }, 'jobs/other.ts'],
  ['lies beside it', {}, 'fns/other.ts'],
])('checking one entry does not warn of what an entry uses that %s', async (_, more, other) => {
  const cwd = project({
    ...more,
    'wire.ts': `${GIVES_A} register(B, { useValue: 1 });\nregister(createInjectionToken('C'), { useValue: 1 });`,
    'fns/a.ts': `import '@/wire'; inject(A);`,
    'fns/broken.ts': 'const = ;',
    [other]: `import '@/wire'; inject(B);`,
  });
  expect((await check(cwd, 'fns/a.ts')).findings.map(brief)).toEqual(['wire.ts:2 warning UNUSED_REGISTRATION C']);
});

test('a listed entry counts as a user of a registration, even if the checked entry imports it', async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['a.ts', 'b.ts'] } },
    'a.ts': `import './b';`,
    'b.ts': `${GIVES_A} export const handler = () => inject(A);`,
  });
  expect((await check(cwd, 'a.ts')).findings).toEqual([]);
});

test('a waiver of an unused registration is a warning once some entry uses the key', async () => {
  const cwd = project({
    'wire.ts': `\n// portwire-ignore UNUSED_REGISTRATION: for later\n${GIVES_A}`,
    'a.ts': `import './wire';`,
    'b.ts': `import './wire'; inject(A);`,
  });
  expect((await check(cwd, 'a.ts', 'b.ts')).findings.map(brief)).toEqual(['wire.ts:2 warning UNUSED_WAIVER']);
});

test.each([
  [
    'a registration that two branches lack',
    `if (process.env.X === 'dev') ${GIVES_A}\nif (process.env.X === 'live') inject(A);\nelse inject(A);`,
  ],
  [
    'a start that is forgotten',
    `register(A, { useAsyncFactory: async () => 1 });\nclass User { a = inject(A); }\nexport const handler = () => [new User(), inject(A)];`,
  ],
  [
    'a function that each request calls',
    `function wire() {\n${GIVES_A}\nregister(B, { useValue: 1 }); }\nexport const handler = () => { wire(); inject(A); inject(B); };`,
  ],
])('%s is one cause', async (_, code) => {
  const { findings } = await check(project({ 'main.ts': code }), 'main.ts');
  expect(findings.map(({ severity, cause }) => `${severity} ${cause}`)).toEqual(['error 1', 'error 1']);
});

test('two loops in one function are two causes', async () => {
  const loop = (key) => `for (const useValue of [1, 2]) register(${key}, { useValue }); inject(${key});`;
  const { findings } = await check(
    project({ 'main.ts': `function main() {\n${loop('A')}\n${loop('B')} } main();` }),
    'main.ts',
  );
  expect(findings.map(({ cause }) => cause).sort()).toEqual([1, 2]);
});

test('why says that nothing serves the key behind an alias', async () => {
  const cwd = project({ 'main.ts': 'register(A, { useExisting: B }); inject(A);' });
  expect((await portwire(cwd, ['why', 'A', 'main.ts'])).stdout).toContain('    No provider serves B.');
});

test('why takes no supplied value for a need, and says what only a start needs', async () => {
  const cwd = project({
    'main.ts': `import { registerInScope, start } from 'portwire'; const C = createInjectionToken('C', { fromScope: true });
      ${GIVES_A} register(B, { useFactory: (a) => a, deps: [A] });
      await start(); await runInScope(() => registerInScope(C, { useValue: 1 }));`,
  });
  expect((await portwire(cwd, ['why', 'C', 'main.ts'])).stdout).toContain('Nothing injects C.');
  expect((await portwire(cwd, ['why', 'A', 'main.ts'])).stdout).toContain(
    'start() needs B even if nothing injects it.',
  );
});

test('why shows the way from each entry, and the provider', async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['a.ts', 'b.ts'] } },
    'a.ts': `class Smtp {}\nclass SignUp { mail = inject(B); }\nregister(B, { useClass: Smtp });\nnew SignUp();`,
    'b.ts': `${GIVES_A} inject(A);`,
  });
  expect((await portwire(cwd, ['why', 'B'])).stdout).toBe(
    'a.ts\n  SignUp  a.ts:4\n    -> B  a.ts:2\n  Served by Smtp, at a.ts:3\n\nNot needed by b.ts\n',
  );
  expect(JSON.parse((await portwire(cwd, ['why', 'A', 'b.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { entry: 'b.ts', ways: [[{ name: 'A', file: 'b.ts', line: 1 }]], providers: [{ provider: 'useValue', line: 1 }] },
  ]);
  expect(await portwire(cwd, ['why', 'b'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean B?'),
  });
});

test('why names the setting that chooses each provider, and follows an alias', async () => {
  const cwd = project({
    'main.ts': `class Smtp {} class Ses {} if (!process.env.URL) throw new Error('No URL');
      if (process.env.MAIL) register(A, { useClass: Smtp });
      else register(A, { useClass: Ses });
      register(B, { useExisting: A }); inject(B);`,
    'default.ts': `const C = createInjectionToken('C', { useValue: 0 }); if (!process.env.URL) throw new Error('No URL');
      if (process.env.MAIL) register(C, { useValue: 1 }); inject(C);`,
    'circle.ts': `register(A, { useExisting: B }); register(B, { useExisting: A }); inject(B);`,
  });
  expect((await portwire(cwd, ['why', 'B', 'main.ts'])).stdout.split('\n').slice(2, -1)).toEqual([
    '  Served by an alias of A, at main.ts:4',
    '    Served by Smtp, at main.ts:2, when process.env.MAIL is set',
    '    Served by Ses, at main.ts:3, when process.env.MAIL is not set',
  ]);
  expect(JSON.parse((await portwire(cwd, ['why', 'C', 'default.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { providers: [{ when: 'process.env.MAIL is set' }, { when: 'process.env.MAIL is not set', isDefault: true }] },
  ]);
  expect(JSON.parse((await portwire(cwd, ['why', 'B', 'circle.ts', '--format', 'json'])).stdout).needs).toMatchObject([
    { providers: [{ aliasOf: { key: 'A', providers: [{ aliasOf: { key: 'B', providers: [] } }] } }] },
  ]);
});

test("--watch answers each change, in lines that the manual's task for VS Code matches", async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['fns/**/*.ts'] } },
    'wire.ts': GIVES_A,
    'fns/a.ts': `import '@/wire'; import '@/plain'; inject(A);`,
    'fns/z.ts': `import { outer } from '@/outer'; export const handler = () => outer();`,
    'outer.ts': `import { inner } from '@/plain'; export const outer = () => inner();`,
    'plain.ts': `const uses = () => [inject, B]; export function inner() { return 1; }`,
  });
  const [task] = JSON.parse(
    /```json\n(\{\n {2}"version"[^]*?)```/.exec(readFileSync(join(ROOT, 'docs/checker.md'), 'utf8'))[1],
  ).tasks;
  const { pattern, background } = task.problemMatcher;
  // One pipe for both streams keeps their order, as a terminal does.
  const child = spawn(
    'sh',
    ['-c', 'exec "$@" 2>&1', 'sh', process.execPath, MAIN, ...task.command.split(' ').slice(2)],
    { cwd },
  );
  let text = '';
  child.stdout.on('data', (chunk) => (text += chunk));
  const after = async (change) => {
    text = '';
    change();
    while (!new RegExp(background.endsPattern, 'm').test(text))
      await new Promise((done) => child.stdout.once('data', done));
    expect(text).toMatch(new RegExp(background.beginsPattern, 'm'));
    return text.split('\n').flatMap((line) => {
      const match = new RegExp(pattern.regexp).exec(line);
      return match
        ? [['severity', 'file', 'line', 'message'].map((part) => match[pattern[part]]).join(' ')]
        : line.startsWith('portwire:')
          ? [line]
          : [];
    });
  };
  const save = (name, code) => () => {
    write(cwd, { 'saving.tmp': `${HEAD} ${code}` });
    renameSync(join(cwd, 'saving.tmp'), join(cwd, name));
  };
  try {
    expect(await after(() => {})).toEqual([]);
    expect(await after(save('wire.ts', ''))).toEqual(['error fns/a.ts 1 No provider for A.']);
    expect(await after(save('wire.ts', 'const = ;'))).toEqual([expect.stringContaining('Syntax error in wire.ts:1')]);
    expect(await after(save('wire.ts', GIVES_A))).toEqual([]);
    const settings = (isOn) => () => write(cwd, { 'flags.json': { isOn } });
    settings(true)();
    expect(await after(save('wire.ts', `import flags from './flags.json'; if (flags.isOn) ${GIVES_A}`))).toEqual([]);
    expect(await after(settings(false))).toEqual(['error fns/a.ts 1 No provider for A.']);
    expect(await after(save('wire.ts', GIVES_A))).toEqual([]);
    const inner = (body) => save('plain.ts', `const uses = () => [inject, B]; export function inner() { ${body} }`);
    expect(await after(inner('return inject(B);'))).toEqual(['error plain.ts 1 No provider for B.']);
    expect(await after(inner('return 2;'))).toEqual([]);
    const moved = () => {
      write(cwd, withHead({ '.new/b.ts': 'inject(B);' }));
      renameSync(join(cwd, '.new'), join(cwd, 'fns/more'));
    };
    expect(await after(moved)).toEqual(['error fns/more/b.ts 1 No provider for B.']);
    expect(await after(save('fns/more/b.ts', ''))).toEqual([]);
    expect(await after(() => rmSync(join(cwd, 'wire.ts')))).toEqual([
      expect.stringContaining("cannot resolve '@/wire'"),
    ]);
  } finally {
    child.kill();
  }
});
