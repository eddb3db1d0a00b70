import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inject, register, reset, start } from 'portwire';
import { Config, configModule, createConfigToken, fromFile, fromObject } from 'portwire/config';
import * as v from 'valibot';
import { z } from 'zod';
import { fail, folder, rejection, service, thrown, write } from '../support';
import { configure, env, everything, file } from './config-support';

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

describe('layers', () => {
  test('merge deeply, later wins, arrays are replaced, and an empty variable is unset', () => {
    const config = configure(
      fromObject({ db: { host: 'a', pool: 1, name: 'kept' }, list: [1, 2], flag: true }),
      file('app.json', { db: { host: 'b' }, list: [3], flag: null }),
      env({ DB__POOL: '2', DB__NAME: '' }),
      fromObject({ list: undefined }),
      fromFile('no-such-file.json', { optional: true }),
    );
    expect(config.get()).toEqual({ db: { host: 'b', pool: '2', name: 'kept' }, list: [3], flag: null });
    expect(config.get('db.port', 5432)).toBe(5432);
    expect(config.get('flag', 1)).toBeNull();
    expect(config.scope('db').get('host')).toBe('b');
    expect(config.get(['list', '0'])).toBe(3);
  });

  test('keep the written spelling of a key, and keep apart written keys that only look alike', () => {
    expect(
      configure(env({ API_URL: 'env' }), fromObject({ apiURL: 'object', a_b: 1 }), fromObject({ aB: 2 })).get(),
    ).toEqual({ apiURL: 'object', a_b: 1, aB: 2 });
  });

  test('settle variables that collide the same way in any order', () => {
    const variables = Object.entries({
      http_proxy: 'lower',
      HTTP_PROXY: 'upper',
      DB: 'flat',
      DB__HOST: 'nested',
      __CF_X: 'odd',
    });
    for (const order of [variables, variables.toReversed()]) {
      expect(configure(env(Object.fromEntries(order))).get()).toEqual({
        httpProxy: 'upper',
        db: { host: 'nested' },
        __cfX: 'odd',
      });
    }
  });

  test('change no prototype', () => {
    const hostile = '{"__proto__":{"polluted":1},"constructor":{"prototype":{"polluted":1}}}';
    const config = configure(
      file('a.json', hostile),
      file('.env', '__proto__=1\nCONSTRUCTOR__PROTOTYPE__POLLUTED=1'),
      fromObject(JSON.parse(hostile)),
    );
    config.scope('__proto__').set(JSON.parse(hostile));
    for (const object of [{}, config.get(), inject(createConfigToken('All', z.any()))] as any[])
      expect(object.polluted).toBeUndefined();
    expect(config.get('__proto__.polluted')).toBe(1);
    expect(config.get('toString')).toBeUndefined();
  });

  test('change by set and reload, which tell the listeners of the scopes that changed', () => {
    const path = folder({ 'app.json': { db: { host: 'a' }, port: 1 } });
    const config = configure(fromFile(pathToFileURL(join(path, 'app.json'))));
    const [onDb, onAny] = [jest.fn(), jest.fn()];
    config.scope('db').onChange(onDb);
    const end = config.onChange(onAny);
    config.set({ port: 2 });
    config.reload();
    end();
    write(path, { 'app.json': { db: { host: 'b' }, port: 3 } });
    config.reload();
    config.scope('db').set({ pool: 1 });
    expect(config.get()).toEqual({ db: { host: 'b', pool: 1 }, port: 2 });
    expect(onDb).toHaveBeenCalledTimes(2);
    expect(onAny).toHaveBeenCalledTimes(1);

    write(path, { 'app.json': '{ "db": ' });
    expect(thrown(() => config.reload()).code).toBe('INVALID_CONFIG');
    expect(config.get('db.host')).toBe('b');
  });

  test('tell every listener, and then throw what they threw', () => {
    const config = configure();
    config.onChange(fail('first'));
    expect(thrown(() => config.set({ a: 1 }))).toBe('first');
    config.onChange(fail('second'));
    expect(thrown(() => config.set({ a: 2 })).errors).toEqual(['first', 'second']);
  });
});

