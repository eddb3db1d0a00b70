import { script } from '../support';

test('the heap is flat over a million scopes, also when each opens the next', async () => {
  const growth = await script(`
    import { createInjectionToken, inject, runInScope } from 'portwire';
    const Made = createInjectionToken('Made', { useFactory: () => ({ [Symbol.dispose]() {} }), lifetime: 'transient' });
    const Client = createInjectionToken('Client', { useFactory: () => ({ made: inject(Made), [Symbol.dispose]() {} }), lifetime: 'scoped' });
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    const repeat = async (count) => { while (count--) await runInScope(() => inject(Client)); };
    await repeat(10_000);
    const before = heap();
    await repeat(1_000_000);
    const chained = await new Promise((done) => {
      const next = (left) => left ? void runInScope(() => setImmediate(next, left - 1)) : done(heap());
      next(100_000);
    });
    console.log(Math.max(heap(), chained) - before);
  `);
  expect(Number(growth)).toBeLessThan(2e6);
});

test('AsyncLocalStorage is on only while something needs it', async () => {
  const states = await script(`
    import { executionAsyncId } from 'node:async_hooks';
    import { createInjectionToken, inject, register, reset, runInScope, start, stop } from 'portwire';
    // Promises have ids only while promise hooks are on.
    const isOn = async () => { await 0; const id = executionAsyncId(); await 0; return id !== executionAsyncId(); };
    const Port = createInjectionToken('Port', { useFactory: () => 1 });
    const states = [];
    inject(Port);
    await start();
    states.push(await isOn());
    register(createInjectionToken('Db'), { useAsyncFactory: async () => states.push(await isOn()), onStop() {} });
    await start();
    await stop();
    states.push(await isOn());
    reset();
    await runInScope(() => {});
    console.log(...states, await isOn());
  `);
  expect(states).toBe('false true false true');
});
