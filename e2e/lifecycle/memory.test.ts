import { script } from '../support';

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

test.each([
  ['restarts', `await start(); await use(); await stop();`],
  [
    'starts that fail',
    `await start({ modules: [{ name: 'broken', register: add, async ready() { await use(); throw 'no'; } }] }).catch(String);`,
  ],
  ['isolates', `await isolate(async () => { add(); await start(); await use(); }, { inherit: true });`],
])('the heap is flat over %s, with logging, events and scopes', async (_, round) => {
  const printed = await script(`
    import { createInjectionToken, defineCompositionRoot, inject, register, runInScope, start, stop } from 'portwire';
    import { defineEvent, EventBus, listen } from 'portwire/events';
    import { injectLogger, loggingModule } from 'portwire/logging';
    import { isolate } from 'portwire/testing';
    const large = () => new Array(2000).fill(0);
    const [Added, Db, Tx] = [defineEvent('Added'), createInjectionToken('Db'), createInjectionToken('Tx')];
    function add() {
      const fixture = large();
      listen(Added, () => fixture.length);
    }
    const use = () => runInScope(() => (inject(Tx), injectLogger('app').info('used'), inject(EventBus).publish(Added)));
    defineCompositionRoot({ modules: [loggingModule({ sinks: { none: { write() {} } } })] }).register();
    register(Db, { useAsyncFactory: async () => large(), onStop: () => injectLogger('db').info('closed') });
    register(Tx, { useFactory: () => [inject(Db)], lifetime: 'scoped' });
    add();
    async function heapAfter(count) {
      for (let i = 0; i < count; i++) { ${round} }
      await new Promise(setImmediate);
      gc();
      return process.memoryUsage().heapUsed;
    }
    // A leak shows in both periods, and code that was compiled meanwhile in one.
    const [first, second, third] = [await heapAfter(1500), await heapAfter(1500), await heapAfter(1500)];
    console.log(Math.min(second - first, third - second) / 1500);
  `);
  expect(Number(printed)).toBeLessThan(200);
});
