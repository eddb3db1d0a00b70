// examples/recipes as a real process: on PGlite, and on PostgreSQL too where TEST_DATABASE_URL names a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import http from 'node:http';
import { folder, ROOT, sleep, until } from '../support';

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

function launch(env) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/recipes/main.ts'], {
    cwd: ROOT,
    env: { ...process.env, TSX_TSCONFIG_PATH: 'examples/tsconfig.json', PORT: '0', DATABASE_URL: '', ...env },
  });
  children.push(child);
  let text = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (text += chunk));
  return {
    child,
    ended: once(child, 'close').then(([code]) => ({ code, text })),
    async url() {
      while (!text.includes('curl') && child.exitCode === null) await sleep(20);
      return /curl (\S+)/.exec(text)?.[1] ?? Promise.reject(new Error(text));
    },
  };
}

// Creating a database takes seconds, so the example does it once, and each test gets a copy.
const created = folder();
beforeAll(async () => {
  const { child, url, ended } = launch({ DATA_DIR: created });
  await url();
  child.kill('SIGTERM');
  await ended;
}, 180_000);

function emptyDatabase() {
  const DATA_DIR = folder();
  cpSync(created, DATA_DIR, { recursive: true });
  return { DATA_DIR };
}

const { TEST_DATABASE_URL } = process.env;
const databases = {
  PGlite: emptyDatabase,
  ...(TEST_DATABASE_URL && { PostgreSQL: () => ({ DATABASE_URL: TEST_DATABASE_URL }) }),
};

describe.each(Object.keys(databases))('on %s', (name) => {
  test('SIGTERM lets a slow request finish, then closes the database and exits, and the recipe survives', async () => {
    const env = databases[name]();
    const first = launch(env);
    const url = await first.url();
    const headers = { 'content-type': 'application/json', expect: '100-continue' };
    const request = http.request(url, { method: 'POST', headers, agent: new http.Agent({ keepAlive: true }) });
    await once(request, 'continue');
    request.write(`{"title":"Toast'); --",`);
    first.child.kill('SIGTERM');
    await until(() =>
      fetch(url).then(
        ({ status }) => status === 503,
        () => true,
      ),
    );
    const [response] = await once(request.end('"ingredients":["bread"]}'), 'response');
    const recipe = JSON.parse((await response.toArray()).join(''));
    expect(response.statusCode).toBe(201);
    expect(recipe.title).toBe("Toast'); --");
    expect(await first.ended).toEqual({
      code: 143,
      text: expect.stringMatching(/"requestId":"req-1".*"recipe added".*\n.*"database".*"closed"/),
    });

    expect(await (await fetch(`${await launch(env).url()}/${recipe.id}`)).json()).toEqual(recipe);
  });

  test('a port that is in use rolls the start back, and the process ends by itself with a clear message', async () => {
    const taken = http.createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    const { code, text } = await launch({ ...databases[name](), PORT: String((taken.address() as any).port) }).ended;
    taken.close();
    expect(code).toBe(1);
    expect(text).toMatch(/"closed".*\nThe start failed in the ready hook of module http: listen EADDRINUSE/);
  });
});

test('a second process on the same PGlite folder is refused, and the first goes on', async () => {
  const env = emptyDatabase();
  const url = await launch(env).url();
  const { code, text } = await launch(env).ended;
  expect(code).toBe(1);
  expect(text).toContain(`Another process is using ${env.DATA_DIR}.`);
  expect(await (await fetch(url)).json()).toEqual([]);
});

test('two bad settings are both named, without their values', async () => {
  const { code, text } = await launch({ PORT: 'eighty', DATABASE_URL: 'mysql://admin:hunter2@localhost' }).ended;
  expect(code).toBe(1);
  expect(text).toMatch(/from DATABASE_URL[^]*from PORT/);
  expect(text).not.toMatch(/eighty|hunter2/);
});
