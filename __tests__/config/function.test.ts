import { createInjectionToken, inject, register, reset, start } from 'portwire';
import { Config, configModule, createConfigToken, fromFunction, fromObject } from 'portwire/config';
import { z } from 'zod';
import { rejection, thrown } from '../support';
import { configure, env, everything } from './support';

beforeEach(reset);

describe('a function', () => {
  const startWith = (...sources) => start({ modules: [configModule({ sources })] });

  test('is awaited by start before a service needs it, and keeps its place among the layers', async () => {
    const Db = createConfigToken('Db', z.object({ host: z.string(), password: z.string(), pool: z.number() }), {
      path: 'db',
    });
    const Vault = createInjectionToken('Vault', {
      useValue: { db: { host: 'vault', pool: 1 }, DB__PASSWORD: 'secret' },
    });
    const Pool = createInjectionToken('Pool');
    const vault = fromFunction('the vault', async () => {
      await new Promise((resolve) => setTimeout(resolve));
      return inject(Vault);
    });
    await start({
      modules: [
        configModule({ sources: [fromObject({ db: { password: 'none' } }), vault, env({ DB__HOST: 'env' })] }),
        { name: 'db', register: () => register(Pool, { useAsyncFactory: async () => inject(Db) }) },
      ],
    });
    expect(inject(Pool)).toEqual({ host: 'env', password: 'secret', pool: 1 });
  });

  test('is called again by reload, unless it was async', async () => {
    let calls = 0;
    await startWith(
      fromFunction('now', () => ({ now: ++calls })),
      fromFunction('later', async () => ({ later: ++calls })),
    );
    expect(inject(Config).get()).toEqual({ now: 1, later: 2 });
    inject(Config).reload();
    expect(inject(Config).get()).toEqual({ now: 3, later: 2 });
  });

  test('is never passed over before start', () => {
    expect(thrown(() => configure(fromFunction('the vault', async () => ({})))).code).toBe('NOT_STARTED');
  });

  test.each([
    ['The function of the vault failed: access denied', () => Promise.reject(new Error('access denied'))],
    ['The function of the vault could not parse its settings', async () => JSON.parse('hunter2')],
    ['The function of the vault gave no plain object', async () => 'hunter2'],
    ['the vault is nested deeper than 100', () => JSON.parse(`${'{"a":'.repeat(101)}1${'}'.repeat(101)}`)],
  ])('fails the start: %s', async (problem, give) => {
    const error = await rejection(startWith(fromFunction('the vault', give)));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringContaining(problem) });
    expect(everything(error)).not.toContain('hunter2');
  });
});

test("a key in capitals of a function's answer is a variable also where its value is a number", async () => {
  const sources = [fromObject({ dbPort: 1 }), fromFunction('the vault', () => ({ DB_PORT: 5 }))];
  await start({ modules: [configModule({ sources })] });
  expect(inject(Config).get()).toEqual({ dbPort: 5 });
});
