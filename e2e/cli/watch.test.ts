import { spawn } from 'node:child_process';
import { readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { GIVES_A, HEAD, project, withHead } from '../../__tests__/cli/project';
import { ROOT, write } from '../support';
import { MAIN } from './support';

test("--watch answers each change, in lines that the manual's task for VS Code matches", async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['fns/**/*.ts'] } },
    'wire.ts': GIVES_A,
    'fns/a.ts': `import '@/wire'; import '@/plain'; inject(A);`,
    'fns/z.ts': `import { outer } from '@/outer'; export const handler = () => outer();`,
    'outer.ts': `import { inner } from '@/plain'; export const outer = () => inner();`,
    'plain.ts': `const uses = () => [inject, B]; export function inner() { return 1; }`,
  });
  const [task] = JSON.parse(
    /```json\n(\{\n {2}"version"[^]*?)```/.exec(readFileSync(join(ROOT, 'docs/reference/checker.md'), 'utf8'))[1],
  ).tasks;
  const { pattern, background } = task.problemMatcher;
  // One pipe for both streams keeps their order, as a terminal does.
  const child = spawn(
    'sh',
    ['-c', 'exec "$@" 2>&1', 'sh', process.execPath, MAIN, ...task.command.split(' ').slice(2)],
    { cwd },
  );
  let text = '';
  child.stdout.on('data', (chunk) => (text += chunk));
  const after = async (change) => {
    text = '';
    change();
    while (!new RegExp(background.endsPattern, 'm').test(text))
      await new Promise((done) => child.stdout.once('data', done));
    expect(text).toMatch(new RegExp(background.beginsPattern, 'm'));
    return text.split('\n').flatMap((line) => {
      const match = new RegExp(pattern.regexp).exec(line);
      return match
        ? [['severity', 'file', 'line', 'message'].map((part) => match[pattern[part]]).join(' ')]
        : line.startsWith('portwire:')
          ? [line]
          : [];
    });
  };
  const save = (name, code) => () => {
    write(cwd, { 'saving.tmp': `${HEAD} ${code}` });
    renameSync(join(cwd, 'saving.tmp'), join(cwd, name));
  };
  try {
    expect(await after(() => {})).toEqual([]);
    expect(await after(save('wire.ts', ''))).toEqual(['error fns/a.ts 1 No provider for A.']);
    expect(await after(save('wire.ts', 'const = ;'))).toEqual([expect.stringContaining('Syntax error in wire.ts:1')]);
    expect(await after(save('wire.ts', GIVES_A))).toEqual([]);
    const settings = (isOn) => () => write(cwd, { 'flags.json': { isOn } });
    settings(true)();
    expect(await after(save('wire.ts', `import flags from './flags.json'; if (flags.isOn) ${GIVES_A}`))).toEqual([]);
    expect(await after(settings(false))).toEqual(['error fns/a.ts 1 No provider for A.']);
    expect(await after(save('wire.ts', GIVES_A))).toEqual([]);
    const inner = (body) => save('plain.ts', `const uses = () => [inject, B]; export function inner() { ${body} }`);
    expect(await after(inner('return inject(B);'))).toEqual(['error plain.ts 1 No provider for B.']);
    expect(await after(inner('return 2;'))).toEqual([]);
    const moved = () => {
      write(cwd, withHead({ '.new/b.ts': 'inject(B);' }));
      renameSync(join(cwd, '.new'), join(cwd, 'fns/more'));
    };
    expect(await after(moved)).toEqual(['error fns/more/b.ts 1 No provider for B.']);
    expect(await after(save('fns/more/b.ts', ''))).toEqual([]);
    expect(await after(() => rmSync(join(cwd, 'wire.ts')))).toEqual([
      expect.stringContaining("cannot resolve '@/wire'"),
    ]);
  } finally {
    child.kill();
  }
});
