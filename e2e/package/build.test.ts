import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folder, output, ROOT } from '../support';

const filesOf = (dist) =>
  Object.fromEntries(
    readdirSync(dist, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
      .map((file) => [relative(dist, file), readFileSync(file, 'utf8')]),
  );

test('a clone builds the same, whatever the folders around it are called', async () => {
  const cwd = join(folder(), 'src/cli/src/container');
  for (const name of ['src', '.config', 'package.json', 'tsconfig.json', 'rolldown.config.mjs'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  await output('npm', ['run', 'build'], { cwd });
  const built = filesOf(join(cwd, 'dist'));
  expect(Object.keys(built)).toContain('index.js');
  expect(built).toEqual(filesOf(join(ROOT, 'dist')));
}, 180_000);
