import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { bin, exec, installed, output, ROOT, write } from '../support';
import { ENTRIES, fixture, manifest, node, pack, projectWith, STRICT } from './support';
import { testUses } from './uses';

let tarball, cwd;
beforeAll(async () => {
  tarball = await pack();
  cwd = await projectWith(tarball);
}, 180_000);

testUses(() => cwd);

test('publint and arethetypeswrong are clean', async () => {
  expect(await output(bin('publint'), ['run', tarball, '--strict'])).toContain('All good!');
  expect(await output(bin('attw'), [tarball, '--format', 'ascii'])).toContain('No problems found');
});

test('it brings tsyringe, the polyfill and the three parsers, and only portwire/config loads those', async () => {
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'dotenv',
    'jsonc-parser',
    'portwire',
    'reflect-metadata',
    'tslib',
    'tsyringe',
    'yaml',
  ]);
  const packagesAfter = async (code) =>
    JSON.parse(await node(cwd, '-p', `${code}; JSON.stringify(Object.keys(require.cache))`))
      .map((file) => /node_modules.([\w-]+)/.exec(file)[1])
      .filter((name, index, all) => all.indexOf(name) === index)
      .sort();
  const core = ['portwire', 'reflect-metadata', 'tslib', 'tsyringe'];
  write(cwd, { 'a.yaml': 'a: 1' });
  expect(await packagesAfter(`require('portwire'); require('portwire/logging')`)).toEqual(core);
  expect(await packagesAfter(`require('portwire/config').fromFile('a.yaml').read()`)).toEqual([...core, 'yaml']);
});

test('each entry point has the same conditions', () => {
  const { './package.json': _, ...entries } = manifest.exports;
  for (const target of Object.values(entries))
    expect(Object.keys(target)).toEqual(['types', 'module', 'workerd', 'default']);
});

test('each entry point has the same exports under the condition "react-server"', () => {
  const exportsOf = (entry, conditions) => {
    const { metafile } = buildSync({
      stdin: { contents: `export * from '${entry}';`, resolveDir: cwd },
      external: ['react', 'next'],
      conditions,
      bundle: true,
      format: 'esm',
      platform: 'node',
      metafile: true,
      write: false,
    });
    return Object.values(metafile.outputs)[0].exports;
  };
  for (const entry of ENTRIES) {
    expect(exportsOf(entry, ['module'])).not.toEqual([]);
    expect(exportsOf(entry, ['module', 'react-server'])).toEqual(exportsOf(entry, ['module']));
  }
});

test.each([
  ['react', `require('portwire/react')`],
  ['pino', `require('portwire/logging').injectLogger('app')`],
])('without %s, the error gives the install command', async (name, code) => {
  expect((await exec(process.execPath, ['-e', code], { cwd })).stderr).toContain(`\nInstall it: npm install ${name}\n`);
});

test.each([
  '{\n"url": "http://a"\n"key": "hunter2" }',
  '{\n"a": 1,\n"key": hunter2\n}',
  '{\n"a": 1,\n"url": http://a\n}',
])('the broken JSON %j is called so, with its line', async (text) => {
  write(cwd, { 'broken.json': text });
  const code = `try { require('portwire/config').fromFile('broken.json').read() } catch (error) { console.log(error.message) }`;
  expect(await node(cwd, '-e', code)).toMatch(/^broken.json:3 is not valid JSON: [a-z ]+\.\nCorrect that line\.$/);
});

test("without a compiler the command gives the install command, and it needs none of the project's TypeScript", async () => {
  const project = await projectWith(tarball);
  const run = (...args) => exec(join(project, 'node_modules/.bin/portwire'), [...args, 'smoke.mjs'], { cwd: project });
  expect(await run('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('portwire check') });
  expect(await run('check')).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^portwire: .*\n.*: npm install --save-dev ts-morph\n@typescript\/typescript6 .*\n$/),
  });
  symlinkSync(installed('ts-morph'), join(project, 'node_modules/ts-morph'));
  expect((await run('graph')).stdout).toContain('Store<br/>Sql');
  expect(await run('graph', '--format', 'html')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('npm install --save-dev @dagrejs/dagre'),
  });
});

