// For a runtime where only an import finds AsyncLocalStorage. A bundle for Cloudflare Workers gets the file of this name in
// workerd/. No other needs it.
import type { AsyncLocalStorage } from 'node:async_hooks';

export const STORAGE_HINT: string = '';

export function importedStorage(): typeof AsyncLocalStorage | undefined {
  return undefined;
}
