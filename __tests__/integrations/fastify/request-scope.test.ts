// Each place where Fastify runs a request's code.
import { once } from 'node:events';
import http2 from 'node:http2';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import websocket from '@fastify/websocket';
import Fastify from 'fastify';
import { inject, start, stop } from 'portwire';
import { requestScope } from 'portwire/fastify';
import WebSocket from 'ws';
import { fail, gate, never, sleep } from '../../support';
import { CLIENT_LEFT, get, leave, useRequests } from '../http/support';

// app.inject() loads a package for cookies that is an ES module, which Jest cannot require on Node 20.
const injector = createRequire(require.resolve('fastify')).resolve('light-my-request');
jest.doMock(createRequire(injector).resolve('cookie'), () => ({}));

const state = useRequests();
const { isOpen, ended, listen } = state;
const boom = new Error('boom');
let app, seen;

function begin(grace = 60_000, options = {}) {
  // Not awaited, so that all else is added before the plugin runs.
  return Fastify(options)
    .register(requestScope({ grace }))
    .addHook('onRequest', async () => void isOpen());
}
const serve = async () => listen((await app.ready()).server);
const lookLater = () => sleep(40).then(() => seen.open(isOpen()));
beforeEach(() => {
  seen = gate();
  app = begin();
});

describe('Fastify', () => {
  describe.each([
    ['a server', async () => (await get(await serve())).body],
    ['inject()', async () => (await app.inject('/')).body],
  ])('through %s, the scope lasts through', (_, ask) => {
    const ok = () => 'ok';
    const answerThenLook = (reply) => (reply.send('ok'), lookLater());

    test.each([
      ['an async onResponse hook', () => app.addHook('onResponse', lookLater).get('/', ok)],
      ["a route's own onResponse hook", () => app.get('/', { onResponse: lookLater }, ok)],
      [
        'a chain of onResponse hooks with callbacks',
        () =>
          app
            .addHook('onResponse', (_request, _reply, done) => void setTimeout(done, 20))
            .addHook('onResponse', () => sleep(20))
            .addHook('onResponse', (_request, _reply, done) => void lookLater().then(() => done()))
            .get('/', ok),
      ],
      [
        "an onResponse hook with a callback, in a tracer's wrapper",
        () => {
          const hook = (_request, _reply, done) => void lookLater().then(() => done());
          function onResponse(...args) {
            return hook.apply(this, args);
          }
          app.get('/', { onResponse }, ok);
        },
      ],
      ['a hook that answers', () => app.addHook('preHandler', (_request, reply) => answerThenLook(reply)).get('/', ok)],
      ['a handler', () => app.get('/', (_request, reply) => answerThenLook(reply))],
      [
        'callNotFound()',
        () => app.setNotFoundHandler((_, reply) => answerThenLook(reply)).get('/', (_, reply) => reply.callNotFound()),
      ],
      ['the not-found handler', () => app.setNotFoundHandler((_request, reply) => answerThenLook(reply))],
    ])('%s', async (_, add) => {
      add();
      expect(await ask()).toBe('ok');
      expect(await seen).toBe(true);
      expect(await ended()).toEqual(['ok']);
    });

    test('an error handler', async () => {
      app.setErrorHandler((_error, _request, reply) => answerThenLook(reply));
      app.register(async (plugin) => plugin.setErrorHandler(fail(new Error('again'))).get('/', fail(boom)));
      expect(await ask()).toBe('ok');
      expect(await seen).toBe(true);
      expect(await ended()).toEqual(['boom']);
    });
  });

  test('it lasts through an onRequestAbort hook, and has failed', async () => {
    const running = gate();
    app.addHook('onRequestAbort', async (_request) => lookLater());
    app.get('/', async (_request, reply) => void (running.open(), await once(reply.raw, 'close')));
    await leave(await serve(), running);
    expect(await seen).toBe(true);
    expect(await ended()).toEqual([CLIENT_LEFT]);
  });

  test('an onTimeout hook is in the scope', async () => {
    app = begin(200, { connectionTimeout: 30 }).addHook('onTimeout', lookLater).get('/', never);
    await get(await serve()).catch(() => undefined);
    expect(await seen).toBe(true);
  });

  test.each([
    ['a handler throws', { handler: fail(boom) }, 'boom'],
    ['a handler rejects', { handler: async () => fail(boom)() }, 'boom'],
    ['a handler sends an error', { handler: (_request, reply) => void reply.send(boom) }, 'boom'],
    [
      'a handler rejects after it has answered',
      { handler: (_, reply) => (reply.send(), sleep(9).then(fail(boom))) },
      'boom',
    ],
    ['a hook fails', { preHandler: (_request, _reply, done) => done(boom) }, 'boom'],
    ['a stream breaks', { handler: async () => new Readable({ read: () => undefined }).destroy(boom) }, 'boom'],
    ['a handler answers with 500', { handler: (_request, reply) => void reply.code(500).send() }, 'ok'],
    ['an onResponse hook rejects', { onResponse: async () => fail(boom)() }, 'ok'],
    ['an onResponse hook throws', { onResponse: (_request, _reply, _done) => fail(boom)() }, 'ok'],
    ['an onResponse hook has no callback', { onResponse: () => undefined }, 'ok'],
    ['a hook answers without calling back', { preHandler: (_request, reply, _done) => void reply.send() }, 'ok'],
  ])('the outcome when %s', async (_, options, outcome) => {
    app.route({ method: 'GET', url: '/', handler: () => 'ok', ...options });
    await get(await serve());
    expect(await ended()).toEqual([outcome]);
  });

  test.each([
    ['never calls back', { onResponse: (_request, _reply, _done) => undefined }],
    ['answers and never ends', { preHandler: (_request, reply) => (reply.send(), never()) }],
  ])('a hook that %s holds it for the grace time only', async (_, options) => {
    app = begin(50).get('/', options, () => 'ok');
    await get(await serve());
    expect(await ended()).toEqual(['ok']);
  });

  test("a plugin's requestScope() joins the first", async () => {
    let outer;
    app.addHook('onRequest', async () => void (outer = inject(state.Tx)));
    app.register(async (plugin) => {
      await plugin.register(requestScope());
      plugin.get('/', async () => inject(state.Tx) === outer);
    });
    expect((await app.inject('/')).body).toBe('true');
    expect(await ended()).toEqual(['ok']);
  });

  test('over HTTP/2, a request that is cancelled has failed, and no other has', async () => {
    app = begin(60_000, { http2: true })
      .get('/', () => 'ok')
      .get('/slow', async (_request, reply) => void (seen.open(), await once(reply.raw, 'close')));
    const session = http2.connect(await serve());
    await session.request({ ':path': '/' }).toArray();
    await ended();
    const slow = session.request({ ':path': '/slow' });
    await seen;
    slow.close(http2.constants.NGHTTP2_CANCEL);
    expect(await ended(2)).toEqual(['ok', CLIENT_LEFT]);
    session.close();
  });

  test('over HTTP/2, the scope closes for a request that was cancelled before it opened', async () => {
    app = Fastify({ http2: true })
      .addHook('onRequest', async (request) => void (seen.open(), await once(request.raw.stream, 'close')))
      .register(requestScope({ grace: 50 }))
      .get('/', async () => isOpen());
    const session = http2.connect(await serve());
    const request = session.request({ ':path': '/' });
    await seen;
    request.close(http2.constants.NGHTTP2_CANCEL);
    expect(await ended()).toEqual([CLIENT_LEFT]);
    session.close();
  });

  test('the scope closes after inject() with an Upgrade header', async () => {
    app.get('/', () => 'ok');
    expect((await app.inject({ url: '/', headers: { upgrade: 'h2c' } })).body).toBe('ok');
    expect(await ended()).toEqual(['ok']);
  });

  test("if a route's functions are not found, it warns once", async () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation();
    const { watchRouteOf } = await import('../../../src/integrations/fastify/internals');
    for (let i = 0; i < 2; i++) watchRouteOf({ server: { version: '9.0.0' } } as any);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('fastify 9.0.0, so')]]);
  });

  test('over HTTP/2, a stop lets the request under way finish, and then ends each session', async () => {
    app = begin(60_000, { http2: true }).get('/', async () => (seen.open(), await sleep(50), 'ok'));
    const url = await serve();
    await start({ modules: [{ name: 'http', shutdown: () => new Promise((done) => app.server.close(done)) }] });
    const [busy, idle] = [http2.connect(url), http2.connect(url)];
    const answer = busy.request({ ':path': '/' }).toArray();
    await Promise.all([seen, once(idle, 'remoteSettings')]);
    await stop({ timeout: 3000 });
    expect(String(await answer)).toBe('ok');
    expect(await ended()).toEqual(['ok']);
  });

  test('a client that never begins its TLS handshake does not hold a stop up', async () => {
    app = begin(60_000, { https: {} });
    await serve();
    await start({ modules: [{ name: 'http', shutdown: () => new Promise((done) => app.server.close(done)) }] });
    connect(app.server.address().port, '127.0.0.1').resume();
    await once(app.server, 'connection');
    await expect(stop({ timeout: 3000 })).resolves.toBeUndefined();
  });
});

