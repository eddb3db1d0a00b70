import { PGlite } from '@electric-sql/pglite';
import { Pool } from 'pg';
import { createInjectionToken, inject } from 'portwire';
import { injectLogger } from 'portwire/logging';
import { DatabaseSettings } from '../settings';

export interface Database {
  query(sql: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
  close(): Promise<void>;
}
export const Database = createInjectionToken<Database>('Database');

/** PostgreSQL when DATABASE_URL is set, otherwise the embedded PGlite in DATA_DIR. */
export async function openDatabase(): Promise<Database> {
  const { databaseUrl, dataDir } = inject(DatabaseSettings);
  const log = injectLogger('database');
  if (databaseUrl) {
    const pool = new Pool({ connectionString: databaseUrl });
    pool.on('error', (error) => {
      log.error(error);
    });
    return { query: (sql, values) => pool.query(sql, values), close: () => pool.end() };
  }
  return PGlite.create(dataDir);
}

export async function closeDatabase(database: Database): Promise<void> {
  await database.close();
  injectLogger('database').info('closed');
}
