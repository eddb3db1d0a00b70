import http from 'node:http';
import { Readable } from 'node:stream';
import { createAdaptorServer } from '@hono/node-server';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { inject } from 'portwire';
import * as forExpress from 'portwire/express';
import * as forFastify from 'portwire/fastify';
import * as forHono from 'portwire/hono';

// Each serves `handler(body, respond)`. A handler gives a string, an async generator, or nothing if it has responded.
const withExpress = (express) => async (handler, options) => {
  const app = express();
  app.use(forExpress.requestScope(options), express.Router().use(forExpress.requestScope(options)));
  // As upload parsers do, this one goes on from an event of the request.
  app.use('/raw', (request, _response, next) => {
    let text = '';
    request.on('data', (chunk) => (text += chunk)).on('end', () => ((request.body = text), next()));
  });
  const pass = async (_request, _response, next) => next();
  app.all(
    ['/', '/raw'],
    (request, response, next) => (request.body ? next() : express.text()(request, response, next)),
    pass,
    async (request, response, next) => {
      try {
        const result = await handler(request.body, (text) => response.send(text));
        if (typeof result === 'string') response.send(result);
        else if (result) {
          for await (const chunk of result) response.write(chunk);
          response.end();
        }
      } catch (error) {
        next(error);
      }
    },
  );
  app.use((_error, _request, response, _next) => response.sendStatus(500));
  return http.createServer(app);
};

export const frameworks = {
  'Express 4': { create: withExpress(express4), id: () => inject(forExpress.CurrentRequest).header('x-id') },
  'Express 5': { create: withExpress(express5), id: () => inject(forExpress.CurrentRequest).header('x-id') },
  Fastify: {
    id: () => inject(forFastify.CurrentRequest).headers['x-id'],
    async create(handler, options) {
      const app = Fastify();
      await app.register(forFastify.requestScope(options));
      app.all('/*', async (request, reply) => {
        const result = await handler(request.body, (text) => reply.send(text), reply);
        return typeof result === 'object' ? Readable.from(result) : result;
      });
      await app.ready();
      return app.server;
    },
  },
  Hono: {
    id: () => inject(forHono.CurrentRequest).header('x-id'),
    async create(handler, options) {
      const app = new Hono();
      app.use(forHono.requestScope(options));
      app.all('*', async (c) => {
        let early;
        const result = (await handler(await c.req.text(), (text) => (early = text))) ?? early ?? '';
        c.header('set-cookie', 'a=1');
        if (typeof result === 'string') return c.text(result);
        return c.body((ReadableStream as any).from(result).pipeThrough(new TextEncoderStream()));
      });
      app.onError((_error, c) => c.text('Failed', 500));
      return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false }) as http.Server;
    },
  },
};
