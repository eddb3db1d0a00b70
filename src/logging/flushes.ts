// How portwire/lambda flushes the logs without importing portwire/logging, and with it pino.
import { createInjectionToken, type Token } from 'portwire';
import { markOwn } from '../interop/own-key.js';

/** @internal */
export const LogFlushes: Token<Set<() => Promise<void>>> = markOwn(
  createInjectionToken('LogFlushes', {
    useFactory: () => new Set<() => Promise<void>>(),
  }),
);
