// The folders are real, and Jest gives the exports of their files. e2e/integrations/node.test.ts has Node load them.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { discoverModules } from 'portwire/node';
import { fail, folder, rejection } from '../../support';

/** A folder in which the import of each file gives what its function returns. */
function folderOf(files) {
  const path = folder(Object.fromEntries(Object.keys(files).map((name) => [name, ''])));
  for (const [name, load] of Object.entries<any>(files))
    jest.doMock(pathToFileURL(join(path, name)).href, load, { virtual: true });
  return path;
}
const exporting = (name) => () => ({ __esModule: true, default: { name } });
const namesIn = async (where) => (await discoverModules(where)).map(({ name }) => name);

test('it gives files and the index of each folder by name, for a path or a URL', async () => {
  const path = folderOf({
    'z #1 100%.mjs': exporting('z'),
    'a.js': () => ({ name: 'a' }),
    'B.ts': exporting('B'),
    'c/index.mts': exporting('c'),
  });
  expect(await namesIn(path)).toEqual(['B', 'a', 'c', 'z']);
  expect(await namesIn(pathToFileURL(path))).toEqual(['B', 'a', 'c', 'z']);
});

test.each(['a.ts', 'a.test.js', 'b.d.ts', 'a.js.map', '.hidden.js', '__tests__/index.js', 'b/helper.js'])(
  'it skips %s beside a.js',
  async (name) => {
    expect(await namesIn(folderOf({ 'a.js': exporting('a'), [name]: fail(new Error('Loaded')) }))).toEqual(['a']);
  },
);

test.each([
  ['has no module as its default export', () => ({ __esModule: true, helper: 1 })],
  ['Cannot import', fail(new Error('Broken'))],
])('it names the file where it says "%s"', async (problem, load) => {
  const path = folderOf({ 'a.js': load });
  const { code, message } = await rejection(discoverModules(path));
  expect(code).toBe('INVALID_COMPOSITION');
  expect(message).toContain(problem);
  expect(message).toContain(join(path, 'a.js'));
});

test('it names a folder that is not there', async () => {
  expect(await rejection(discoverModules('no-such-folder'))).toMatchObject({
    code: 'INVALID_COMPOSITION',
    message: expect.stringMatching(/^Cannot read the folder .*no-such-folder/),
  });
});
