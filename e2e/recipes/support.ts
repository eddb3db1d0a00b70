import { join } from 'node:path';
import { build } from 'esbuild';
import { blocks } from '../../__tests__/docs/support';
import { exec, folderWithPackages, write } from '../support';

/** Runs a program beside the named blocks of a page in docs/recipes, so that a test uses the very code that the manual shows. */
export async function runWith(page, program, options = {}) {
  const cwd = folderWithPackages();
  const files = blocks.filter(({ file, name }) => name && file.startsWith(`docs/recipes/${page}/`));
  write(cwd, {
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
    'program.ts': program,
    ...Object.fromEntries(files.map(({ name, code }) => [name, code])),
  });
  await build({
    absWorkingDir: cwd,
    entryPoints: ['program.ts'],
    outfile: 'program.js',
    bundle: true,
    packages: 'external',
    format: 'esm',
    target: 'node20',
  });
  return { cwd, ...(await exec(process.execPath, [join(cwd, 'program.js')], { cwd, timeout: 60_000, ...options })) };
}

/** What such a program prints, as JSON. It must succeed. */
export async function resultWith(page, program) {
  const { code, stdout, stderr } = await runWith(page, program);
  if (code !== 0) throw new Error(`The program ended with ${code}:\n${stdout}\n${stderr}`);
  return JSON.parse(stdout);
}
