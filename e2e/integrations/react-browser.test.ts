import { once } from 'node:events';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { useBrowser } from '../browser';
import { pack, projectWith } from '../package/support';
import { edit, launch } from '../process';
import { bin, output, ROOT, write } from '../support';

const open = useBrowser();
let cwd;
beforeAll(async () => {
  cwd = await projectWith(await pack());
  cpSync(join(ROOT, 'e2e/fixtures/react-app'), cwd, { recursive: true });
  for (const name of ['react', 'react-dom'])
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name));
}, 180_000);

// StrictMode runs things twice in React's development build alone.
describe.each([
  { mode: 'production', NODE_ENV: 'production', adapter: 'http adapter', other: 'preview', effects: 1 },
  { mode: 'preview', NODE_ENV: 'development', adapter: 'canned adapter', other: 'production', effects: 2 },
])('a Vite build in the mode $mode', ({ mode, NODE_ENV, adapter, other, effects }) => {
  let server, page, requests;
  beforeAll(async () => {
    await output(bin('vite'), ['build', '--mode', mode, '--outDir', mode], { cwd, env: { NODE_ENV } });
    server = express()
      .use(express.static(join(cwd, mode)))
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
  });
  afterAll(() => server.close().closeAllConnections());

  const bothOpen = () => Promise.all(['outer open', 'inner open'].map((text) => page.getByText(text).waitFor()));
  const click = (name) => page.getByRole('button', { name }).click();
  const logUpTo = async (last) => {
    await page.waitForFunction((entry) => (window as any).log.includes(entry), last);
    return page.evaluate('log.splice(0)');
  };
  beforeEach(async () => {
    ({ page, requests } = await open(`http://127.0.0.1:${server.address().port}`));
    await bothOpen();
    expect((await logUpTo('effect')).sort()).toEqual([...Array(effects).fill('effect'), 'open inner', 'open outer']);
  });

  test("runs its own profile and its globbed modules, and never loads the other profile's adapters", async () => {
    expect(await page.textContent('h1')).toBe(`${adapter}, search`);
    const hasLoaded = (name) => requests.some((url) => url.includes(`/assets/${name}-`));
    expect(hasLoaded(mode)).toBe(true);
    expect(hasLoaded(other)).toBe(false);
  });

  test('closes nested scopes on unmount, inner first, and opens new ones on the next mount', async () => {
    await click('gone');
    expect(await logUpTo('close outer')).toEqual(['close inner', 'close outer']);
    await click('shown');
    await bothOpen();
    expect(await logUpTo('open inner')).toEqual(['open outer', 'open inner']);
  });

  test('keeps the services of a hidden Activity, and closes them if it unmounts there', async () => {
    await click('hidden');
    await page.getByText('outer open').waitFor({ state: 'hidden' });
    await click('shown');
    await bothOpen();
    await click('hidden');
    await click('gone');
    expect(await logUpTo('close outer')).toEqual(['close inner', 'close outer']);
  });

  test('starts a second stage after sign-in, and stops with providers still mounted', async () => {
    expect(requests.some((url) => url.includes('signed-in'))).toBe(false);
    await click('sign in');
    expect(await page.textContent('h2')).toBe(`inbox over the ${adapter}`);
    await click('stop');
    expect(await logUpTo('stopped')).toEqual(['start inbox', 'close inner', 'close outer', 'stopped']);
  });
});

test.each([
  ['has the option replace', 'replace', 'await root.start(undefined, { replace: import.meta.url });'],
  ['stops and resets first', 'by-hand', 'if (import.meta.hot) { await stop(); reset(); } await root.start();'],
])("under Vite's dev server, a root that %s can be evaluated again", async (_, name, start) => {
  write(cwd, {
    [`${name}-adapter.ts`]: "export const adapter = 'old';",
    [`${name}.ts`]: `
      import { defineCompositionRoot, inject, register, reset, stop } from 'portwire';
      import { adapter } from './${name}-adapter';
      import { Api, log } from './ports';
      const api = { name: 'api', register: () => register(Api, { useValue: adapter, onStop: (old) => log.push('stop ' + old) }) };
      const root = defineCompositionRoot({ modules: [api] });
      ${start}
      log.push(inject(Api));
      import.meta.hot.accept();`,
    [`${name}.html`]: `<link rel="icon" href="data:,"><script type="module" src="./${name}.ts"></script>`,
  });
  const vite = launch(bin('vite'), ['--host', '127.0.0.1'], { cwd, env: { NODE_ENV: 'development' } });
  try {
    await vite.waitFor(() => /http:\S+/.test(vite.printed));
    const { page } = await open(`${/http:\S+/.exec(vite.printed)[0]}${name}.html`);
    await page.waitForFunction('window.log?.includes("old")');
    edit(cwd, `${name}.ts`, 'useValue: adapter', "useValue: adapter + '!'");
    await page.waitForFunction('window.log?.includes("old!")');
    edit(cwd, `${name}-adapter.ts`, 'old', 'new');
    await page.waitForFunction('window.log?.includes("new!")');
    expect(await page.evaluate('log')).toEqual(['old', 'stop old', 'old!', 'stop old!', 'new!']);
    await page.close();
  } finally {
    await vite.kill();
  }
});
