import { createInjectionToken, inject, injectAsync } from 'portwire';
import type { Transactions } from '../ports';
import { Database, type SqlTransaction } from './database';
import { inTransaction, ofTransaction, TRANSACTION } from './transaction-scope';

const Transaction = createInjectionToken<SqlTransaction>('Transaction', {
  scope: TRANSACTION,
  useAsyncFactory: () => inject(Database).begin(),
  onStop(transaction, { failed }) {
    // A statement that came now would run after the rollback, on its own.
    transaction.query = () => Promise.reject(new Error('The transaction has ended.'));
    return transaction.end(failed ? 'ROLLBACK' : 'COMMIT');
  },
});

export const sqlTransactions: Transactions = {
  run: (work) => inTransaction(() => injectAsync(Transaction).then(work)),
};

/** Sends each query to the transaction of whoever makes it, so that a store need not know of transactions. */
export function joiningTransactions(database: Database): Database {
  return { ...database, query: async (sql, values) => (ofTransaction(Transaction) ?? database).query(sql, values) };
}
