// Runs the project's own tests against older versions of the packages that its features use.
import { join } from 'node:path';
import { exec, folder, output, ROOT, write } from '../support';
import { node, npm, pack, projectWith } from './support';

test.each([
  ['pino', '7', '__tests__/logging'],
  ['pino', '8', '__tests__/logging'],
  ['pino', '9', '__tests__/logging'],
  ['fastify', '4', 'http/request-life -t Fastify'],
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
    expect(await exec(process.execPath, [...jest, ...tests.split(' ')])).toMatchObject({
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

  test.each([
    'ts-morph@27',
    'ts-morph@18',
    'ts-morph@12 typescript@5.4',
    'ts-morph@21 typescript@7',
    'typescript@6',
    'typescript@npm:@typescript/typescript6',
  ])(
    'checks a project that holds %s',
    async (held) => expect(await check(await projectWith(tarball, ...held.split(' ')))).toMatchObject(FOUND),
    180_000,
  );

  test.each([
    ['ts-morph', '17.0.1'],
    ['typescript', '7'],
  ])(
    'says that it found %s %s, which does not serve, and its advice leaves that in place',
    async (name, version) => {
      const cwd = await projectWith(tarball, `${name}@${version}`);
      const { code, stderr } = await check(cwd);
      expect(code).toBe(2);
      expect(stderr).toContain(`or typescript 5 or 6, and found ${name} ${version}.`);
      await npm(cwd, .../npm (install .*)/.exec(stderr)[1].split(' '));
      expect(await check(cwd)).toMatchObject(FOUND);
      expect(await node(cwd, '-p', `require('${name}/package.json').version`)).toMatch(RegExp(`^${version}`));
      if (name === 'typescript') expect(await output('npx', ['tsc', '-v'], { cwd })).toMatch(/^Version 7/);
    },
    180_000,
  );

  test('takes a current ts-morph under the name ts-morph-for-portwire', async () => {
    const cwd = await projectWith(tarball, 'ts-morph@17.0.1', 'ts-morph-for-portwire@npm:ts-morph@28');
    expect(await check(cwd)).toMatchObject(FOUND);
  }, 180_000);
});
