// Where a finding points, which findings have one cause, and how they are printed.
import { folder } from '../support';
import { hexagon } from './hexagon';
import { GIVES_A, project } from './project';
import { announced, brief, check, HOSTILE_NAMES, hostileProject, portwire } from './support';

test.each<any>([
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
])('%s', async (_, files) => {
  expect((await check(project(files), 'main.ts')).findings.map(brief).sort()).toEqual(announced(files));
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

test('a name stays text in the text, GitHub and JSON reports', async () => {
  const cwd = hostileProject();
  const [text, github] = await Promise.all(
    ['text', 'github'].map(async (format) => (await portwire(cwd, ['check', 'main.ts', '--format', format])).stdout),
  );
  expect(text).toContain('No provider for two\\u000a::error::lines \\u001b[31m 100% \\u0023#[error].');
  expect(github.trim().split('\n')).toEqual([
    expect.stringMatching(
      /^::error file=main\.ts,line=9,col=\d+,title=MISSING_PROVIDER::No provider for two\\u000a.* 100%25 .*%0AIn main\.ts$/,
    ),
    'Faults found in 1 entry: 1 error, 0 warnings, 0 notes.',
  ]);
  expect((await check(cwd, 'main.ts')).findings[0].path).toEqual(HOSTILE_NAMES);
});
