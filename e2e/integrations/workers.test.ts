// The workers of fixtures/worker, bundled by Wrangler and run on workerd.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pack, projectWith } from '../package/support';
import { freePort, launch } from '../process';
import { exec, ROOT, write } from '../support';

jest.setTimeout(120_000);
const DATE = '2026-04-01';

let cwd;
beforeAll(async () => {
  // The last version that runs on Node 20.
  cwd = await projectWith(await pack(), 'wrangler@4.86', 'hono');
  cpSync(join(ROOT, 'e2e/fixtures/worker'), cwd, { recursive: true });
  for (const [, name, code] of readFileSync(join(ROOT, 'docs/integrations/workers.md'), 'utf8').matchAll(
    /```ts\n\/\/ (\S+)([^]*?)```/g,
  ))
    write(cwd, { [name]: code });
}, 300_000);

/** Gives the server, with its `origin` and the `warnings` of the bundler. */
async function deploy(main, flags, date = DATE) {
  write(cwd, { 'wrangler.json': { name: 'worker', main, compatibility_date: date, compatibility_flags: flags } });
  const env = { WRANGLER_SEND_METRICS: 'false', WRANGLER_HIDE_BANNER: 'true', XDG_CONFIG_HOME: cwd };
  const wrangler = join(cwd, 'node_modules/.bin/wrangler');
  const { code, stderr } = await exec(wrangler, ['deploy', '--dry-run', '--outdir', 'out'], { cwd, env });
  expect({ code, stderr }).toMatchObject({ code: 0 });

  const path = join(cwd, 'out', main.replace(/ts$/, 'js'));
  const options = {
    scriptPath: path,
    // Miniflare looks for imports by itself, and refuses one that the flags do not allow. Only scopes have one.
    modules: flags.length || main === 'start.js' ? true : [{ type: 'ESModule', path }],
    compatibilityDate: date,
    compatibilityFlags: flags,
    kvNamespaces: ['NOTES'],
    r2Buckets: ['FILES'],
    cf: false,
    host: '127.0.0.1',
    port: await freePort(),
  };
  const program = `new (require('miniflare').Miniflare)(${JSON.stringify(options)}).ready.then(() => console.log('LOG ready;'))`;
  const server = launch(process.execPath, ['-e', program], { cwd });
  await server
    .waitFor(() => server.log().includes('ready'))
    .catch((error) => server.kill().then(() => Promise.reject(error)));
  return Object.assign(server, { origin: `http://127.0.0.1:${options.port}`, warnings: stderr });
}

describe.each([
  ['nodejs_als', DATE],
  ['nodejs_compat', DATE],
  ['nodejs_compat', '2024-09-01'],
])('Hono with %s, as of %s', (flag, date) => {
  let server;
  beforeAll(async () => (server = await deploy('app.js', [flag], date)));
  afterAll(() => server?.kill());

  const log = async () => (await (await fetch(`${server.origin}/log`)).json()) as string[];
  async function historyOf(name) {
    const history = async () =>
      (await log()).flatMap((line) => (line.startsWith(`${name} `) ? line.split(' ')[1] : []));
    await server.waitFor(async () => (await history()).some((line) => /closed|failed/.test(line)));
    return history();
  }
  let names = 0;
  async function ask(path) {
    const name = `request-${++names}`;
    const body = await (await fetch(`${server.origin}${path}?name=${name}`)).text();
    return { body, history: await historyOf(name) };
  }

  test('a start with a timeout works at the top level', async () => {
    expect(await log()).toEqual(['started']);
    expect(server.warnings).toBe('');
  });

  test.each([
    ['/plain', 'plain', ['closed']],
    ['/await', 'await', ['late', 'closed']],
    ['/throw', 'The route is broken.', ['failed']],
    ['/waitUntil', 'waitUntil', ['late', 'closed']],
    ['/stream', '', ['late', 'closed']],
    ['/binding', 'stored', ['closed']],
    ['/object', 'x'.repeat(100_000), ['closed']],
    ['/signal', 'false', ['closed']],
  ])('each of several requests for %s keeps its scope, and its async onStop ends', async (path, body, history) => {
    const expected = { body, history };
    expect(await Promise.all([path, path, path].map(ask))).toEqual([expected, expected, expected]);
  });

  test("the manual's middleware starts once, even if the first request does not wait for it", async () => {
    await fetch(`${server.origin}/hasty`);
    const answers = await Promise.all([1, 2, 3].map(async () => (await fetch(`${server.origin}/stage`)).text()));
    expect(answers).toEqual(['1', '1', '1']);
  });

  test('a stream whose client leaves fails its scope', async () => {
    const controller = new AbortController();
    const response = await fetch(`${server.origin}/endless?name=left`, {
      signal: controller.signal,
      headers: { 'accept-encoding': 'identity' },
    });
    await response.body.getReader().read();
    controller.abort();
    expect(await historyOf('left')).toEqual(['failed']);
  });

  test('the scope of a file that nobody reads closes', async () => {
    await fetch(`${server.origin}/object?name=head`, { method: 'HEAD' });
    expect(await historyOf('head')).toEqual(['closed']);
  });

  test.each(['/plain', '/response', '/encoded', '/encodedWhole', '/object'])(
    'the response of %s is the same as without the middleware',
    async (path) => {
      const [bare, scoped] = await Promise.all(
        [`/bare${path}`, path].map(async (url) => {
          const response = await fetch(server.origin + url, {
            headers: { 'accept-encoding': path.includes('encoded') ? 'gzip' : 'identity' },
          });
          return { status: response.status, headers: [...response.headers], body: await response.text() };
        }),
      );
      expect(scoped).toEqual(bare);
    },
  );
});

test('with no flag the worker runs, and an inject that has lost its scope names the flags', async () => {
  const server = await deploy('app.js', []);
  try {
    const text = async (path) => (await fetch(server.origin + path)).text();
    expect(await text('/plain')).toBe('plain');
    expect(await text('/await')).toContain('Give the worker the compatibility flag nodejs_als or nodejs_compat.');
  } finally {
    await server.kill();
  }
});

test.each([[[]], [['nodejs_compat']]])(
  'with the flags %j, a start is rolled back, and times out in a request',
  async (flags) => {
    const server = await deploy('start.js', flags);
    try {
      expect(await (await fetch(server.origin)).json()).toEqual([
        'closed',
        'START_FAILED',
        'pool',
        'closed',
        'closed',
        expect.stringContaining('50 ms'),
      ]);
    } finally {
      await server.kill();
    }
  },
);

test("the manual's worker reads its binding", async () => {
  const server = await deploy('worker.ts', ['nodejs_als']);
  try {
    expect(await (await fetch(`${server.origin}/1`)).text()).toBe('No such note');
  } finally {
    await server.kill();
  }
});
