import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { portwire } from './cli/support';
import { bin, exec, folder, folderWithPackages, output, ROOT, write } from './support';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const pages = ['README.md', 'CHANGELOG.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const blocksOf = (page, language) => [
  ...read(page).matchAll(new RegExp(`^\`\`\`(${language})\\n([^]*?)^\`\`\``, 'gm')),
];

// The tutorial has a project and a test of its own.
const allBlocks = pages
  .filter((page) => page !== 'docs/getting-started.md')
  .flatMap((page) =>
    blocksOf(page, 'tsx?').map(([, ending, code], index) => {
      const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];
      return { file: `${page}/${name ?? `${index + 1}.${ending}`}`, code, name, isProgram: !name };
    }),
  );
const quotations = allBlocks.filter(({ name }) => name?.startsWith('examples/'));
const blocks = allBlocks.filter((block) => !quotations.includes(block));

const cwd = folderWithPackages();
beforeAll(() => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: 'es2022',
    lib: ['esnext', 'dom'],
    module: 'node20',
    jsx: 'react-jsx',
    experimentalDecorators: true,
    types: ['node', 'vite/client'],
  };
  write(cwd, {
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions },
    // The platform suite runs the worker.
    'env.d.ts': `declare module 'cloudflare:workers' { export const env: { NOTES: { get(key: string): Promise<string | null> } } }`,
    ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
  });
});

test("the manual's code compiles", async () => {
  expect(await exec(bin('tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
});

test.each(blocks.filter(({ isProgram }) => isProgram))(
  '$file runs, and prints what it says',
  async ({ file, code }) => {
    const outdir = join(cwd, 'out', file);
    if (code.includes('import.meta.'))
      await output(bin('vite'), ['build', '--ssr', file, '--outDir', outdir], { cwd, env: { NODE_ENV: 'production' } });
    else
      buildSync({
        absWorkingDir: cwd,
        entryPoints: [file],
        outdir,
        bundle: true,
        packages: 'external',
        format: 'esm',
        target: 'node20',
      });
    const printed = await output(process.execPath, ['--test-reporter=tap', `${/(\d+)\.tsx?$/.exec(file)[1]}.js`], {
      cwd: outdir,
    });

    const expected = [...code.matchAll(/\/\/ prints: (.*)|console\.log\(.*\); \/\/ (?!prints: )(.*)/g)].map(
      ([, printedThere, logged]) => printedThere ?? logged,
    );
    if (code.includes('node:test')) expect(printed).toMatch(/# pass [1-9]/);
    else expect(printed).toBe(expected.join('\n'));
  },
);

test.each(quotations)('$file is a quotation from that file', ({ name, code }) => {
  expect(read(name)).toContain(code.replace(/.*\n/, ''));
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return (
      anchor &&
      ![...read(target).matchAll(/^#+ (.*)/gm)].some(([, title]) => title.toLowerCase().replaceAll(' ', '-') === anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the manual and the changelog name the version of the package', () => {
  const { version } = JSON.parse(read('package.json'));
  const tarballs = pages.flatMap((page) => read(page).match(/portwire-[\d.]+tgz/g) ?? []);
  expect(new Set(tarballs)).toEqual(new Set([`portwire-${version}.tgz`]));
  expect(/^## (.*)/m.exec(read('CHANGELOG.md'))[1]).toBe(version);
});

const inReadme = (language) => blocksOf('README.md', language)[0][2];

test("the README's example is the real one", () => {
  expect(inReadme('ts')).toBe(read('examples/quickstart.ts'));
});

test("the README's graph is the real one", async () => {
  expect(read('docs/graph.svg')).toBe(
    (await portwire(ROOT, ['graph', 'examples/recipes/main.ts', '--format', 'svg'])).stdout,
  );
});

test("the README's failure is the real one", async () => {
  const sources = readdirSync(join(ROOT, 'examples/recipes'), { recursive: true })
    .map((name) => `examples/recipes/${name}`)
    .filter((name) => name.endsWith('.ts'));
  const broken = folder(
    Object.fromEntries(sources.map((name) => [name, read(name).replace(/register\(Database, .*/, '')])),
  );
  expect(inReadme('text').replace(/.*\n/, '')).toBe(
    (await portwire(broken, ['check', 'examples/recipes/main.ts'])).stdout,
  );
});

test('the output of why and env in the manual is the real one', async () => {
  const shown = blocksOf('docs/inspecting.md', 'text').map((block) => /^\$ npx portwire (.*)\n([^]*)/.exec(block[2]));
  const real = await Promise.all(shown.map(async ([, command]) => (await portwire(ROOT, command.split(' '))).stdout));
  expect(shown).toHaveLength(2);
  expect(shown.map(([, , output]) => output)).toEqual(real);
});
