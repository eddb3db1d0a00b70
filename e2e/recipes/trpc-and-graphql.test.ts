import { blocks } from '../../__tests__/docs/support';
import { resultWith } from './support';

const HEAD = `import { getEventListeners, once } from 'node:events';
  import { setTimeout } from 'node:timers/promises';
  import * as portwire from 'portwire';
  import { inOwnScope } from './in-own-scope';
  import { emitter, news } from './news';
  import { around, procedure, t, User } from './trpc';
  const log = [];
  console.error = (...values) => log.push('printed ' + values.join(' '));
  const print = (value) => console.log(JSON.stringify(value));
  async function until(isTrue) { for (let turn = 0; turn < 500 && !isTrue(); turn++) await setTimeout(10); }
  const Cursor = portwire.createInjectionToken('Cursor', {
    lifetime: 'scoped',
    useFactory: () => ({ row: 0 }),
    onStop: ({ row }, { failed }) => log.push((failed ? 'failed at ' : 'closed at ') + row),
  });`;

const SERVER = `${HEAD} import express from 'express';
  import { requestScope } from 'portwire/express';
  async function serve(path, handler) {
    // Yoga does not end the response of a client that has left, so the request's scope lasts for the grace time.
    const server = express().use(requestScope({ grace: 200 })).use(path, handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    return { server, url: 'http://127.0.0.1:' + server.address().port + path };
  }
  const slowUser = () => setTimeout(5).then(() => portwire.inject(User));
  // A listener for this event is added in the subscription's scope.
  emitter.on('newListener', (name) => { if (name !== 'news') return; portwire.inject(Cursor); log.push('for ' + portwire.inject(User)); });`;

const TRPC = `${SERVER} import { createTRPCClient, createWSClient, httpBatchLink, wsLink } from '@trpc/client';
  import { createExpressMiddleware } from '@trpc/server/adapters/express';
  const options = { createContext: () => ({ user: 'ada' }), onError: ({ error }) => log.push('error ' + (error.cause?.code ?? error.message)) };
  const serveTrpc = (router) => serve('/trpc', createExpressMiddleware({ router, ...options }));
  const subscriptions = t.router({ news: procedure.subscription(({ ctx, signal }) => news(ctx.user, signal)) });`;

const YOGA = `${SERVER} import { createPubSub, createSchema, createYoga } from 'graphql-yoga';
  import { operationScope } from './yoga';
  const serveYoga = (subscribe, plugins = [operationScope]) => serve('/graphql', createYoga({
    plugins, batching: true,
    context() { portwire.registerInScope(User, { useValue: 'ada' }); return { user: 'ada' }; },
    schema: createSchema({
      typeDefs: 'type Query { me: String } type Subscription { news: String }',
      resolvers: { Query: { me: slowUser }, Subscription: { news: { subscribe, resolve: (text) => text } } },
    }),
  }));`;

const run = (program) => resultWith('trpc-and-graphql.md', program);

describe('a batch', () => {
  test('of tRPC gives each call a scope, where one shared scope fails', async () => {
    const program = `${TRPC}
      const naive = t.procedure.use(({ next }) => (portwire.registerInScope(User, { useValue: 'ada' }), next()));
      const { server, url } = await serveTrpc(t.router({ me: procedure.query(slowUser), naive: naive.query(slowUser) }));
      const client = createTRPCClient({ links: [httpBatchLink({ url })] });
      const twice = (call) => Promise.all([1, 2].map(() => call.query().catch(() => 'failed')));
      print({ recipe: await twice(client.me), naive: await twice(client.naive), log }); server.close();`;
    expect(await run(program)).toEqual({
      recipe: ['ada', 'ada'],
      naive: ['ada', 'failed'],
      log: ['error ALREADY_REGISTERED'],
    });
  });

  test('of Yoga gives each operation a scope, where one shared scope fails', async () => {
    const program = `${YOGA} async function twice(plugins) {
        const { server, url } = await serveYoga(() => {}, plugins);
        const body = JSON.stringify([{ query: '{ me }' }, { query: '{ me }' }]);
        const answers = await (await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).json();
        server.close();
        return answers.map(({ data }) => data?.me ?? 'failed');
      }
      print({ recipe: await twice(), naive: await twice([]) });`;
    expect(await run(program)).toEqual({ recipe: ['ada', 'ada'], naive: ['ada', 'failed'] });
  });
});

