// Installs the packed package, with each package manager, into projects that already hold other things.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { exec, folder, output, ROOT } from '../support';
import { fixture, node, pack, projectWith } from './support';

const MANAGERS = {
  npm: { command: ['npm', 'install', '--prefer-offline', '--strict-peer-deps'] },
  pnpm: {
    spec: 'pnpm@10',
    command: ['pnpm/bin/pnpm.cjs', 'install', '--strict-peer-dependencies', '--no-frozen-lockfile'],
  },
  'Yarn 1': { spec: 'yarn@1', command: ['yarn/bin/yarn.js', 'install'] },
  "Yarn 4 with Plug'n'Play": {
    spec: '@yarnpkg/cli-dist@4',
    command: ['@yarnpkg/cli-dist/bin/yarn.js', 'install'],
    pnp: true,
  },
};

let portwire, env;
beforeAll(async () => {
  portwire = `file:${await pack()}`;
  const registry = await output('npm', ['config', 'get', 'registry']);
  env = {
    NODE_OPTIONS: '',
    npm_config_update_notifier: 'false',
    YARN_NPM_REGISTRY_SERVER: registry.replace(/\/$/, ''),
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
    YARN_NPM_MINIMAL_AGE_GATE: '0',
  };
}, 180_000);

/** Installs the project, and gives a function that runs Node in it. */
async function install(manager, cwd) {
  const { spec, command, pnp } = MANAGERS[manager];
  const [file, ...args] = command;
  if (!spec) await output(file, args, { cwd, env });
  else {
    const tool = join(await projectWith(spec), 'node_modules', file);
    // Yarn 1 has a registry of its own, and looks for a newer Yarn.
    const more = manager === 'Yarn 1' ? ['--registry', env.YARN_NPM_REGISTRY_SERVER, '--non-interactive'] : [];
    await output(process.execPath, [tool, ...args, ...more], { cwd, env });
  }
  const hooks = pnp ? ['--require', join(cwd, '.pnp.cjs')] : [];
  return (args, from = cwd) => output(process.execPath, [...hooks, ...args], { cwd: from, env });
}

const HELD = {
  '@dagrejs/dagre': '1',
  dotenv: '16',
  fastify: '4',
  pino: '8',
  react: '17',
  'react-dom': '17',
  'reflect-metadata': '0.1.13',
  'ts-morph': '22',
  tsyringe: '4.8.0',
};

const RENDER = `
  const { createElement, version } = require('react');
  const { renderToString } = require('react-dom/server');
  const { useInject, ScopeProvider } = require('portwire/react');
  const render = (key) => renderToString(createElement(ScopeProvider, null, createElement(() => useInject(key))));`;

test.each(Object.keys(MANAGERS))(
  '%s installs it beside older versions of all that its features use, and those work',
  async (manager) => {
    const cwd = folder({
      'package.json': { name: 'user', private: true, dependencies: { ...HELD, portwire } },
      '.yarnrc': 'disable-self-update-check true\n',
      '.env': 'export GREETING="hello"\n',
      'smoke.mjs': fixture('smoke.mjs'),
      'app.js': `${RENDER}
        const { createInjectionToken, inject, start, stop } = require('portwire');
        const { Config, configModule, fromFile } = require('portwire/config');
        const { CurrentRequest, requestScope } = require('portwire/fastify');
        const { injectLogger } = require('portwire/logging');
        const Greeting = createInjectionToken('Greeting', { useFactory: () => inject(Config).get('greeting') });
        (async () => {
          await start({ modules: [configModule({ sources: [fromFile('.env')] })] });
          const app = require('fastify')();
          await app.register(requestScope());
          app.get('/', async () => render(Greeting) + ' ' + inject(CurrentRequest).method + ' ' + version.split('.')[0]);
          injectLogger('app').info((await app.inject('/')).body);
          await stop();
        })();`,
      'legacy.js': `require('reflect-metadata');
        class Pool {}
        require('tsyringe').singleton()(Pool);
        try { console.log(require('portwire').inject(Pool) instanceof Pool); } catch ({ message }) { console.log(message); }`,
      'cli.js': `require(require.resolve('portwire/package.json').replace(/package.json$/, 'dist/cli/main.js'));`,
    });
    const run = await install(manager, cwd);
    expect(JSON.parse(await run(['app.js'])).msg).toBe('hello GET 17');
    expect(await run(['cli.js', 'graph', 'smoke.mjs', '--format', 'html'])).toContain('<svg');
    // Yarn takes the newest tsyringe for portwire, though the project's own is in the range.
    expect(await run(['legacy.js'])).toMatch(manager.startsWith('Yarn') ? /^true$|npm ls tsyringe/ : /^true$/);
  },
  300_000,
);

