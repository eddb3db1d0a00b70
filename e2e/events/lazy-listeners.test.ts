import { folder, script } from '../support';

test('a listener may be imported on first use, from an ES module or CommonJS', async () => {
  const path = folder({
    'a.mjs': `console.log('loaded'); export default (payload) => console.log('a', payload);`,
    'b.cjs': `exports.__esModule = true; exports.default = (payload) => console.log('b', payload);`,
    'c.mjs': 'export const named = 1;',
  });
  const lines = await script(`
    import { inject } from 'portwire';
    import { defineEvent, EventBus, listen } from 'portwire/events';
    const Added = defineEvent('Added');
    for (const file of ['a.mjs', 'b.cjs', 'c.mjs']) listen(Added, () => import('${path}/' + file), { sequential: true });
    console.log('listening');
    for (const payload of [1, 2]) await inject(EventBus).publish(Added, payload).catch(({ code }) => console.log(code));`);
  expect(lines.split('\n')).toEqual([
    'listening',
    'loaded',
    'a 1',
    'b 1',
    'INVALID_PROVIDER',
    'a 2',
    'b 2',
    'INVALID_PROVIDER',
  ]);
});
