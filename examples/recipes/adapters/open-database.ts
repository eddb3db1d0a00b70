import { mkdir } from 'node:fs/promises';
import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';
import { inject } from 'portwire';
import { injectLogger } from 'portwire/logging';
import { lock } from 'proper-lockfile';
import { DatabaseSettings } from '../settings';
import type { Database } from './database';

/** PostgreSQL when DATABASE_URL is set, otherwise the embedded PGlite in DATA_DIR. */
export async function openDatabase(): Promise<Database> {
  const { databaseUrl, dataDir } = inject(DatabaseSettings);
  return databaseUrl ? openPostgres(databaseUrl) : openEmbedded(dataDir);
}

export async function closeDatabase(database: Database): Promise<void> {
  await database.close();
  injectLogger('database').info('closed');
}

function openPostgres(connectionString: string): Database {
  const log = injectLogger('database');
  const pool = new Pool({ connectionString });
  // An error event that nobody hears would end the process. The pool repeats those of its idle clients.
  pool.on('connect', (client) => client.on('error', (error) => log.error(error))).on('error', () => undefined);
  return {
    query: (sql, values) => pool.query(sql, values),
    close: () => pool.end(),
    async begin() {
      const client = await pool.connect();
      const discard = (error: Error): never => {
        client.release(error);
        throw error;
      };
      await client.query('BEGIN').catch(discard);
      return {
        query: (sql, values) => client.query(sql, values),
        async end(how) {
          const { command } = await client.query(how).catch(discard);
          client.release();
          // After a statement has failed, PostgreSQL answers COMMIT with a rollback, and with no error.
          if (command !== how) throw new Error('The transaction was rolled back.');
        },
      };
    },
  };
}

async function openEmbedded(folder: string): Promise<Database> {
  const unlock = folder.startsWith('memory://') ? undefined : await lockFolder(folder.replace('file://', ''));
  const database = await PGlite.create(folder).catch(async (error: unknown) => {
    await unlock?.();
    throw error;
  });
  return {
    query: (sql, values) => database.query(sql, values),
    close: () => database.close().finally(unlock),
    // PGlite has one connection, which it lends to a callback.
    begin: () =>
      new Promise((resolve, reject) => {
        const ended: Promise<void> = database.transaction(async (transaction) => {
          const how = await new Promise((decide) => {
            resolve({ query: (sql, values) => transaction.query(sql, values), end: (how) => (decide(how), ended) });
          });
          if (how === 'ROLLBACK') await transaction.rollback();
        });
        ended.catch(reject);
      }),
  };
}

/** PGlite would let a second process open the folder, and the two would ruin it. */
async function lockFolder(folder: string): Promise<() => Promise<void>> {
  await mkdir(folder, { recursive: true });
  return lock(folder, { lockfilePath: `${folder}/in-use.lock` }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ELOCKED') throw error;
    throw new Error(`Another process is using ${folder}. Stop it, or set DATA_DIR. After a crash, wait 10 seconds.`);
  });
}
