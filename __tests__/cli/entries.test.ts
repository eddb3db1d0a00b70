// Which entries are checked, and what those that are left out count for.
import { join } from 'node:path';
import { folder } from '../support';
import { BASE, GIVES_A, project, withHead } from './project';
import { brief, check, portwire } from './support';

describe('package.json', () => {
  const files = {
    'package.json': { portwire: { entries: ['fns/*.ts', '!**/*.test.ts'], setup: ['preload.ts'] } },
    'preload.ts': GIVES_A,
    'fns/a.ts': 'inject(A);',
    'fns/b.ts': 'inject(A);',
    'fns/b.test.ts': 'inject(B);',
  };
  const entriesOf = async (cwd, ...args) => {
    const { checked, findings } = await check(cwd, ...args);
    expect(findings).toEqual([]);
    return checked.map(({ entry }) => entry);
  };

  test('names the entries and what runs before each, from any folder', async () => {
    const cwd = project(files);
    expect(await entriesOf(cwd)).toEqual(['fns/a.ts', 'fns/b.ts']);
    expect(await entriesOf(join(cwd, 'fns'))).toEqual(['a.ts', 'b.ts']);
    expect(await entriesOf(cwd, 'fns/a.ts')).toEqual(['fns/a.ts']);
    expect(await entriesOf(cwd, '!fns/a.ts')).toEqual(['fns/b.ts']);
  });

  test("the register of Next's instrumentation is called and awaited", async () => {
    const cwd = folder({
      ...BASE,
      ...withHead({ 'wire.ts': GIVES_A, 'page.ts': 'inject(A); inject(B);' }),
      'package.json': { portwire: { entries: ['page.ts'], setup: ['instrumentation.ts'] } },
      'instrumentation.ts': `export async function register() { if (process.env.NEXT_RUNTIME === 'nodejs') await import('./wire'); }`,
    });
    expect((await check(cwd)).findings.map(brief)).toEqual(['page.ts:1 error MISSING_PROVIDER B']);
  });

  test.each([
    [{}, '"portwire": { "entries": ['],
    [{ entries: ['fns/a.ts'], setups: [] }, 'there is no portwire.setups.'],
    [{ entries: ['fns/a.ts'], testonly: [] }, 'there is no portwire.testonly.'],
    [{ entries: 'fns/a.ts' }, 'portwire.entries must be a list of patterns.'],
    [{ entries: ['fns/*.ts', '!fns'] }, 'The patterns leave no entry.'],
    [{ entries: ['fns/a.ts'], setup: ['gone.ts'] }, 'No file matches the setup file gone.ts.'],
  ])('with %j it says what to write', async (settings, message) => {
    const cwd = project({ ...files, 'package.json': { portwire: settings } });
    expect(await portwire(cwd, ['check'])).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test.each([
  ['package.json lists', { 'package.json': { portwire: { entries: ['fns/a.ts', 'jobs/other.ts'] } } }, 'jobs/other.ts'],
  ['lies beside it', {}, 'fns/other.ts'],
])('checking one entry does not warn of what an entry uses that %s', async (_, more, other) => {
  const cwd = project({
    ...more,
    'wire.ts': `${GIVES_A} register(B, { useValue: 1 });\nregister(createInjectionToken('C'), { useValue: 1 });`,
    'fns/a.ts': `import '@/wire'; inject(A);`,
    'fns/broken.ts': 'const = ;',
    [other]: `import '@/wire'; inject(B);`,
  });
  expect((await check(cwd, 'fns/a.ts')).findings.map(brief)).toEqual(['wire.ts:2 warning UNUSED_REGISTRATION C']);
});

test('a listed entry counts as a user of a registration, even if the checked entry imports it', async () => {
  const cwd = project({
    'package.json': { portwire: { entries: ['a.ts', 'b.ts'] } },
    'a.ts': `import './b';`,
    'b.ts': `${GIVES_A} export const handler = () => inject(A);`,
  });
  expect((await check(cwd, 'a.ts')).findings).toEqual([]);
});
