// Measures a cached inject while something else is going on, and prints nanoseconds for each.
import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { createInjectionToken, inject, injectAsync, observe } from 'portwire';
import { isolate } from 'portwire/testing';
import { timeOf } from './report.mjs';

const keys = Array.from({ length: 32 }, (_, i) => createInjectionToken(`s${i}`, { useFactory: () => ({ id: 1 }) }));

async function measure(operation = (i) => inject(keys[i % 32])) {
  let ring;
  const time = await timeOf((count) => {
    const results = new Array(64).fill(null);
    for (let i = 0; i < count; i++) results[i & 63] = operation(i);
    ring = results;
  }, 8192);
  assert(ring.every((service) => service.id === 1));
  return time;
}

const STATES = {
  plain: measure,
  isolate: () => isolate(() => measure()),
  async pending() {
    let finish;
    const Slow = createInjectionToken('Slow', { useAsyncFactory: () => new Promise((resolve) => (finish = resolve)) });
    const pending = injectAsync(Slow);
    await new Promise(setImmediate);
    const time = await measure();
    finish();
    await pending;
    return time;
  },
  observer() {
    observe(String);
    return measure();
  },
  storage() {
    const storage = new AsyncLocalStorage();
    return storage.run({ id: 1 }, () => measure(() => storage.getStore()));
  },
};
console.log(await STATES[process.argv[2]]());
