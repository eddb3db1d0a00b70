// Server rendering. What needs a browser is in e2e/integrations/react-browser.test.ts.
import { PassThrough } from 'node:stream';
import { inject, registerInScope, reset, runInScope, stop } from 'portwire';
import { ScopeProvider, useInject } from 'portwire/react';
import { createElement as h, Suspense, use } from 'react';
import { renderToPipeableStream, renderToString } from 'react-dom/server';
import { disposable, service, sleep, token } from '../../support';

const User = token('User', { fromScope: true });
let closed, Draft;
beforeEach(() => {
  reset();
  closed = [];
  Draft = service('Draft', {
    useFactory: () => ({ ...disposable(closed, inject(User)), loaded: sleep(Math.random() * 10) }),
    lifetime: 'scoped',
  });
});
const Name = () => useInject<any>(Draft).name;
const page = (user) => h(ScopeProvider, { register: () => registerInScope(User, { useValue: user }) }, h(Name));

test("concurrent streamed renders see their own request, across Suspense, and their scopes close with the request's", async () => {
  function Slow() {
    use(useInject<any>(Draft).loaded);
    return h('b', null, h(Name));
  }
  const render = (user) =>
    runInScope(async () => {
      registerInScope(User, { useValue: user });
      const html = new PassThrough();
      const stream = renderToPipeableStream(h(ScopeProvider, null, h(Suspense, null, h(Slow))), {
        onAllReady: () => stream.pipe(html),
      });
      return /<b>(.*)<\/b>/.exec((await html.toArray()).join(''))[1];
    });
  const users = ['ann', 'bob', 'cy', 'di'];
  expect(await Promise.all(users.map(render))).toEqual(users);
  expect(closed.sort()).toEqual(users);
});

test('outside a request, the scope of a render closes at stop', async () => {
  expect(renderToString(page('ann'))).toBe('ann');
  await stop({ timeout: 1000 });
  expect(closed).toEqual(['ann']);
});

test('useInject needs no provider for a singleton', () => {
  const Title = service('Title', { useValue: 'Recipes' });
  expect(renderToString(h(() => useInject<string>(Title)))).toBe('Recipes');
});
