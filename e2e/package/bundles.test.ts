// portwire/config and portwire/logging of the packed package, in bundles and under Jest's jsdom environment.
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { bin, exec, folder, installed, output, write } from '../support';
import { node, pack, projectWith } from './support';

/** Each file sets `from` to its own name. */
const FILES = {
  'a.env': 'FROM=a.env',
  'plain.json': '{ "from": "plain.json" }',
  'a.yaml': 'from: a.yaml',
  'comments.json': '{ /* why */ "from": "comments.json", }',
};
const NAMES = Object.keys(FILES);
const PACKAGES = ['dotenv', 'jsonc-parser', 'yaml', 'pino'];

// It reads each file that it is given, and logs where it is given "log".
const PROGRAM = `
  import { inject, reset } from 'portwire';
  import { Config, configModule, fromFile, fromObject } from 'portwire/config';
  import { injectLogger } from 'portwire/logging';
  for (const name of process.argv.slice(2)) {
    reset();
    configModule({ sources: [name.includes('.') ? fromFile(name) : fromObject({ from: name })] }).register();
    if (name === 'log') injectLogger('app').info('log');
    else process.getBuiltinModule('node:fs').writeSync(1, JSON.stringify({ msg: inject(Config).get('from') }) + '\\n');
  }
  if ('require' in globalThis) throw new Error('A global require is left.');`;

function link(project, names) {
  write(project, { 'node_modules/.keep': '' });
  for (const name of names) symlinkSync(installed(name), join(project, 'node_modules', name));
  return project;
}

let bare, full;
beforeAll(async () => {
  bare = await projectWith(await pack());
  write(bare, { 'main.mjs': PROGRAM });
  cpSync(bare, (full = folder(FILES)), { recursive: true });
  link(full, ['pino']);
}, 180_000);