test('what must compile does, and what must not does not', async () => {
  write(cwd, {
    'types.ts': fixture('types.ts'),
    'drop-in-types.ts': fixture('drop-in-types.ts'),
    'tsconfig.json': { compilerOptions: { ...STRICT, module: 'node16' }, files: ['types.ts', 'drop-in-types.ts'] },
  });
  expect(await exec(bin('tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
  const withPeers = [
    '--ignoreConfig',
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--module',
    'node20',
    '--types',
    'node',
  ];
  expect(
    await exec(bin('tsc'), [
      ...withPeers,
      ...['peer-types', 'request-types', 'drop-in'].map((name) => `e2e/fixtures/${name}.ts`),
    ]),
  ).toMatchObject({ code: 0, stdout: '' });
});

test('the compile error for an adapter that lacks a method names it at once', async () => {
  const calls = [
    'register(Store, { useClass: ReadOnly })',
    'register(Store, { useClass: Remote, deps: [Url] })',
    'register(Store, { useValue: new ReadOnly() })',
    'register(Store, { useFactory: () => new ReadOnly() })',
    'contribute(createMultiToken<Store>("Stores"), { useClass: ReadOnly })',
    'createInjectionToken<Store>("Store", { useClass: ReadOnly })',
  ];
  write(cwd, {
    'lacking.ts': `import { contribute, createInjectionToken, createMultiToken, register } from 'portwire';
      interface Store { get(): string; put(): void }
      declare class ReadOnly { get(): string }
      declare class Remote extends ReadOnly { constructor(url: string) }
      const [Store, Url] = [createInjectionToken<Store>('Store'), createInjectionToken<string>('Url')];
      ${calls.join(';\n')}`,
    'tsconfig.json': { compilerOptions: { ...STRICT, module: 'node16' }, files: ['lacking.ts'] },
  });
  const errors = (await exec(bin('tsc'), [], { cwd })).stdout.split(/^lacking.ts.*?: error TS\d+: /m).slice(1);
  expect(errors).toEqual(calls.map(() => expect.stringMatching(/^[^|]{0,180}Property 'put' is missing/)));
});

test('no public type has an any, but for the default argument of Provider', () => {
  const declarations = readdirSync(join(ROOT, 'dist'), { recursive: true })
    .map(String)
    .filter((file) => file.endsWith('.d.ts'));
  const code = (file) =>
    readFileSync(join(ROOT, 'dist', file), 'utf8')
      .replace(/\/\*[^]*?\*\//g, '')
      .replace('type Provider<T = any,', '');
  expect(declarations).toContain('index.d.ts');
  expect(declarations.filter((file) => /\bany\b/.test(code(file)))).toEqual([]);
});

describe('an application with only its import changed, and 300 concurrent isolates, pass', () => {
  const env = { TABLE_NAME: 'orders', NO_COLOR: '1', NODE_OPTIONS: '' };
  const concurrent =
    'concurrent: (all) => describe("isolates", () => all.forEach(([name, run]) => test.concurrent(name, run)))';
  beforeAll(() => {
    write(cwd, { 'drop-in.ts': fixture('drop-in.ts'), 'runner-suite.mjs': fixture('runner-suite.mjs') });
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ['drop-in.ts', 'runner-suite.mjs'],
      outdir: 'compiled',
      format: 'cjs',
      target: 'node20',
    });
  });

  test('under Jest', async () => {
    write(cwd, {
      'compiled/a.test.js': `require('./runner-suite').suite({ describe, test, beforeEach, ${concurrent}, afterModuleReset: () => (jest.resetModules(), require('./drop-in')) });`,
    });
    expect((await exec(bin('jest'), ['--config', '{"transform":{}}', 'a.test.js'], { cwd, env })).stderr).toContain(
      '304 passed, 304 total',
    );
  });

  test('under Vitest', async () => {
    write(cwd, {
      'b.spec.mjs': `import { suite } from './runner-suite.mjs'; suite({ describe, test, beforeEach, ${concurrent}, afterModuleReset: () => (vi.resetModules(), import('./drop-in')) });`,
    });
    expect(await output(bin('vitest'), ['run', '--globals', 'b.spec'], { cwd, env })).toContain('304 passed (304)');
  });

  test('under Vitest, one line isolates every test together with its hooks, and inherits what beforeAll set up', async () => {
    write(cwd, {
      'each/setup.mjs': `import { isolate } from 'portwire/testing'; aroundEach((run) => isolate(run, { inherit: true }));`,
      'each/vitest.config.mjs': `export default { test: { globals: true, setupFiles: ['./setup.mjs'] } };`,
      'each/d.spec.mjs': `
        import { createInjectionToken, inject, register } from 'portwire';
        import { override } from 'portwire/testing';
        const [Mailer, Sent] = ['Mailer', 'Sent'].map((name) => createInjectionToken(name));
        beforeAll(() => (register(Mailer, { useValue: 'real' }), register(Sent, { useFactory: () => [] })));
        beforeEach(({ task }) => override(Mailer, { useValue: task.name }));
        afterEach(({ task }) => expect(inject(Sent)).toEqual([task.name]));
        test.concurrent.each(['a', 'b', 'c'])('%s', async () => {
          await new Promise((resolve) => setTimeout(resolve, 10));
          inject(Sent).push(inject(Mailer));
        });`,
    });
    expect(await output(bin('vitest'), ['run'], { cwd: join(cwd, 'each'), env })).toContain('3 passed (3)');
  });

  test('under node:test', async () => {
    write(cwd, {
      'compiled/c.js': `const { describe, test, beforeEach } = require('node:test');
        require('./runner-suite').suite({ describe, test, beforeEach, concurrent: (all) => describe('isolates', { concurrency: true }, () => all.forEach(([name, run]) => test(name, run))) });`,
    });
    expect(await output(process.execPath, ['--test', '--test-reporter=tap', 'compiled/c.js'], { cwd, env })).toContain(
      '# pass 303\n# fail 0',
    );
  });

  test('under Jest and node:test, concurrent tests inherit what was set up before them all', async () => {
    const suite = (before, declare) => `
      const assert = require('node:assert/strict');
      const { createInjectionToken, inject, register } = require('portwire');
      const { isolate, override } = require('portwire/testing');
      const [Mailer, Sent] = ['Mailer', 'Sent'].map((name) => createInjectionToken(name));
      ${before}(() => {
        register(Mailer, { useValue: 'real' });
        register(Sent, { useFactory: () => [] });
        override(Mailer, { useValue: 'fake' });
      });
      const run = (name) => () => isolate(async () => {
        inject(Sent).push(name, inject(Mailer));
        await new Promise((resolve) => setTimeout(resolve, 10));
        assert.equal(inject(Sent).join(), name + ',fake');
      }, { inherit: true });
      const names = ['a', 'b', 'c'];
      ${declare}`;
    write(cwd, {
      'compiled/inherit.test.js': suite('beforeAll', 'for (const name of names) test.concurrent(name, run(name));'),
      'compiled/inherit.js': suite(
        `const { before, describe, test } = require('node:test'); before`,
        `describe('all', { concurrency: true }, () => names.forEach((name) => test(name, run(name))));`,
      ),
    });
    const jest = await exec(bin('jest'), ['--config', '{"transform":{}}', 'inherit.test.js'], { cwd, env });
    const node = await output(process.execPath, ['--test', '--test-reporter=tap', 'compiled/inherit.js'], { cwd, env });
    expect(jest.stderr).toContain('3 passed, 3 total');
    expect(node).toContain('# pass 3\n# fail 0');
  });

  test('and it runs as a minified bundle', async () => {
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ['drop-in.ts'],
      outfile: 'lambda.js',
      bundle: true,
      minify: true,
      platform: 'node',
    });
    expect(await output(process.execPath, ['-p', `require('./lambda.js').handler()`], { cwd, env })).toBe(
      'orders in the default region',
    );
  });
});
