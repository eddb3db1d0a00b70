import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { folder, output, ROOT } from '../support';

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
      return [event, inject(Tx), inject(LambdaContext).awsRequestId];
    });`;
  const [failed, answers, connects] = await deployed(
    { stdin: { contents, resolveDir: ROOT } },
    `const invoke = (id) => handler(id, { awsRequestId: id }).then((answer) => [...answer, log.includes(id)], (error) => error.code);
     console.log(JSON.stringify(await Promise.all([1, 2].map(invoke))));
     console.log(JSON.stringify([...await Promise.all([3, 4, 5].map(invoke)), await invoke(6)]));
     console.log(log.filter((entry) => entry === 'connect').length);`,
  );
  expect([failed, answers, connects]).toEqual([
    ['START_FAILED', 'START_FAILED'],
    [3, 4, 5, 6].map((id) => [id, id, id, true]),
    2,
  ]);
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
