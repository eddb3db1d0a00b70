import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import serverlessExpress from '@codegenie/serverless-express';
import { buildSync } from 'esbuild';
import express from 'express';
import { mock } from 'jest-mock-extended';
import { defineCompositionRoot, inject, register, reset } from 'portwire';
import { requestScope } from 'portwire/express';
import { createHandler, LambdaContext } from 'portwire/lambda';
import { injectLogger, loggingModule } from 'portwire/logging';
import { fail, folder, never, output, rejection, ROOT, script, sleep, token } from '../support';

/** Bundles a handler as for deployment, and runs `test` beside it. */
async function deployed(options, test, env = {}) {
  const cwd = folder();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  buildSync({
    bundle: true,
    minify: true,
    platform: 'node',
    outfile: join(cwd, 'index.js'),
    tsconfigRaw: {},
    ...options,
  });
  const code = `const { handler, log } = require('./index.js'); (async () => { ${test} })()`;
  return (await output(process.execPath, ['-e', code], { cwd, env })).split('\n').map((line) => JSON.parse(line));
}

test('a bundled handler starts once, tries again after a failed cold start, and closes each scope before it answers', async () => {
  const contents = `
    import { createInjectionToken, defineCompositionRoot, inject, register } from 'portwire';
    import { createHandler, LambdaContext, LambdaEvent } from 'portwire/lambda';
    export const log = [];
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const [Db, Tx] = ['Db', 'Tx'].map((name) => createInjectionToken(name));
    const db = { name: 'db', register() {
      register(Db, { useAsyncFactory: async () => { await sleep(5); if (log.push('connect') === 1) throw new Error('Cold'); } });
      register(Tx, { useFactory: () => inject(LambdaEvent), scope: 'request', onStop: (id) => sleep(2).then(() => log.push(id)) });
    } };
    export const handler = createHandler(defineCompositionRoot({ profiles: { production: [db] } }), 'production', async (event) => {
      await sleep(Math.random() * 5);
      return { event, tx: inject(Tx), requestId: inject(LambdaContext).awsRequestId };
    });`;
  const [failed, answers, connects] = await deployed(
    { stdin: { contents, resolveDir: ROOT } },
    `const invoke = (id) => handler(id, { awsRequestId: id }).then((answer) => ({ ...answer, hasClosed: log.includes(id) }), (error) => error.code);
     console.log(JSON.stringify(await Promise.all([1, 2].map(invoke))));
     console.log(JSON.stringify([...await Promise.all([3, 4, 5].map(invoke)), await invoke(6)]));
     console.log(log.filter((entry) => entry === 'connect').length);`,
  );
  expect(failed).toEqual(['START_FAILED', 'START_FAILED']);
  expect(answers).toEqual([3, 4, 5, 6].map((id) => ({ event: id, tx: id, requestId: id, hasClosed: true })));
  expect(connects).toBe(2);
});

test('examples/lambda serves the recipe use cases', async () => {
  const lines = await deployed(
    { entryPoints: [join(ROOT, 'examples/lambda/handler.ts')], external: ['@electric-sql/pglite'] },
    `for (const event of [{ action: 'add', recipe: { title: 'Toast', ingredients: ['bread'] } }, { action: 'add', recipe: {} }, { action: 'list' }]) {
       console.log(JSON.stringify(await handler(event, { awsRequestId: 'id-7' })));
     }
     process.exit();`,
    { DATA_DIR: 'memory://', DATABASE_URL: '' },
  );
  expect(lines).toMatchObject([
    { msg: 'recipe added', requestId: 'id-7' },
    { title: 'Toast' },
    { field: 'title' },
    [{ title: 'Toast' }],
  ]);
});

