// Programs that serve requests with a real framework. The notation is that of idioms.ts.

const START = `register(Db, { fromScope: true }); const supply = () => registerInScope(Db, { useValue: 1 }); let failure;`;
const END = `if (failure) throw failure;`;

const express = (routes, paths = ['/a', '/b']) => `
  import express, { Router } from 'express'; import { requestScope } from 'portwire/express'; ${START}
  const app = express(); const auth = (request, response, next) => { supply(); next(); };
  const open = (request, response) => response.end(); const closed = (request, response) => response.json(inject(Db));
  ${routes}
  app.use((error, request, response, next) => { failure ??= error; response.end(); });
  const server = await new Promise((done) => { const one = app.listen(0, '127.0.0.1', () => done(one)); });
  for (const path of ${JSON.stringify(paths)}) await (await fetch(\`http://127.0.0.1:\${server.address().port}\${path}\`)).text();
  server.closeAllConnections(); server.close(); ${END}`;

const hono = (routes, paths = ['/a', '/b']) => `
  import { Hono } from 'hono'; import { createMiddleware } from 'hono/factory'; import { requestScope } from 'portwire/hono'; ${START}
  const app = new Hono(); const auth = createMiddleware(async (c, next) => { supply(); await next(); });
  const closed = (c) => c.json(inject(Db));
  app.onError((error, c) => { failure ??= error; return c.text(''); });
  ${routes}
  for (const path of ${JSON.stringify(paths)}) await (await app.request(path)).text(); ${END}`;

const fastify = (routes) => `
  import Fastify from 'fastify'; import shared from 'fastify-plugin'; import { requestScope } from 'portwire/fastify'; ${START}
  const app = Fastify(); const auth = async () => { supply(); }; const closed = async () => inject(Db);
  app.setErrorHandler(async (error) => { failure ??= error; return ''; });
  ${routes}
  for (const path of ['/a', '/b']) await app.inject(path); ${END}`;

