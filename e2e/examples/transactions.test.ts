// The transactions of examples/recipes over HTTP, on the PostgreSQL server that TEST_DATABASE_URL names.
import { once } from 'node:events';
import http from 'node:http';
import { Client, Pool } from 'pg';
import { defineCompositionRoot, inject, register, reset, stop } from 'portwire';
import { configModule, fromObject } from 'portwire/config';
import { HttpServer } from '../../examples/recipes/adapters/http';
import { recipes, sql } from '../../examples/recipes/modules';
import { RecipeStore, Transactions } from '../../examples/recipes/ports';
import { rejection, sleep, until } from '../support';

const { TEST_DATABASE_URL } = process.env;
const SCHEMA = `transactions_${process.pid}`;

(TEST_DATABASE_URL ? describe : describe.skip)('on PostgreSQL', () => {
  let admin, pool: Pool, agent;
  const rows = async (text) => (await admin.query(text)).rows;
  const backends = (state) =>
    rows(`SELECT pid FROM pg_stat_activity WHERE application_name = '${SCHEMA}' AND state LIKE '${state}'`);

  beforeEach(async () => {
    admin = new Client(TEST_DATABASE_URL);
    await admin.connect();
    await admin.query(`CREATE SCHEMA ${SCHEMA}; SET search_path = ${SCHEMA}`);
    const databaseUrl = `${TEST_DATABASE_URL}?options=-csearch_path%3D${SCHEMA}&application_name=${SCHEMA}`;
    const settings = configModule({ sources: [fromObject({ databaseUrl, port: 0, log: { level: 'silent' } })] });
    const server = {
      name: 'http',
      register: () => register(HttpServer, { useClass: HttpServer }),
      ready: () => inject(HttpServer).listen(),
      shutdown: () => inject(HttpServer).close(),
    };
    const queries = jest.spyOn(Pool.prototype, 'query');
    reset();
    await defineCompositionRoot({ modules: [settings, sql, recipes, server] }).start();
    pool = queries.mock.contexts[0] as Pool;
    agent = new http.Agent({ keepAlive: true });
    // The server itself notes who wrote each row, and takes its time, so that transactions overlap.
    await admin.query(`
      ALTER TABLE recipes ADD backend int DEFAULT pg_backend_pid(), ADD tx bigint DEFAULT txid_current();
      CREATE FUNCTION slowly() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.003); RETURN NEW; END';
      CREATE TRIGGER slowly BEFORE INSERT ON recipes FOR EACH ROW EXECUTE FUNCTION slowly()`);
  });
  afterEach(async () => {
    agent.destroy();
    await stop();
    await admin.query(`DROP SCHEMA ${SCHEMA} CASCADE`);
    await admin.end();
  });

  const draft = (title) => ({ title, ingredients: ['salt'] });
  async function post(body, abortAfter?) {
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
    const request = http.request(`${inject(HttpServer).url}/recipes/batch`, options).end(JSON.stringify(body));
    if (abortAfter !== undefined) void sleep(abortAfter).then(() => request.destroy());
    const [response] = await once(request, 'response').catch(() => []);
    await response?.toArray().catch(() => undefined);
    return response?.statusCode ?? 'aborted';
  }

  test('after 1,000 mixed requests and aborts, each is stored whole or not at all, and the pool is whole', async () => {
    const KINDS = ['good', 'invalid', 'aborted', 'good', 'aborted and invalid'];
    const statuses = [];
    let next = 0;
    const client = async () => {
      for (let i = next++; i < 1000; i = next++) {
        const kind = KINDS[i % KINDS.length];
        const batch = [draft(`${i}`), draft(`${i}`), kind.includes('invalid') ? {} : draft(`${i}`)];
        statuses[i] = await post(batch, kind.includes('aborted') ? i % 37 : undefined);
      }
    };
    await Promise.all(Array.from({ length: 30 }, client));
    await until(() => pool.idleCount === pool.totalCount && !pool.waitingCount);
    expect(pool.totalCount).toBe(10);
    expect(await backends('idle in transaction%')).toEqual([]);

    const stored = await rows(`SELECT title::int, count(*)::int, count(DISTINCT backend)::int AS backends,
      count(DISTINCT tx)::int AS txs, min(tx) AS tx FROM recipes GROUP BY title`);
    for (const row of stored) expect(row).toMatchObject({ count: 3, backends: 1, txs: 1 });
    // Two requests on one connection at one time would be in one transaction.
    expect(new Set(stored.map(({ tx }) => tx)).size).toBe(stored.length);
    const titles = new Set(stored.map(({ title }) => title));
    const found = new Set(statuses.map((status, i) => `${KINDS[i % KINDS.length]}: ${status}, ${titles.has(i)}`));
    const certain = [
      'good: 201, true',
      'invalid: 400, false',
      'aborted: aborted, true',
      'aborted and invalid: aborted, false',
    ];
    const possible = ['aborted: 201, true', 'aborted: aborted, false', 'aborted and invalid: 400, false'];
    expect([...found].filter((entry) => !possible.includes(entry)).sort()).toEqual(certain.sort());
  });

  test('a commit that is refused is a 500, not a 201', async () => {
    await admin.query('ALTER TABLE recipes ADD UNIQUE (title) DEFERRABLE INITIALLY DEFERRED');
    expect(await post([draft('a'), draft('a')])).toBe(500);
    expect(await post([draft('b')])).toBe(201);
    expect(await rows('SELECT title FROM recipes')).toEqual([{ title: 'b' }]);
    expect(pool.idleCount).toBe(pool.totalCount);
  });

  test('work that passes over a failed statement is not told that it was stored', async () => {
    const add = () => inject(RecipeStore).add({ id: 'a', ...draft('a') });
    const work = () =>
      add()
        .then(add)
        .catch(() => undefined);
    expect((await rejection(inject(Transactions).run(work))).cause.message).toBe('The transaction was rolled back.');
  });

  test('a connection that breaks half-way stores nothing, and the next request works', async () => {
    const answer = post(Array.from({ length: 500 }, () => draft('a')));
    let busy;
    await until(async () => ([busy] = await backends('active')).length);
    await admin.query(`SELECT pg_terminate_backend(${busy.pid})`);
    expect(await answer).toBe(500);
    expect(await post([draft('b')])).toBe(201);
    expect(await rows('SELECT title FROM recipes')).toEqual([{ title: 'b' }]);
  });
});
