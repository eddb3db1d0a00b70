// What a schema declares decides each setting's spelling and type.
import fc from 'fast-check';
import Joi from 'joi';
import { types } from 'node:util';
import * as v from 'valibot';
import * as yup from 'yup';
import { z } from 'zod';
import * as mini from 'zod/mini';
import { z as z3 } from 'zod/v3';
import { thrown } from '../support';
import { type } from './arktype';
import { env, read } from './support';

const NUMBERS = ['5', '30', '60'];
const FLAGS = ['true', 'false'];
const fieldsOf = (zod): [schema: any, texts: string[]][] => [
  [zod.coerce.boolean(), FLAGS],
  [zod.coerce.boolean().refine(() => true), FLAGS],
  [zod.number().catch(3000), [...NUMBERS, 'many']],
  [zod.number().optional().catch(undefined), NUMBERS],
  [
    zod.coerce
      .number()
      .max(60)
      .transform((seconds) => seconds * 1000),
    NUMBERS,
  ],
  [zod.preprocess((text) => text === 'true', zod.boolean()), FLAGS],
  [zod.array(zod.number()).readonly().catch([]), ['[1]', '[2,3]', 'none']],
  [zod.union([zod.number(), zod.string().regex(/s$/)]), ['30', '30s']],
  [zod.string().default('none'), ['80', 'true', '']],
];
const LIBRARIES = {
  'zod 4': { object: z.object, fields: fieldsOf(z) },
  'zod 3': { object: z3.object, fields: fieldsOf(z3) },
  valibot: {
    object: v.object,
    fields: [
      [v.fallback(v.number(), 3000), [...NUMBERS, 'many']],
      [v.fallback(v.boolean(), true), FLAGS],
      [v.pipe(v.string(), v.transform(Number), v.maxValue(60)), NUMBERS],
      [v.optional(v.string(), 'none'), ['80', '']],
    ],
  },
  arktype: {
    object: type,
    fields: [
      ['boolean', FLAGS],
      ['string.numeric.parse', NUMBERS],
      ['number | string.url', ['5', 'https://a.test']],
      ['string = "none"', ['80', '']],
    ],
  },
} as Record<string, { object: any; fields: [any, string[]][] }>;

