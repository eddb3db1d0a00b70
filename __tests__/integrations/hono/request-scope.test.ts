// Each place where Hono runs a request's code.
import { once } from 'node:events';
import http from 'node:http';
import { createAdaptorServer, getRequestListener, upgradeWebSocket } from '@hono/node-server';
import express from 'express';
import { Hono } from 'hono';
import { mount } from 'hono/mount';
import { inject } from 'portwire';
import * as forExpress from 'portwire/express';
import { CurrentRequest, requestScope } from 'portwire/hono';
import WebSocket, { WebSocketServer } from 'ws';
import { fail, gate, sleep } from '../../support';
import { CLIENT_LEFT, get, leave, useRequests } from '../http/support';

const state = useRequests();
const { isOpen, ended, listen } = state;
const boom = new Error('boom');
let app, seen, outer;

const serve = (options = {}) =>
  listen(createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false, ...options }));
beforeEach(() => {
  seen = gate();
  app = new Hono()
    .use(requestScope({ grace: 300 }))
    .use((_, next) => ((outer = inject(state.Tx)), next()))
    .onError((_, c) => c.text('Failed', 500));
});

test.each([
  ['executionCtx', {}],
  ['event', { respondWith: () => undefined }],
])(
  'the scope lasts through waitUntil of c.%s, and the platform gets the work and the closing',
  async (name, fields) => {
    class Platform {
      readonly #work = [];
      readonly props = 'props';
      waitUntil(work) {
        this.#work.push(work);
      }
      all() {
        return Promise.all(this.#work);
      }
    }
    const platform = Object.assign(new Platform(), fields);
    app.get('/', (c) => {
      c[name].waitUntil(sleep(20).then(() => c[name].waitUntil(sleep(20).then(() => seen.open(isOpen())))));
      return c.text(`${c[name].props} ${typeof c[name].all().then}`);
    });
    expect(await (await app.request('/', {}, {}, platform)).text()).toBe('props function');
    expect(await seen).toBe(true);
    expect(await ended()).toEqual(['ok']);
    expect(await platform.all()).toHaveLength(3);
  },
);

test('where there is no executionCtx, reading it throws as before', async () => {
  app.get('/', (c) => c.json(c.executionCtx));
  await app.request('/');
  expect(await ended()).toEqual(['This context has no ExecutionContext']);
});

describe.each([
  ['a server', async (path) => (await get((await serve()) + path)).body],
  ['app.request()', async (path) => (await app.request(path)).text()],
])('through %s', (_, ask) => {
  test.each([
    ['route()', (sub) => app.route('/sub', sub), '/sub/x'],
    ['hono/mount', (sub) => app.all('/sub/*', mount(sub.fetch)), '/sub/x'],
    // Hono 5 has no such method.
    ...('mount' in new Hono() ? [['mount()', (sub) => app.mount('/sub', sub.fetch), '/sub/x']] : []),
    ['fetch()', (sub) => app.get('/x', (c) => sub.fetch(c.req.raw)), '/x'],
  ])('the requestScope() of a sub-application under %s joins the first', async (_, add, path) => {
    add(new Hono().use(requestScope()).get('/x', (c) => c.json(inject(state.Tx) === outer)));
    expect(await ask(path)).toBe('true');
    expect(await ended()).toEqual(['ok']);
  });

  test.each([
    ['its env', (c) => c.env],
    ['a copy of its env', (c) => ({ ...c.env })],
    ['no env', () => undefined],
  ])('a request that a handler makes itself with %s has a scope of its own', async (_, envOf) => {
    app.get('/x', (c) => c.text(inject(CurrentRequest).path));
    app.get('/batch/x', async (c) => c.text(await (await app.request('/x', {}, envOf(c))).text()));
    expect(await ask('/batch/x')).toBe('/x');
    expect(await ended(2)).toEqual(['ok', 'ok']);
  });

  test('a request that a catch-all route makes to its own application is not taken for a mounted one', async () => {
    app.get('/x', (c) => c.text(inject(CurrentRequest).path));
    app.all('/v1/*', (c) => app.request('/x', {}, c.env));
    expect(await ask('/v1/x')).toBe('/x');
    expect(await ended(2)).toEqual(['ok', 'ok']);
  });

  test.each([
    ['throws', fail(boom), 'boom'],
    ['throws what is no Error', fail({ message: 'odd' }), 'odd'],
    ['answers with 500', (c) => c.text('', 500), 'ok'],
    [
      'gives a stream that breaks',
      (c) => c.body(new ReadableStream({ pull: () => sleep(9).then(fail(boom)) })),
      'boom',
    ],
  ])('the outcome of a handler that %s', async (_, handler, outcome) => {
    jest.spyOn(console, 'error').mockImplementation();
    app.get('/', handler);
    await ask('/').catch(() => undefined);
    expect(await ended()).toEqual([outcome]);
  });

  test('the scope lasts through an error handler', async () => {
    app.get('/', fail(boom)).onError((_, c) => sleep(20).then(() => c.json(isOpen())));
    expect(await ask('/')).toBe('true');
  });
});

test.each([
  ['a queue', { send: String }],
  ['a stub that has every method', new Proxy({}, { get: () => String })],
  ['text', 'on'],
])("a binding named incoming that is %s is not taken for Node's request", async (_, incoming) => {
  app.get('/:user', (c) => sleep(10).then(() => c.text(inject(CurrentRequest).path)));
  const env = { incoming, outgoing: incoming };
  const ask = async (path) => (await app.request(path, {}, env)).text();
  expect(await Promise.all([ask('/ann'), ask('/bob')])).toEqual(['/ann', '/bob']);
  expect(await ended(2)).toEqual(['ok', 'ok']);
});

test('the scope has failed if the client left', async () => {
  app.get('/', async (c) => (seen.open(), await once(c.req.raw.signal, 'abort'), c.text('late')));
  await leave(await serve(), seen);
  await app.request('/', { signal: AbortSignal.timeout(20) });
  expect(await ended(2)).toEqual([CLIENT_LEFT, CLIENT_LEFT]);
});

test('the scope closes for a response that nobody reads, and for an endless one to HEAD', async () => {
  app.get('/', () => new Response('text')).get('/endless', (c) => c.body(new ReadableStream()));
  await app.request('/');
  await app.request('/endless', { method: 'HEAD' });
  expect(await ended(2)).toEqual(['ok', 'ok']);
});

test.each([
  ['throws', fail(boom)],
  ['cancels the body', (c) => c.res.body.cancel().then(() => c.body(null, 304))],
])('the scope closes, and has not failed, if middleware around it %s', async (_, after: any) => {
  const around = (c, next) => next().then(async () => void (c.res = await after(c)));
  app = new Hono().use(around, requestScope({ grace: 50 })).onError((_, c) => c.text('Failed', 500));
  app.get('/', (c) => (isOpen(), c.body(new ReadableStream())));
  await get(await serve());
  expect(await ended()).toEqual(['ok']);
});

test('a stream that is being read holds the scope for longer than the grace time', async () => {
  app.get('/', (c) =>
    c.body(new ReadableStream({ pull: (out) => sleep(400).then(() => (seen.open(isOpen()), out.close())) })),
  );
  await (await app.request('/')).text();
  expect(await seen).toBe(true);
  expect(await ended()).toEqual(['ok']);
});

test("inside Express it joins Express's scope", async () => {
  let first;
  app.get('/', (c) => c.json({ sameTx: inject(state.Tx) === first, path: inject(forExpress.CurrentRequest).path }));
  const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
  const host = express().use(forExpress.requestScope(), (request, response) => {
    first = inject(state.Tx);
    return listener(request, response);
  });
  const { body } = await get(await listen(http.createServer(host)));
  expect(JSON.parse(body)).toEqual({ sameTx: true, path: '/' });
  expect(await ended()).toEqual(['ok']);
});

test('a WebSocket on Node has its scope until it closes', async () => {
  const events = { onMessage: (_, socket) => socket.send(String(isOpen())), onClose: () => seen.open(isOpen()) };
  app.get(
    '/',
    upgradeWebSocket(() => events),
  );
  const url = await serve({ websocket: { server: new WebSocketServer({ noServer: true }) } });
  const client = new WebSocket(url.replace('http', 'ws'));
  await once(client, 'open');
  await sleep(20);
  client.send('ping');
  const [answer] = await once(client, 'message');
  client.close();
  expect(String(answer)).toBe('true');
  expect(await seen).toBe(true);
  expect(await ended()).toEqual(['ok']);
});
