// Runs the project's own tests against other versions of the packages that its features use.
import { join } from 'node:path';
import { exec, folder, output, ROOT, write } from '../support';
import { NODE, node, npm, pack, projectWith } from './support';

/** Runs Jest with each of `names` taken from the project in `cwd`. */
async function expectToPass(tests, cwd, names, runtime = process.execPath) {
  const mapped = Object.fromEntries(names.map((name) => [`^${name}$`, name]));
  const config = folder({
    'jest.config.js': `const config = require(${JSON.stringify(join(ROOT, 'jest.config.js'))});
      for (const [pattern, name] of Object.entries(${JSON.stringify(mapped)}))
        config.moduleNameMapper[pattern] = require.resolve(name, { paths: [${JSON.stringify(cwd)}] });
      module.exports = { ...config, rootDir: ${JSON.stringify(ROOT)} };`,
  });
  const jest = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', '-c', join(config, 'jest.config.js')];
  const { code, stderr } = await exec(runtime, [...jest, ...tests.split(' ')]);
  expect(stderr).toMatch(/^Tests: +(\d+ skipped, )?\d{2,} passed/m);
  expect(code).toBe(0);
}

test.each([
  ['pino', '7', '__tests__/logging'],
  ['pino', '8', '__tests__/logging'],
  ['pino', '9', '__tests__/logging'],
  ['fastify', '4', 'integrations/http integrations/fastify -t ^(under.)?Fastify'],
  ['tsyringe', '4.8', 'container/tsyringe'],
  ['tsyringe', '4.1', 'container/tsyringe -t ^(?!a.@singleton.*stays)'],
])(
  'with %s %s, the tests of %s pass',
  async (name, version, tests) => expectToPass(tests, await projectWith(`${name}@${version}`), [name]),
  180_000,
);

test('with Express 5 and a router that has no channel, its tests pass', async () => {
  const cwd = await projectWith('express@5.1', 'router@2.2.0');
  await expectToPass('integrations/express integrations/http -t Express.5', cwd, ['express']);
}, 180_000);

test('on Node 24 with Hono 5, the tests of the servers pass', async () => {
  const cwd = await projectWith('hono@5', `${NODE}@24`);
  const tests = 'integrations/express integrations/fastify integrations/hono integrations/http';
  await expectToPass(tests, cwd, ['hono', 'hono/mount'], join(cwd, 'node_modules', NODE, 'bin/node'));
}, 300_000);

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
