// Under the flag nodejs_als, only an import finds AsyncLocalStorage. A static one would crash a worker that has no flag, and
// a top-level await would keep CommonJS from requiring portwire. This one ends within microtasks, long before a request.
// Only scopes use this file, so a bundle without them has no such import.
import type { AsyncLocalStorage } from 'node:async_hooks';

export const STORAGE_HINT =
  ' Give the worker the compatibility flag nodejs_als or nodejs_compat. With the first, open scopes in a handler or a hook, not at the top level.';

let imported: typeof AsyncLocalStorage | undefined;
// A bundler leaves an import that it cannot resolve to the runtime, if `catch` follows. Miniflare refuses a computed name.
import('node:async_hooks').then((hooks) => (imported = hooks.AsyncLocalStorage)).catch(() => undefined);

export function importedStorage(): typeof AsyncLocalStorage | undefined {
  return imported;
}
