import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  createInjectionToken,
  createScope,
  inject,
  injectLazy,
  register,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { median } from './report.mjs';

const [workload, size] = [process.argv[2], Number(process.argv[3])];
const tokens = Array.from({ length: size }, (_, i) => createInjectionToken(`s${i}`));

// Each registers, and gives the work to time.
const WORKLOADS = {
  scope() {
    for (const token of tokens) register(token, { useFactory: Object, lifetime: 'scoped' });
    // Nanoseconds for one are milliseconds for a million.
    return async () => {
      for (let i = 0; i < 100_000; i++) await runInScope(() => inject(tokens[0]));
      return 10;
    };
  },
  start() {
    let hooks = 0;
    const hook = async () => hooks++;
    tokens.forEach((token, i) => {
      const needs = tokens.slice(Math.max(0, i - 10), i);
      register(token, { useFactory: () => needs.map(inject), onStart: hook, onStop: hook });
    });
    return async () => {
      await start();
      await stop();
      assert.equal(hooks, 2 * size);
    };
  },
  stop() {
    let hooks = 0;
    const [Pool, Repository, Session] = tokens;
    const scoped = (useFactory) => ({ useFactory, lifetime: 'scoped', onStop: async () => hooks++ });
    register(Pool, { useFactory: Object });
    register(
      Repository,
      scoped(() => [inject(Pool)]),
    );
    register(
      Session,
      scoped(() => [injectLazy(Repository), inject(Pool)]),
    );
    for (let i = 0; i < size; i++) createScope().run(() => inject(Session)[0]());
    return async () => {
      await assert.rejects(stop({ timeout: 0 }));
      assert.equal(hooks, 2 * size);
    };
  },
  hooks() {
    for (const token of tokens) register(token, { useValue: 1, onStart: () => sleep(50) });
    return start;
  },
};

const samples = [];
for (let i = 0; i < 7; i++) {
  reset();
  const work = WORKLOADS[workload]();
  globalThis.gc();
  const since = performance.now();
  const factor = (await work()) ?? 1;
  samples.push((performance.now() - since) * factor);
}
// The first two warm the engine up.
console.log(median(samples.slice(2)));
