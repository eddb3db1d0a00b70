import {
  contribute,
  createMultiToken,
  decorate,
  inject,
  register,
  registerInScope,
  reset,
  runInScope,
  start,
} from 'portwire';
import { override } from 'portwire/testing';
import { fail, service, thrown, token } from '../support';

beforeEach(reset);

describe('override', () => {
  test('beats a registration before or after it, a default and an earlier override, until reset', () => {
    const keys = [service('Before', { useValue: 'real' }), token('After'), token('Default', { useValue: 'real' })];
    for (const useValue of ['first', 'fake']) for (const key of keys) override(key, { useValue });
    register(keys[1], { useValue: 'real' });
    decorate(keys[0], (inner) => `${inner}!`);
    expect(keys.map(inject)).toEqual(['fake!', 'fake', 'fake']);
    for (const key of keys.slice(0, 2))
      expect(thrown(() => register(key, { useValue: 'again' })).code).toBe('ALREADY_REGISTERED');
    reset();
    expect(inject(keys[2])).toBe('real');
  });

  test("takes the registration's place in the order of start, and survives a start that fails", async () => {
    const [Url, Db] = [token('Url'), token('Db')];
    override(Db, { useAsyncFactory: async () => inject(Url) });
    const module = {
      name: 'm',
      register: () => [Url, Db].forEach((key) => register(key, { useAsyncFactory: async () => key.name })),
      ready: jest.fn().mockImplementationOnce(fail(new Error('Once'))),
    };
    await expect(start({ modules: [module] })).rejects.toThrow('Once');
    await start({ modules: [module] });
    expect(inject(Db)).toBe('Url');
  });

  test('beats contributions', async () => {
    const List = createMultiToken('List');
    override(List, { useValue: ['fake'] });
    contribute(List, { useValue: 'real' });
    expect(await runInScope(() => inject(List))).toEqual(['fake']);
  });

  test('beats what a scope supplies, unless it is fromScope itself', async () => {
    const [User, Tenant, Open] = ['User', 'Tenant', 'Open'].map((name) => token(name, { fromScope: true }));
    override(User, { useValue: 'fake' });
    override(Tenant, { useFactory: () => 'fake', lifetime: 'scoped' });
    override(Open, { fromScope: true });
    await runInScope(() => {
      for (const key of [User, Tenant, Open]) registerInScope(key, { useValue: 'real' });
      expect(inject(User)).toBe('fake');
      expect(inject(Tenant)).toBe('fake');
      expect(inject(Open)).toBe('real');
    });
  });
});

test('a contribution to a list that is overridden is passed over, even after the list was injected', () => {
  const List = createMultiToken('List');
  override(List, { useValue: ['fake'] });
  inject(List);
  contribute(List, { useValue: 'real' });
  expect(inject(List)).toEqual(['fake']);
});