// A bundler gives the path of its bundle, in a folder with the settings files and no node_modules.
const esbuild =
  (format, options = {}) =>
  async (project, external = []) => {
    const outfile = join(folder(FILES), format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    const common = { absWorkingDir: project, entryPoints: ['main.mjs'], bundle: true, platform: 'node' } as const;
    expect((await build({ ...common, format, outfile, external, ...options })).warnings).toEqual([]);
    return outfile;
  };

const webpack =
  (format, options: any = {}) =>
  async (project, externals = []) => {
    const isModule = format === 'esm';
    const target = { path: folder(FILES), filename: isModule ? 'bundle.mjs' : 'bundle.cjs', module: isModule };
    const config = {
      entry: './main.mjs',
      target: 'node20',
      mode: 'production',
      optimization: { minimize: false },
      experiments: { outputModule: isModule },
      output: target,
      externals,
      externalsType: 'node-commonjs',
      ...options,
    };
    const code = `require(${JSON.stringify(installed('webpack'))})(${JSON.stringify(config)},
      (error, stats) => console.log(error ?? stats.toString('errors-warnings')))`;
    const lacksPino = project === bare && !options.resolve;
    expect(await node(project, '-e', code)).toMatch(
      lacksPino ? /Can't resolve 'pino'[^]*with 1 warning$/ : /^webpack compiled successfully$/,
    );
    return join(target.path, target.filename);
  };

const messages = (lines) => lines.split('\n').map((line) => JSON.parse(line).msg);
const run = async (bundle, ...args) => messages(await node(join(bundle, '..'), bundle, ...args));
// Twice, since a package that is loaded already takes another path.
const EVERYTHING = [...NAMES, 'log', ...NAMES, 'log'];

describe.each([
  ['esbuild to CommonJS', esbuild('cjs')],
  ['esbuild to an ES module', esbuild('esm', { minify: true })],
  ['webpack to CommonJS', webpack('cjs')],
  ['webpack to an ES module', webpack('esm')],
])('bundled by %s', (_, bundle) => {
  test('a program reads each format and logs, with no node_modules', async () => {
    expect(await run(await bundle(full), ...EVERYTHING)).toEqual(EVERYTHING);
  });

  test('without pino it reads each format, and asks for pino only when it logs', async () => {
    const file = await bundle(bare);
    expect(await run(file, 'object', ...NAMES)).toEqual(['object', ...NAMES]);
    const { stderr } = await exec(process.execPath, [file, 'log'], { cwd: join(file, '..') });
    expect(stderr).toContain('\nInstall it: npm install pino\n');
    link(join(file, '..'), ['pino']);
    expect(await run(file, ...EVERYTHING)).toEqual(EVERYTHING);
  });

  test('an external package is found beside the bundle, from any working directory', async () => {
    const file = await bundle(full, PACKAGES);
    const cwd = folder(FILES);
    expect((await exec(process.execPath, [file, 'log'], { cwd })).stderr).toContain('needs the package pino');
    link(join(file, '..'), PACKAGES);
    expect(messages(await node(cwd, file, ...EVERYTHING))).toEqual(EVERYTHING);
  });
});

test.each([
  ['prefer the field "module"', { mainFields: ['module', 'main'] }],
  ['do without the condition "module"', { conditions: [] }],
])('esbuild may %s', async (_, options) => {
  const bundle = esbuild('cjs', options);
  expect(await run(await bundle(full), ...EVERYTHING)).toEqual(EVERYTHING);
});

test('an ES module from webpack may import its external packages', async () => {
  const file = await webpack('esm', { externalsType: 'module' })(full, PACKAGES);
  link(join(file, '..'), PACKAGES);
  expect(await run(file, ...EVERYTHING)).toEqual(EVERYTHING);
});

test('webpack takes a package that only an alias finds', async () => {
  const bundle = webpack('cjs', { resolve: { alias: { pino: installed('pino') } } });
  expect(await run(await bundle(bare), 'log')).toEqual(['log']);
});

test('webpack gives no warning under the condition "react-server" either', async () => {
  const bundle = webpack('cjs', { resolve: { conditionNames: ['react-server', '...'] } });
  expect(await run(await bundle(full), ...EVERYTHING)).toEqual(EVERYTHING);
});

test("with the manual's banner, a program that imports pino itself runs as an ES module", async () => {
  const js = `import { createRequire as newRequire } from 'node:module'; const require = newRequire(import.meta.url);`;
  write(full, { 'own-pino.mjs': `import 'pino'; import './main.mjs';` });
  const bundle = esbuild('esm', { entryPoints: ['own-pino.mjs'], banner: { js } });
  expect(await run(await bundle(full), ...EVERYTHING)).toEqual(EVERYTHING);
});

test.each(['', '--experimental-vm-modules'])(
  'under Jest with jsdom, files are read and lines logged %s',
  async (flag) => {
    write(full, {
      'utf16.env': Buffer.from('\uFEFFFROM=utf16.env', 'utf16le'),
      'jsdom.test.js': `
      const { inject, reset } = require('portwire');
      const { Config, configModule, fromFile } = require('portwire/config');
      const { injectLogger, loggingModule, memorySink } = require('portwire/logging');
      beforeEach(() => reset());
      test.each(${JSON.stringify([...NAMES, ...NAMES, 'utf16.env'])})('%s', (name) => {
        configModule({ sources: [fromFile(name)] }).register();
        expect(inject(Config).get('from')).toBe(name);
      });
      test('log', () => {
        const memory = memorySink();
        loggingModule({ sinks: { memory } }).register();
        injectLogger('app').info(document.nodeName);
        expect(memory.entries).toMatchObject([{ level: 'info', name: 'app', msg: '#document' }]);
      });`,
    });
    const config = JSON.stringify({ transform: {}, testEnvironment: require.resolve('jest-environment-jsdom') });
    const report = await output(bin('jest'), ['--config', config, '--json'], {
      cwd: full,
      env: { NODE_OPTIONS: flag },
    });
    expect(JSON.parse(report).numPassedTests).toBe(2 * NAMES.length + 2);
  },
);

describe.each([
  ['portwire/config', `import { Config } from 'portwire/config'; console.log(inject(Config).get('word'));`],
  ['portwire/logging', `import { injectLogger } from 'portwire/logging'; injectLogger('app').info(process.env.WORD);`],
])('a program that uses little of %s', (_, code) => {
  const entry = './little.mjs';
  beforeEach(() => {
    for (const project of [bare, full]) write(project, { [entry]: `import { inject } from 'portwire'; ${code}` });
  });

  test("runs after webpack's minimizer", async () => {
    const bundle = await webpack('cjs', { entry, optimization: {} })(full);
    expect((await exec(process.execPath, [bundle], { env: { WORD: 'quince' } })).stdout).toContain('quince');
  });

  test('bundles for a browser', async () => {
    const { errors } = await build({ absWorkingDir: bare, entryPoints: [entry], bundle: true, write: false });
    expect(errors).toEqual([]);
  });
});
