// Errors name the very key or cause that is wrong.
import { contribute, createMultiToken, inject, register, registerInScope, reset, runInScope, start } from 'portwire';
import { rejection, service, thrown, token } from '../support';

beforeEach(reset);
const useFactory = () => 1;

test('a path of thirty keys is shown whole', () => {
  let key = token('k0');
  for (let i = 1; i < 30; i++) key = service(`k${i}`, { useExisting: key });
  expect(thrown(() => inject(key)).message).toContain('\n  k29 -> k28');
});

test('errors of scopes and lists give the key as their path', async () => {
  const [Unknown, User] = [token('Unknown'), service('User', { fromScope: true })];
  const refusal = (fn) => {
    const { code, path, message } = thrown(fn);
    return { code, path, firstLine: message.split('\n')[0] };
  };
  await runInScope(() => {
    registerInScope(User, { useValue: 1 });
    expect(refusal(() => registerInScope(Unknown, { useValue: 1 }))).toEqual({
      code: 'MISSING_PROVIDER',
      path: ['Unknown'],
      firstLine: 'No provider for Unknown, so no scope can supply it.',
    });
    expect(refusal(() => registerInScope(User, { useValue: 2 }))).toEqual({
      code: 'ALREADY_REGISTERED',
      path: ['User'],
      firstLine: 'User is already registered in this scope: it was supplied before.',
    });
    expect(refusal(() => register(User, { useValue: 3 }))).toEqual({
      code: 'ALREADY_REGISTERED',
      path: ['User'],
      firstLine: 'User is already registered, for all scopes.',
    });
    expect(refusal(() => contribute(Unknown as ReturnType<typeof createMultiToken>, { useValue: 4 }))).toEqual({
      code: 'INVALID_KEY',
      path: ['Unknown'],
      firstLine: 'Unknown is not a multi token.',
    });
  });
});

test('a start says so when a captive was meant to be a singleton', async () => {
  const Meant = service('Meant', { useFactory, scope: 'singleton' });
  service('App', { useFactory, deps: [service('Alias', { useExisting: Meant })] });
  expect((await rejection(start())).message).toContain("Write lifetime: 'singleton' in place of scope.");
});

test("a failed scope's error has its own failure and each hook's, on a line each", async () => {
  const hook = (name) =>
    service(name, { useFactory: () => ({}), lifetime: 'scoped', onStop: () => Promise.reject(name) });
  const { message } = await rejection(runInScope(() => [hook('A'), hook('B')].map(inject)));
  expect(message).toBe('Not everything stopped cleanly:\n- B: B\n- A: A\nAll other hooks have run.');
});