export const requestIdioms = {
  Express: {
    'no requestScope': express(`«app.use(requestScope());» app.get('/a', auth, closed);`),
    'requestScope too late': express(`app.use(«requestScope(), auth¦auth, requestScope()»); app.get('/a', closed);`),
    'a route that lacks a middleware': express(
      `app.use(requestScope()); app.get('/a', auth, closed); app.get('/b', [«auth»], closed);`,
    ),
    'a route before its middleware': express(
      `app.use(requestScope(), express.json()); app.get('/a', «open¦closed»); app.use(auth); app.get('/b', closed);`,
    ),
    'a middleware for a path': express(
      `app.use(requestScope()); app.use('/a', auth); app.get('/a/one', closed); app.get('/b', «open¦closed»);`,
      ['/a/one', '/b'],
    ),
    routers: express(
      `app.use(requestScope()); app.use('/a', Router().use(auth).get('/', closed)); app.use('/b', «auth,» Router().get('/', closed));`,
    ),
    'a router that requests pass through': express(
      `app.use(requestScope()); app.use(Router().use(auth).get('/a', closed)); app.route('/b').get(«¦auth,» closed);`,
    ),
    'a route as middleware': express(
      `app.use(requestScope()); app.get('/a', auth); app.get('/a', closed); app.get('/b', «open¦closed»);`,
    ),
    'a scope by hand': express(
      `app.get('/a', «open¦closed»); app.use((request, response, next) => runInScope(() => new Promise((done) => { response.on('close', done); supply(); next(); }))); app.get('/b', closed);`,
    ),
    'a second requestScope': express(
      `app.use(requestScope()); app.get('/a', «open¦closed»); app.use(auth); app.use(Router().use(requestScope()).get('/b', closed));`,
    ),
    'a middleware that a package wraps': express(
      `app.use(requestScope()); app.get('/a', auth, closed); app.get('/b', require('node:util').deprecate(auth, ''), «closed¦(request, response) => response.json(inject(Mail))»);`,
    ),
    'a middleware with a callback': express(
      `app.use(requestScope()); app.get('/a', (request, response, next) => setTimeout(() => { supply(); next(); }), closed); app.get('/b', «open¦closed»);`,
    ),
    'a middleware that tells routes by the request': express(
      `app.use('/a', requestScope()); app.use((request, response, next) => { «if (request.path === '/a')» supply(); next(); }); app.get('/a', closed); app.get('/b', open);`,
    ),
    'a middleware that answers': express(
      `app.use(requestScope()); app.use('/a', auth, closed); app.use('/b', «auth,» closed);`,
    ),
    'a route that passes on with an error or none': express(
      `app.disable('etag').use(requestScope()); app.all('/a', (request, response, next) => { supply(); next(null); }); app.get('/a', closed); app.get('/b', «open¦closed»);`,
    ),
    'a table of routes': express(
      `app.use(express.json(), requestScope()); for (const [path, isClosed] of [['/a', true], ['/b', «true¦false»]]) app.get(path, ...(isClosed ? [auth] : []), closed);`,
    ),
    'a wrapper that hands errors to next': express(
      `const safely = (work) => async (request, response, next) => { try { await work(request, response); } catch (error) { next(error); } }; «mail();» app.get('/a', safely(async (request, response) => response.json(inject(Mail))));`,
    ),
    'a middleware that does without a key': express(
      `app.use((request, response, next) => { try { inject(Mail); } catch (error) { return next(«¦error»); } next(); }); app.get('/a', open);`,
    ),
    'a job of its own': express(
      `app.use(requestScope(), auth); app.get('/a', async (request, response) => response.json(await runInScope(() => { «supply();» return inject(Db); }, { detached: true })));`,
    ),
  },

  Hono: {
    'a scope for some paths': hono(
      `app.use('«*¦/a/*»', requestScope()); app.get('/a/:id', auth, closed); app.get('/b', auth, closed);`,
      ['/a/1', '/b'],
    ),
    'a path that is no prefix': hono(
      `app.use(requestScope()); app.use('/a«/*»', auth); app.get('/a', closed); app.get('/a/one', closed);`,
      ['/a', '/a/one'],
    ),
    'a base path': hono(
      `app.use(requestScope()); app.use('/a/*', auth); app.basePath('/a').get('/', closed); app.basePath('/b').get('/', «auth,» closed);`,
    ),
    'a middleware that registers once': hono(
      `app.use(async (c, next) => { «if (!isRegistered(Mail))» mail(); await next(); }); app.get('/:any', (c) => c.json(inject(Mail)));`,
    ),
    'a value after next': hono(
      `app.use((c, next) => runInScope(async () => { «supply();» await next(); «¦supply();» })); app.get('/a', closed);`,
    ),
    'a value that is read after next': hono(
      `app.use(requestScope(), async (c, next) => { «await next();» inject(Db); «¦await next();» }, auth); app.get('/a', closed);`,
    ),
    'an application in another': hono(
      `app.use(requestScope()); app.route('/a', new Hono().use(auth).get('/', closed)); app.route('/b', new Hono()«.use(auth)».get('/', closed));`,
    ),
  },

  Fastify: {
    'hooks in their order': fastify(
      `await app.register(requestScope()); app.get('/a', { preValidation: closed }, closed); app.addHook('«onRequest¦preHandler»', auth);`,
    ),
    'a hook of another plugin': fastify(
      `await app.register(requestScope()); await app.register(«shared»(async (inner) => { inner.addHook('onRequest', auth); inner.get('/a', closed); })); app.route({ method: 'GET', url: '/b', handler: closed });`,
    ),
    'a plugin with nothing but a hook': fastify(
      `await app.register(requestScope()); await app.register(«shared»(async (inner) => inner.addHook('onRequest', auth))); app.get('/a', closed);`,
    ),
    'a hook that runs twice': fastify(
      `await app.register(requestScope()); app.get('/a', { preHandler: [auth] }, closed); app.get('/b', { «¦onRequest: auth,» preHandler: auth, handler: closed });`,
    ),
    'a service that each request starts': fastify(
      `await app.register(requestScope()); register(Mail, { useAsyncFactory: async () => 1, lifetime: 'scoped' }); app.get('/a', () => injectAsync(Mail)); app.get('/b', { «preHandler: async () => void (await injectAsync(Mail))» }, async () => inject(Mail));`,
    ),
    'a plugin that waits for its turn': fastify(`«¦await» app.register(async (inner) => { inject(Mail); }); mail();`),
    'an application that an async function returns': fastify(
      `const build = async () => app.register(async () => { mail(); }); «await build();¦app.register(async () => { mail(); });» inject(Mail);`,
    ),
    'a plugin that only one branch waits for': fastify(
      `if (process.env.X) mail(); «else mail();» app.register(async () => { inject(Mail); }); if (process.env.X) await app.register(async () => {});`,
    ),
    'a plugin that calls done later': fastify(
      `const first = (inner, options, done) => void setTimeout(() => { mail(); done(); }); const second = async () => { inject(Mail); }; app.register(«first¦second»); app.register(«second¦first»);`,
    ),
    'a start when it is ready': fastify(
      `register(Mail, { useAsyncFactory: async () => 1 }); app.addHook('onReady', async () => { await start(); }); app.register(async (inner) => { «¦inject(Mail);» inner.get('/a', async () => inject(Mail)); });`,
    ),
  },

  middy: {
    'a hook that registers': `import middy from '@middy/core'; const run = middy(async () => inject(Db)).use({ before() { «if (!isRegistered(Db))» db(); } }); export const handler = (event) => run(event, {});`,
    'a hook outside the scope': `import middy from '@middy/core'; import { createHandler } from 'portwire/lambda'; ${START} const root = defineCompositionRoot({});
      const run = «createHandler(root, undefined, middy().before(supply).handler(() => inject(Db)))¦middy(createHandler(root, undefined, () => inject(Db))).before(supply)»; export const handler = (event) => run(event, {});`,
  },

  events: {
    'a debounced listener': `import { stop } from 'portwire'; import { defineEvent, EventBus, listen } from 'portwire/events'; ${START} const Saved = defineEvent('Saved');
      listen(Saved, (payload) => inject(Db), { «¦debounce: 1,» onError: (error) => void (failure = error) });
      await runInScope(() => { supply(); return inject(EventBus).publish(Saved, 1); }); await stop(); ${END}`,
  },
};
