// One suite for every framework, each as a real server on loopback.
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import { hasScope, inject, registerInScope, reset, runInScope, stop } from 'portwire';
import { fail, gate, never, service, sleep, thrown, token, until } from '../../support';
import { frameworks } from './frameworks';

describe.each(Object.keys(frameworks))('%s', (name) => {
  const { create, id } = frameworks[name];
  let server, agent, closed, Session;

  beforeEach(() => {
    reset();
    closed = [];
    agent = new http.Agent({ keepAlive: true, maxSockets: 3 });
    Session = service('Session', {
      useFactory: () => ({ id: id() }),
      scope: 'request',
      onStop: (session) => closed.push(session.id),
    });
  });
  afterEach(async () => {
    agent.destroy();
    server.closeAllConnections();
    server.close();
    // It would fail over a scope that is still open.
    await stop({ timeout: 2000 });
    expect(new Set(closed).size).toBe(closed.length);
  });

  async function serve(handler, options = {}) {
    server = await create(handler, { grace: 60_000, ...options });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  }

  function send(requestId, { pieces = [], path = '/', method = 'POST' } = {}) {
    const headers = { 'x-id': requestId, 'content-type': 'text/plain' };
    const request = http.request({ host: '127.0.0.1', port: server.address().port, method, path, agent, headers });
    const answer = once(request, 'response').then(async ([response]) => ({
      status: response.statusCode,
      body: (await response.toArray()).join(''),
    }));
    answer.catch(() => undefined);
    request.once('socket', async () => {
      for (const piece of pieces) await sleep(Math.random() * 3).then(() => request.write(piece));
      request.end();
    });
    return Object.assign(answer, { abort: () => request.destroy(), request });
  }

  /** Sends a request, and aborts it once its handler is running. */
  async function abandon(running) {
    const dropped = once(server, 'connection').then(([socket]) => once(socket, 'close'));
    const answer = send('a');
    await running;
    answer.abort();
    await dropped.catch(() => undefined);
    await sleep(30);
  }

  test.each(['/', '/raw'])(
    'concurrent requests to %s, with bodies in pieces over a few sockets, see only their own values',
    async (path) => {
      const sockets = new Set();
      await serve(async (body) => {
        const session = inject(Session);
        await sleep(Math.random() * 5);
        return `${body} ${session.id} ${inject(Session) === session && id()} ${closed.includes(session.id)}`;
      });
      server.on('connection', (socket) => sockets.add(socket));
      const ids = Array.from({ length: 60 }, (_, i) => `r${i}`);
      const answers = await Promise.all(ids.map((one) => send(one, { pieces: ['<', one, '>'], path })));
      expect(answers).toEqual(ids.map((one) => ({ status: 200, body: `<${one}> ${one} ${one} false` })));
      await until(() => closed.length === 60);
      expect(sockets.size).toBe(3);
    },
  );

  test('a request does not see the scope in which the server began to listen', async () => {
    const User = token('User', { fromScope: true });
    await runInScope(async () => {
      registerInScope(User, { useValue: 'admin' });
      await serve(() => thrown(() => inject(User)).code);
      expect(await send('a')).toEqual({ status: 200, body: 'MISSING_PROVIDER' });
    });
  });

  test('the scope lasts through a streamed response', async () => {
    await serve(async function* () {
      for (let i = 0; i < 5; i++) yield await sleep(5).then(() => `${inject(Session).id}${closed.length}`);
    });
    expect(await send('a')).toEqual({ status: 200, body: 'a0'.repeat(5) });
    await until(() => closed.length);
  });

  test('it closes when the handler throws', async () => {
    await serve(() => (inject(Session), fail(new Error('No'))()));
    expect((await send('a')).status).toBe(500);
    await until(() => closed.length === 1);
  });

  test('it closes after HEAD', async () => {
    await serve(() => (inject(Session), 'text'));
    expect((await send('a', { method: 'HEAD' })).status).toBe(200);
    await until(() => closed.length === 1);
  });

  test('it stays open for a handler that goes on after it has responded', async () => {
    const seen = gate();
    await serve(async (_, respond) => {
      respond(inject(Session).id);
      await sleep(50);
      seen.open({ hasScope: hasScope('request'), closed: closed.length });
    });
    expect(await send('a')).toEqual({ status: 200, body: 'a' });
    expect(await seen).toEqual({ hasScope: true, closed: 0 });
    await until(() => closed.length);
  });

  test.each([
    ['answers', 'late'],
    ['gives up', undefined],
  ])('after an abort it stays open until the handler %s', async (_, result) => {
    const [running, finish] = [gate(), gate()];
    await serve(() => (running.open(inject(Session)), finish));
    await abandon(running);
    expect(closed).toEqual([]);
    finish.open(result);
    await until(() => closed.length);
  });

  test('after an abort it closes when the grace time is up, if the handler hangs', async () => {
    const running = gate();
    await serve(() => (running.open(inject(Session)), never()), { grace: 100 });
    await abandon(running);
    await until(() => closed.length);
  });

  test('after an abort during a stream it stays open for the code that writes it', async () => {
    const [running, finish, seen] = [gate(), gate(), gate()];
    await serve(
      async function* () {
        yield inject(Session).id;
        setTimeout(running.open, 20);
        await finish;
        seen.open(closed.length);
      },
      { grace: 1000 },
    );
    await abandon(running);
    finish.open();
    expect(await seen).toBe(0);
    await until(() => closed.length);
  });

  test('no scope stays open after an abort in the middle of a body, or behind a pipelined request', async () => {
    await serve(() => sleep(20).then(() => inject(Session).id), { grace: 500 });
    let requests = 0;
    server.on('request', () => requests++);
    const socket = connect(server.address().port, '127.0.0.1');
    const head = (one, length) =>
      `POST / HTTP/1.1\r\nhost: localhost\r\nx-id: ${one}\r\ncontent-type: text/plain\r\ncontent-length: ${length}\r\n\r\nx`;
    socket.write(head('a', 1) + head('b', 1) + head('c', 99));
    await until(() => requests === 3);
    socket.destroy();
    await expect(stop({ timeout: 5000 })).resolves.toBeUndefined();
  });

  test('a disposer that fails is reported', async () => {
    const reported = gate();
    const Bad = service('Bad', { useFactory: () => 'text', scope: 'request', onStop: fail('busy') });
    await serve(() => inject(Bad), { onError: reported.open });
    expect(await send('a')).toEqual({ status: 200, body: 'text' });
    expect((await reported).errors).toEqual(['busy']);
  });

  if (name === 'Fastify') {
    test('after an abort it waits for a handler that returned its reply, to answer from a callback', async () => {
      const running = gate();
      await serve(
        async (_body, respond, reply) => {
          inject(Session);
          running.open(respond);
          await reply;
        },
        { grace: 1000 },
      );
      await abandon(running);
      expect(closed).toEqual([]);
      (await running)('late');
      await until(() => closed.length);
    });
  }

  if (name === 'Hono') {
    test('the response keeps its headers', async () => {
      await serve(() => 'text');
      const [{ headers }] = await once(send('a').request, 'response');
      expect(headers).toMatchObject({ 'set-cookie': ['a=1'], 'content-type': expect.stringContaining('text/plain') });
    });
  }
});