test.each(Object.keys(LIBRARIES))('with %s, each setting is what its variable alone gives', (library) => {
  const { object, fields } = LIBRARIES[library];
  const setting = fc
    .constantFrom(...fields)
    .chain(([schema, texts]) => fc.tuple(fc.constant(schema), fc.constantFrom(...texts)));
  const readAll = (all) =>
    read(
      object(Object.fromEntries(all.map(([schema], i) => [`my_key${i}`, schema]))),
      env(Object.fromEntries(all.map(([, text], i) => [`MY_KEY${i}`, text]))),
    );
  const property = fc.property(fc.array(setting, { minLength: 2, maxLength: 5 }), (all) => {
    const alone = all.map((one, i) => [`my_key${i}`, readAll([one]).my_key0]);
    expect(readAll(all)).toEqual(Object.fromEntries(alone));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

describe.each([
  ['zod 4', z],
  ['zod 3', z3],
])('with %s', (_, zod: any) => {
  test.each([
    ['a coerced boolean under a transform', zod.coerce.boolean().transform(String), 'false', 'false'],
    ['a fallback that is undefined', zod.number().optional().catch(undefined), '80', 80],
    ['a fallback from a function', zod.number().catch(({ error }) => error.issues.length), '80', 80],
    ['a preprocess that leaves text', zod.preprocess((text) => text || undefined, zod.number()), '80', 80],
    ['a preprocess that reads text', zod.preprocess((text) => text === 'true', zod.boolean()), 'true', true],
    [
      'a preprocess that splits',
      zod.preprocess((text) => text.split(','), zod.array(zod.string())),
      '[a,b]',
      ['[a', 'b]'],
    ],
    ['a pipe from anything', zod.unknown().pipe(zod.number()), '80', 80],
    ['an enum of numbers', zod.nativeEnum({ Low: 1, 1: 'Low' }), '1', 1],
  ])('%s gets its variable', (_, key, KEY, expected) => {
    expect(read(zod.object({ key }), env({ KEY }))).toEqual({ key: expected });
  });

  test('a transform may rename a key that has a fallback', () => {
    const schema = zod.object({ PORT: zod.number().catch(1) }).transform(({ PORT }) => ({ listenOn: PORT }));
    expect(read(schema, env({ PORT: '80' }))).toEqual({ listenOn: 80 });
  });

  test('a preprocess on a section gets the keys that it asks for, and text for those that it converts', () => {
    const inner = zod.object({ url: zod.string(), debug: zod.boolean(), POOL_SIZE: zod.number().optional() });
    const schema = zod.preprocess((raw) => ({ ...raw, url: raw.DB_URL, debug: raw.debug === 'true' }), inner);
    const variables = env({ DB_URL: 'db', DEBUG: 'true', POOL_SIZE: '5' });
    expect(read(schema, variables)).toEqual({ url: 'db', debug: true, POOL_SIZE: 5 });
  });

  test('a read-only schema gives plain data', () => {
    const schema = zod
      .object({ DB: zod.object({ MAX_SIZE: zod.number() }).readonly(), more: zod.any().readonly() })
      .readonly();
    const result = read(schema, env({ DB__MAX_SIZE: '5', MORE__A_B: '1' }));
    expect(result).toEqual({ DB: { MAX_SIZE: 5 }, more: { aB: '1' } });
    expect(types.isProxy(result.more)).toBe(false);
  });

  test('the member that a word chooses gives the types', () => {
    const schema = zod.discriminatedUnion('driver', [
      zod.object({ driver: zod.literal('fs'), id: zod.string() }),
      zod.object({ driver: zod.literal('s3'), id: zod.number() }),
    ]);
    expect(read(schema, env({ DRIVER: 'fs', ID: '1' }))).toEqual({ driver: 'fs', id: '1' });
    expect(read(schema, env({ DRIVER: 's3', ID: '1' }))).toEqual({ driver: 's3', id: 1 });
  });

  test('both sides of an intersection get their variables, and a schema may hold itself', () => {
    const tree = zod.lazy(() => zod.object({ SIZE: zod.number(), next: tree.optional() }));
    const schema = zod.object({ IS_ON: zod.boolean() }).and(tree);
    const variables = env({ IS_ON: 'false', SIZE: '1', NEXT__SIZE: '2' });
    expect(read(schema, variables)).toEqual({ IS_ON: false, SIZE: 1, next: { SIZE: 2 } });
  });

  test('a schema runs once, though its variables need converting', () => {
    const seen = jest.fn((value) => value);
    const schema = zod.object({ A: zod.string().transform(seen), db: zod.object({ port: zod.number().catch(1) }) });
    read(schema, env({ A: 'a', DB__PORT: '80' }));
    expect(seen).toHaveBeenCalledTimes(1);
  });

  test('an async check is refused for that reason', () => {
    const schema = zod.object({ host: zod.string().refine(async () => true) });
    expect(thrown(() => read(schema, env({ HOST: 'db' }))).message).toMatch(
      /^The schema of Settings is asynchronous\.\n.*$/,
    );
  });
});

test.each([
  ['zod/mini', mini.strictObject({ DB_HOST: mini.string(), DB_PORT: mini.number() })],
  ['Joi', Joi.object({ DB_HOST: Joi.string().required(), DB_PORT: Joi.number() })],
])('a schema of %s gets the variables that it names', (_, schema) => {
  expect(read(schema, env({ DB_HOST: 'db', DB_PORT: '80' }))).toEqual({ DB_HOST: 'db', DB_PORT: 80 });
});

test('a schema of Yup is refused for being asynchronous, and blames no variable', () => {
  const { message } = thrown(() => read(yup.object({ dbHost: yup.string() }), env({ DB_HOST: 'db' })));
  expect(message).toContain('is asynchronous');
  expect(message).not.toContain('dbHost');
});

test('a schema that declares nothing gets its keys as it spells them, as text in plain data', () => {
  const validate = (input) => ({ value: { input, url: Object.hasOwn(input.DB, 'hostURL') && input.DB.hostURL } });
  const { input, url } = read({ '~standard': { validate } }, env({ DB__HOST_URL: '80' }));
  expect(url).toBe('80');
  expect(input).toEqual({ DB: { hostURL: '80' } });
  expect(types.isProxy(input.DB)).toBe(false);
});

test.each<[string, any, object, object]>([
  [
    'Boolean as a preprocess',
    z.object({ debug: z.preprocess(Boolean, z.boolean()) }),
    { DEBUG: 'false' },
    { debug: false },
  ],
  [
    'a transform that wants a boolean',
    z.object({ debug: z.any().transform((x) => x === true) }),
    { DEBUG: 'true' },
    { debug: true },
  ],
  [
    'a preprocess that negates its text',
    z.object({ off: z.preprocess((x) => x !== 'true', z.boolean()) }),
    { OFF: 'true' },
    { off: false },
  ],
  ['toBoolean', v.object({ debug: v.pipe(v.unknown(), v.toBoolean()) }), { DEBUG: 'false' }, { debug: false }],
  [
    'a second object in a pipe of zod',
    z.looseObject({}).pipe(z.object({ DB_URL: z.string().default('local') })),
    { DB_URL: 'db' },
    { DB_URL: 'db' },
  ],
  [
    'a second object in a pipe of valibot',
    v.pipe(v.looseObject({}), v.object({ DB_URL: v.optional(v.string()) })),
    { DB_URL: 'db' },
    { DB_URL: 'db' },
  ],
  [
    'a second object in a pipe of arktype',
    type({ A: 'string' })
      .pipe((x) => x)
      .to({ DB_URL: 'string = "local"' }),
    { A: 'a', DB_URL: 'db' },
    { A: 'a', DB_URL: 'db' },
  ],
  [
    'a schema that is chosen by its input',
    v.object({ db: v.lazy((_input) => v.object({ pool_size: v.optional(v.number(), 1) })) }),
    { DB__POOL_SIZE: '80' },
    { db: { pool_size: 80 } },
  ],
  [
    'a union that a text decides',
    z.union([
      z.object({ url: z.string().startsWith('redis') }),
      z.object({ url: z.string(), ssl: z.coerce.boolean() }),
    ]),
    { URL: 'postgres://db', SSL: 'false' },
    { url: 'postgres://db', ssl: false },
  ],
  [
    "a key under Joi's when",
    Joi.object({ MODE: Joi.string() }).when('.MODE', {
      is: 'live',
      then: Joi.object({ POOL_SIZE: Joi.number().default(1) }),
    }),
    { MODE: 'live', POOL_SIZE: '20' },
    { MODE: 'live', POOL_SIZE: 20 },
  ],
  [
    "a key under Joi's otherwise",
    Joi.object({
      driver: Joi.string(),
      db: Joi.alternatives().conditional('driver', {
        is: 'pg',
        then: Joi.object({ host: Joi.string() }),
        otherwise: Joi.object({ busy_ms: Joi.number() }),
      }),
    }),
    { DRIVER: 'sqlite', DB__BUSY_MS: '20' },
    { driver: 'sqlite', db: { busy_ms: 20 } },
  ],
  [
    'a long integer that prints as it was written',
    z.object({ ids: z.array(z.coerce.bigint()) }),
    { IDS: '[1234567890123456800]' },
    { ids: [1234567890123456800n] },
  ],
])('%s gets the value of its variable', (_, schema, variables, expected) => {
  expect(read(schema, env(variables))).toEqual(expected);
});
