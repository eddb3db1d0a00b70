// Each place where Express runs a request's code.
import http from 'node:http';
import serverlessExpress from '@codegenie/serverless-express';
import express5 from 'express';
import express4 from 'express4';
import { inject } from 'portwire';
import { requestScope } from 'portwire/express';
import { fail, gate, never, sleep } from '../../support';
import { CLIENT_LEFT, get, leave, useRequests } from '../http/support';

const state = useRequests();
const { isOpen, ended, listen } = state;
const boom = new Error('boom');

describe.each([
  ['Express 5', express5, express4],
  ['Express 4', express4, express5],
])('%s', (name, express: any, otherExpress: any) => {
  let app, seen;
  const serve = () => listen(http.createServer(app));
  const begin = (grace) =>
    express()
      .set('env', 'test')
      .use(requestScope({ grace }), (_request, _response, next) => (isOpen(), next()));
  const answerThenLook = async (response) => {
    response.end('ok');
    await sleep(40);
    seen.open(isOpen());
  };
  beforeEach(() => {
    seen = gate();
    app = begin(60_000);
  });

  test.each([
    ['plain middleware', () => app.use((_request, response) => answerThenLook(response))],
    ['middleware in a router', () => app.use(express.Router().use((_request, response) => answerThenLook(response)))],
    ['a sub-application', () => app.use(express().use((_request, response) => answerThenLook(response)))],
    [
      'a route of another copy of Express',
      () => app.use(otherExpress.Router().get('/', (_request, response) => answerThenLook(response))),
    ],
    [
      'middleware that has called next',
      () =>
        app.use(
          async (_request, _response, next) => (next(), await sleep(40), seen.open(isOpen())),
          (_request, response) => response.end('ok'),
        ),
    ],
    [
      "the response's close listener",
      () => app.use((_request, response) => response.on('close', () => seen.open(isOpen())).end('ok')),
    ],
  ])('the scope lasts through %s', async (_, add) => {
    add();
    expect((await get(await serve())).body).toBe('ok');
    expect(await seen).toBe(true);
    expect(await ended()).toEqual(['ok']);
  });

  test('it closes while a test fakes the timers', async () => {
    app.get('/', (_request, response) => response.send('ok'));
    const url = await serve();
    jest.useFakeTimers({ doNotFake: ['setTimeout', 'clearTimeout', 'nextTick', 'Date'] });
    try {
      await get(url);
      expect(await ended()).toEqual(['ok']);
    } finally {
      jest.useRealTimers();
    }
  });

  test('it lasts through an error handler that goes on after it has responded', async () => {
    app.get('/', fail(boom)).use((_error, _request, response, _next) => answerThenLook(response));
    expect((await get(await serve())).body).toBe('ok');
    expect(await seen).toBe(true);
    expect(await ended()).toEqual(['boom']);
  });

  test('it lasts for an error that leaves nested routers after the response has gone', async () => {
    const inner = express.Router().get('/', async (_request, response, next) => {
      response.end();
      await sleep(20);
      next(boom);
    });
    app.use(express.Router().use(express.Router().use(inner)));
    app.use((_error, _request, _response, _next) => seen.open(isOpen()));
    await get(await serve());
    expect(await seen).toBe(true);
    expect(await ended()).toEqual(['boom']);
  });

  test.each([
    ['throws', fail(boom), 'boom'],
    ['passes an error on', (_request, _response, next) => setTimeout(next, 1, boom), 'boom'],
    ['renders a view that fails', (_request, response) => response.render('any'), 'No view'],
    ['has no format to give', (_request, response) => response.format({}), 'Not Acceptable'],
    ['skips its route', (_request, _response, next) => next('route'), 'ok'],
    ['skips its router', (_request, _response, next) => next('router'), 'ok'],
    ['answers with 500', (_request, response) => response.sendStatus(500), 'ok'],
    ...(name === 'Express 5' ? [['rejects', async () => fail(boom)(), 'boom']] : []),
  ])('the outcome of a handler that %s', async (_, handler, outcome) => {
    app.render = (_name, _options, done) => done(new Error('No view'));
    app.get('/', handler);
    await get(await serve());
    expect(await ended()).toEqual([outcome]);
  });

  test("the scope has failed if Express's own error reaches an error handler", async () => {
    app.param('id', fail(boom)).get('/:id', never);
    app.use((_error, _request, response, _next) => response.end());
    await get(`${await serve()}/1`);
    expect(await ended()).toEqual(['boom']);
  });

  test('the scope has failed if the client left', async () => {
    app.get('/', (_request, response) => seen.open(response.on('close', () => response.end())));
    await leave(await serve(), seen);
    expect(await ended()).toEqual([CLIENT_LEFT]);
  });

  test('it has failed if the client left while a large response was going out', async () => {
    app.get('/', (_request, response) => seen.open(response.end(Buffer.alloc(64_000_000))));
    await leave(await serve(), seen);
    expect(await ended()).toEqual([CLIENT_LEFT]);
  });

  test('middleware that answers and never ends holds it for the grace time only', async () => {
    app = begin(50).use((_request, response) => (response.end(), never()));
    await get(await serve());
    expect(await ended()).toEqual(['ok']);
  });

  test.each([{}, { upgrade: 'h2c' }])('it closes under an adapter that never emits close, with %j', async (headers) => {
    const handler: any = serverlessExpress({ app: app.get('/', (_request, response) => response.json(isOpen())) });
    const event = { version: '2.0', rawPath: '/', headers, requestContext: { http: { method: 'GET' } } };
    expect(await handler(event, {})).toMatchObject({ statusCode: 200, body: 'true' });
    expect(await ended()).toEqual(['ok']);
  });

  test("a sub-application's requestScope() joins the first, and the layers stay as they were", async () => {
    const handler = (_request, response) => response.json(inject(state.Tx) === response.locals.tx);
    const router = express.Router().get('/', handler);
    app.use((_request, response, next) => ((response.locals.tx = inject(state.Tx)), next()));
    app.use(express().use(requestScope(), router));
    expect((await get(await serve())).body).toBe('true');
    expect(await ended()).toEqual(['ok']);
    expect(router.stack[0].route.stack[0].handle).toBe(handler);
  });
});

test('with a router that is not known, it warns once, and a request still has a scope', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const middleware: any = requestScope();
  const server = http.createServer((request, response) =>
    middleware(Object.assign(request, { app: {} }), response, () => response.end(String(isOpen()))),
  );
  const url = await listen(server);
  for (let i = 0; i < 2; i++) expect((await get(url)).body).toBe('true');
  expect(await ended(2)).toEqual(['ok', 'ok']);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/ express 5\.\d+\.\d+, so /)]]);
});
