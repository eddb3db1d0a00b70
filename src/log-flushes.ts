// How portwire/lambda flushes the logs without importing portwire/logging, whose packages may not be installed.
import { createInjectionToken, Token } from 'portwire';

type Flushes = Set<() => Promise<void>>;

/** A bundle may hold this file twice, as CommonJS and as an ES module, and both must have one token. */
const shared = Token as unknown as Record<symbol, Token<Flushes> | undefined>;

/** @internal */
export const LogFlushes: Token<Flushes> = (shared[Symbol.for('portwire.logFlushes')] ??= createInjectionToken<Flushes>(
  'LogFlushes',
  { useFactory: () => new Set() },
));
