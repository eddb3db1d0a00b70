// How portwire/lambda flushes the logs without importing portwire/logging, and with it pino.
import { createInjectionToken, type Token } from 'portwire';

/** @internal */
export const LogFlushes: Token<Set<() => Promise<void>>> = createInjectionToken('LogFlushes', {
  useFactory: () => new Set<() => Promise<void>>(),
});
