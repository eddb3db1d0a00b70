// The rounds of `check --watch`.
import fs, { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { fail, folder, write } from '../support';
import { runIn } from './support';

const NAMES = ['a', 'b', 'c', 'd'];
const wire = (...names) =>
  `import { register } from 'portwire'; import * as keys from './ports'; ${names.map((name) => `register(keys.${name}, { useValue: 1 });`).join('\n')}`;
const FILES = {
  'ports.ts': `import { createInjectionToken } from 'portwire'; ${NAMES.map((name) => `export const ${name} = createInjectionToken('${name}');`).join(' ')}`,
  'wire.ts': wire('a', 'b', 'c'),
  'more.ts': wire('d'),
  'wire.test.ts': '',
  ...Object.fromEntries(
    NAMES.map((name) => [
      `fns/${name}.ts`,
      `import { inject } from 'portwire'; import { ${name} } from '../ports'; import '../wire'; import '../more'; inject(${name});`,
    ]),
  ),
};

let end;
afterEach(() => end());

async function watching(options = [], more = {}, entries = 'fns/*.ts') {
  const cwd = folder({ ...FILES, ...more });
  const both = new PassThrough();
  const lines = createInterface({ input: both })[Symbol.asyncIterator]();
  const ended = runIn(cwd, ['check', entries, '--watch', ...options], {}, (_, text) => {
    both.write(text);
    // As a round begins, it saves what `next.txt` holds.
    if (text.includes('Checking.') && existsSync(join(cwd, 'next.txt')))
      renameSync(join(cwd, 'next.txt'), join(cwd, 'more.ts'));
  }).finally(() => both.end());
  // A watch ends only at a folder that cannot be watched.
  end = async () => {
    jest
      .spyOn(fs, 'watch')
      .mockImplementation(fail(Object.assign(new Error('Too many watchers.'), { code: 'ENOSPC' })));
    mkdirSync(join(cwd, 'one-too-many'));
    expect(await ended).toBe(2);
  };
  const round = async (files = {}) => {
    // A rename is one event, where a write may be two with a round between them.
    for (const [name, text] of Object.entries(files)) {
      write(cwd, { 'saving.tmp': text });
      renameSync(join(cwd, 'saving.tmp'), join(cwd, name));
    }
    const printed = [];
    for (let { value } = await lines.next(); value !== 'Watching for changes.'; { value } = await lines.next()) {
      if (value === undefined) throw new Error(`The watch has ended after: ${printed.join('\n')}`);
      printed.push(value);
    }
    return printed;
  };
  return { cwd, first: await round(), round };
}

const headings = (lines) => lines.filter((line) => /^\S/.test(line)).map((line) => line.replace(/:\d+:\d+/, ''));
const FAULTY = 'Faults found in 4 entries: 1 error, 0 warnings, 0 notes.';
const SOUND = 'No faults found in 4 entries: 0 errors, 0 warnings, 0 notes.';

test('a save brings one whole report', async () => {
  const { first, round } = await watching();
  expect(first).toEqual(['Checking.', SOUND]);
  expect(headings(await round({ 'more.ts': wire() }))).toEqual([
    'Checking.',
    'fns/d.ts error MISSING_PROVIDER',
    'Faults found in 4 entries: 1 error, 0 warnings, 0 notes.',
  ]);
});

test('after a save in the middle of a round, the last report is of the newer source', async () => {
  const { round } = await watching();
  expect((await round({ 'next.txt': wire('d'), 'more.ts': wire() })).at(-1)).toBe(SOUND);
});

test('a round can be printed as JSON', async () => {
  const { round } = await watching(['--format', 'json']);
  const [, ...lines] = await round({ 'more.ts': wire() });
  expect(JSON.parse(lines.join('\n'))).toMatchObject({ sound: false, checked: { length: 4 } });
});

test('an edit of a file that no entry imports begins no round, and counts once one does', async () => {
  const { round } = await watching();
  const lines = await round({ 'wire.test.ts': wire('d'), 'more.ts': `import './wire.test';` });
  expect(lines.filter((line) => line === 'Checking.')).toHaveLength(1);
  expect(lines.at(-1)).toBe(SOUND);
});

test.each([
  ['a name', `import { d } from './d';`, 'd();'],
  ['a default export', `import wireLast from './d';`, 'wireLast();'],
])('it reads again the entry that needs %s which the edit leaves out', async (_, imports, call) => {
  const { round } = await watching([], {
    'd.ts': `import { inner } from './inner'; export const d = () => inner(); export default () => inner();`,
    'inner.ts': wire('d').replace('register(', 'export const inner = () => register('),
    'more.ts': `${imports} ${call}`,
  });
  expect(await round({ 'more.ts': imports })).toContain(FAULTY);
});

test('an error that still stands is in the next report', async () => {
  const { round } = await watching([], { 'more.ts': wire() });
  const lines = await round({ 'wire.ts': `// A comment.\n${FILES['wire.ts']}` });
  expect(lines).toContain(FAULTY);
});

test('an entry that takes only a type from a file is read again', async () => {
  const mode = (type) => `export type Mode = ${type}; export const isLoaded = true;`;
  const { first, round } = await watching(['--format', 'json'], {
    'mode.ts': mode(`'x' | 'y'`),
    'fns/a.ts': `import '../mode'; ${FILES['fns/a.ts']}`,
    'fns/d.ts': `import { inject, register } from 'portwire'; import { d } from '../ports'; import type { Mode } from '../mode';
      switch (process.env.MODE as Mode) { case 'x': register(d, { useValue: 1 }); break; case 'y': register(d, { useValue: 2 }); }
      inject(d);`,
  });
  const errorsIn = ([, ...lines]) =>
    JSON.parse(lines.join('\n')).findings.filter(({ severity }) => severity === 'error');
  expect(errorsIn(first)).toEqual([]);
  expect(errorsIn(await round({ 'mode.ts': mode(`'x' | 'y' | 'z'`) }))).toMatchObject([{ file: 'fns/d.ts' }]);
});

test('a warning follows when an entry that is not checked ceases to use a registration', async () => {
  const use = (body) =>
    `import { inject } from 'portwire'; import { d } from './ports'; export const use = () => ${body};`;
  const { first, round } = await watching(
    [],
    { 'use.ts': use('inject(d)'), 'fns/d.ts': `import '../more'; import { use } from '../use'; use();` },
    'fns/a.ts',
  );
  const quiet = 'No faults found in 1 entry: 0 errors, 0 warnings, 0 notes.';
  expect(first.at(-1)).toBe(quiet);
  expect((await round({ 'use.ts': use('d') })).at(-1)).toBe(quiet);
  expect(headings(await round())).toContain('more.ts warning UNUSED_REGISTRATION');
});

test('a syntax error is reported for as long as some entry runs its file', async () => {
  const importing = (name) => `import '../plain'; ${FILES[`fns/${name}.ts`]}`;
  const { round } = await watching(['--format', 'json'], {
    'plain.ts': 'export function plain() { return 1; }',
    'fns/a.ts': importing('a'),
    'fns/b.ts': importing('b'),
  });
  const broken = expect.stringContaining('Syntax error in plain.ts');
  expect(await round({ 'plain.ts': 'export function plain() { return 1 +; }' })).toContainEqual(broken);
  expect(await round({ 'fns/a.ts': FILES['fns/a.ts'] })).toContainEqual(broken);
});

test('a global type of another entry still counts when one entry is read again', async () => {
  const entry = `import { inject, register } from 'portwire'; import { d } from '../ports';
    switch (process.env.MODE as Mode) { case 'x': register(d, { useValue: 1 }); break; case 'y': register(d, { useValue: 2 }); }
    inject(d);`;
  const declare = (type) => `export {}; declare global { type Mode = ${type}; }`;
  const { round } = await watching([], {
    'mode.ts': declare(`'x' | 'y' | 'z'`),
    'fns/a.ts': `import '../mode'; ${FILES['fns/a.ts']}`,
    'fns/d.ts': entry,
    'more.ts': '',
  });
  expect((await round({ 'fns/d.ts': `${entry} console.log();` })).at(-1)).toContain('Faults found');
  expect((await round({ 'mode.ts': declare(`'x' | 'y'`) })).at(-1)).toBe(SOUND);
});

test('a folder that is generated again is read again', async () => {
  const { cwd, round } = await watching([], {
    'more.ts': `import './.generated/wire';`,
    '.generated/wire.ts': wire('d').replace('./ports', '../ports'),
  });
  renameSync(join(cwd, '.generated'), join(cwd, '.kept'));
  expect((await round()).at(-1)).not.toBe(SOUND);
  renameSync(join(cwd, '.kept'), join(cwd, '.generated'));
  expect((await round()).at(-1)).toBe(SOUND);
});

test('a base of the tsconfig counts once it has been generated', async () => {
  const { cwd, first, round } = await watching([], {
    'tsconfig.json': { extends: './.generated/base.json' },
    'more.ts': `import '~/last';`,
    'parts/last.ts': wire('d').replace('./ports', '../ports'),
    '.next-up/base.json': { compilerOptions: { paths: { '~/*': ['../parts/*'] } } },
  });
  expect(first.at(-1)).not.toBe(SOUND);
  renameSync(join(cwd, '.next-up'), join(cwd, '.generated'));
  expect((await round()).at(-1)).toBe(SOUND);
});
