import {
  contribute,
  createMultiToken,
  decorate,
  defineCompositionRoot,
  defineModule,
  inject,
  injectAsync,
  register,
  reset,
  start,
} from 'portwire';
import { fail, rejection, service, token } from '../support';

let log;
beforeEach(() => {
  reset();
  log = [];
});
const providing = (name, key, provider) => defineModule({ name, register: () => register(key, provider) });

describe('verification', () => {
  const needing = (name, deps, lifetime?) => service(name, { useFactory: fail(new Error('Built')), deps, lifetime });

  test('reports all missing keys, cycles and captives in one error', async () => {
    const [Missing, Loop, List] = [token('Missing'), token('Loop'), createMultiToken('List')];
    const User = token('User', { fromScope: true });
    needing('Needy', [
      Missing,
      Missing,
      token('Default', { useExisting: Missing }),
      token('Odd', { useExisting: undefined }),
    ]);
    register(Loop, { useExisting: needing('Round', [needing('About', [Loop])]) });
    const Alias = service('Alias', { useExisting: needing('Between', [User], 'transient') });
    needing('Dependent', [needing('Keeper', [Alias, Alias])]);
    contribute(List, { useExisting: User });
    needing('Lister', [List]);
    needing('Fine', [User, Alias], 'scoped');
    const error = await rejection(start({ modules: [{ name: 'm', requires: [class Absent {}] }] }));
    expect(error).toMatchObject({ code: 'INVALID_COMPOSITION', path: ['module m', 'Absent'] });
    expect(error.errors.map(({ code, path }) => `${code} ${path.join(' > ')}`)).toEqual([
      'MISSING_PROVIDER module m > Absent',
      'MISSING_PROVIDER Needy > Missing',
      'MISSING_PROVIDER Default > Missing',
      'INVALID_KEY Odd',
      'CIRCULAR_DEPENDENCY About > Loop > Round > About',
      'CAPTIVE_DEPENDENCY Keeper > Alias > Between > User',
      'CAPTIVE_DEPENDENCY Lister > List > List[0] > User',
    ]);
  });

  test('reports one cycle for each knot, and none for a diamond', async () => {
    const keys = Object.fromEntries([...'abcdefgh'].map((name) => [name, token(name)]));
    const edges = { a: 'bc', b: 'd', c: 'de', d: '', e: 'fd', f: 'gh', g: 'fe', h: 'h' };
    for (const [name, needs] of Object.entries(edges))
      register(keys[name], { useFactory: String, deps: [...needs].map((need) => keys[need]) } as any);
    expect((await rejection(start())).errors.map(({ path }) => path.join(''))).toEqual(['hh', 'efge']);
  });

  test('sees declared edges only, and step 3 sees the rest', async () => {
    const Port = token('Port');
    const root = defineCompositionRoot({
      modules: [providing('m', Port, { useFactory: () => inject(token('Missing')) })],
      requires: [Port],
    });
    await root.verify();
    expect(await rejection(root.start())).toMatchObject({
      code: 'START_FAILED',
      path: ['Port', 'Missing'],
      cause: { code: 'MISSING_PROVIDER' },
    });
  });
});

test('a module may decorate, and begin an async injection, while it is verified or registered', async () => {
  const Port = token('Port', { useAsyncFactory: fail('No') });
  const register = () => {
    decorate(Port, String);
    log.push(rejection(injectAsync(Port)));
  };
  const root = defineCompositionRoot({ modules: [{ name: 'm', register }] });
  root.register();
  expect(await log[0]).toBe('No');
  await root.verify();
});
