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
  const printed = await script(`
    import { executionAsyncId } from 'node:async_hooks';
    import { createInjectionToken, inject, register, reset, runInScope, start, stop } from 'portwire';
    // Promises have ids only while promise hooks are on.
    const isOn = async () => { await 0; const id = executionAsyncId(); await 0; return id !== executionAsyncId(); };
    const Port = createInjectionToken('Port', { useFactory: () => 1 });
    const on = {};
    inject(Port);
    await start();
    on.afterPlainStart = await isOn();
    register(createInjectionToken('Db'), { useAsyncFactory: async () => (on.inAsyncFactory = await isOn()), onStop() {} });
    await start();
    await stop();
    on.afterStop = await isOn();
    reset();
    await runInScope(() => {});
    on.afterScope = await isOn();
    console.log(JSON.stringify(on));
  `);
  expect(JSON.parse(printed)).toEqual({
    afterPlainStart: false,
    inAsyncFactory: true,
    afterStop: false,
    afterScope: true,
  });
});

test('sixty copies of portwire, as Jest loads them, share one storage and keep their own scopes', async () => {
  const printed = await script(`
    import { AsyncLocalStorage } from 'node:async_hooks';
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const used = new Set();
    const { run } = AsyncLocalStorage.prototype;
    AsyncLocalStorage.prototype.run = function (...args) { used.add(this); return run.apply(this, args); };
    const copies = Array.from({ length: 60 }, () => {
      for (const id of Object.keys(require.cache)) if (id.includes('/dist/')) delete require.cache[id];
      return require('portwire');
    });
    for (const { runInScope } of copies) await runInScope(async () => {});
    const [a, b, c] = copies;
    const open = () => [a, b, c].map(({ hasScope }) => ['first', 'second'].find((name) => hasScope(name)) ?? '-').join();
    const nested = await a.runInScope(() => b.runInScope(() => a.runInScope(async () => (await 0, open()), { name: 'second', detached: true }), { name: 'first' }), { name: 'first' });
    console.log(JSON.stringify({ storages: used.size, nested, afterwards: open() }));
  `);
  expect(JSON.parse(printed)).toEqual({ storages: 1, nested: 'second,first,-', afterwards: '-,-,-' });
});

test('the memory that contributions hold during a start is linear in their number', async () => {
  const printed = await script(`
    import { contribute, createMultiToken, reset, start } from 'portwire';
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    for (const count of [2000, 8000]) {
      reset();
      const [List, before] = [createMultiToken('List'), heap()];
      const register = () => { for (let i = 0; i < count; i++) contribute(List, { useValue: i }); };
      await start({ modules: [{ name: 'm', register, ready: () => console.log((heap() - before) / count) }] });
    }
  `);
  for (const bytesEach of printed.split('\n')) expect(Number(bytesEach)).toBeLessThan(3000);
});
