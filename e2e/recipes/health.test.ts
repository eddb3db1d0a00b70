import { join } from 'node:path';
import { exec, ROOT } from '../support';
import { resultWith, runWith } from './support';

const HEAD = `import { once } from 'node:events';
  import { createServer } from 'node:http';
  import express from 'express';
  import { contribute, decorate, defineModule, start, stop } from 'portwire';
  import { requestScope } from 'portwire/express';
  import { Database, database } from './database';
  import { health, HealthChecks, withStopDelay } from './health';
  const app = express();
  app.use(requestScope());
  app.use(health);
  app.get('/work', (_request, response) => response.send('done'));
  const server = createServer(app);
  let port;
  const http = defineModule({
    name: 'http',
    async ready() { await once(server.listen(0, '127.0.0.1'), 'listening'); port = server.address().port; },
    shutdown: () => new Promise((resolve) => server.close(resolve)),
  });
  const get = (path) => fetch('http://127.0.0.1:' + port + path).then(async (answer) => answer.status + ' ' + await answer.text());
  const print = (value) => process.stdout.write(JSON.stringify(value), () => process.exit());`;

test('an application whose adapters pass is ready, and passes the strict check', async () => {
  const { cwd, stdout } = await runWith(
    'health.md',
    `${HEAD} await start({ modules: [database, withStopDelay(http, 0)] });
    const answer = await get('/ready');
    await stop();
    print({ answer, isListening: server.listening });`,
  );
  expect(JSON.parse(stdout)).toEqual({ answer: '200 {"database":true}', isListening: false });
  const check = [join(ROOT, 'dist/cli/main.js'), 'check', '--strict', 'program.ts'];
  expect(await exec(process.execPath, check, { cwd })).toMatchObject({ code: 0 });
});

test.each([
  ['rejects', `() => Promise.reject(new Error('password'))`],
  ['throws', `() => { throw new Error('password'); }`],
  ['never answers', `() => new Promise(() => {})`],
])('a check that %s fails readiness, and not liveness', async (_, check) => {
  const program = `${HEAD} contribute(HealthChecks, { useValue: { name: 'queue', check: ${check} } });
    await start({ modules: [database, http] });
    print([await get('/ready'), await get('/live')]);`;
  expect(await resultWith('health.md', program)).toEqual(['503 {"queue":false,"database":true}', '200 OK']);
});

test('readiness follows the adapter that the application uses, and recovers with it', async () => {
  const program = `${HEAD} let isDown = true;
    decorate(Database, (inner) => ({ name: inner.name, async check() { if (isDown) throw new Error(); } }));
    await start({ modules: [database, http] });
    const before = await get('/ready');
    isDown = false;
    print([before, await get('/ready')]);`;
  expect(await resultWith('health.md', program)).toEqual(['503 {"database":false}', '200 {"database":true}']);
});

test.each(['withStopDelay(http, 600_000)', 'withStopDelay(http, 600_000), http'])(
  'during the delay of [%s], only readiness fails',
  async (modules) => {
    const program = `${HEAD} await start({ modules: [database, ${modules}] });
      await get('/work');
      void stop({ timeout: 700_000 });
      print([await get('/ready'), await get('/live'), await get('/work')]);`;
    expect(await resultWith('health.md', program)).toEqual(['503 Service Unavailable', '200 OK', '200 done']);
  },
);

test('without the delay, the port closes before the balancer can ask', async () => {
  const program = `${HEAD} await start({ modules: [database, http] });
    void stop();
    await new Promise(setImmediate);
    print(server.listening);`;
  expect(await resultWith('health.md', program)).toBe(false);
});
