// Which files are read, and what the verdict says about those that are not.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folder } from '../support';
import { check, portwire } from './support';

const json = JSON.stringify;
const PORTS = `import { createInjectionToken, inject, register } from 'portwire';
  export const Db = createInjectionToken('Db'); export const Mail = createInjectionToken('Mail');
  export const wire = () => register(Db, { useValue: 1 });
  export const run = () => [inject(Db), inject(Mail)];`;
/** An older build, in which nothing is missing. */
const STALE = PORTS.replace(', inject(Mail)', '');
const TYPES = 'export declare const wire: () => void, run: () => void;';
const main = (from) => `import { run, wire } from '${from}'; wire(); run();`;
const core = (fields) => ({
  'packages/core/package.json': json({ name: '@shop/core', ...fields }),
  'packages/core/src/index.ts': PORTS,
});
const BUILT = { main: 'dist/index.js', types: 'dist/index.d.ts' };
const dist = { 'packages/core/dist/index.js': STALE, 'packages/core/dist/index.d.ts': TYPES };
const npm = { 'package.json': json({ workspaces: ['packages/*'] }) };
const summary = ({ findings }) =>
  findings.map(({ severity, code, path }) => `${severity} ${code} ${path.join()}`.trim());

describe.each(['linked', 'not installed'])('a workspace that is %s is read from its source', (state) => {
  test.each<any>([
    ['unbuilt', { ...npm, ...core(BUILT) }],
    ['stale', { ...npm, ...core(BUILT), ...dist }],
    [
      'stale, with a package.json in its build',
      { ...npm, ...core(BUILT), ...dist, 'packages/core/dist/package.json': json({ type: 'module' }) },
    ],
    ['stale, as a bundle', { ...npm, ...core({ main: 'dist/core.js' }), 'packages/core/dist/core.js': STALE }],
    ['under Lerna', { 'lerna.json': json({ packages: ['packages/*'] }), ...core(BUILT) }],
    ['with no fields', { ...npm, ...core({}) }],
    ['under Yarn', { 'package.json': json({ workspaces: { packages: ['packages/**'] } }), ...core(BUILT) }],
    [
      'under pnpm',
      {
        'pnpm-workspace.yaml': "packages:\n  # ours\n  - 'packages/*'\n  - '!**/test/**'\ncatalog:\n  a: 1\n",
        ...core(BUILT),
      },
    ],
    [
      'as a file: dependency',
      { 'package.json': json({ dependencies: { '@shop/core': 'file:packages/core' } }), ...core(BUILT) },
    ],
    [
      'as a project reference',
      {
        'app/tsconfig.json': json({ references: [{ path: '../packages/core' }] }),
        'packages/core/tsconfig.json': json({ compilerOptions: { outDir: 'out/js', rootDir: 'src' } }),
        ...core({ main: 'out/js/index.js' }),
      },
    ],
    [
      'with conditions',
      {
        ...npm,
        ...core({
          exports: {
            '.': { types: './dist/index.d.ts', import: './dist/esm/index.mjs', require: './dist/cjs/index.cjs' },
          },
        }),
        ...dist,
      },
    ],
    [
      "with a condition of the tsconfig's own",
      {
        ...npm,
        ...core({ exports: { '@shop/source': './src/index.ts', default: './nowhere.js' } }),
        'app/tsconfig.json': json({ compilerOptions: { customConditions: ['@shop/source'] } }),
      },
    ],
    [
      'by a subpath pattern',
      { ...npm, ...core({ exports: { './parts/*': './dist/*.js' } }), 'app/main.ts': main('@shop/core/parts/index') },
    ],
  ])('%s', async (_, files) => {
    const cwd = folder({ 'app/main.ts': main('@shop/core'), ...files });
    if (state === 'linked') {
      mkdirSync(join(cwd, 'app/node_modules/@shop'), { recursive: true });
      symlinkSync(join(cwd, 'packages/core'), join(cwd, 'app/node_modules/@shop/core'));
    }
    expect(summary(await check(cwd, 'app/main.ts'))).toEqual(['error MISSING_PROVIDER Mail']);
  });
});

const paths = (aliases) => json({ compilerOptions: { paths: aliases } });
const own = { 'src/core.ts': PORTS };

test.each<any>([
  [
    'imports in package.json',
    {
      'package.json': json({ imports: { '#*': { node: './dist/*.js', default: './web/*.js' } } }),
      'main.ts': main('#core'),
    },
  ],
  ['a source whose name ends like an asset', { 'users.sql.ts': PORTS, 'main.ts': main('./users.sql') }],
  [
    'a lib/ that is no build',
    { 'package.json': '{}', 'lib/main.js': PORTS, 'main.js': '', 'main.ts': main('./lib/main.js') },
  ],
  [
    'a base that a tool makes',
    {
      'tsconfig.json': json({ extends: './.svelte-kit/tsconfig.json' }),
      'main.ts': `import '$app/environment'; ${main('./src/core')}`,
    },
  ],
  [
    'the aliases of a base in a workspace',
    {
      ...npm,
      'packages/base/package.json': json({ name: 'base' }),
      'packages/base/all.json': paths({ core: ['../../src/core'] }),
      'tsconfig.json': json({ extends: 'base/all.json' }),
      'main.ts': main('core'),
    },
  ],
  ['jsconfig.json', { 'jsconfig.json': paths({ '~/*': ['./src/*'] }), 'main.ts': main('~/core') }],
  [
    '"@*" paths beside a scoped package',
    {
      'tsconfig.json': paths({ '@*': ['./src/*'] }),
      'main.ts': `import { S3 } from '@aws-sdk/client-s3'; new S3(); ${main('@core')}`,
    },
  ],
  [
    'an extends of a package that is not installed',
    { 'tsconfig.json': json({ extends: '@tsconfig/node20/tsconfig.json' }), 'main.ts': main('./src/core') },
  ],
  [
    'styles, images and a component with no imports',
    {
      'A.vue': '<template />',
      'main.ts': `import './a.css'; import logo from './a.svg?url'; import A from './A.vue'; console.log(logo, A); ${main('./src/core.js')}`,
    },
  ],
  [
    'CommonJS',
    {
      'old.js': `const core = require('./src/core'); module.exports = { wire: core.wire, run() { core.run(); } };`,
      'main.ts': main('./old'),
    },
  ],
])('%s: the fault is found, and nothing is in doubt', async (_, files) => {
  expect(summary(await check(folder({ ...own, ...files }), 'main.ts'))).toEqual(['error MISSING_PROVIDER Mail']);
});

