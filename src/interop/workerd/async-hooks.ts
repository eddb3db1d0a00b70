// Under the flag nodejs_als, only an import finds AsyncLocalStorage. A static one would crash a worker that has no flag, and
// a top-level await would keep CommonJS from requiring portwire. This one ends within microtasks, long before a request.
import type * as AsyncHooks from 'node:async_hooks';

export const STORAGE_HINT = ' Give the worker the compatibility flag nodejs_als or nodejs_compat.';

/** Computed, so that a bundler leaves the import to the runtime. */
const SPECIFIER = ['node', 'async_hooks'].join(':');

let imported: typeof AsyncHooks | undefined;
import(/* @vite-ignore */ /* webpackIgnore: true */ SPECIFIER).then(
  (hooks: typeof AsyncHooks) => (imported = hooks),
  () => undefined,
);

export function storageClass(): typeof AsyncHooks.AsyncLocalStorage | undefined {
  const host = globalThis as { process?: Partial<NodeJS.Process> } & Partial<typeof AsyncHooks>;
  return (imported ?? host.process?.getBuiltinModule?.('node:async_hooks') ?? host).AsyncLocalStorage;
}
