import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { folder, output, ROOT, script } from '../support';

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
