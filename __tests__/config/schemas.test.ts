// Schemas that do not simply ask for each key and say which type they want.
import { fromObject } from 'portwire/config';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { thrown } from '../support';
import { type } from './arktype';
import { env, file, read } from './support';

const zods = { 'zod 4': z, 'zod 3': z3 } as any;

describe.each(Object.keys(zods))('with %s', (library) => {
  const zod = zods[library];

  test('variables fill the member of a union that they fit', () => {
    const store = zod.union([
      zod.object({ url: zod.string() }),
      zod.object({ host: zod.string(), port: zod.number() }),
    ]);
    expect(read(store, env({ HOST: 'db', PORT: '1' }))).toEqual({ host: 'db', port: 1 });
  });

  test('the strict members of a union may spell one key differently', () => {
    const members = [zod.object({ api_key: zod.string(), id: zod.string() }), zod.object({ apiKey: zod.string() })];
    expect(read(zod.union(members.map((member) => member.strict())), env({ API_KEY: 'a' }))).toEqual({ apiKey: 'a' });
  });

  test.each([
    ['false', false],
    ['30', 30],
    ['30s', '30s'],
  ])('a union of text and other types takes %s', (KEY, key) => {
    const schema = zod.object({ key: zod.union([zod.literal(false), zod.number(), zod.string().regex(/^\d+s$/)]) });
    expect(read(schema, env({ KEY }))).toEqual({ key });
  });

  test.each([
    ['80', 80],
    ['many', 3000],
  ])('a number that falls back to 3000 makes of %s %d', (PORT, port) => {
    expect(read(zod.object({ port: zod.number().catch(3000) }), env({ PORT }))).toEqual({ port });
  });

  test('a list that falls back to none takes its variable', () => {
    expect(read(zod.object({ hosts: zod.array(zod.string()).catch([]) }), env({ HOSTS: '["a"]' }))).toEqual({
      hosts: ['a'],
    });
  });

  test('null switches off a section that may be null', () => {
    expect(read(zod.object({ db: zod.object({ host: zod.string() }).nullable() }), env({ DB: 'null' }))).toEqual({
      db: null,
    });
  });

  test('null is refused for a section that may not be null', () => {
    const schema = zod.object({ db: zod.object({ host: zod.string().default('dev') }) });
    expect(() => read(schema, env({ DB: 'null' }))).toThrow('db is invalid (expected an object)');
  });

  test('the error of a union is about the member whose word was given', () => {
    const schema = zod.union([
      zod.object({ driver: zod.literal('fs') }),
      zod.object({ driver: zod.literal('s3'), bucket: zod.string(), region: zod.string() }),
    ]);
    expect(() => read(schema, env({ DRIVER: 's3' }))).toThrow('set BUCKET');
  });

  test('a coerced boolean takes the text false for false', () => {
    expect(read(zod.object({ isOn: zod.coerce.boolean() }), env({ IS_ON: 'false' }))).toEqual({ isOn: false });
  });

  test('a transform keeps its own result, beside a variable that needed help', () => {
    const schema = zod.object({
      ms: zod.coerce.number().transform((seconds) => seconds * 1000),
      isOff: zod.string().transform((text) => text !== 'true'),
      port: zod.number().catch(3000),
    });
    expect(read(schema, env({ MS: '2', IS_OFF: 'true', PORT: '80' }))).toEqual({ ms: 2000, isOff: false, port: 80 });
  });

  test('text that a union transforms is not read as a number', () => {
    const mode = zod.number().or(zod.string().transform((text) => parseInt(text, 8)));
    expect(read(zod.object({ mode }), env({ MODE: '644' }))).toEqual({ mode: 0o644 });
  });

  test.each([
    ['true', zod.coerce.number()],
    ['20240131', zod.coerce.date().max(new Date('2030'))],
    ['false', zod.coerce.number().or(zod.string().email())],
    ['3600', zod.preprocess((key) => (typeof key === 'string' ? +key * 1000 : key), zod.number().max(60_000))],
    ['true', zod.any().refine((key) => key !== 'true')],
  ])('the refused text %s does not pass as JSON, in case %#', (KEY, key) => {
    expect(() => read(zod.object({ key }), env({ KEY }))).toThrow('key is invalid');
  });

  test('a bad variable that two members of a union spell is not hidden from the third', () => {
    const long = zod.string().min(9);
    const members = [zod.object({ API_KEY: long }), zod.object({ api_key: long }), zod.record(zod.string(), long)];
    expect(() => read(zod.union(members), env({ API_KEY: 'x' }))).toThrow('Bad settings');
  });

  test('a schema that copies its input gets its required keys, and those with a default', () => {
    const inner = zod.object({ DB_HOST: zod.string(), DB_NAME: zod.string().default('dev') });
    const schema = zod.preprocess((input) => ({ ...input }), inner);
    expect(read(schema, env({ DB_HOST: 'a', DB_NAME: 'b' }))).toEqual({ DB_HOST: 'a', DB_NAME: 'b' });
  });

  test("the error of a pipe's second step is the one that is told", () => {
    const schema = zod.object({ port: zod.string().pipe(zod.coerce.number().int()) });
    expect(thrown(() => read(schema, env({ PORT: '1.5' }))).message).toContain('(expected a whole number)');
  });

  test('a rule on text is told where the text could be a number', () => {
    const schema = zod.object({ pin: zod.string().min(6) });
    expect(thrown(() => read(schema, env({ PIN: '123' }))).message).toContain('(expected at least 6 characters)');
  });
});