test('a tRPC call that fails rolls back and keeps its code, where a bare next() commits', async () => {
  const { code } = blocks.find(({ file }) => file === 'docs/recipes/transactions.md/transactions.ts');
  const program = `${code} ${TRPC} import { TRPCError } from '@trpc/server';
    const db = injectDatabase();
    await db().execute('create table orders (item text)');
    const add = (base, item) => base.mutation(async () => {
      await db().execute("insert into orders values ('" + item + "')");
      if (item !== 'good') throw new TRPCError({ code: 'CONFLICT' });
      return portwire.inject(User);
    });
    const recipe = procedure.use(around(inTransaction));
    const naive = procedure.use(({ next }) => inTransaction(next));
    const { server, url } = await serveTrpc(t.router({ good: add(recipe, 'good'), bad: add(recipe, 'bad'), naive: add(naive, 'naive') }));
    const client = createTRPCClient({ links: [httpBatchLink({ url })] });
    const answers = await Promise.all(['good', 'bad', 'naive'].map((name) => client[name].mutate().catch((error) => error.data.code)));
    print({ answers, rows: (await db().execute('select item from orders order by item')).rows.map(({ item }) => item) });
    server.close(); await portwire.stop();`;
  expect(await run(program)).toEqual({ answers: ['ada', 'CONFLICT', 'CONFLICT'], rows: ['good', 'naive'] });
}, 90_000);

const OVER_SSE = `const client = new AbortController();
  let received = '';
  const leave = () => client.abort();
  void fetch(address, { headers: { accept: 'text/event-stream' }, signal: client.signal })
    .then(async ({ body }) => { for await (const chunk of body) received += Buffer.from(chunk); })
    .catch(() => {});`;
const yogaWith = (subscribe) => `${YOGA} const { server, url } = await serveYoga(${subscribe});
  const address = url + '?query=subscription{news}'; ${OVER_SSE}`;

/** Subscribes, gets one event, and waits for the next when `ending` runs. */
const subscription = (setUp, ending) =>
  run(`${setUp}
    await until(() => emitter.listenerCount('news'));
    emitter.emit('news', 'hello');
    await until(() => received.includes('hello'));
    ${ending}
    const stopped = await portwire.stop({ timeout: 2000 }).then(() => 'cleanly', (error) => error.code);
    print({ isReceived: received.includes('hello'), listeners: emitter.listenerCount('news'), log, stopped });
    process.exit();`);
const LEAVE = `leave(); await until(() => log.length > 1); await setTimeout(50); log.push('before stop');`;

describe.each([
  [
    'tRPC over server-sent events',
    `${TRPC} const address = (await serveTrpc(subscriptions)).url + '/news'; ${OVER_SSE}`,
  ],
  [
    'tRPC over a WebSocket',
    `${TRPC} import { applyWSSHandler } from '@trpc/server/adapters/ws';
      import { WebSocket, WebSocketServer } from 'ws';
      const wss = new WebSocketServer({ port: 0, host: '127.0.0.1' });
      await once(wss, 'listening');
      applyWSSHandler({ wss, router: subscriptions, ...options });
      const client = createWSClient({ url: 'ws://127.0.0.1:' + wss.address().port, WebSocket });
      let received = '';
      const leave = () => client.close();
      createTRPCClient({ links: [wsLink({ client })] }).news.subscribe(undefined, { onData: (text) => (received += text), onError() {} });`,
  ],
  ['Yoga', yogaWith('(_, __, { user }) => news(user)')],
])('a waiting subscription of %s', (_, setUp) => {
  test('closes its scope when its client leaves', async () => {
    expect(await subscription(setUp, LEAVE)).toEqual({
      isReceived: true,
      listeners: 0,
      log: ['for ada', 'failed at 0', 'before stop'],
      stopped: 'cleanly',
    });
  });

  test('ends at stop()', async () => {
    expect(await subscription(setUp, '')).toMatchObject({ isReceived: true, listeners: 0, stopped: 'cleanly' });
  });
});

