// Runs the project's own tests against older versions of the packages that its features use.
import { join } from 'node:path';
import { exec, folder, ROOT, write } from '../support';
import { node, npm, pack, projectWith } from './support';

test.each([
  ['dotenv', '16', 'host/config'],
  ['dotenv', '17', 'host/config'],
  ['jsonc-parser', '2', 'host/config'],
  ['yaml', '2.0.0', 'host/config-sources'],
  ['pino', '7', 'host/logging'],
  ['pino', '8', 'host/logging'],
  ['pino', '9', 'host/logging'],
  ['fastify', '4', 'request-scope -t Fastify'],
  ['fastify', '4', 'integrations/fastify -t ^Fastify'],
  ['tsyringe', '4.8', 'container/tsyringe'],
  ['tsyringe', '4.1', 'container/tsyringe -t ^(?!a.@singleton.*stays)'],
])(
  'with %s %s, the tests of %s pass',
  async (name, version, tests) => {
    const installed = join(await projectWith(`${name}@${version}`), 'node_modules', name);
    const config = folder({
      'jest.config.js': `const config = require(${JSON.stringify(join(ROOT, 'jest.config.js'))});
        config.moduleNameMapper['^${name}$'] = ${JSON.stringify(installed)};
        module.exports = { ...config, rootDir: ${JSON.stringify(ROOT)} };`,
    });
    const jest = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', '-c', join(config, 'jest.config.js')];
    expect(await exec(process.execPath, [...jest, ...tests.split(' ')], { env: { SUITE: '' } })).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/Tests:.* \d{2,} passed/),
    });
  },
  180_000,
);

describe('the packed package', () => {
  let tarball;
  beforeAll(async () => (tarball = await pack()), 180_000);

  test.each([
    ['dotenv', '10.0.0', '15', `require('portwire/config').fromFile('package.json', { format: 'env' }).read()`],
    [
      'jsonc-parser',
      '1.0.3',
      '2.1',
      `fs.writeFileSync('a.json', '{} // a comment'), require('portwire/config').fromFile('a.json').read()`,
    ],
    ['yaml', '1.10.2', '2', `fs.writeFileSync('a.yaml', 'a: 1'), require('portwire/config').fromFile('a.yaml').read()`],
    ['pino', '6.14.0', '7', `require('portwire/logging').injectLogger('app')`],
    ['react', '16.7.0', '16.8', `require('portwire/react')`],
  ])('says that %s %s is too old, and works with %s', async (name, found, needed, code) => {
    const cwd = await projectWith(tarball, `${name}@${found}`);
    expect((await exec(process.execPath, ['-e', code], { cwd })).stderr).toContain(
      `needs ${name} ${needed} or later, and found ${found}.`,
    );
    await npm(cwd, 'install', `${name}@${needed}`);
    await node(cwd, '-e', code);
  });

  const check = (cwd) => {
    write(cwd, {
      'main.ts': `import { createInjectionToken, inject } from 'portwire';
        inject(createInjectionToken<string>('Store'));`,
    });
    return exec(join(cwd, 'node_modules/.bin/portwire'), ['check', 'main.ts'], { cwd });
  };
  const FOUND = { code: 1, stdout: expect.stringContaining('No provider for Store.') };

  test.each(['ts-morph@27', 'ts-morph@18', 'ts-morph@12 typescript@5.4', 'ts-morph@21 typescript@7', 'typescript@6'])(
    'checks a project that holds %s',
    async (held) => expect(await check(await projectWith(tarball, ...held.split(' ')))).toMatchObject(FOUND),
    180_000,
  );

  test('says which compiler it found where none serves, and its advice leaves that one in place', async () => {
    const cwd = await projectWith(tarball, 'ts-morph@17.0.1');
    const { code, stderr } = await check(cwd);
    expect(code).toBe(2);
    expect(stderr).toContain('or typescript 5 or 6, and found ts-morph 17.0.1.');
    await npm(cwd, .../npm (install .*)/.exec(stderr)[1].split(' '));
    expect(await check(cwd)).toMatchObject(FOUND);
    expect(await node(cwd, '-p', `require('ts-morph/package.json').version`)).toBe('17.0.1');
  }, 180_000);
});
