// A transaction is a scope of this name. What is built in it learns in its onStop whether to commit.
import { hasScope, inject, type Key, PortwireError, runInScope } from 'portwire';

export const TRANSACTION = 'transaction';

/** Work that is in a transaction already joins that one. */
export function inTransaction<R>(work: () => Promise<R>): Promise<R> {
  return hasScope(TRANSACTION) ? work() : runInScope(work, { name: TRANSACTION });
}

/** Gives nothing outside a transaction. Work that has outlived its transaction gets an error, so that it cannot write. */
export function ofTransaction<T>(key: Key<T>): T | undefined {
  try {
    return inject(key);
  } catch (error) {
    if (error instanceof PortwireError && error.code === 'NO_SCOPE') return undefined;
    throw error;
  }
}
