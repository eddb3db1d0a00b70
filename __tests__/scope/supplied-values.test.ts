import { inject, injectAsync, register, registerInScope, reset, runInScope, start } from 'portwire';
import { disposable, gate, rejection, service, token } from '../support';

beforeEach(reset);
const scoped = (name, useFactory, options = {}) => service(name, { useFactory, lifetime: 'scoped', ...options });

describe('a value for a scope', () => {
  const User = token('User', { fromScope: true });
  const supplying = (provider) =>
    runInScope(() => {
      registerInScope(User, provider);
      return inject(User);
    });

  test.each([[undefined], [null], [0]])('may be %p', async (value) => {
    expect(await supplying({ useValue: value })).toBe(value);
  });

  test('is stopped only if it has an onStop', async () => {
    const log = [];
    await supplying({ useValue: disposable(log, 'bare') });
    await supplying({ useValue: disposable(log, 'hooked'), onStop: ({ name }) => log.push(`stop ${name}`) });
    expect(log).toEqual(['stop hooked']);
  });

  test.each(['onStart', 'onStop'])('may have an %s that is not enumerable', async (name) => {
    const hook = jest.fn();
    await runInScope(() => {
      registerInScope(User, Object.defineProperty({ useValue: 1 }, name, { value: hook }));
      return injectAsync(User);
    });
    expect(hook).toHaveBeenCalledTimes(1);
  });

  test('that nobody injects does not keep the same object from being disposed of', async () => {
    const log = [];
    const Connection = scoped('Connection', () => disposable(log, 'connection'));
    await runInScope(() => registerInScope(User, { useValue: inject(Connection) }));
    expect(log).toEqual(['connection']);
  });

  test('that nobody injects does not change the order of stop', async () => {
    const log = [];
    const object = {};
    const First = scoped('First', () => ({}), { onStop: () => log.push('first') });
    const Second = scoped('Second', () => object, { onStop: () => log.push('second') });
    await runInScope(() => {
      registerInScope(User, { useValue: object });
      inject(First);
      inject(Second);
    });
    expect(log).toEqual(['second', 'first']);
  });

  test('does not make a start that fails wait for its scope', async () => {
    const log = [];
    const Tenant = token('Tenant');
    const [declared, failing, working] = [gate(), gate(), gate()];
    const configure = async () => {
      register(Tenant, { fromScope: true });
      declared.open();
      await failing;
      throw new Error('Offline');
    };
    const failure = rejection(start({ modules: [{ name: 'app', configure }] })).then(() => log.push('start failed'));
    await declared;
    const served = runInScope(async () => {
      registerInScope(Tenant, { useValue: 'acme' });
      inject(Tenant);
      failing.open();
      await working;
      log.push('served');
    });
    await failure;
    working.open();
    await served;
    expect(log).toEqual(['start failed', 'served']);
  }, 5000);

  test('is not disposed of by a factory that reaches it in another way', async () => {
    const log = [];
    const socket = disposable(log, 'socket');
    const Same = scoped('Same', () => socket);
    await runInScope(() => {
      registerInScope(User, { useValue: socket });
      inject(User);
      inject(Same);
    });
    expect(log).toEqual([]);
  });

  test.each([
    [{}],
    [null],
    [{ useValue: 1, onStopp: String }],
    [{ usevalue: 1 }],
    [{ useValue: 1, lifetime: 'singleton' }],
  ])('is refused in the provider %j', async (provider) => {
    expect((await rejection(supplying(provider))).code).toBe('INVALID_PROVIDER');
  });
});