test.each([
  [true, []],
  [false, ['error MISSING_PROVIDER Db']],
])(
  'with verbatimModuleSyntax %s, an import of only a type runs its file or not',
  async (verbatimModuleSyntax, expected) => {
    const cwd = folder({
      ...own,
      'tsconfig.json': json({ compilerOptions: { verbatimModuleSyntax } }),
      'setup.ts': `import { wire } from './src/core'; wire(); export type Kind = 1;`,
      'main.ts': `import { inject } from 'portwire'; import { type Kind } from './setup'; import { Db } from './src/core'; inject(Db) as Kind;`,
    });
    expect(summary(await check(cwd, 'main.ts'))).toEqual(expected);
  },
);

const using = (from) =>
  `import { inject } from 'portwire'; import { Db } from './src/core'; import { setUp } from '${from}'; setUp(Db); inject(Db);`;

test.each<any>([
  [
    'a workspace with no source',
    { ...npm, 'packages/x/package.json': json({ name: 'x', main: 'gone.js' }), 'main.ts': using('x') },
    'workspace x',
  ],
  [
    'a package that depends on portwire',
    {
      'node_modules/x/package.json': json({ name: 'x', peerDependencies: { portwire: '1' } }),
      'node_modules/x/index.js': '',
      'main.ts': using('x'),
    },
    'package x',
  ],
  [
    'an alias that leads nowhere',
    { 'tsconfig.json': paths({ '@gen/*': ['./generated/*'] }), 'main.ts': using('@gen/setup') },
    '@gen/setup',
  ],
  [
    'a workspace whose build has no known source',
    {
      ...npm,
      'packages/x/package.json': json({ name: 'x', exports: { './a': './dist/a.js' } }),
      'packages/x/dist/a.js': '',
      'packages/x/src/b.ts': '',
      'main.ts': using('x/a'),
    },
    'may be stale',
  ],
  [
    'a workspace that is gone',
    { 'package.json': json({ dependencies: { x: 'workspace:*' } }), 'main.ts': using('x') },
    'workspace x',
  ],
  [
    'a package that only the lock file knows',
    {
      'package-lock.json': json({ packages: { 'node_modules/x': { dependencies: { portwire: '1' } } } }),
      'main.ts': using('x'),
    },
    'package x',
  ],
  ['code that is not generated yet', { 'main.ts': using('./generated/x') }, './generated/x'],
  ["a bundler's alias", { 'main.ts': using('@/setup') }, '@/setup'],
  [
    'a file that has only types',
    { 'x.d.ts': 'export declare function setUp(key: unknown): void;', 'main.ts': using('./x') },
    'x.d.ts',
  ],
  [
    'a component that imports',
    { 'X.vue': "<script>import { register } from 'portwire'; register(a, b)</script>", 'main.ts': using('./X.vue') },
    'X.vue',
  ],
])('%s is a note, the ground of no error, and named in the last line', async (_, files, name) => {
  const cwd = folder({ ...own, ...files });
  const [report, text, strict] = await Promise.all([
    check(cwd, 'main.ts'),
    portwire(cwd, ['check', 'main.ts']),
    check(cwd, 'main.ts', '--strict'),
  ]);
  expect(summary(report).sort()).toEqual(['note MISSING_PROVIDER Db', 'note UNKNOWN_MODULE']);
  expect(report).toMatchObject({ code: 0, sound: true });
  expect(strict).toMatchObject({ code: 1, sound: false });
  const last = text.stdout.trim().split('\n').at(-1);
  expect(last).toMatch(/^No errors in 1 entry, but not all could be checked/);
  expect(last).toContain('code that was not read (main.ts:1)');
  expect(text.stdout).toContain(name);
});

test('an error names the branch that forgets a key, and the place on the other one', async () => {
  const cwd = folder({
    ...own,
    'main.ts': `import { inject } from 'portwire'; import { Db, wire } from './src/core';
      if (process.env.NODE_ENV !== 'production') wire();
      inject(Db);`,
  });
  expect((await check(cwd, 'main.ts')).findings).toMatchObject([
    {
      severity: 'error',
      message: expect.stringMatching(/NODE_ENV is "production"/),
      remedy: expect.stringContaining('src/core.ts:3'),
    },
  ]);
});

test('a registration that races with an injection is a note', async () => {
  const cwd = folder({
    ...own,
    'main.ts': `import { inject } from 'portwire'; import { Db, wire } from './src/core';
      void fetch('a').then(wire); await fetch('b'); inject(Db);`,
  });
  expect((await check(cwd, 'main.ts')).findings).toMatchObject([
    { severity: 'note', message: expect.stringContaining('timing') },
  ]);
});
