import { inject, injectAsync, register, registerInScope, runInScope } from 'portwire';
import { isolate } from 'portwire/testing';
import { rejection, service, token } from '../support';
import { log, useFakeClock } from './support';

useFakeClock();
const User = token('User', { fromScope: true });

describe('a thenable does its work where it was made:', () => {
  const query = (key) => ({ then: (resolve) => resolve(inject(key)) });
  const as = (name, work) => runInScope(() => (registerInScope(User, { useValue: name }), work()));

  test('in an inner scope', async () => {
    expect(await as('outer', () => as('inner', () => query(User)))).toBe('inner');
  });

  test('in an inner scope, if it is a promise with a then of its own', async () => {
    class Lazy extends Promise<unknown> {
      override then(resolve): any {
        return resolve(inject(User));
      }
    }
    expect(await as('outer', () => as('lazy', () => new Lazy(String)))).toBe('lazy');
  });

  test('in an isolate', async () => {
    const Store = service('Store', { useValue: 'global' });
    expect(await isolate(() => (register(Store, { useValue: 'own' }), query(Store)))).toBe('own');
  });

  test("in a singleton's factory, which may not keep what is scoped", async () => {
    const building = as('ann', () => injectAsync(service('Shared', { useAsyncFactory: () => query(User) })));
    expect((await rejection(building)).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('in the stop hook of a scope that is closing', async () => {
    const onStop = () => ({ then: (resolve) => resolve(log.push(inject(User))) });
    await as('outer', () => as('closing', () => inject(service('Tx', { useClass: Map, lifetime: 'scoped', onStop }))));
    expect(log).toEqual(['closing']);
  });
});
