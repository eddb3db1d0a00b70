import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { exec, folder, ROOT } from '../support';
import { MAIN, portwire } from './support';

const FAULTY = `import { createInjectionToken, inject, register } from 'portwire'; const Port = createInjectionToken('Port');\ninject(Port);`;
const SOUND = FAULTY.replace('\n', 'register(Port, { useValue: 1 });');

test('it runs by itself, and knows its version', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await exec(MAIN, ['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test.each([
  [0, 'no fault', SOUND, { stderr: '' }],
  [1, 'a fault', FAULTY, { stdout: expect.stringContaining('No provider for Port.'), stderr: '' }],
  [2, 'a syntax error', 'const = 1;', { stdout: '', stderr: expect.stringContaining('portwire: Syntax error') }],
])('the process ends with %i after %s', async (code, _, source, printed) => {
  expect(await portwire(folder({ 'main.ts': source }), ['check', 'main.ts'])).toMatchObject({ code, ...printed });
});

test.each([
  ['--help', false],
  ['--version', false],
  ['check main.ts --format html', false],
  ['why', false],
  ['check main.ts', true],
])('portwire %s loads the compiler: %s', async (args, isLoaded) => {
  const cwd = folder({
    'main.ts': SOUND,
    'loaded.cjs': `process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));`,
  });
  const { stderr } = await exec(process.execPath, ['-r', './loaded.cjs', MAIN, ...args.split(' ')], { cwd });
  expect(/node_modules.(ts-morph|typescript)/.test(stderr)).toBe(isLoaded);
});

test('colour and progress appear on a terminal alone, and NO_COLOR ends the colour', async () => {
  const cwd = folder({ 'main.ts': SOUND });
  const asTerminal = [
    '--import',
    'data:text/javascript,process.stdout.isTTY = process.stderr.isTTY = true',
    MAIN,
    'check',
    'main.ts',
  ];
  const run = (env) => exec(process.execPath, asTerminal, { cwd, env: { TERM: 'xterm', NO_COLOR: undefined, ...env } });
  const plain = 'No faults found in 1 entry: 0 errors, 0 warnings, 0 notes.';
  expect(await portwire(cwd, ['check', 'main.ts'])).toEqual({ code: 0, stdout: `${plain}\n`, stderr: '' });
  expect(await run({})).toMatchObject({
    stdout: `\u001b[32m${plain}\u001b[39m\n`,
    stderr: expect.stringContaining('Reading 1/1: main.ts'),
  });
  expect((await run({ NO_COLOR: '1' })).stdout).toBe(`${plain}\n`);
});
