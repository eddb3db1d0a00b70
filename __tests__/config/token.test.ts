import { inject, register, reset, start } from 'portwire';
import { Config, configModule, createConfigToken, fromObject } from 'portwire/config';
import * as v from 'valibot';
import { z } from 'zod';
import { fail, rejection, service, thrown } from '../support';
import { configure, env, everything, file } from './support';

beforeEach(reset);

describe('a config token', () => {
  test('reads process.env with no set-up', () => {
    jest.replaceProperty(process, 'env', { PORT: '80', DATABASE_URL: 'url', DB__HOST: 'db' });
    expect(inject(createConfigToken('Port', z.coerce.number(), { path: 'PORT' }))).toBe(80);
    expect(
      inject(createConfigToken('All', z.object({ DATABASE_URL: z.string(), db: z.object({ host: z.string() }) }))),
    ).toEqual({ DATABASE_URL: 'url', db: { host: 'db' } });
  });

  test.each(['maxConnections', 'max_connections', 'MAX_CONNECTIONS', 'max-connections'])(
    'meets APP_DB__MAX_CONNECTIONS as db.%s, with or without a file below',
    (key) => {
      const variables = env({ APP_DB__MAX_CONNECTIONS: '9', DB__MAX_CONNECTIONS: '1' }, 'APP');
      for (const below of [{}, { db: { [key]: '5' } }]) {
        expect(configure(fromObject(below), variables).get(`db.${key}`)).toBe('9');
        for (const schema of [
          z.object({ [key]: z.string().optional() }),
          v.object({ [key]: v.optional(v.string()) }),
        ]) {
          expect(inject(createConfigToken('Db', schema, { path: 'db' }))).toEqual({ [key]: '9' });
        }
      }
    },
  );

  test('applies defaults in a section that is absent, and gives plain data where a schema passes it through', () => {
    configure(env({ EXTRA__A_B: '1' }));
    expect(inject(createConfigToken('Db', z.object({ pool: z.number().default(5) }), { path: 'db' }))).toEqual({
      pool: 5,
    });
    expect(inject(createConfigToken('Db', z.object({ url: z.string() }).optional(), { path: 'db' }))).toBeUndefined();
    expect(structuredClone(inject(createConfigToken('Any', z.object({ extra: z.any() }))))).toEqual({
      extra: { aB: '1' },
    });
  });

  test('is a snapshot', () => {
    const config = configure(fromObject({ list: [1] }));
    const List = createConfigToken('List', z.any(), { path: 'list' });
    inject(List).push(2);
    expect(config.get('list')).toEqual([1]);
    config.set({ list: [3] });
    expect(inject(List)).toEqual([1, 2]);
  });

  test("works over a test's own Config", () => {
    register(Config, { useValue: { get: () => ({ port: 1 }) } as any });
    expect(inject(createConfigToken('Port', z.number(), { path: 'port' }))).toBe(1);
  });

  test('lets start report every bad setting of the required tokens at once, by key and source', async () => {
    const Db = createConfigToken(
      'Db',
      z.object({ url: z.string(), pool: z.number().max(9), hosts: z.array(z.string()) }),
      { path: 'db' },
    );
    const Http = createConfigToken('Http', v.object({ port: v.number() }), { path: 'http' });
    service('Pool', { useAsyncFactory: async () => inject(Db) });
    const sources = [file('app.json', { db: { pool: 77, hosts: ['a', 1] } }), env({ APP_HTTP__PORT: 'x' }, 'APP_')];
    const error = await rejection(
      start({
        modules: [
          configModule({ sources }),
          { name: 'm', requires: [Http, Db, service('Other', { useFactory: fail('follows') })] },
        ],
      }),
    );
    expect(error.code).toBe('INVALID_CONFIG');
    expect(error.errors).toHaveLength(2);
    expect(
      error.message
        .split('\n')
        .filter((line) => line.startsWith('    '))
        .map((line) => line.trim()),
    ).toEqual([
      'db.url is missing (expected a string): set APP_DB__URL',
      `db.pool is invalid (expected at most 9), from ${sources[0].name}: correct it there, or set APP_DB__POOL`,
      `db.hosts.1 is invalid (expected a string), from ${sources[0].name}: correct it there, or set APP_DB__HOSTS__1`,
      'http.port is invalid (expected a number), from APP_HTTP__PORT in the environment',
    ]);
  });

  test.each([
    v.number(),
    v.pipe(v.string(), v.url()),
    v.picklist(['a']),
    v.pipe(v.string(), v.transform(JSON.parse)),
    z.string().refine(() => false, { error: ({ input }) => `Bad: ${input}` }),
    z.string().transform((text) => new URL(text)),
    z
      .string()
      .transform((text) => ({ [text]: 1 }))
      .pipe(z.record(z.string(), z.string())),
    z
      .string()
      .transform((text) => ({ [text]: 1 }))
      .pipe(z.strictObject({})),
    z.string().refine(async () => true),
  ])('never shows a value, though schema %# would', (schema) => {
    configure(env({ KEY: 'hunter2' }));
    const error = thrown(() => inject(createConfigToken('Secret', schema as any, { path: 'key' })));
    expect(error.code).toBe('INVALID_CONFIG');
    expect(everything(error)).not.toContain('hunter2');
    expect(everything(inject(Config))).not.toContain('hunter2');
  });

  test('refuses what is not a schema', () => {
    expect(thrown(() => createConfigToken('Port', Number as any)).message).toContain('not a Standard Schema');
  });
});