describe.each([
  ['a server', async () => new WebSocket((await serve()).replace('http', 'ws'))],
  ['injectWS()', async () => (await app.ready()).injectWS('/')],
])('a WebSocket through %s', (_, makeClient) => {
  const open = async () => {
    const client = await makeClient();
    if (client.readyState !== WebSocket.OPEN) await once(client, 'open');
    return client;
  };

  test.each(['before', 'after'])(
    'has its scope until it closes, if requestScope() comes %s its plugin',
    async (order) => {
      app = Fastify();
      for (const plugin of order === 'before' ? [requestScope(), websocket] : [websocket, requestScope()])
        await app.register(plugin);
      app.get('/', { websocket: true }, (socket) => {
        socket.on('message', () => socket.send(String(isOpen()), () => socket.terminate()));
        socket.on('close', () => seen.open(isOpen()));
      });
      const client = await open();
      await sleep(20);
      client.send('ping');
      expect(String((await once(client, 'message'))[0])).toBe('true');
      expect(await seen).toBe(true);
      expect(await ended()).toEqual(['ok']);
    },
  );

  test('has failed if its handler has', async () => {
    await app.register(websocket);
    app.get('/', { websocket: true }, () => sleep(20).then(fail(boom)));
    await open();
    expect(await ended()).toEqual(['boom']);
  });

  test('that is turned away closes its scope', async () => {
    await app.register(websocket);
    app.get('/', { websocket: true, preValidation: (_request, reply, _done) => void reply.code(401).send() }, never);
    await expect(open()).rejects.toThrow('401');
    expect(await ended()).toEqual(['ok']);
  });
});
