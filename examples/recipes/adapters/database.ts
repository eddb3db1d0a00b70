import { createInjectionToken } from 'portwire';

interface Queryable {
  query(sql: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

export interface SqlTransaction extends Queryable {
  end(how: 'COMMIT' | 'ROLLBACK'): Promise<void>;
}

export interface Database extends Queryable {
  begin(): Promise<SqlTransaction>;
  close(): Promise<void>;
}
export const Database = createInjectionToken<Database>('Database');
