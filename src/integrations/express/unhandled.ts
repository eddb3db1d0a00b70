// Express 4 ignores a handler's promise, so its rejection is an unhandled one, unless the handler or a wrapper such as
// express-async-errors catches it. To watch the promise counts as handling it. So portwire has to know whether anybody else does.
import type { AnyFunction } from '../http/wrapping.js';

/** @internal */
export interface Watched {
  readonly result: unknown;
  /** Ask when the result has rejected. It says that the result is a new promise that nobody else waits for. */
  readonly isUnhandled: () => boolean;
}

/** @internal Calls `run`, which calls `handle`. */
export function runAndWatchPromises(handle: AnyFunction, run: () => unknown): Watched {
  // Only its caller has the promise of an async function. Bun has no promise hooks, and a rejection must not be hidden.
  const isAsync = Object.prototype.toString.call(handle) === '[object AsyncFunction]';
  if (isAsync || process.versions.bun) return { result: run(), isUnhandled: () => true };

  /** Each promise that the call makes, with the one that it waits for. */
  const parents = new Map<Promise<unknown>, unknown>();
  const { promiseHooks } = process.getBuiltinModule('node:v8');
  const stopWatching = promiseHooks.onInit((promise, parent) => void parents.set(promise, parent)) as () => void;
  let result: unknown;
  try {
    result = run();
  } finally {
    stopWatching();
  }
  if (!parents.has(result as Promise<unknown>)) return { result, isUnhandled: () => false };

  const waiting = new Set([...parents.keys()].filter((promise) => parents.get(promise) === result));
  // An `await` of what is no promise also makes a child of its function's promise. That one settles first, and has a child itself.
  const handled = new Set(parents.values());
  for (const child of waiting) {
    const drop = (): boolean => waiting.delete(child);
    if (handled.has(child)) child.then(drop, drop);
  }
  return { result, isUnhandled: () => waiting.size === 0 };
}
