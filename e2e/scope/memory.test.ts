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
