import { bindScope, decorate, inject, injectAsync, injectOptional, registerInScope, reset, runInScope } from 'portwire';
import { disposable, fail, service, thrown, token } from '../support';

let log;
beforeEach(() => {
  reset();
  log = [];
});

const User = token('User', { fromScope: true });
const as = (user, fn, options?) => runInScope(() => (registerInScope(User, { useValue: user }), fn()), options);
const scoped = (name, useFactory, options = {}) => service(name, { useFactory, lifetime: 'scoped', ...options });

describe('registerInScope', () => {
  test('takes any provider, which is decorated, built once and disposed of with its scope', async () => {
    decorate(User, (inner) => [inner.name]);
    await runInScope(
      async () => {
        await runInScope(() => {
          registerInScope(User, { useFactory: () => disposable(log, 'ann') }, { scope: 'request' });
          expect(inject(User)).toEqual(['ann']);
        });
        expect(inject(User)).toBe(inject(User));
        expect(log).toEqual([]);
      },
      { name: 'request' },
    );
    expect(log).toEqual(['ann']);
  });

  test('is once for a key and scope, and before the key is used there', async () => {
    const supply = (key) => thrown(() => registerInScope(key, { useValue: 'late' })).code;
    const Client = scoped('Client', () => 1);
    const Busy = scoped('Busy', () => supply(Busy));
    const Pending = service('Pending', { useAsyncFactory: async () => 1, lifetime: 'scoped' });
    await as('ann', async () => {
      inject(Client);
      const pending = injectAsync(Pending);
      expect(supply(User)).toBe('ALREADY_REGISTERED');
      expect(supply(Client)).toBe('ALREADY_REGISTERED');
      expect(inject(Busy)).toBe('ALREADY_REGISTERED');
      expect(supply(Pending)).toBe('ALREADY_REGISTERED');
      await pending;
      await runInScope(async () => {
        await runInScope(() => inject(User));
        expect(supply(User)).toBe('ALREADY_REGISTERED');
      });
    });
  });

  test('may follow a failed construction', async () => {
    const Broken = scoped('Broken', fail(new Error('No')));
    await runInScope(() => {
      thrown(() => inject(Broken));
      registerInScope(Broken, { useValue: 'supplied' });
      expect(inject(Broken)).toBe('supplied');
    });
  });

  test("may follow the key's use in an inner scope", async () => {
    const Client = scoped('Client', () => 'own');
    await runInScope(async () => {
      await runInScope(() => inject(Client));
      registerInScope(Client, { useValue: 'supplied' });
      expect(inject(Client)).toBe('supplied');
    });
  });

  test('refuses what cannot belong to a scope', async () => {
    const attempt = (key, provider: any = { useValue: 1 }, options?) =>
      thrown(() => registerInScope(key, provider, options)).code;
    expect(attempt(User)).toBe('NO_SCOPE');
    const later = await runInScope(() => {
      expect(attempt(User, undefined, { scope: 'job' })).toBe('NO_SCOPE');
      expect(attempt(token('Missing'))).toBe('MISSING_PROVIDER');
      expect(attempt(service('Singleton', { useValue: 1 }))).toBe('INVALID_PROVIDER');
      for (const provider of [
        { fromScope: true },
        ...[{ lifetime: 'singleton' }, { scope: 'a' }, { eager: true }].map((o) => ({ useFactory: String, ...o })),
      ]) {
        expect(attempt(User, provider)).toBe('INVALID_PROVIDER');
      }
      return bindScope(() => ({ supplying: attempt(User), injecting: thrown(() => injectOptional(User)).code }));
    });
    expect(later()).toEqual({ supplying: 'SCOPE_CLOSED', injecting: 'SCOPE_CLOSED' });
  });
});
