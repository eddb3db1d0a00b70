// The build for bundlers has short names for private properties. One name too many would break it, and nothing else.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import config from '../../jest.config';
import { exec, folder, ROOT } from '../support';

test("the engine's tests pass on the build for bundlers", async () => {
  const outfile = join(folder(), 'portwire.cjs');
  const contents = ['index', 'testing/index', 'tsyringe']
    .map((name) => `export * from './dist/esm/${name}.mjs';`)
    .join('');
  buildSync({
    stdin: { contents, resolveDir: ROOT },
    outfile,
    bundle: true,
    platform: 'node',
    external: ['tsyringe', 'reflect-metadata'],
  });
  const onBundle = {
    ...config,
    rootDir: ROOT,
    testRegex: 'core\\.mutation\\.ts$',
    modulePaths: [join(ROOT, 'node_modules')],
    moduleNameMapper: { '^portwire(/testing|/tsyringe)?$': outfile, ...config.moduleNameMapper },
  };
  const jest = [require.resolve('jest/bin/jest'), '--config', JSON.stringify(onBundle)];
  const { code, stderr } = await exec(process.execPath, ['--experimental-vm-modules', ...jest]);
  expect(code ? stderr : 'passed').toBe('passed');
}, 180_000);
