import type { Container } from './model.js';

/** Where the user called `entry`. A stack costs ten times a registration, so it takes PORTWIRE_DEBUG=1. */
export function callSite(container: Container, entry: (...args: never) => unknown): string | undefined {
  try {
    container.debug ??= process.env.PORTWIRE_DEBUG === '1';
    if (!container.debug) return undefined;
    const holder = { stack: '' };
    Error.captureStackTrace(holder, entry);
    return /at (.*)/.exec(holder.stack)?.[1];
  } catch {
    // A browser has no process, and Deno may forbid reading the environment.
    container.debug = false;
    return undefined;
  }
}
