import { resultWith } from './support';

// PGlite takes seconds to start, so one program runs all cases, each with an empty table and log.
const PROGRAM = `import { setTimeout } from 'node:timers/promises';
  import { sql } from 'drizzle-orm';
  import { inject, register, runInScope, stop } from 'portwire';
  import { defineEvent, EventBus, listen } from 'portwire/events';
  import { Orders } from './orders';
  import { Database, inTransaction, publishAfterCommit } from './transactions';

  let log = [];
  console.error = (error) => log.push('printed ' + error.message);
  const rows = async () => (await inject(Database).execute(sql\`select item from orders order by item\`)).rows.map(({ item }) => item);
  const Placed = defineEvent('Placed');
  listen(Placed, async (item) => {
    if (item === 'unsendable') throw new Error('no mail');
    if (item === 'gift') await inTransaction(() => inject(Orders).add('card'));
    log.push('mail ' + item);
  });
  publishAfterCommit();
  register(Orders, { useClass: Orders, async onStop(orders) { await orders.add('last'); log.push('stopped with ' + await rows()); } });
  // The repository is asked for before the database.
  inject(Orders);
  await inject(Database).execute(sql\`create table orders (item text unique deferrable initially deferred)\`);

  async function place(item) { await inject(Orders).add(item); await inject(EventBus).publish(Placed, item); return item; }
  const fail = () => { throw new Error('failed'); };
  const cases = {
    commit: () => inTransaction(async () => { await place('jam'); await place('tea'); log.push('work done'); return 2; }),
    rollback: () => inTransaction(() => place('jam').then(fail)),
    failedCommit: () => inTransaction(async () => { await place('jam'); await place('jam'); log.push('work done'); }),
    nested: () => inTransaction(async () => { await inTransaction(() => place('jam')); log.push('inner done'); }),
    outerFails: () => inTransaction(() => runInScope(() => inTransaction(() => place('jam'))).then(fail)),
    innerFails: () => inTransaction(() => inTransaction(() => place('jam').then(fail)).catch(() => 'caught')),
    overlap: async () => (await Promise.allSettled([inTransaction(() => place('jam').then(fail)), inTransaction(() => place('tea'))])).length,
    outside: async () => [await place('jam'), await runInScope(() => place('tea'))],
    async late() {
      let late, resolve;
      const promise = new Promise((done) => (resolve = done));
      await inTransaction(async () => { late = promise.then(() => place('jam')); fail(); }).catch(resolve);
      await late;
    },
    listenerFails: () => inTransaction(async () => { await place('unsendable'); return place('tea'); }),
    listenerWrites: () => inTransaction(() => place('gift')),
  };
  const results = {};
  for (const [name, run] of Object.entries(cases)) {
    const result = await run().catch((error) => error.code ?? error.message);
    results[name] = { result, rows: await rows(), log };
    log = [];
    await inject(Database).execute(sql\`delete from orders\`);
  }
  const { $client } = inject(Database);
  await Promise.all([inTransaction(() => setTimeout(50).then(() => place('gift'))), stop()]).catch(console.error);
  console.log(JSON.stringify({ ...results, stop: { log, isClosed: $client.closed } }));`;

let results;
beforeAll(async () => {
  results = await resultWith('transactions.md', PROGRAM);
}, 90_000);

test('events go out after the commit, in order', () => {
  expect(results.commit).toEqual({ result: 2, rows: ['jam', 'tea'], log: ['work done', 'mail jam', 'mail tea'] });
});

test('work that fails stores nothing and sends no mail', () => {
  expect(results.rollback).toEqual({ result: 'failed', rows: [], log: [] });
});

test('a commit that fails rejects and sends no mail', () => {
  const uniqueViolation = '23505';
  expect(results.failedCommit).toEqual({ result: uniqueViolation, rows: [], log: ['work done'] });
});

test("a nested call's events wait for the outer commit", () => {
  expect(results.nested).toEqual({ rows: ['jam'], log: ['inner done', 'mail jam'] });
});

test('a nested call rolls back with the outer one', () => {
  expect(results.outerFails).toEqual({ result: 'failed', rows: [], log: [] });
});

test('a nested call that fails is not half committed when its error is caught', () => {
  expect(results.innerFails).toEqual({ result: 'failed', rows: [], log: [] });
});

test('calls that overlap do not join each other', () => {
  expect(results.overlap).toMatchObject({ rows: ['tea'], log: ['mail tea'] });
});

test('outside a transaction, queries and events take effect at once', () => {
  expect(results.outside).toMatchObject({ rows: ['jam', 'tea'], log: ['mail jam', 'mail tea'] });
});

test('work that outlives its transaction cannot write', () => {
  expect(results.late).toEqual({ result: 'SCOPE_CLOSED', rows: [], log: [] });
});

test('a listener that throws fails neither the call nor later events', () => {
  expect(results.listenerFails).toEqual({
    result: 'tea',
    rows: ['tea', 'unsendable'],
    log: ['printed no mail', 'mail tea'],
  });
});

test('a listener can open a transaction of its own', () => {
  expect(results.listenerWrites.rows).toEqual(['card', 'gift']);
});

test('stop() waits for the commit and its listeners, then stops the repository, then the database', () => {
  expect(results.stop).toEqual({ log: ['mail gift', 'stopped with card,gift,last'], isClosed: true });
});