describe.each(['pnpm', 'npm', "Yarn 4 with Plug'n'Play"])('a workspace of %s, with React 18 and 19', (manager) => {
  let cwd, run;
  beforeAll(async () => {
    const ports = manager === 'npm' ? '*' : 'workspace:*';
    const app = (react, pino) => ({
      [`apps/${react}/package.json`]: {
        name: `app${react}`,
        dependencies: { portwire, ports, pino, react, 'react-dom': react },
      },
      [`apps/${react}/render.js`]: `${RENDER}
        console.log(render(require('ports').Name), version.split('.')[0]);`,
      [`apps/${react}/log.js`]: `require('portwire/logging').injectLogger('app');
        console.log(Object.values(require.cache).flatMap(({ exports }) => exports?.pino?.version?.split('.')[0] ?? []).join());`,
    });
    cwd = folder({
      // Yarn makes a copy of a local file for each package that names it, as it does not of a release.
      'package.json': {
        name: 'root',
        private: true,
        workspaces: ['apps/*', 'ports'],
        ...(manager.startsWith('Yarn') && { resolutions: { portwire } }),
      },
      'pnpm-workspace.yaml': 'packages: [apps/*, ports]',
      'ports/package.json': { name: 'ports', version: '1.0.0', dependencies: { portwire } },
      'ports/index.js': `exports.Name = require('portwire').createInjectionToken('Name', { useValue: 'shared' });`,
      ...app('18', '8'),
      ...app('19', '9'),
    });
    run = await install(manager, cwd);
  }, 300_000);

  test.each([
    ['18', '8'],
    ['19', '9'],
  ])('has one portwire, which uses the React %s and pino %s of the running application', async (react, pino) => {
    expect(await run([`apps/${react}/render.js`])).toBe(`shared ${react}`);
    expect(await run(['log.js'], join(cwd, 'apps', react))).toBe(pino);
  });

  if (manager !== 'pnpm') return;
  test('has one folder for portwire', () => {
    expect(readdirSync(join(cwd, 'node_modules/.pnpm')).filter((name) => name.startsWith('portwire'))).toHaveLength(1);
  });

  test("names a bundle's second React, and works once the advice is followed", async () => {
    const bundled = (react, alias) => {
      const absWorkingDir = join(cwd, 'apps', react);
      buildSync({
        absWorkingDir,
        entryPoints: ['render.js'],
        outfile: 'out.js',
        bundle: true,
        platform: 'node',
        alias,
      });
      return absWorkingDir;
    };
    const errors = [];
    for (const react of ['18', '19']) {
      errors.push((await exec(process.execPath, ['out.js'], { cwd: bundled(react, {}) })).stderr);
      expect(await node(bundled(react, { react: 'react' }), 'out.js')).toBe(`shared ${react}`);
    }
    expect(errors.filter(Boolean)).toEqual([expect.stringContaining('the application has another React')]);
  });
});

test("in a workspace with Plug'n'Play, the manual's packageExtensions let a bundler find the application's packages", async () => {
  const [, extensions] = /```yaml\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/reference/installing.md'), 'utf8'));
  const cwd = folder({
    'package.json': { name: 'root', private: true, workspaces: ['app'] },
    '.yarnrc.yml': extensions,
    'app/package.json': { name: 'app', dependencies: { portwire, pino: '9', react: '18', 'react-dom': '18' } },
    'app/.env': 'NAME=found',
    'app/main.js': `${RENDER}
      const { Config, configModule, fromFile } = require('portwire/config');
      const { createInjectionToken, inject, start } = require('portwire');
      start({ modules: [configModule({ sources: [fromFile('.env')] })] })
        .then(() => console.log(render(createInjectionToken('Name', { useValue: inject(Config).get('name') }))));`,
  });
  await install("Yarn 4 with Plug'n'Play", cwd);
  const absWorkingDir = join(cwd, 'app');
  buildSync({ absWorkingDir, entryPoints: ['main.js'], outfile: 'out.js', bundle: true, platform: 'node' });
  expect(await node(absWorkingDir, 'out.js')).toBe('found');
}, 300_000);
