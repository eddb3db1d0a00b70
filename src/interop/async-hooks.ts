// Finds AsyncLocalStorage without an import, so that a browser bundle needs no shim. A bundle for Cloudflare Workers gets
// the file of this name in workerd/.
import type { AsyncLocalStorage } from 'node:async_hooks';

export const STORAGE_HINT: string = '';

export function storageClass(): typeof AsyncLocalStorage | undefined {
  const host = globalThis as { process?: Partial<NodeJS.Process>; AsyncLocalStorage?: typeof AsyncLocalStorage };
  return (host.process?.getBuiltinModule?.('node:async_hooks') ?? host).AsyncLocalStorage;
}
