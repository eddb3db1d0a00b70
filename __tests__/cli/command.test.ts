import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT, write } from '../support';
import { check, portwire } from './support';

const HEAD = `import { createInjectionToken, defineCompositionRoot, inject, register } from 'portwire';\nconst Port = createInjectionToken('Port');\n`;
const SOUND = `${HEAD}register(Port, { useValue: 1 });\ninject(Port);`;
const PROFILES = `${HEAD}export const root = defineCompositionRoot({ requires: [Port], profiles: { test: [{ name: 'm', register: () => register(Port, { useValue: 1 }) }], production: [] } });`;

test.each(
  [
    [{}, 'check main.ts', 'No file matches the entry main.ts.'],
    [{ 'main.ts': SOUND }, 'check main.ts src/*.ts', 'No file matches the entry src/*.ts.'],
    [{ 'src/main.ts': SOUND }, 'check src', 'The entry src is not a TypeScript or JavaScript file.'],
    [{ 'main.ts': `${SOUND}\nconst = 1;` }, 'check main.ts', 'Syntax error in main.ts:5:'],
    [{ 'main.ts': `${SOUND}\nimport './gone';` }, 'check main.ts', "main.ts:5: cannot resolve './gone'."],
    [
      {
        'main.ts': `${SOUND}\nimport '@app/gone';`,
        'tsconfig.json': { compilerOptions: { paths: { '@app/*': ['./*'] } } },
      },
      'check main.ts',
      "cannot resolve '@app/gone'.",
    ],
    [
      { 'main.ts': SOUND, 'tsconfig.json': '{\n"compilerOptions": {' },
      'check main.ts',
      'Cannot use tsconfig.json: tsconfig.json:2:',
    ],
    [{ 'main.ts': SOUND, 'tsconfig.json': { extends: './gone.json' } }, 'graph main.ts', 'gone.json'],
    [
      { 'main.ts': SOUND, 'package.json': { portwire: { testOnly: 'fakes' } } },
      'check main.ts',
      'portwire.testOnly must be a list of patterns.',
    ],
    [{ 'main.ts': SOUND }, 'check main.ts --project gone.json', 'There is no tsconfig at gone.json.'],
    [{ 'main.ts': 'function inject() {}\ninject();' }, 'check main.ts', 'Found no wiring'],
    [{ 'main.ts': PROFILES }, 'check main.ts --profile prod', 'No composition root here has the profile "prod".'],
    [{ 'main.ts': SOUND }, 'graph main.ts --out main.ts/graph.html', 'main.ts'],
    [
      { 'package.json': {}, 'node_modules/a/index.js': '', 'src/main.ts': `${SOUND}\nimport '../gone';` },
      'check src/main.ts',
      "cannot resolve '../gone'.",
    ],
    [{}, 'verify main.ts', 'There is no command "verify".'],
    [{}, 'check', 'Name an entry file.'],
    [{}, 'check main.ts --format html', 'There is no format "html".'],
    [{}, 'check main.ts --out file', 'portwire check has no option --out.'],
    [{}, 'check main.ts --strcit', "Unknown option '--strcit'"],
  ].map(([files, args, message]) => ({ files, args, message })),
)('it cannot check, and says: $message', async ({ files, args, message }: any) => {
  const { code, stdout, stderr } = await portwire(folder(files), args.split(' '));
  expect(code).toBe(2);
  expect(stdout).toBe('');
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('    at ');
});

test('--help and --version work', async () => {
  expect(await portwire(ROOT, ['--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('portwire graph [entry...]'),
  });
  expect((await portwire(ROOT, ['--version'])).stdout.trim()).toBe(
    JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version,
  );
});

const WRITES_A_FILE = `${HEAD}register(Port, { useValue: require('fs').writeFileSync('ran', '') });`;

test('it runs none of the code', async () => {
  const cwd = folder({ 'main.ts': WRITES_A_FILE });
  await check(cwd, 'main.ts');
  await check(cwd, 'main.ts', '--strict');
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

test('a warning fails the check only under --strict', async () => {
  const cwd = folder({ 'main.ts': WRITES_A_FILE });
  expect((await check(cwd, 'main.ts')).code).toBe(0);
  expect((await check(cwd, 'main.ts', '--strict')).code).toBe(1);
});

test('--profile picks one profile, and --project the aliases', async () => {
  const cwd = folder({
    'main.ts': `export * from '@app/root';`,
    'src/root.ts': PROFILES,
    'config/app.json': { compilerOptions: { paths: { '@app/*': ['../src/*'] } } },
  });
  const each = await check(cwd, 'main.ts', '--project', 'config/app.json');
  expect(each.checked.map(({ profile }) => profile)).toEqual(['test', 'production']);
  expect(each.findings[0].entries).toEqual([{ entry: 'main.ts', profile: 'production' }]);
  expect(await check(cwd, 'src/root.ts', '--profile', 'test')).toMatchObject({
    code: 0,
    checked: [{ profile: 'test' }],
  });
  expect((await portwire(cwd, ['graph', 'src/root.ts'])).stderr).toContain('This is the profile "production".');
});

test('the report is plain, unless FORCE_COLOR asks for colour', async () => {
  const cwd = folder({ 'main.ts': SOUND });
  const plain = 'No faults found in 1 entry: 0 errors, 0 warnings, 0 notes.';
  const run = (env) => portwire(cwd, ['check', 'main.ts'], { NO_COLOR: undefined, ...env });
  expect((await run({ FORCE_COLOR: '1' })).stdout).toBe(`\u001b[32m${plain}\u001b[39m\n`);
  expect(await run({})).toEqual({ code: 0, stdout: `${plain}\n`, stderr: '' });
});

test('a second run in the process reads the source and the settings again', async () => {
  const cwd = folder({ 'main.ts': SOUND, 'other.ts': SOUND, 'package.json': { portwire: { entries: ['main.ts'] } } });
  expect((await check(cwd)).code).toBe(0);
  write(cwd, { 'main.ts': `${HEAD}inject(Port);`, 'package.json': { portwire: { entries: ['*.ts'] } } });
  expect(await check(cwd)).toMatchObject({ code: 1, checked: { length: 2 } });
});
