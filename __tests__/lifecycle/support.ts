import { inject, reset } from 'portwire';
import { service } from '../support';

export const log = [];

/** Every test here runs on a fake clock, which `finish` turns until the promise has settled. */
export function useFakeClock() {
  beforeEach(() => {
    jest.useFakeTimers();
    reset();
    log.length = 0;
  });
  afterEach(() => jest.useRealTimers());
}

export const pass = (ms = 0) => jest.advanceTimersByTimeAsync(ms);

/** The promise's value or error, and the fake milliseconds that it took. */
export async function finish(promise): Promise<{ value?: any; error?: any; took: number }> {
  const since = Date.now();
  let outcome;
  promise.then(
    (value) => (outcome = { value, took: Date.now() - since }),
    (error) => (outcome = { error, took: Date.now() - since }),
  );
  for (await pass(); !outcome && jest.getTimerCount();) await jest.advanceTimersToNextTimerAsync();
  if (!outcome) throw new Error('It hangs.');
  return outcome;
}

/** A service that injects `needs`, and notes its start and stop. */
export function hooked(name, needs = [], options: any = {}) {
  return service(name, {
    ...(options.useAsyncFactory ? {} : { useFactory: () => ({ name, needs: needs.map(inject) }) }),
    onStart: () => log.push(`start ${name}`),
    onStop: () => log.push(`stop ${name}`),
    ...options,
  });
}

/** Module hooks that note their calls. */
export function noting(name, ...hooks) {
  return { name, ...Object.fromEntries(hooks.map((hook) => [hook, () => void log.push(`${hook} ${name}`)])) };
}