test.each([
  v.union([v.object({ url: v.string() }), v.object({ host: v.string(), port: v.number() })]),
  type({ url: 'string' }).or({ host: 'string', port: 'number' }),
])('variables fill the member of union %# that they fit', (store) => {
  expect(read(store, env({ HOST: 'db', PORT: '1' }))).toEqual({ host: 'db', port: 1 });
});

test.each([
  z.record(z.enum(['eu-west']), z.string()),
  z3.record(z3.enum(['eu-west', 'US']), z3.string()),
  v.record(v.picklist(['eu-west', 'US']), v.string()),
])('a variable meets a key that record %# lists', (regions) => {
  expect(read(regions, env({ EU_WEST: 'a' }))).toEqual({ 'eu-west': 'a' });
});

describe('a variable that holds JSON', () => {
  const schema = z.object({ hosts: z.array(z.string()), db: z.object({ host: z.string(), port: z.number() }) });
  const whole = { HOSTS: '["a","b"]', DB: '{"host":"db","port":1}' };
  const parts = { HOSTS__0: 'x', DB__PORT: '2' };
  const changed = { hosts: ['x', 'b'], db: { host: 'db', port: 2 } };

  test('is changed in part by a later source', () => expect(read(schema, env(whole), env(parts))).toEqual(changed));
  test('is changed in part by its own source', () =>
    expect(read(schema, env({ ...whole, ...parts }))).toEqual(changed));

  test('gives way to a nested variable that does not fit its list', () => {
    expect(read(z.any(), env({ FOO: '[]', FOO__BAR: 'a' }))).toEqual({ foo: { bar: 'a' } });
  });

  test('that lacks a key gets the name of the variable for it', () => {
    expect(() => read(schema, env({ ...whole, DB: '{"host":"db"}' }))).toThrow(
      'db.port is missing (expected a number): set DB__PORT',
    );
  });

  test('does not show its keys, which may be secret', () => {
    const roles = z.object({ roles: z.record(z.string(), z.enum(['admin'])) });
    const { message } = thrown(() => read(roles, env({ ROLES: '{"hunter2":"root"}' })));
    expect(message).toContain('a part of roles is invalid (expected "admin"), from the JSON in ROLES');
    expect(message).not.toContain('hunter2');
  });
});

describe('names that differ only in where their numbers part', () => {
  test('are two sections', () => {
    expect(read(z.any(), env({ N_1_11__IP: 'a', N_11_1__IP: 'b' }))).toEqual({
      n_1_11: { ip: 'a' },
      n_11_1: { ip: 'b' },
    });
  });

  test('each set their own key', () => {
    const below = fromObject({ v: { '1.10': 'a', '11.0': 'b' } });
    expect(read(z.any(), below, env({ V__1_10: 'x' }))).toEqual({ v: { '1.10': 'x', '11.0': 'b' } });
  });
});

test('a key that is the whole name of a nested variable takes the later source, also in a strict schema', () => {
  const schema = z.strictObject({ DB__HOST: z.string(), 'tls.crt': z.string() });
  const sources = [fromObject({ DB__HOST: 'dev', 'tls.crt': 'dev' }), env({ DB__HOST: 'a', TLS__CRT: 'b' })];
  expect(read(schema, ...sources)).toEqual({ DB__HOST: 'a', 'tls.crt': 'b' });
});

test.each(['', 'EMPTY:\n', 'ORIGINS: [a]\n', '"db":\n  port: 1\n'])(
  'the variables of a .env.yaml arrive as text beside %j',
  (more) => {
    const schema = z.object({ dbHost: z.string().default('dev'), version: z.string() });
    const source = file('.env.yaml', `${more}APP_DB_HOST: prod\nAPP_VERSION: 1.10\n`, { prefix: 'APP' });
    expect(read(schema, source)).toEqual({ dbHost: 'prod', version: '1.10' });
  },
);
