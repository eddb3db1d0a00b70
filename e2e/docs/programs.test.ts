import { join, parse } from 'node:path';
import { build } from 'esbuild';
import { blocks } from '../../__tests__/docs/support';
import { bin, exec, folderWithPackages, output, write } from '../support';

const programs = blocks.filter(({ isProgram }) => isProgram);
const needsVite = (code) => code.includes('import.meta.');

const cwd = folderWithPackages();
beforeAll(async () => {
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
    // integrations/workers.test.ts runs a worker.
    'env.d.ts': `declare module 'cloudflare:workers' { export const env: { NOTES: { get(key: string): Promise<string | null> } } }`,
    ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
  });
  await build({
    absWorkingDir: cwd,
    // Each has a folder of its own to run in.
    entryPoints: programs
      .filter(({ code }) => !needsVite(code))
      .map(({ file }) => ({ in: file, out: join(file, parse(file).name) })),
    outdir: 'out',
    bundle: true,
    packages: 'external',
    format: 'esm',
    target: 'node20',
  });
  // Vite refuses two builds at once in one project.
  for (const { file } of programs.filter(({ code }) => needsVite(code)))
    await output(bin('vite'), ['build', '--ssr', file, '--outDir', join(cwd, 'out', file)], {
      cwd,
      env: { NODE_ENV: 'production' },
    });
}, 180_000);

test.concurrent(
  "the manual's code compiles",
  async () => {
    expect(await exec(bin('tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
  },
  180_000,
);

test.concurrent.each(programs)('$file runs, and prints what it says', async ({ file, code }) => {
  const outdir = join(cwd, 'out', file);
  const printed = await output(process.execPath, ['--test-reporter=tap', `${parse(file).name}.js`], {
    cwd: outdir,
  });

  const expected = [...code.matchAll(/\/\/ prints: (.*)|console\.log\(.*\); \/\/ (?!prints: )(.*)/g)].map(
    ([, printedThere, logged]) => printedThere ?? logged,
  );
  if (code.includes('node:test')) expect(printed).toMatch(/# pass [1-9]/);
  else expect(printed).toBe(expected.join('\n'));
});
