import {
  bindScope,
  createScope,
  defineModule,
  inject,
  injectAsync,
  isRegistered,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
  stop,
} from 'portwire';
import { isolate } from 'portwire/testing';
import { disposable, fail, rejection, service, sleep, thrown, token } from '../support';

// As in a browser.
beforeEach(() => {
  jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined);
  reset();
});

const User = token('User', { fromScope: true });

test('a scope holds for the synchronous part, and an inject that lost it says why', async () => {
  const Client = service('Client', { useAsyncFactory: async (user) => user, deps: [User], lifetime: 'scoped' });
  await runInScope(async () => {
    registerInScope(User, { useValue: 'ann' });
    const bound = bindScope(() => inject(User));
    expect(await injectAsync(Client)).toBe('ann');
    expect(bound()).toBe('ann');
    expect(thrown(() => inject(User)).message).toMatch(
      /This runtime has no AsyncLocalStorage, so a scope ends at the first await\.$/,
    );
  });
  thrown(() => createScope().run(fail('oops')));
  expect(thrown(() => inject(User)).code).toBe('NO_SCOPE');
});

test('a start still runs stages in turn, and rolls back what was done after an await', async () => {
  const log = [];
  const [Late, Hooked] = [
    token('Late'),
    service('Hooked', { useFactory: () => 1, onStart: () => log.push('started') }),
  ];
  const Pool = token('Pool', { useFactory: () => disposable(log, 'pool') });
  const inner = defineModule({ name: 'inner', ready: () => log.push('inner') });
  const outer = defineModule({
    name: 'outer',
    configure: () => sleep().then(() => log.push(inject(Hooked))),
    async ready() {
      await sleep();
      await start({ modules: [inner] });
      register(Late, { useValue: inject(Pool) });
      throw new Error('No');
    },
  });
  const first = rejection(start({ modules: [outer] }));
  const second = start();
  expect((await first).code).toBe('START_FAILED');
  await second;
  expect(log).toEqual([1, 'started', 'inner', 'pool', 'started']);
  expect(isRegistered(Late)).toBe(false);
  expect(thrown(() => inject(token('Unstarted', { useValue: 1, onStart: String }))).code).toBe('NOT_STARTED');
  await stop();
});

test('isolate is refused', async () => {
  expect(await rejection(isolate(String))).toMatchObject({
    code: 'NO_SCOPE',
    message:
      'isolate() needs AsyncLocalStorage, which this runtime lacks.\nRun the tests one at a time, with reset() before each.',
  });
});