describe('a file', () => {
  const dotenv = `# comment\nexport NAME=Café # why\nHASH="a#b"\nEQUALS=a=b\nQUOTED='  x '\nLINES="one\ntwo"\nDB__HOST = h\n`;
  const json = `// comment\n{\n"name": "Café", /* why */ "hash": "a#b", "equals": "a=b",\n"quoted": "  x ", "lines": "one\\ntwo", "db": { "host": "h", },\n}`;
  const saved = {
    plain: (text) => text,
    'with a byte-order mark': (text) => `\uFEFF${text}`,
    'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
    'by PowerShell': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'as big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  };

  test.each(Object.keys(saved))('saved %s gives the same settings', (how) => {
    for (const name of ['.env', '.env.local', 'prod.ENV', 'app.JSON', 'app.jsonc', '.env.json']) {
      expect(configure(file(name, saved[how](/json/i.test(name) ? json : dotenv))).get()).toEqual({
        name: 'Café',
        hash: 'a#b',
        equals: 'a=b',
        quoted: '  x ',
        lines: 'one\ntwo',
        db: { host: 'h' },
      });
    }
  });

  test('may be empty, or have any name if its format is stated', () => {
    expect(
      configure(
        file('a.json', ''),
        file('b.json', '// nothing'),
        file('settings', 'APP_A=1', { format: 'env', prefix: 'APP' }),
      ).get(),
    ).toEqual({ a: '1' });
    expect(thrown(() => fromFile('app.toml')).message).toContain('does not tell its format');
  });

  test.each(
    [
      ['.env', Buffer.from('A=1\r\nKEY=hunter2é', 'latin1'), '.env:2 is not valid UTF-8 text'],
      ['.env', Buffer.from('KEY=hunter2', 'utf16le'), '.env:1 is not valid UTF-8 text'],
      ['a.json', '{\n"a": 1\n"key": "hunter2" }', 'a.json:3 is not valid JSON: comma expected'],
      ['a.json', '{\n"key": hunter2 }', 'a.json:2 is not valid JSON'],
      ['a.json', '{ "key": "C:\\hunter2" }', 'a.json:1 is not valid JSON: invalid escape character'],
      ['a.json', '\n["hunter2"]', 'a.json:2 is not a JSON object'],
      ['a.json', `{"a":${'['.repeat(1e6)}`, 'a.json:1 is nested deeper than 100'],
      ['.env', `${'A__'.repeat(100)}A=hunter2`, 'is nested deeper than 100'],
      ['.env', 'A'.repeat(10 * 2 ** 20 + 1), '.env is larger than 10 MB'],
    ].map(([name, content, problem]) => ({ name, content, problem })),
  )('that cannot be read for certain is refused: $problem', ({ name, content, problem }) => {
    const error = thrown(() => configure(file(name, content)));
    expect(error).toMatchObject({ code: 'INVALID_CONFIG', message: expect.stringContaining(problem as string) });
    expect(everything(error)).not.toContain('hunter2');
  });

  test('is read up to the limits', () => {
    expect(configure(file('a.json', `${'{"a":'.repeat(100)}1${'}'.repeat(100)}`)).get(Array(100).fill('a'))).toBe(1);
    expect(configure(file('.env', `${'\n'.repeat(10 * 2 ** 20 - 5)}#\nA=1`)).get('a')).toBe('1');
    const gap = '\n'.repeat(300);
    expect(configure(file('.env', `A=1${gap}B="x${gap}y"${gap}C=3`)).get()).toEqual({ a: '1', b: `x${gap}y`, c: '3' });
  });

  test('that is missing or is a folder is named, and so is an object that holds itself', () => {
    const loop: any = {};
    loop.list = [loop];
    expect(thrown(() => configure(fromFile('no-such.json'))).message).toContain('There is no file no-such.json');
    expect(thrown(() => configure(fromFile(folder(), { format: 'env', optional: true }))).message).toContain('EISDIR');
    expect(thrown(() => configure(fromObject(loop))).message).toContain('nested deeper');
    expect(thrown(() => fromObject([])).code).toBe('INVALID_CONFIG');
  });
});
