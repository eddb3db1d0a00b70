// What clients see while a server stops, under each framework, with the server closed as the manual says.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import WebSocket from 'ws';
import { get } from '../../__tests__/integrations/http/support';
import { ROOT, sleep, until } from '../support';

const children = [];
afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));

describe.each(['express', 'fastify', 'hono'])('%s', (framework) => {
  async function launch(closedIn = 'shutdown') {
    const child = spawn(process.execPath, ['e2e/fixtures/deployed.mjs', framework, closedIn], { cwd: ROOT });
    children.push(child);
    let printed = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (printed += chunk));
    const lines = (word) => [...printed.matchAll(new RegExp(`^${word} (.*)`, 'gm'))].map(([, rest]) => rest);
    const exited = once(child, 'close');
    await until(() => printed);
    const [port] = lines('port');
    return {
      port: Number(port),
      url: `http://127.0.0.1:${port}`,
      lines,
      terminate: () => child.kill('SIGTERM'),
      /** 143 says that `stop()` was clean, and so took less than its time-out, which is below the grace time. */
      async expectCleanExit() {
        const [exitCode] = await exited;
        expect(exitCode).toBe(143);
        expect(printed.replace(/^(port|began|committed|stopping) .*\n/gm, '')).toBe('');
      },
    };
  }

  test('a SIGTERM under load: every request that began is answered and committed, and none gets a 500', async () => {
    const server = await launch();
    const agent = new http.Agent({ keepAlive: true });
    const answered = [];
    const statuses = new Set();
    let sent = 0;
    const clients = Array.from({ length: 16 }, async () => {
      while (sent < 20_000) {
        const id = String(sent++);
        const answer = await get(`${server.url}/work?id=${id}&ms=${sent % 20}`, { agent }).catch(() => undefined);
        if (!answer) return;
        statuses.add(answer.status);
        if (answer.status === 200) answered.push(answer.body);
      }
    });
    await until(() => answered.length > 200);
    server.terminate();
    await Promise.all([server.expectCleanExit(), ...clients]);
    statuses.delete(503);
    expect([...statuses]).toEqual([200]);
    expect(server.lines('began').sort()).toEqual(answered.sort());
    expect(server.lines('committed').sort()).toEqual(answered);
  });

  test('a request under way is told that its connection will close', async () => {
    const server = await launch();
    const answer = get(`${server.url}/work?id=a&ms=1000`, { agent: new http.Agent({ keepAlive: true }) });
    await until(() => server.lines('began').length);
    server.terminate();
    expect(await answer).toMatchObject({ status: 200, body: 'a', headers: { connection: 'close' } });
    await server.expectCleanExit();
  });

  test('a large response reaches a slow client whole', async () => {
    const server = await launch();
    const [response] = await once(
      http.get(`${server.url}/big`, { agent: new http.Agent({ keepAlive: true }) }),
      'response',
    );
    server.terminate();
    await until(() => server.lines('stopping').length);
    expect(Buffer.concat(await response.toArray()).length).toBe(20_000_000);
    await server.expectCleanExit();
  });

  test('neither a route with no scope nor a client that sends nothing holds the stop up', async () => {
    const server = await launch();
    await get(`${server.url}/work?id=a&ms=0`);
    const silent = once(connect(server.port, '127.0.0.1').resume(), 'close');
    const answer = get(`${server.url}/unscoped`, { agent: new http.Agent({ keepAlive: true }) });
    await until(() => server.lines('began').length === 2);
    server.terminate();
    expect(await answer).toMatchObject({ body: 'ok', headers: { connection: 'close' } });
    await Promise.all([silent, server.expectCleanExit()]);
  });

  test('a client that leaves as soon as it has the whole Content-Length has failed nothing', async () => {
    const server = await launch();
    expect((await get(`${server.url}/sized`)).body).toBe('whole');
    server.terminate();
    await server.expectCleanExit();
    expect(server.lines('committed')).toEqual(['sized']);
  });

  test.each([
    ['has its answer ready', 0, /200 OK[^]*first[^]*200 OK[^]*second.*503/],
    ['is still at work', 1500, /200 OK[^]*first[^]*200 OK[^]*connection: close[^]*second$/],
  ])('pipelined requests are all answered if the last %s, and none begins behind them', async (_, ms, expected) => {
    const server = await launch();
    const socket = connect(server.port, '127.0.0.1');
    const request = (id, ms) => `GET /work?id=${id}&ms=${ms} HTTP/1.1\r\nhost: localhost\r\n\r\n`;
    socket.write(request('first', 1500) + request('second', ms));
    await until(() => server.lines('began').length === 2);
    // It began later and takes longer than a quick second one, which has therefore answered by its end.
    await get(`${server.url}/work?id=probe&ms=20`);
    server.terminate();
    await until(() => server.lines('stopping').length);
    socket.write(request('third', 0));
    expect((await socket.toArray()).join('')).toMatch(expected);
    await server.expectCleanExit();
    expect(server.lines('began')).toEqual(['first', 'second', 'probe']);
  });

  test('event streams hear of the stop and end, and their connections close', async () => {
    const server = await launch();
    const agent = new http.Agent({ keepAlive: true });
    const answers = Array.from({ length: 12 }, () => get(`${server.url}/events`, { agent }));
    await until(() => server.lines('began').length === 12);
    await sleep(50);
    server.terminate();
    for (const answer of answers) expect((await answer).body).toBe('data: hello\n\ndata: bye\n\n');
    await server.expectCleanExit();
  });

  test('a WebSocket hears of the stop and ends', async () => {
    const server = await launch();
    const client = new WebSocket(`ws://127.0.0.1:${server.port}/socket`);
    await once(client, 'message');
    server.terminate();
    expect((await once(client, 'close'))[0]).toBe(1001);
    await server.expectCleanExit();
  });

  test('a server that is closed only after the scopes answers a late request with 503', async () => {
    const server = await launch('onStop');
    const slow = get(`${server.url}/work?id=a&ms=1500`);
    await until(() => server.lines('began').length);
    server.terminate();
    await until(() => server.lines('stopping').length);
    const late = await get(`${server.url}/work?id=b&ms=0`, { agent: new http.Agent({ keepAlive: true }) });
    expect(late.status).toBe(503);
    expect(late.headers.connection).toBe('close');
    expect(JSON.parse(late.body).code).toBe('STOPPED');
    expect((await slow).status).toBe(200);
    await server.expectCleanExit();
  });
});