describe('in each form', () => {
  const boom = new Error('boom');
  const Tx = token('Tx');
  let log, context, flush;
  const wrap = (handler): any => {
    const sink = { write: (line) => log.push(JSON.parse(line).msg), flush: () => flush() };
    const onStop = async (_, { failed }) => (await sleep(), injectLogger('tx').info(failed ? 'rollback' : 'commit'));
    const tx = { name: 'tx', register: () => register(Tx, { useFactory: () => 'tx', scope: 'request', onStop }) };
    const root = defineCompositionRoot({ modules: [loggingModule({ sinks: { sink } }), tx] });
    return createHandler(root, undefined, handler);
  };
  const later = (fn) => setTimeout(() => fn(inject(Tx)), 5);
  beforeEach(() => {
    reset();
    log = [];
    flush = () => sleep().then(() => log.push('flush'));
    const tooEarly = () => log.push('answered too early');
    context = { succeed: tooEarly, fail: tooEarly, done: tooEarly, getRemainingTimeInMillis: () => 200 };
  });

  test.each([
    ['a result', () => inject(Tx)],
    ['a promise', () => sleep().then(() => inject(Tx))],
    ['the callback', (_event, _context, callback) => later((tx) => callback(null, tx))],
    ['a promise, though it takes the callback', async (_event, _context, _callback) => inject(Tx)],
    ['the callback of an async function', async (_event, _context, callback) => callback(undefined, inject(Tx))],
    ['a result, though it takes the callback', (_event, _context, _callback) => inject(Tx)],
    ['a thenable', (_event, _context, _callback) => ({ then: (resolve) => later(resolve) })],
    ['context.succeed', (_event, { succeed }) => void succeed(inject(Tx))],
    ['context.done, later', (_event, context, _callback) => later((tx) => context.done(null, tx))],
  ])('a handler answers through %s, after its scope has closed and the logs are flushed', async (_, handler) => {
    const before = { ...context };
    const wrapped = wrap(handler);
    expect(await wrapped({}, context, context.done)).toBe('tx');
    expect(log).toEqual(['commit', 'flush']);
    expect(wrapped.length).toBe(2);
    expect(context).toEqual(before);
  });

  test.each([
    ['a throw', () => (inject(Tx), fail(boom)()), boom],
    ['the callback', (_event, _context, callback) => later(() => callback(boom)), boom],
    ['the callback, after a stray result', (_event, _context, callback) => [later(() => callback(boom))], boom],
    ['context.fail', async (_event, context) => (inject(Tx), context.fail()), 'handled'],
  ])('a handler fails through %s', async (_, handler, error) => {
    expect(await rejection(wrap(handler)({}, context))).toEqual(error);
    expect(log).toEqual(['rollback', 'flush']);
  });

  test("the scope of an adapter's request closes before the answer too", async () => {
    const app = express().use(requestScope(), (_request, response) => response.send(inject(Tx)));
    const adapter: any = serverlessExpress({ app });
    const event = { version: '2.0', rawPath: '/', headers: {}, requestContext: { http: { method: 'GET' } } };
    expect((await wrap(adapter)(event, context)).body).toBe('tx');
    expect(log).toEqual(['commit', 'flush']);
  });

  test('a context that is a mock is not taken for a stream', async () => {
    expect(await wrap(() => inject(LambdaContext).awsRequestId)({}, mock({ awsRequestId: 'id' } as any))).toBe('id');
  });

  test('a handler with two parameters gets two arguments', async () => {
    expect(await wrap((_event, _context, third = 'default') => third)({}, context, context.done)).toBe('default');
  });

  test('a streaming handler keeps its marks, and its scope until the stream has ended', async () => {
    const marks = {
      [Symbol.for('aws.lambda.runtime.handler.streaming')]: 'response',
      [Symbol.for('aws.lambda.runtime.handler.streaming.highWaterMark')]: 9,
    };
    async function* chunks() {
      for (let i = 0; i < 2; i++) yield await sleep(5).then(() => `${inject(Tx)} ${inject(LambdaContext) === context}`);
    }
    const wrapped = wrap(Object.assign(async (_event, stream) => void Readable.from(chunks()).pipe(stream), marks));
    await wrapped({}, new Writable({ write: (chunk, _, done) => (log.push(String(chunk)), done()) }), context);
    expect({ ...wrapped }).toEqual(marks);
    expect(log).toEqual(['tx true', 'tx true', 'commit', 'flush']);
  });

  test.each([
    ['with an error', (stream) => stream.destroy(boom), 'boom'],
    ['without one', (stream) => stream.destroy(), 'closed before it had finished'],
    ['later', (stream) => setTimeout(() => stream.destroy(), 5), 'closed before it had finished'],
  ])('a streaming handler whose stream is destroyed %s has failed', async (_, destroy, message) => {
    const wrapped = wrap(async (_event, stream) => void (inject(Tx), destroy(stream), await sleep()));
    const error = await rejection(
      wrapped(
        {},
        new Writable().on('error', () => undefined),
        context,
      ),
    );
    expect(error.message).toContain(message);
    expect(log).toEqual(['rollback', 'flush']);
  });

  test.each([
    ['fails', fail(boom), 'boom'],
    ['hangs', never, 'not flushed after 100 ms'],
  ])('a sink that %s is reported, and the answer still goes out', async (_, broken, message) => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    flush = broken;
    expect(await wrap(() => 'ok')({}, context)).toBe('ok');
    expect(printed.mock.calls[0][0].message).toContain(message);
  });
});

