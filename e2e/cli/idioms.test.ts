// Runs each program of the idioms and its broken twin, and holds the checker's verdict against what happens.
import { join } from 'node:path';
import { build } from 'esbuild';
import { faultsOf, programs, sourcesOf } from '../../__tests__/cli/idiom-programs';
import { brief, LISTED } from '../../__tests__/cli/support';
import { folderWithPackages, output, ROOT, write } from '../support';
import { check } from './support';

/** Prints, for each program, the codes that its runs fail with. An error of the program's own is no fault of wiring. */
const RUNNER = `
  import portwire from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
  import { createRequire } from 'node:module';
  globalThis.require = createRequire(${JSON.stringify(join(ROOT, 'package.json'))});
  const print = console.log;
  for (const name of ['log', 'warn']) console[name] = () => {};
  const results = [];
  process.on('unhandledRejection', () => {});
  for (let index = 0; index < ${programs.length}; index++) {
    const codes = new Set();
    for (const X of [undefined, 'a', 'b']) {
      portwire.reset();
      if (X) process.env.X = X; else delete process.env.X;
      delete globalThis.isWired;
      delete globalThis.unwatched;
      try {
        const { handler } = await import(\`./out/\${index}/main.mjs?\${X}\`);
        await globalThis.unwatched;
        for (const kind of ['plain', 'mail']) await handler?.({ kind });
      } catch (error) {
        if (error.message !== 'Which?' && !/^(Zod|Vali)Error$/.test(error.name) && error.code !== 'INVALID_CONFIG') codes.add(error.cause?.code ?? error.code ?? String(error));
      }
      await new Promise(setImmediate);
    }
    results.push([...codes]);
  }
  print(JSON.stringify(results));`;

let findings, failures;
beforeAll(async () => {
  const cwd = folderWithPackages();
  write(cwd, { ...LISTED, ...sourcesOf(programs), 'run.mjs': RUNNER });
  await build({
    absWorkingDir: cwd,
    entryPoints: programs.map(({ index }) => `${index}/main.ts`),
    outdir: 'out',
    outExtension: { '.js': '.mjs' },
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
    packages: 'external',
  });
  [{ findings }, failures] = await Promise.all([
    check(cwd),
    output(process.execPath, ['run.mjs'], { cwd }).then(JSON.parse),
  ]);
}, 180_000);

test.each(programs.filter(({ isBroken }) => !isBroken))(
  '$name: it runs, and there is no error, and a note only on a caught failure',
  ({ index, notes }) => {
    expect(failures[index]).toEqual([]);
    expect(faultsOf(findings, index).map(brief)).toEqual(notes.map((note) => expect.stringContaining(note)));
  },
);

test.each(programs.filter(({ isBroken }) => isBroken))(
  '$name: its twin fails, with the error that is found',
  ({ index }) => {
    const errors = faultsOf(findings, index).filter(({ severity }) => severity === 'error');
    expect(failures[index]).toHaveLength(1);
    expect([...new Set(errors.map(({ code }) => code))]).toEqual(failures[index]);
  },
);
