// Middleware that passes on from the callback of a connection, which keeps the context of the request that opened it.
import { AsyncResource } from 'node:async_hooks';
import http from 'node:http';
import { createAdaptorServer } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { hasScope, inject, registerInScope, runInScope } from 'portwire';
import * as forExpress from 'portwire/express';
import * as forFastify from 'portwire/fastify';
import * as forHono from 'portwire/hono';
import { fail, sleep, token } from '../../support';
import { get, useRequests } from './support';

const { listen } = useRequests();
const Tenant = token('Tenant', { fromScope: true });
const supply = (path) => registerInScope(Tenant, { useValue: path.slice(1) });

// Each runs `middleware(next)` and then `handler`, or `onError` if that throws.
const withExpress = (express) => (middleware, handler, onError) =>
  http.createServer(
    express()
      .use(forExpress.requestScope(), (request, _response, next) => (supply(request.path), next()))
      .use((_request, _response, next) => middleware(next))
      .get('/:any', (_request, response, next) => void handler().then((text) => response.send(text), next))
      .use((_error, _request, response, _next) => response.send(onError())),
  );
const SERVERS = {
  'Express 4': withExpress(express4),
  'Express 5': withExpress(express5),
  async Fastify(middleware, handler, onError) {
    const app = Fastify()
      .register(forFastify.requestScope())
      .addHook('onRequest', async (request) => supply(request.url))
      .addHook('preHandler', (_request, _reply, done) => void middleware(done))
      .setErrorHandler(async () => onError())
      .get('/:any', handler);
    return (await app.ready()).server;
  },
  Hono(middleware, handler, onError) {
    const app = new Hono()
      .use(forHono.requestScope(), (c, next) => (supply(c.req.path), next()))
      .use((_, next) => new Promise<void>((resolve) => middleware(() => resolve(next()))))
      .get('/:any', async (c) => c.text(await handler()))
      .onError((_, c) => c.text(onError()));
    return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false });
  },
};

describe.each(Object.entries(SERVERS))('under %s', (_, create) => {
  function sharedConnection() {
    let connection;
    return (next) => {
      connection ??= new AsyncResource('connection');
      setImmediate(() => connection.runInAsyncScope(next));
    };
  }
  const tenant = () => inject<string>(Tenant);

  test.each([
    ['a handler', () => sleep(30).then(tenant)],
    ['an error handler', () => sleep(30).then(fail(new Error('No')))],
  ])(
    "%s is in its own request's scope, while that of the first is open and after it has closed",
    async (_, handler) => {
      const url = await listen(await create(sharedConnection(), handler, tenant));
      const ask = async (name) => (await get(`${url}/${name}`)).body;
      expect(await Promise.all([ask('bakery'), ask('dairy')])).toEqual(['bakery', 'dairy']);
      await sleep(20);
      expect(await ask('grocer')).toBe('grocer');
    },
  );

  test('a handler stays in a scope that middleware has opened inside that of the request', async () => {
    const inTransaction = (next) => void runInScope(() => (next(), sleep(50)), { name: 'transaction' });
    const handler = async () => `${tenant()} ${hasScope('transaction')}`;
    const url = await listen(await create(inTransaction, handler, String));
    expect((await get(`${url}/bakery`)).body).toBe('bakery true');
  });
});
