/** A mock that answers every property has a `then` too, but would never call back. */
function isThenable(value: unknown): value is PromiseLike<unknown> {
  const candidate = value as Partial<Record<string, unknown>> | null | undefined;
  return typeof candidate?.then === 'function' && candidate['portwire: no such property'] === undefined;
}

/**
 * Calls user code, and gives a promise only if that returned something to wait for. Call it in the context that the
 * code belongs to: a query builder does its work in `then`, which is therefore called here and now.
 */
export function callUser(fn: () => unknown): { value: unknown; promise: Promise<unknown> | undefined } {
  const value = fn();
  if (value instanceof Promise && value.constructor === Promise) return { value, promise: value };
  if (!isThenable(value)) return { value, promise: undefined };
  return { value, promise: new Promise((resolve, reject) => void value.then(resolve, reject)) };
}
