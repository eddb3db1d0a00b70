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
