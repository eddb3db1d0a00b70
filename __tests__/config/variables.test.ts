import fc from 'fast-check';
import { inject } from 'portwire';
import { createConfigToken, fromObject } from 'portwire/config';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { thrown } from '../support';
import { type } from './arktype';
import { configure, env, file, read } from './support';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, item]) => [key, change(item)]));
const fromZod = (zod) => ({
  text: zod.string().default('default'),
  plain: (shape) => zod.object(shape),
  strict: (shape) => zod.object(shape).strict(),
  loose: (shape) => zod.object(shape).passthrough(),
  record: (item) => zod.record(zod.string(), item),
});
const libraries = {
  'zod 4': fromZod(z),
  'zod 3': fromZod(z3),
  valibot: {
    text: v.optional(v.string(), 'default'),
    plain: v.object,
    strict: v.strictObject,
    loose: v.looseObject,
    record: (item) => v.record(v.string(), item),
  },
  arktype: {
    text: 'string = "default"',
    plain: (shape) => type({ ...shape, '+': 'delete' }),
    strict: (shape) => type({ ...shape, '+': 'reject' }),
    loose: (shape) => type(shape),
    record: (item) => type({ '[string]': item }),
  },
};

const capital = (word) => word[0].toUpperCase() + word.slice(1);
const word = fc.oneof(
  fc.constantFrom(
    'k8s',
    'b2b',
    'i18n',
    's3',
    'url',
    'URL',
    'URLs',
    'ID',
    'oAuth2',
    'IPv6',
    'x',
    'y',
    '2fa',
    '1',
    'größe',
  ),
  fc.stringMatching(/^[a-z][a-z0-9]{0,4}$/),
);
const style = fc.constantFrom<(words: string[]) => string>(
  ([first, ...rest]) => first + rest.map(capital).join(''),
  (words) => words.map(capital).join(''),
  (words) => words.join('_'),
  (words) => words.join('-').toLowerCase(),
  (words) => words.join('_').toUpperCase(),
);
const name = fc
  .tuple(fc.array(word, { minLength: 1, maxLength: 4 }), style)
  .map(([words, spell]) => ({ key: spell(words), variable: words.join('_').toUpperCase() }))
  .filter(({ key }) => key !== 'then' && !/^\d+$/.test(key));
const names = fc.uniqueArray(name, {
  minLength: 1,
  maxLength: 4,
  selector: ({ variable }) => variable.replaceAll('_', ''),
});

describe.each(Object.keys(libraries))('with %s', (library) => {
  const { text, record, ...objects } = libraries[library];

  test.each(Object.keys(objects))('every variable reaches its key in a %s object, wherever that stands', (kind) => {
    const object = objects[kind];
    fc.assert(
      fc.property(
        names,
        name,
        fc.constantFrom('top', 'nested', 'record'),
        fc.boolean(),
        (all, section, place, hasFile) => {
          const values = Object.fromEntries(all.map(({ key, variable }) => [key, `from ${variable}`]));
          const leaves = object(mapValues(values, () => text));
          const [schema, start, wrap] = {
            top: [leaves, '', (inner) => inner],
            nested: [object({ [section.key]: leaves }), `${section.variable}__`, (inner) => ({ [section.key]: inner })],
            record: [
              object({ [section.key]: record(leaves) }),
              `${section.variable}__K8S_EU__`,
              (inner) => ({ [section.key]: { k8sEu: inner } }),
            ],
          }[place] as any;
          const variables = Object.fromEntries(
            all.map(({ variable }) => [`APP_${start}${variable}`, `from ${variable}`]),
          );
          const below = fromObject(hasFile ? wrap(mapValues(values, () => 'below')) : {});
          expect(structuredClone(read(schema, below, env(variables, 'APP')))).toEqual(wrap(values));
        },
      ),
      { seed: 1, numRuns: 150 },
    );
  });
});

