import { script } from '../support';

// This needs a process of its own. In Node 20, once a FinalizationRegistry is collected while its clean-up is pending,
// no registry of that process calls back again, and Jest drops the registries of each test file that has run.
test('outside a request, the scope of a render closes once React has dropped it', async () => {
  const printed = await script(`
    import { setTimeout as sleep } from 'node:timers/promises';
    import { createInjectionToken } from 'portwire';
    import { ScopeProvider, useInject } from 'portwire/react';
    import { createElement as h } from 'react';
    import { renderToString } from 'react-dom/server';

    let isClosed = false;
    const Draft = createInjectionToken('Draft', { useFactory: () => 'bob', lifetime: 'scoped', onStop: () => { isClosed = true; } });
    console.log(renderToString(h(ScopeProvider, null, h(() => useInject(Draft)))), isClosed);
    renderToString('another page');
    for (const deadline = Date.now() + 20_000; !isClosed && Date.now() < deadline; await sleep(5)) gc();
    console.log(isClosed);
  `);
  expect(printed).toBe('bob false\ntrue');
});
