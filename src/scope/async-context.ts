import { carrier, type ContextStorage } from '../container/context.js';
import { NO_ASYNC_CONTEXT } from './messages.js';

interface Host {
  process?: { getBuiltinModule?: (id: string) => Host | undefined };
  AsyncLocalStorage?: new () => ContextStorage;
}

let holders = 0;
let heldForGood = false;

/** Found without an import, so that a browser bundle needs no shim. */
export function storageClass(): Host['AsyncLocalStorage'] {
  const host = globalThis as Host;
  return (host.process?.getBuiltinModule?.('node:async_hooks') ?? host).AsyncLocalStorage;
}

/** Makes contexts follow `await` until the returned function is called. That slows every promise, so it is counted. */
export function followAwaits(): () => void {
  if (holders++ === 0) {
    const AsyncLocalStorage = storageClass();
    carrier.storage = AsyncLocalStorage && new AsyncLocalStorage();
    if (!carrier.storage) carrier.hint = NO_ASYNC_CONTEXT;
  }
  return () => {
    if (--holders > 0) return;
    try {
      carrier.storage?.disable?.();
    } catch {
      // Some edge runtimes cannot disable a storage, and have no need to.
    }
    carrier.storage = undefined;
  };
}

/** For scopes and isolates: a callback that outlives one must still find that it has ended. */
export function followAwaitsForGood(): void {
  if (heldForGood) return;
  heldForGood = true;
  followAwaits();
}