describe('a variable', () => {
  const text = z.string().default('default');

  test('reaches the key of an arktype schema that gives its input back', () => {
    expect(read(type({ DATABASE_URL: 'string' }), env({ DATABASE_URL: 'db' }))).toEqual({ DATABASE_URL: 'db' });
  });

  test('with the same words beats one with only the same letters', () => {
    const variables = env({ DB_HOST: 'words', DBHOST: 'letters' });
    expect(read(z.object({ db_host: text, dbhost: text }), variables)).toEqual({ db_host: 'words', dbhost: 'letters' });
    expect(configure(fromObject({ db_host: '' }), variables).get('db_host')).toBe('words');
  });

  test('joins a section that another variable spells differently', () => {
    expect(
      read(z.object({ oAuth: z.object({ id: text, secret: text }) }), env({ OAUTH__ID: 'a', O_AUTH__SECRET: 'b' })),
    ).toEqual({
      oAuth: { id: 'a', secret: 'b' },
    });
  });

  test('of the system reaches only a key with the same words', () => {
    const variables = env({ HOSTNAME: 'box', USERNAME: 'root', _PORT: '1' });
    expect(read(z.object({ hostName: text, username: text, port: text }), variables)).toEqual({
      hostName: 'default',
      username: 'root',
      port: 'default',
    });
    expect(configure(fromObject({ hostName: 'kept' }), variables).get('hostName')).toBe('kept');
  });

  test('reaches a key that is its whole nested name', () => {
    expect(read(z.object({ DB__HOST: text }), env({ DB__HOST: 'db' }))).toEqual({ DB__HOST: 'db' });
  });

  test('makes the schema run once', () => {
    const transform = jest.fn((value) => value);
    read(z.strictObject({ API_KEY: z.string().transform(transform) }), env({ API_KEY: 'a' }));
    expect(transform).toHaveBeenCalledTimes(1);
  });

  test.each([
    z.object({
      port: z.number(),
      tls: z.boolean(),
      tags: z.array(z.string()),
      mode: z.literal([1, 2]),
      id: z.string(),
    }),
    z3.object({
      port: z3.number(),
      tls: z3.boolean(),
      tags: z3.array(z3.string()),
      mode: z3.literal(2),
      id: z3.string(),
    }),
    v.object({
      port: v.number(),
      tls: v.boolean(),
      tags: v.array(v.string()),
      mode: v.picklist([1, 2]),
      id: v.string(),
    }),
    type({ port: 'number.integer', tls: 'boolean', tags: 'string[]', mode: '1 | 2', id: 'string' }),
  ])('is read as JSON where schema %# refuses text', (schema) => {
    expect(read(schema, env({ PORT: '80', TLS: 'false', TAGS: '["a"]', MODE: '2', ID: '7' }))).toEqual({
      port: 80,
      tls: false,
      tags: ['a'],
      mode: 2,
      id: '7',
    });
  });

  test.each(['true', '12345678901234567890123'])('of %s does not pass for a number', (PORT) => {
    expect(thrown(() => read(z.object({ port: z.number() }), env({ PORT }))).message).toContain('expected a number');
  });
});

describe('a variable with an index', () => {
  const below = fromObject({
    hosts: ['a', 'b'],
    servers: [{ host: 'a', maxSize: 1 }, { host: 'b' }],
    grid: [[1], [2]],
  });

  test('changes that item, and keeps the others', () => {
    const config = configure(below, env({ HOSTS__1: 'x', SERVERS__0__MAX_SIZE: '2' }), file('.env', 'GRID__1__0=3'));
    expect(config.get()).toEqual({
      hosts: ['a', 'x'],
      servers: [{ host: 'a', maxSize: '2' }, { host: 'b' }],
      grid: [[1], ['3']],
    });
  });

  test('adds items in the order of their numbers', () => {
    const added = Array.from({ length: 10 }, (_, index) => String(index + 2));
    const variables = Object.fromEntries(added.map((index) => [`HOSTS__${index}`, index]));
    expect(configure(below, env(variables)).get('hosts')).toEqual(['a', 'b', ...added]);
  });

  test.each([
    z.object({ servers: z.array(z.object({ API_KEYS: z.array(z.string()) })) }),
    v.object({ servers: v.array(v.object({ API_KEYS: v.tuple([v.string()]) })) }),
    type({ servers: type({ API_KEYS: 'string[]' }).array() }),
  ])('makes a list where schema %# asks for one', (schema) => {
    expect(read(schema, env({ SERVERS__0__API_KEYS__0: 'a', SERVERS__1__API_KEYS__0: 'b' }))).toEqual({
      servers: [{ API_KEYS: ['a'] }, { API_KEYS: ['b'] }],
    });
  });

  test('is a key of a record', () => {
    expect(read(z.object({ pages: z.record(z.string(), z.string()) }), env({ PAGES__404: 'gone' }))).toEqual({
      pages: { 404: 'gone' },
    });
  });

  test('is refused, by name, where it leaves a gap', () => {
    expect(thrown(() => configure(below, env({ SERVERS__5__HOST: 'x' }))).message).toBe(
      'SERVERS__5__HOST in the environment leaves a gap in a list, which has no item 2.\nSet SERVERS__2__HOST too, or in its place.',
    );
  });

  test('is refused where it is no number', () => {
    expect(thrown(() => configure(below, env({ HOSTS__FIRST: 'x' }))).message).toContain(
      'HOSTS__FIRST in the environment sets a key of a list',
    );
  });

  test('is replaced by a later list, and reached by a path', () => {
    expect(configure(below, env({ HOSTS__0: 'x' }), fromObject({ hosts: ['c'] })).get('hosts')).toEqual(['c']);
    configure(below, env({ SERVERS__1__HOST: 'x' }));
    expect(inject(createConfigToken('Host', z.string(), { path: 'servers.1.host' }))).toBe('x');
  });

  test('has its like in set, from a scope inside the list', () => {
    const config = configure(below);
    config.scope('servers.1').set({ host: 'x' });
    expect(config.get('servers')).toEqual([{ host: 'a', maxSize: 1 }, { host: 'x' }]);
  });
});
