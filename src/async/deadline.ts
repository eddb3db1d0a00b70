/** The longest delay that a timer can hold. Anything longer means no deadline. */
const MAX_DELAY = 2 ** 31 - 1;

export const DEFAULT_TIMEOUT = 10_000;
export const SHORT_TIMEOUT = 1000;

/** Calls `fn` after `delay` ms, unless the returned function is called first. */
export function after(delay: number, fn: () => void): () => void {
  const timer = delay > MAX_DELAY ? undefined : setTimer(delay, fn);
  return () => {
    clearTimeout(timer);
  };
}

/** Cloudflare Workers forbids timers at the top level of a file. It forbids all I/O there too, so nothing can be late. */
function setTimer(delay: number, fn: () => void): ReturnType<typeof setTimeout> | undefined {
  try {
    return setTimeout(fn, delay);
  } catch (error) {
    if (String(error).includes('global scope')) return undefined;
    throw error;
  }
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
