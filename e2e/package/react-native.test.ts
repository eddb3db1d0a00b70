// Metro runs React Native's Babel preset on every package of an application.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { folderWithPackages, ROOT, write } from '../support';
import { fixture, node } from './support';

test("React Native's Babel preset accepts each file, and what it makes of them works", async () => {
  const cwd = folderWithPackages();
  const copy = join(cwd, 'node_modules/portwire');
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  const files = readdirSync(join(copy, 'dist'), { recursive: true })
    .map(String)
    .filter((file) => /^(?!cli|esm).*\.js$/.test(file))
    .map((file) => join(copy, 'dist', file));
  expect(files).toContain(join(copy, 'dist/index.js'));
  write(cwd, {
    'smoke.mjs': fixture('smoke.mjs'),
    'transform.js': `
      const options = { presets: ['@react-native/babel-preset'], configFile: false, babelrc: false };
      for (const file of ${JSON.stringify(files)})
        require('node:fs').writeFileSync(file, require('@babel/core').transformFileSync(file, options).code);`,
  });
  await node(cwd, 'transform.js');
  expect(await node(cwd, 'smoke.mjs')).toBe('ok');
});
