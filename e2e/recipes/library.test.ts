import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { blocks, blocksOf } from '../../__tests__/docs/support';
import { bin, exec, folderWithPackages, output, ROOT, write } from '../support';

const PAGE = 'docs/recipes/library.md';
const manifest = JSON.parse(blocksOf(PAGE, 'json')[0][2]);
const library = folderWithPackages();

beforeAll(async () => {
  const sources = blocks.filter(({ file }) => file.startsWith(`${PAGE}/`));
  const compilerOptions = { strict: true, module: 'node20', skipLibCheck: true, rootDir: 'src', outDir: 'dist' };
  write(library, {
    'package.json': manifest,
    'tsconfig.json': { compilerOptions: { ...compilerOptions, declaration: true, types: [] } },
    ...Object.fromEntries(sources.map(({ name, code }) => [name, code])),
  });
  await output(bin('tsc'), [], { cwd: library });
}, 120_000);

/** An application that has installed what the library publishes, which is not its source. */
function application(program) {
  const cwd = folderWithPackages();
  const installed = join(cwd, 'node_modules', manifest.name);
  for (const path of ['package.json', ...manifest.files])
    cpSync(join(library, path), join(installed, path), { recursive: true });
  write(cwd, {
    'package.json': { type: 'module', dependencies: { [manifest.name]: manifest.version } },
    'main.js': `import { Mailer, newsletter, Subscribe } from 'newsletter';
      import { consoleMailer } from 'newsletter/console';
      import { inject, register, reset, start, stop } from 'portwire';
      ${program}`,
  });
  return {
    installed,
    run: () => exec(process.execPath, ['main.js'], { cwd }),
    check: () => exec(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'check', '--strict', 'main.js'], { cwd }),
  };
}

const USUAL = `await start({ modules: [newsletter, consoleMailer] }); await inject(Subscribe).run('cook');`;

test.each([
  ["the library's adapter", USUAL, 'mail to cook\n'],
  [
    'its own adapter',
    `register(Mailer, { useValue: { send: async (to) => console.log('own', to) } });
    await start({ modules: [newsletter] }); await inject(Subscribe).run('cook');`,
    'own cook\n',
  ],
])('an application with %s runs, and passes the strict check', async (_, program, stdout) => {
  const { run, check } = application(program);
  expect(await run()).toMatchObject({ code: 0, stdout });
  expect(await check()).toMatchObject({ code: 0 });
});

test('a missing adapter fails the start and the check', async () => {
  const { run, check } = application(`await start({ modules: [newsletter] });`);
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('newsletter.Mailer') });
  expect(await check()).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('No provider for newsletter.Mailer'),
  });
});

test('the library works again after reset()', async () => {
  const { run } = application(`${USUAL} await stop(); reset(); ${USUAL}`);
  expect(await run()).toMatchObject({ code: 0, stdout: 'mail to cook\nmail to cook\n' });
});

test('the peer dependency accepts this major version', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(manifest.peerDependencies.portwire.split('.')[0]).toBe(`^${version.split('.')[0]}`);
});

const rebuild = (outdir, options) =>
  build({ absWorkingDir: library, entryPoints: ['src/*.ts'], outdir, format: 'esm', platform: 'node', ...options });

test('entry points that are bundled alone do not share their tokens', async () => {
  const { installed, run } = application(USUAL);
  await rebuild(join(installed, 'dist'), { bundle: true, packages: 'external' });
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('newsletter.Mailer') });
});

test("a library's own copy of portwire is refused", async () => {
  const { installed, run } = application(USUAL);
  for (const path of ['package.json', 'dist'])
    cpSync(join(ROOT, path), join(installed, 'node_modules/portwire', path), { recursive: true });
  expect(await run()).toMatchObject({ code: 1, stderr: expect.stringContaining('another copy of portwire') });
});

test('a library in CommonJS fails the strict check', async () => {
  const { installed, check } = application(USUAL);
  write(installed, { 'package.json': { ...manifest, type: 'commonjs' } });
  await rebuild(join(installed, 'dist'), { format: 'cjs' });
  expect(await check()).toMatchObject({ code: 1, stdout: expect.stringContaining('UNKNOWN_MODULE') });
});
