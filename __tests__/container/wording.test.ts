// Errors name the very field, key or cause that is wrong.
import { createMultiToken, contribute, inject, register, registerInScope, reset, runInScope, start } from 'portwire';
import { rejection, service, thrown, token } from '../support';

beforeEach(reset);
const useFactory = () => 1;
const refusal = (provider) => thrown(() => register(token('Port'), provider)).message;

test.each([
  [{ fromScope: 1 }, 'this scoped fromScope provider cannot take 1 as fromScope.\nUse true.'],
  [
    { useFactory, lifetime: 'once' },
    'this useFactory provider cannot take "once" as lifetime.\nUse one of singleton, transient, scoped, or name a scope in scope.',
  ],
  [
    { useValue: 1, scope: 'request' },
    'this singleton useValue provider cannot take "request" as scope.\nLeave out scope.',
  ],
  [
    { useValue: 1, scope: 'scoped job' },
    'this singleton useValue provider cannot take "scoped job" as scope.\nLeave out scope.',
  ],
  [
    { useValue: 1, scope: 'unscoped' },
    'this singleton useValue provider cannot take "unscoped" as scope.\nLeave out scope.',
  ],
  [{ useFactory, eager: 'yes' }, 'this singleton useFactory provider cannot take "yes" as eager.\nLeave out eager.'],
  [
    { useFactory, eager: true, lifetime: 'scoped' },
    'this scoped useFactory provider cannot take true as eager.\nLeave out eager.',
  ],
  [
    { useValue: 1, deps: [] },
    'this singleton useValue provider cannot take this object as deps.\nLeave out deps, and use inject().',
  ],
  [{ useFactory, deps: 'Db' }, 'this singleton useFactory provider cannot take "Db" as deps.\nUse a list of keys.'],
  [{ useFactory, onStop: 'close' }, 'cannot use "close" as onStop.\nIt must be a function.'],
  [{ useFactory, useValue: 1 }, 'it has both useFactory and useValue.\nLeave one out.'],
  [
    { useValue: undefined, useClass: undefined },
    'cannot use undefined as useClass.\nAn import cycle, or a mock of its file, can leave a name undefined.',
  ],
  [undefined, 'it has no field such as useClass.\nAn import cycle, or a mock of its file, can leave a name undefined.'],
  [{ useExistin: token('Other') }, 'it has useExistin.\nWrite useExisting, or rename the field.'],
  [{ fromScop: true }, 'it has fromScop.\nWrite fromScope, or rename the field.'],
])('the provider %p', (provider, text) => {
  expect(refusal(provider)).toBe(`Invalid provider for Port: ${text}`);
});

test.each([
  ['function Legacy() {}', 'useClass: Legacy'],
  ['function make() {}', 'useFactory: make'],
  ['function make() { return class {}; }', 'useFactory: make'],
  ['function make() { return function Legacy() {}; }', 'useFactory: make'],
  ['() => 1', 'useFactory: value'],
])('%s in place of a provider', (source, meant) => {
  expect(refusal((0, eval)(`(${source})`))).toContain(`Write { ${meant} }.`);
});

test('fields that only resemble an option are accepted', () => {
  const extras = { useFactry: 'a', useAsyncFactry: 'b', onStar: 5, unscoped: true, scopedName: 'c' };
  expect(inject(service('Port', { useClass: undefined, useValue: 1, ...extras }))).toBe(1);
});

test("a provider's class is read too: its own field may shadow a getter, and a misspelt method is refused", () => {
  class Shadowed {
    get useValue() {
      return 1;
    }
  }
  class Misspelt {
    useValue = 1;
  }
  expect(inject(service('Port', Object.defineProperty(new Shadowed(), 'useValue', { value: 2 })))).toBe(2);
  const hidden = Object.defineProperty(Misspelt.prototype, 'onstart', { value: useFactory });
  expect(refusal(Object.assign(Object.create(hidden), { useValue: 1 }))).toContain('Write onStart');
});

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
