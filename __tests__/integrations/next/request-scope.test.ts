import { statSync } from 'node:fs';
import { join } from 'node:path';
import { fail, folder, rejection, sleep, thrown, until, write } from '../../support';
import { after, request, useNextProcess, workAsyncStorage, workUnitAsyncStorage } from './support';

useNextProcess();

let portwire, requestScope, log, Pool, Tx;
beforeEach(() => {
  portwire = jest.requireActual('portwire');
  ({ requestScope } = jest.requireActual<any>('portwire/next'));
  log = [];
  [Pool, Tx] = ['Pool', 'Tx'].map((name) => portwire.createInjectionToken(name));
});
afterEach(() => portwire.stop());

function rootOf(name = 'pool', connect = (): unknown => sleep()) {
  const register = () => {
    portwire.register(Pool, {
      useAsyncFactory: async () => (await connect(), log.push(`open ${name}`), name),
      onStop: () => log.push(`close ${name}`),
    });
    portwire.register(Tx, {
      useFactory: () => ({}),
      scope: 'request',
      onStop: (_, { failed }) => log.push(failed ? 'rollback' : 'commit'),
    });
  };
  return portwire.defineCompositionRoot({ modules: [{ name: 'db', register }], profiles: { a: [], b: [] } });
}
const pool = () => portwire.inject(Pool);
const tx = () => portwire.inject(Tx);

describe('the application', () => {
  test('starts once for requests that come at once, and outside them', async () => {
    const connect = jest.fn(() => workAsyncStorage.getStore());
    const page = requestScope(rootOf('pool', connect), 'a')(pool);
    expect(await Promise.all([request(page), request(page)])).toEqual(['pool', 'pool']);
    expect(connect.mock.results).toEqual([{ type: 'return', value: undefined }]);
  });

  test('is started again by the next request after a failure', async () => {
    const page = requestScope(rootOf('pool', jest.fn().mockRejectedValueOnce(new Error('Cold'))), 'a')(pool);
    expect((await rejection(request(page))).code).toBe('START_FAILED');
    expect(await request(page)).toBe('pool');
  });

  test('is not started by a build', async () => {
    process.env.NEXT_PHASE = 'phase-production-build';
    const page = requestScope(rootOf(), 'a')(pool);
    expect((await rejection(request(page, 'prerender-legacy'))).message).toBe('This page is dynamic.');
    expect(log).toEqual([]);
  });

  test('serves a static page that is regenerated', async () => {
    expect(await request(requestScope(rootOf(), 'a')(pool), 'prerender-legacy')).toBe('pool');
  });

  test('is that of the first bundle, and has one profile', async () => {
    requestScope(rootOf('first'), 'a');
    expect(await request(requestScope(rootOf('second'), 'a')(pool))).toBe('first');
    expect(thrown(() => requestScope(rootOf(), 'b')).message).toContain('the profiles a and b');
  });

  test('is replaced under next dev once a source file has changed, and no other file', async () => {
    process.env.NODE_ENV = 'development';
    const project = folder({ 'package-lock.json': '{}', 'src/app.ts': '' });
    const changedAt = (name) => statSync(join(project, name)).ctimeMs;
    const first = changedAt('src/app.ts');
    const save = (name) => until(() => (write(project, { [name]: '' }), changedAt(name) > first));
    jest.spyOn(process.getBuiltinModule('node:path'), 'resolve').mockReturnValue(project);
    // Long after the edit, when no bundler is still at work on it.
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 60_000);
    const evaluate = (name) => request(requestScope(rootOf(name), 'a')(pool));

    expect(await evaluate('first')).toBe('first');
    for (const name of ['README.md', '.next/page.js', 'node_modules/a/index.js']) await save(name);
    expect(await evaluate('second')).toBe('first');
    await save('src/app.ts');
    expect(await evaluate('third')).toBe('third');
    expect(log).toEqual(['open first', 'close first', 'open third']);
  });

  test('starts again after a reset in a test, where there is no Next.js', async () => {
    delete process.env.NEXT_RUNTIME;
    const page = requestScope(rootOf(), 'a')(tx);
    await page();
    portwire.reset();
    await page();
    expect(log).toEqual(['open pool', 'commit', 'open pool', 'commit']);
  });
});

describe("a request's scope", () => {
  let withApp;
  beforeEach(async () => {
    withApp = requestScope(rootOf(), 'a');
    await withApp(pool)();
    log.length = 0;
  });

  test('serves all its wrapped code and the components that React calls later, and no other request', async () => {
    const render = async () => new Set([await withApp(tx)(), await withApp(tx)(), tx()]);
    const [first, second] = await Promise.all([request(render), request(render)]);
    expect(first.size).toBe(1);
    expect(new Set([...first, ...second]).size).toBe(2);
    expect(log).toEqual(['commit', 'commit']);
  });

  test.each([
    ['a function', (work) => after(work)],
    ['a promise', (work) => after(work())],
  ])('stays open for %s that is given to after()', async (_, schedule) => {
    await request(withApp(() => schedule(() => sleep(5).then(() => (tx(), log.push('late'))))));
    expect(log).toEqual(['late', 'commit']);
  });

  test.each([
    [undefined, 'rollback'],
    ['NEXT_REDIRECT;replace;/;307;', 'commit'],
    ['NEXT_HTTP_ERROR_FALLBACK;404', 'commit'],
  ])('after an error with the digest %s ends in a %s', async (digest, outcome) => {
    const error = Object.assign(new Error('Thrown'), { digest });
    expect(await rejection(request(withApp(() => (tx(), fail(error)()))))).toBe(error);
    expect(log).toEqual([outcome]);
  });

  test('is not that of a cached function, whose own closes with its call', async () => {
    const cached = () => workUnitAsyncStorage.run({ type: 'cache' }, withApp(tx));
    await request(
      withApp(async () => {
        expect(await cached()).not.toBe(tx());
        expect(log).toEqual(['commit']);
      }),
    );
  });
});

test('a wrapped function keeps its name and its arguments', async () => {
  const Page = (...given) => given;
  const wrapped = requestScope(rootOf(), 'a')(Page);
  expect(wrapped.name).toBe('Page');
  expect(await request(() => wrapped(1, 2))).toEqual([1, 2]);
});