test("GraphQL resolves an event's fields outside the subscription's scope", async () => {
  const setUp = yogaWith('(_, __, { user }) => news(user)').replace(
    'resolve: (text) => text',
    "resolve: (text) => (log.push(portwire.hasScope() && portwire.injectOptional(User) || 'no user'), text)",
  );
  expect((await subscription(setUp, '')).log).toContain('no user');
});

describe("a subscription to Yoga's createPubSub", () => {
  const setUp = (onAbort) =>
    yogaWith(`() => inOwnScope(async function* (ended) {
      portwire.registerInScope(User, { useValue: 'ada' });
      const pubSub = createPubSub();
      const events = pubSub.subscribe('news');
      ended.addEventListener('abort', () => ${onAbort});
      emitter.once('news', (text) => pubSub.publish('news', text));
      yield* events;
    })`);

  test('closes its scope if it calls return() on abort', async () => {
    expect(await subscription(setUp('events.return()'), LEAVE)).toMatchObject({
      log: ['for ada', 'closed at 0', 'before stop'],
      stopped: 'cleanly',
    });
  });

  test('makes stop() fail if it does not', async () => {
    expect(await subscription(setUp('{}'), 'leave();')).toMatchObject({ stopped: 'STOP_FAILED' });
  });
});

describe('a plain generator', () => {
  const logOf = (reader) =>
    run(`${HEAD} async function* rows(last, error) {
        try {
          while (portwire.inject(Cursor).row < last) yield ++portwire.inject(Cursor).row;
          if (error) throw error;
        } finally { await null; log.push('cleaned up at ' + portwire.inject(Cursor).row); }
      }
      try { ${reader} } catch (error) { log.push('caught ' + (error.code ?? error.message)); }
      await portwire.stop({ timeout: 1000 }); print(log);`);

  test.each([
    [
      'closes its scope at its end',
      `for await (const row of inOwnScope(() => rows(2))) log.push(row);`,
      [1, 2, 'cleaned up at 2', 'closed at 2'],
    ],
    [
      'does not fail its scope when the reader throws',
      `for await (const row of inOwnScope(() => rows(9))) throw new Error('reader');`,
      ['cleaned up at 1', 'closed at 1', 'caught reader'],
    ],
    [
      'fails its scope when it throws',
      `for await (const row of inOwnScope(() => rows(1, new Error('rows'))));`,
      ['cleaned up at 1', 'failed at 1', 'caught rows'],
    ],
    ['opens no scope if nobody reads it', `inOwnScope(() => rows(1));`, []],
    [
      "sees the values of its reader's scope",
      `const users = inOwnScope(async function* () { yield portwire.inject(User); });
      await portwire.runInScope(async () => {
        portwire.registerInScope(User, { useValue: 'ada' });
        for await (const user of users) log.push(user);
      });`,
      ['ada'],
    ],
    [
      'does not keep stop() waiting for a slow reader, who learns that rows are missing',
      `for await (const row of inOwnScope(() => rows(9), portwire.stopSignal())) await portwire.stop({ timeout: 1000 });`,
      ['cleaned up at 1', 'closed at 1', 'caught STOPPED'],
    ],
    [
      'does not begin if a signal has aborted',
      `for await (const row of inOwnScope(() => rows(9), AbortSignal.abort(new Error('gone'))));`,
      ['caught gone'],
    ],
    [
      'leaves no listener on a signal',
      `for await (const row of inOwnScope(() => rows(9), portwire.stopSignal())) break;
      log.push(getEventListeners(portwire.stopSignal(), 'abort').length);`,
      ['cleaned up at 1', 'closed at 1', 0],
    ],
  ])('%s', async (_, reader, expected) => {
    expect(await logOf(reader)).toEqual(expected);
  });
});
