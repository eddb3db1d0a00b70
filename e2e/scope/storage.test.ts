import { script } from '../support';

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
