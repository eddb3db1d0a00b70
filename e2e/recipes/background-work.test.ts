import { join } from 'node:path';
import { exec, ROOT } from '../support';
import { runWith } from './support';

const HEAD = `import { setTimeout } from 'node:timers/promises';
  import { createInjectionToken, inject, register, start, stop } from 'portwire';
  import { stopOnSignals } from 'portwire/node';
  import { background } from './background';
  import { Body, Queue, worker } from './worker';
  const Database = createInjectionToken('Database');
  register(Database, { useAsyncFactory: async () => ({}), onStop: async () => { await setTimeout(1); console.log('disconnect'); } });
  const http = { name: 'http', shutdown: () => console.log('close port') };
  const forEver = (signal) => setTimeout(600_000, undefined, { signal });
  const Transaction = createInjectionToken('Transaction', {
    lifetime: 'scoped',
    useFactory: () => ({ body: inject(Body), database: inject(Database) }),
    onStop({ body }, { failed }) {
      if (body === 'conflict') throw new Error('Cannot commit');
      console.log(failed ? 'rollback' : 'commit', body);
    },
  });
  function queueOf(bodies, whenEmpty) {
    register(Queue, { useValue: { async receive(signal) {
      const body = bodies.shift() ?? (await whenEmpty(signal));
      return { body, ack: async () => console.log('ack', body), nack: async () => console.log('nack', body) };
    } } });
  }`;

async function run(program) {
  const { stdout, ...result } = await runWith('background-work.md', `${HEAD} ${program}`);
  return { ...result, log: stdout.split('\n').filter(Boolean) };
}

const LOSE = `async () => { await setTimeout(1); throw new Error('Connection lost'); }`;

test('a queue that fails stops the application in order, with exit code 1, though a timer is left', async () => {
  const { code, log, stderr } = await run(`queueOf([], ${LOSE});
    setInterval(() => {}, 1000);
    await start({ modules: [http, background('other', (signal) => forEver(signal).finally(() => console.log('other ended'))), worker(async () => {})] });`);
  expect(log).toEqual(['other ended', 'close port', 'disconnect']);
  expect(code).toBe(1);
  expect(stderr).toContain('worker failed: Error: Connection lost');
  expect(stderr).not.toMatch(/STOP_FAILED|other failed/);
});

test('without the recipe, that failure runs no stop hook', async () => {
  const { code, log } = await run(
    `await start({ modules: [http, { name: 'naive', ready() { void (${LOSE})(); } }] });`,
  );
  expect(code).toBe(1);
  expect(log).toEqual([]);
});

test.each([
  ['at once', `async () => { throw new Error('Connection lost'); }`],
  ['while a later module starts', LOSE],
])('work that fails %s stops what has started', async (_, work) => {
  const { code, log, stderr } = await run(
    `await start({ modules: [http, background('job', ${work}), { name: 'slow', ready: () => setTimeout(50) }] });`,
  );
  expect(log).toEqual(['close port', 'disconnect']);
  expect(code).toBe(1);
  expect(stderr).toContain('job failed: Error: Connection lost');
});

test.each([
  [0, 'ends on the signal', 'forEver'],
  [1, 'fails as it ends', `(signal) => forEver(signal).catch(${LOSE})`],
])('SIGTERM gives exit code %i if the work %s', async (expected, _, work) => {
  const { code, log } = await run(`stopOnSignals({ exitCode: 0 });
    await start({ modules: [background('job', ${work})] });
    process.kill(process.pid, 'SIGTERM');`);
  expect(log).toEqual(['disconnect']);
  expect(code).toBe(expected);
});

test("an AbortError of the work's own is a failure", async () => {
  const { code } = await run(`await start({ modules: [background('job', () => forEver(AbortSignal.abort()))] });`);
  expect(code).toBe(1);
});

test('a start that fails later ends the work', async () => {
  const { code, log } = await run(`queueOf([], forEver);
    await start({ modules: [worker(async () => {}), { name: 'bad', ready: ${LOSE} }] }).catch((error) => console.log(error.code));`);
  expect(log).toEqual(['disconnect', 'START_FAILED']);
  expect(code).toBe(0);
});

test('a message is acknowledged after its commit, and a stop finishes the current one only', async () => {
  const { code, log } = await run(`queueOf(['bad', 'conflict', 'last', 'left'], forEver);
    let reachLast;
    const atLast = new Promise((resolve) => (reachLast = resolve));
    await start({ modules: [worker(async () => {
      const { body } = inject(Transaction);
      if (body === 'bad') throw new Error('Cannot read it');
      if (body === 'last') reachLast();
      await setTimeout(1);
    })] });
    await atLast;
    await stop();`);
  expect(log).toEqual(['rollback bad', 'nack bad', 'nack conflict', 'commit last', 'ack last', 'disconnect']);
  expect(code).toBe(0);
});

test('a worker passes the strict check', async () => {
  const { cwd } = await run(`queueOf([], forEver);
    await start({ modules: [worker(async () => void inject(Transaction))] });
    await stop();`);
  const check = [join(ROOT, 'dist/cli/main.js'), 'check', '--strict', 'program.ts'];
  expect(await exec(process.execPath, check, { cwd })).toMatchObject({ code: 0 });
});

test('a worker takes no message while another module delays the stop', async () => {
  const { code, log } = await run(`queueOf(['current', 'left'], forEver);
    const slow = { name: 'slow', shutdown: () => setTimeout(50) };
    await start({ modules: [worker(() => setTimeout(10)), slow] });
    await stop();`);
  expect(log).toEqual(['ack current', 'disconnect']);
  expect(code).toBe(0);
});
