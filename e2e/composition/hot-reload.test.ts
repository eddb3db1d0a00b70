// Real edits to a server that is reloaded in its own process. Vite in a browser and Next.js have their own tests.
import { pack, projectWith } from '../package/support';
import { edit, freePort, launch } from '../process';
import { installed, sleep, write } from '../support';

jest.setTimeout(120_000);

const APPLICATION = {
  'ports.ts': `import { createInjectionToken } from 'portwire';
    export const Pool = createInjectionToken<string>('Pool');
    export const Greeting = createInjectionToken('Greeting', { useValue: 'tokens-1' });`,
  'adapter.ts': `export const open = async () => (console.log('LOG open;'), 'adapter-1');
    export const close = () => new Promise((resolve) => setTimeout(resolve, 30)).then(() => console.log('LOG close;'));`,
  'main.ts': `import { createServer } from 'node:http';
    import { defineCompositionRoot, inject, register } from 'portwire';
    import { stopOnSignals } from 'portwire/node';
    import { close, open } from './adapter';
    import { Greeting, Pool } from './ports';

    const server = createServer((_, response) => response.setHeader('connection', 'close').end([inject(Pool), inject(Greeting), 'root-1'].join()));
    const app = {
      name: 'app',
      register: () => register(Pool, { useAsyncFactory: open, onStop: close }),
      ready: () => new Promise((resolve, reject) => server.on('error', reject).listen(Number(process.env.PORT), '127.0.0.1', resolve)),
      shutdown: () => new Promise((resolve) => server.close(resolve)),
    };
    await defineCompositionRoot({ modules: [app] }).start(undefined, { replace: import.meta.url });
    stopOnSignals();`,
};
const vite = (load) => `import * as vite from '${installed('vite/dist/node/index.js')}';
  const server = await vite.createServer({ server: { middlewareMode: true, ws: false }, appType: 'custom' });
  ${load}`;
const HOSTS = {
  'ssr.mjs': vite(`const load = () => server.ssrLoadModule('./main.ts').catch(console.error);
    server.watcher.on('change', () => setTimeout(load, 50));
    await load();`),
  'runner.mjs': vite(`await vite.createServerModuleRunner(server.environments.ssr).import('./main.ts');`),
};

let cwd;
beforeAll(async () => {
  cwd = await projectWith(await pack(), 'bun@1');
}, 300_000);

describe.each([
  ["Vite's ssrLoadModule", 'node', ['ssr.mjs']],
  ["Vite's module runner", 'node', ['runner.mjs']],
  ['bun --hot', 'node_modules/.bin/bun', ['--hot', 'main.ts']],
])('under %s', (_, command, args) => {
  let program, PORT;
  const answers = (text) =>
    program.waitFor(async () => {
      await sleep(50);
      return (await fetch(`http://127.0.0.1:${PORT}`).then((response) => response.text(), String)).includes(text);
    });
  beforeAll(async () => {
    write(cwd, { ...APPLICATION, ...HOSTS });
    PORT = await freePort();
    program = launch(command, args, { cwd, env: { PORT, DO_NOT_TRACK: '1', NODE_ENV: 'development' } });
    await answers('adapter-1,tokens-1,root-1');
  });
  afterAll(() => program?.kill());

  /** One save may be seen as two. */
  const expectOneOpenPool = () => expect(program.log().join(' ')).toMatch(/^(open close )+open$/);

  test.each([
    ['adapter.ts', 'adapter'],
    ['ports.ts', 'tokens'],
    ['main.ts', 'root'],
  ])('an edit to %s is served on the same port, and the old pool is closed', async (file, what) => {
    edit(cwd, file, `${what}-1`, `${what}-2`);
    await answers(`${what}-2`);
    expectOneOpenPool();
  });

  test('an edit that breaks the start is reported, and the next one mends it', async () => {
    const broken = "Promise.reject(new Error('No' + ' database')) ?? ";
    edit(cwd, 'adapter.ts', 'open = async () => ', `open = async () => ${broken}`);
    await program.waitFor(() => program.printed.includes('No database'));
    await sleep(200);
    edit(cwd, 'adapter.ts', broken, '');
    await answers('adapter-2');
    expectOneOpenPool();
  });

  test('a signal stops the last application', async () => {
    program.child.kill('SIGINT');
    await program.exited;
    expect(program.log().join(' ')).toMatch(/^(open close ?)+$/);
  });
});
