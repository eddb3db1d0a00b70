// examples/next in a real Next.js, with the routes and the module of fixtures/next-app added. It runs on PostgreSQL where
// TEST_DATABASE_URL names a server.
import { once } from 'node:events';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, join } from 'node:path';
import { Client } from 'pg';
import { useBrowser } from '../browser';
import { npm, pack } from '../package/support';
import { edit, freePort, launch } from '../process';
import { folder, output, ROOT, sleep } from '../support';

jest.setTimeout(300_000);
const open = useBrowser();
const { TEST_DATABASE_URL, NEXT_TARGETS = '16 --turbopack, 15.1' } = process.env;
const SCHEMA = `next_${process.pid}`;
const ENV = {
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, 'e2e/fixtures/loopback-only.cjs'))}`,
  NODE_ENV: undefined,
  JEST_WORKER_ID: undefined,
  DATABASE_URL:
    TEST_DATABASE_URL && `${TEST_DATABASE_URL}?options=-csearch_path%3D${SCHEMA}&application_name=${SCHEMA}`,
};

let tarball, admin;
beforeAll(async () => {
  tarball = await pack();
  admin = TEST_DATABASE_URL && new Client(TEST_DATABASE_URL);
  await admin?.connect();
});
const dropSchema = () => admin?.query(`drop schema if exists ${SCHEMA} cascade`);
afterAll(async () => {
  await dropSchema();
  await admin?.end();
});
const connections = async () =>
  (await admin.query('select pid from pg_stat_activity where application_name = $1', [SCHEMA])).rows.map(
    ({ pid }) => pid,
  );

describe.each(NEXT_TARGETS.split(', '))('Next.js %s', (target) => {
  const [version, ...flags] = target.split(' ');
  const cwd = folder();
  const next = join(cwd, 'node_modules/.bin/next');
  const build = (env) => output(next, ['build', ...flags], { cwd, env: { ...ENV, ...env } });
  let server, origin;

  async function serve(command, env = {}) {
    await dropSchema();
    await admin?.query(`create schema ${SCHEMA}`);
    const port = await freePort();
    origin = `http://127.0.0.1:${port}`;
    server = launch(next, [...command, '-H', '127.0.0.1', '-p', port], { cwd, env: { ...ENV, ...env } });
    await server.waitFor(() => server.printed.includes('Ready in'));
  }
  const get = (path, init = {}) => fetch(origin + path, { redirect: 'manual', ...init });
  const text = async (path) => (await get(path)).text();
  const pools = () => server.log().filter((line) => /^(open|close) /.test(line));
  /** What happened in one scope, once it has closed. */
  async function historyOf(id) {
    const history = () => server.log().flatMap((line) => (line.startsWith(id) ? line.slice(id.length + 1) : []));
    await server.waitFor(() => history().some((line) => /^(closed|failed)$/.test(line)));
    return history().filter((line) => !line.startsWith('is the'));
  }
  async function idOf(ending) {
    const line = () => server.log().findLast((each) => each.endsWith(ending));
    await server.waitFor(line);
    return line().split(' ')[0];
  }
  let tags = 0;
  async function probe(name) {
    const tag = ++tags;
    const response = await get(`/api/probe?case=${name}&tag=${tag}`);
    const body = await response.text();
    return { status: response.status, body, history: await historyOf(await idOf(`the route for ${tag}`)) };
  }

  beforeAll(async () => {
    const filter = (path) => !['node_modules', '.next'].includes(basename(path));
    cpSync(join(ROOT, 'examples/next'), cwd, { recursive: true, filter });
    edit(cwd, 'package.json', 'file:../..', `file:${tarball}`);
    await npm(cwd, 'install', `next@${version}`, 'pino', ...(version.startsWith('15') ? ['typescript@5'] : []));
  });

  test('the example compiles, and its build does not touch the database', async () => {
    let calls = 0;
    const database = createServer((socket) => (calls++, socket.destroy())).listen(0, '127.0.0.1');
    await once(database, 'listening');
    try {
      const printed = await build({ DATABASE_URL: `postgres://127.0.0.1:${(database.address() as any).port}/none` });
      expect(printed).not.toMatch(/warning/i);
    } finally {
      database.close();
    }
    expect(calls).toBe(0);
  });

  function testRequests() {
    test('a route, a page and an action have one wiring, and instanceof knows a shared class', async () => {
      const post = async (body) => (await get('/api/notes', { method: 'POST', body })).status;
      expect(await post('from the route')).toBe(204);
      expect(await post(' ')).toBe(400);
      const { page } = await open(origin);
      await page.getByText('from the route').waitFor();
      await page.getByLabel('Note').fill('from the action');
      await page.getByRole('button', { name: 'Add' }).click();
      await page.getByRole('listitem').getByText('from the action').waitFor();
      await page.close();
      expect(await text('/api/notes')).toBe('["from the route","from the action"]');
    });

    test('a layout, its metadata, a page and their children share a scope, which closes after the last of them', async () => {
      const pages = await Promise.all(Array.from({ length: 8 }, () => text('/scope')));
      const ids = pages.map((html) => [...html.matchAll(/(?:data-work="|<title>)([\w-]{36})/g)].map(([, id]) => id));
      expect(ids).toEqual(ids.map(([id]) => Array(5).fill(id)));
      expect(new Set(ids.flat()).size).toBe(8);
      for (const [id] of ids) expect(await historyOf(id)).toEqual(['late', 'closed']);
    });

    test.each([
      ['afterCallback', { status: 200, history: ['late', 'closed'] }],
      ['afterPromise', { status: 200, history: ['late', 'closed'] }],
      ['stream', { status: 200, history: ['late', 'closed'] }],
      ['throw', { status: 500, history: ['failed'] }],
      ['redirect', { status: 307, history: ['closed'] }],
      ['nested', { body: '{"sameWhenWrapped":true,"sameInInnerScope":false}', history: ['closed'] }],
      ['cached', { body: 'false', history: ['closed'] }],
      ['features', { body: '{"plugins":["search"],"colour":"blue","samePool":true}', history: ['heard', 'closed'] }],
    ])('the scope of a route, in the case %s', async (name, expected) => {
      expect(await probe(name)).toMatchObject(expected);
    });

    test('a page that throws fails its scope, and one that is not found does not', async () => {
      const historyOfPage = async (how) => {
        await text(`/broken?how=${how}`);
        return historyOf(await idOf(`the page for ${how}`));
      };
      expect(await historyOfPage('error')).toEqual(['failed']);
      expect(await historyOfPage('notFound')).toEqual(['closed']);
    });

    test('the scope waits for a handler whose client has left', async () => {
      const controller = new AbortController();
      const answer = get('/api/probe?case=slow&tag=left', { signal: controller.signal }).catch(() => undefined);
      const id = await idOf('the route for left');
      controller.abort();
      await answer;
      expect(await historyOf(id)).toEqual(['late', 'closed']);
    });

    test('a server component renders ScopeProvider, and useInject works on the server and in the browser', async () => {
      expect(await text('/client')).toContain('dark new');
      const { page } = await open(`${origin}/client`);
      const button = page.getByRole('button', { name: /^dark/ });
      await server.waitFor(async () => (await button.click(), (await button.textContent()) === 'dark clicked'));
      await page.close();
    });

    test('all that has started the application once', () => {
      expect(pools()).toEqual(['open adapter-1']);
      expect(server.printed).toMatch(/"from":"probe"/);
    });
  }

  describe('with the probes', () => {
    beforeAll(() => {
      cpSync(join(ROOT, 'e2e/fixtures/next-app'), join(cwd, 'src'), { recursive: true });
      edit(cwd, 'src/root.ts', 'modules: [notes]', 'modules: [notes, probe]');
      edit(cwd, 'src/root.ts', 'import', "import { probe } from './probe';\nimport");
      edit(cwd, 'next.config.ts', 'env:', "serverExternalPackages: ['tsyringe'], env:");
    });

    describe('next build && next start', () => {
      beforeAll(async () => {
        await build({ DATABASE_URL: undefined });
        await serve(['start'], { NEXT_MANUAL_SIG_HANDLE: 'true' });
      });
      afterAll(() => server?.kill());

      test('instrumentation.ts starts the application before any request', async () => {
        await server.waitFor(() => pools().length);
        expect(pools()).toEqual(['open adapter-1']);
      });

      testRequests();

      test('a page that is forced to be static was rendered by the build', async () => {
        const [, id] = /data-work="(.*?)"/.exec(readFileSync(join(cwd, '.next/server/app/static.html'), 'utf8'));
        expect(await text('/static')).toContain(id);
      });

      test('a page with revalidate is rendered at its first request, and kept', async () => {
        const [, id] = /data-work="(.*?)"/.exec(await text('/regenerated/1'));
        expect(await text('/regenerated/1')).toContain(id);
        expect(await historyOf(id)).toEqual(['closed']);
      });

      test('an inline action has a scope, with the wrapper inside it', async () => {
        const { page } = await open(`${origin}/inline`);
        await page.getByRole('button', { name: 'Act' }).click();
        expect(await historyOf(await idOf('the inline action'))).toEqual(['closed']);
        await page.close();
      });

      test('SIGTERM lets a request finish, then closes its scope and the pool', async () => {
        const answer = get('/api/probe?case=slow&tag=last');
        const id = await idOf('the route for last');
        server.child.kill('SIGTERM');
        expect((await answer).status).toBe(200);
        const [exitCode, signal] = await server.exited;
        expect(exitCode).toBe(143);
        expect(signal).toBeNull();
        expect(server.log().slice(-3)).toEqual([`${id} late`, `${id} closed`, 'close adapter-1']);
      });
    });

    describe('next dev', () => {
      beforeAll(() => serve(['dev', ...flags]));
      afterAll(() => server?.kill());

      testRequests();

      const versions = () => text('/api/probe?case=versions');
      /** Waits for the edit in a route, visits the other bundles, and gives what became of the pools. */
      async function afterEdit(file, from, to, sign = to) {
        await text('/api/notes');
        const [before, old] = [pools().length, admin && (await connections())];
        edit(cwd, file, from, to);
        await server.waitFor(async () => (await sleep(200), (await versions()).includes(sign)));
        for (const path of ['/scope', '/', '/api/notes']) expect((await get(path)).status).toBe(200);
        if (admin) {
          expect(old).not.toEqual([]);
          expect((await connections()).filter((pid) => old.includes(pid))).toEqual([]);
        }
        return pools().slice(before);
      }

      test('an edit to an adapter closes the old pool, and opens one new one for all bundles', async () => {
        expect(await afterEdit('src/probe-adapter.js', 'adapter-1', 'adapter-2')).toEqual([
          'close adapter-1',
          'open adapter-2',
        ]);
        expect(await text('/scope')).toContain('data-pool="adapter-2"');
      });

      test.each([
        ['the tokens', 'src/probe-keys.js', 'default-1', 'default-2', undefined],
        ['a lazy module', 'src/probe-lazy.js', 'lazy-1', 'lazy-2', undefined],
        [
          'the root',
          'src/root.ts',
          'notes, probe]',
          "notes, probe, { name: 'more', register: () => register(require('./probe-keys').Greeting, { useValue: 'root-2' }) }]",
          'root-2',
        ],
      ])('so does an edit to %s', async (_, file, from, to, sign) => {
        expect(await afterEdit(file, from, to, sign)).toEqual(['close adapter-2', 'open adapter-2']);
      });

      test('an edit that breaks the start is reported, and the next one mends it', async () => {
        edit(cwd, 'src/probe-adapter.js', 'const pool', "throw new Error('No database'); const pool");
        await server.waitFor(async () => (await sleep(200), (await get('/api/probe?case=versions')).status === 500));
        await server.waitFor(() => server.printed.includes('No database'));
        edit(
          cwd,
          'src/probe-adapter.js',
          "throw new Error('No database'); const pool = { version: 'adapter-2",
          "const pool = { version: 'adapter-3",
        );
        await server.waitFor(async () => (await sleep(200), (await versions()).includes('adapter-3')));
        expect(pools().slice(-2)).toEqual(['close adapter-2', 'open adapter-3']);
      });
    });

    test('with no instrumentation.ts, requests that come at once start the application once', async () => {
      rmSync(join(cwd, 'src/instrumentation.ts'));
      await serve(['dev', ...flags]);
      try {
        const responses = await Promise.all(['/', '/api/notes', '/scope', '/api/notes'].map((path) => get(path)));
        expect(responses.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
        expect(pools()).toEqual([expect.stringMatching(/^open/)]);
      } finally {
        await server.kill();
      }
    });

    test('without PORTWIRE_SHARED, the error names it', async () => {
      edit(cwd, 'next.config.ts', "PORTWIRE_SHARED: '1'", '');
      await serve(['dev', ...flags]);
      try {
        for (const path of ['/', '/api/notes']) await text(path);
        await server.waitFor(() => server.printed.includes("Add env: { PORTWIRE_SHARED: '1' } to next.config"));
      } finally {
        await server.kill();
      }
    });
  });
});
