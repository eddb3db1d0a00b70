import {
  contribute,
  createMultiToken,
  createScope,
  defineCompositionRoot,
  inject,
  injectOptional,
  register,
  reset,
  runInScope,
  start,
} from 'portwire';
import { service, token } from '../support';

beforeEach(reset);

describe('a change to the whole container from a scope', () => {
  let warn;
  beforeEach(() => (warn = jest.spyOn(console, 'warn').mockImplementation()) && undefined);
  const change = (User = token('User', { fromScope: true }), List = createMultiToken('List')) => {
    register(User, { useValue: 'ann' });
    contribute(List, { useValue: 1 });
    contribute(List, { useValue: 2 });
    return { user: inject(User), list: inject(List) };
  };

  test('still works, and warns once for each key', async () => {
    const keys = [token('User', { fromScope: true }), createMultiToken('List')] as const;
    for (let request = 0; request < 2; request++) {
      reset();
      expect(await runInScope(() => change(...keys))).toEqual({ user: 'ann', list: [1, 2] });
    }
    const remedy =
      "To give each scope its own value, use registerInScope(). What all are meant to share belongs in a module's register.";
    const forLists =
      "For an entry that differs between scopes, contribute once, in a module's register, a scoped provider that injects a fromScope key, and supply that with registerInScope().";
    expect(warn.mock.calls).toEqual([
      [`portwire: register() was called for User in a scope, but applies to every scope and request.\n${remedy}`],
      [`portwire: contribute() was called for List in a scope, but applies to every scope and request.\n${forLists}`],
    ]);
  });

  test('warns for a key with a scoped default, and for a request that comes while its server is starting', async () => {
    await runInScope(() => register(token('Own', { useClass: Map, lifetime: 'scoped' }), { useValue: 1 }));
    await start({
      modules: [{ name: 'http', ready: () => runInScope(() => runInScope(() => change()), { detached: true }) }],
    });
    expect(warn.mock.calls.map(([text]) => /for (\w+)/.exec(text)[1])).toEqual(['Own', 'User', 'List']);
  });

  test('gives no warning outside a scope, in a start, or for a key that no scope supplies', async () => {
    change();
    await runInScope(async () => {
      service('Plain', { useValue: 1 });
      register(token('Again', { fromScope: true }), { fromScope: true });
      defineCompositionRoot({ modules: [{ name: 'a', register: () => void change() }] }).register();
      await start({ modules: [{ name: 'b', register: () => void change(), ready: () => runInScope(() => change()) }] });
    });
    expect(warn).not.toHaveBeenCalled();
  });
});

test('register in a scope only warns if the scoped default was asked for and not given', async () => {
  const warn = jest.spyOn(console, 'warn').mockImplementation();
  const User = token('User', { fromScope: true });
  createScope().run(() => (injectOptional(User), register(User, { useValue: 'all' })));
  expect(inject(User)).toBe('all');
  expect(warn).toHaveBeenCalledTimes(1);
});