test('a handler that never calls its callback answers once the process has nothing left to do', async () => {
  const printed = await script(`
    import { defineCompositionRoot } from 'portwire';
    import { createHandler } from 'portwire/lambda';
    console.log(await createHandler(defineCompositionRoot({}), undefined, (event, context, callback) => 7)({}, {}));`);
  expect(printed).toBe('7');
});

test('middy works inside createHandler, around it, and with a streamed response', async () => {
  const printed = await script(`
    import { PassThrough } from 'node:stream';
    import middy from '@middy/core';
    import { defineCompositionRoot, hasScope } from 'portwire';
    import { createHandler } from 'portwire/lambda';
    const STREAMING = Symbol.for('aws.lambda.runtime.handler.streaming');
    globalThis.awslambda = { streamifyResponse: (handler) => Object.assign(handler, { [STREAMING]: 'response' }) };
    const wrap = (handler) => createHandler(defineCompositionRoot({}), undefined, handler);
    const base = async (event, context, { signal }) =>
      JSON.stringify({ scopeInMiddleware: event.before, scopeInHandler: hasScope('request'), aborted: signal.aborted });
    const noting = { before: ({ event }) => void (event.before = hasScope('request')) };
    const context = { getRemainingTimeInMillis: () => 3000 };
    console.log(await wrap(middy(base).use(noting))({}, context, () => {}));
    console.log(await middy(wrap(base)).use(noting)({}, context, () => {}));
    const streaming = wrap(middy(base, { streamifyResponse: true }).use(noting));
    const stream = new PassThrough();
    await streaming({}, stream, context);
    console.log(streaming[STREAMING]);
    console.log(String(stream.read()));`);
  const [inside, around, mark, streamed, ...rest] = printed.split('\n');
  expect(JSON.parse(inside)).toEqual({ scopeInMiddleware: true, scopeInHandler: true, aborted: false });
  expect(JSON.parse(around)).toEqual({ scopeInMiddleware: false, scopeInHandler: true, aborted: false });
  expect(mark).toBe('response');
  expect(JSON.parse(streamed)).toEqual({ scopeInMiddleware: true, scopeInHandler: true, aborted: false });
  expect(rest).toEqual([]);
});

test('the logs are flushed in a bundle too, which holds portwire/logging as CommonJS', async () => {
  const contents = `
    import { defineCompositionRoot } from 'portwire';
    import { createHandler } from 'portwire/lambda';
    import { injectLogger, loggingModule } from 'portwire/logging';
    export const log = [];
    const sink = { write: () => log.push('write'), flush: async () => log.push('flush') };
    const root = defineCompositionRoot({ modules: [loggingModule({ sinks: { sink } })] });
    export const handler = createHandler(root, undefined, () => injectLogger('job').info('done'));`;
  const test = `await handler({}, {}); console.log(JSON.stringify(log));`;
  expect(await deployed({ stdin: { contents, resolveDir: ROOT } }, test)).toEqual([['write', 'flush']]);
});
