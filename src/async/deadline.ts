/** The longest delay that a timer can hold. Anything longer means no deadline. */
const MAX_DELAY = 2 ** 31 - 1;

export const DEFAULT_TIMEOUT = 10_000;
export const SHORT_TIMEOUT = 1000;

/** Calls `fn` after `delay` ms, unless the returned function is called first. */
export function after(delay: number, fn: () => void): () => void {
  const timer = delay > MAX_DELAY ? undefined : setTimeout(fn, delay);
  return () => {
    clearTimeout(timer);
  };
}

/** Whether `work` ends in time. It rejects if `work` does so in time, and leaves no timer behind. */
export async function endsWithin(work: Promise<unknown>, timeout: number): Promise<boolean> {
  let cancel!: () => void;
  const deadline = new Promise<boolean>((resolve) => {
    cancel = after(timeout, () => {
      resolve(false);
    });
  });
  try {
    return await Promise.race([work.then(() => true), deadline]);
  } finally {
    cancel();
  }
}
