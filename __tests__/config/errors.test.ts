import { readFileSync } from 'node:fs';
import { inject } from 'portwire';
import { createConfigToken, fromFolder, fromObject } from 'portwire/config';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { folder, thrown } from '../support';
import { type } from './arktype';
import { configure, env, everything, file, read } from './support';

const linesOf = (schema, ...sources) =>
  thrown(() => read(schema, ...sources))
    .message.split('\n')
    .filter((line) => line.startsWith('  '))
    .map((line) => line.trim());

describe('setting the variables that an error names', () => {
  const withZod = (zod) =>
    zod.object({
      k8sNamespace: zod.string(),
      db: zod.object({ primary: zod.object({ hostURLs: zod.array(zod.string()), port: zod.number().max(65535) }) }),
      'oAuth2-clients': zod.array(zod.object({ clientID: zod.string() })),
      cache: zod.object({ isOn: zod.boolean().default(true) }),
    });
  const schemas = {
    'zod 4': withZod(z),
    'zod 3': withZod(z3),
    valibot: v.object({
      k8sNamespace: v.string(),
      db: v.object({
        primary: v.object({ hostURLs: v.array(v.string()), port: v.pipe(v.number(), v.maxValue(65535)) }),
      }),
      'oAuth2-clients': v.array(v.object({ clientID: v.string() })),
      cache: v.object({ isOn: v.optional(v.boolean(), true) }),
    }),
    arktype: type({
      k8sNamespace: 'string',
      db: { primary: { hostURLs: 'string[]', port: 'number <= 65535' } },
      'oAuth2-clients': type({ clientID: 'string' }).array(),
      cache: { isOn: 'boolean = true' },
    }),
  };
  const beginnings = {
    nothing: {},
    'bad values in a file': {
      k8sNamespace: 1,
      db: { primary: { hostURLs: [1], port: 70000 } },
      'oAuth2-clients': [{}],
    },
    'a section that is null': { db: null },
  };

  describe.each(Object.keys(schemas))('mends %s', (library) => {
    test.each(Object.keys(beginnings))('from %s', (beginning) => {
      const below = file('app.json', beginnings[beginning]);
      const named = linesOf(schemas[library], below, env({}, 'APP')).flatMap((line) => /\bAPP_\w+/.exec(line) ?? []);
      const variables = Object.fromEntries(named.map((name) => [name, '80']));
      expect(read(schemas[library], below, env(variables, 'APP'))).toEqual({
        k8sNamespace: '80',
        db: { primary: { hostURLs: ['80'], port: 80 } },
        'oAuth2-clients': [{ clientID: '80' }],
        cache: { isOn: true },
      });
    });
  });
});

describe('the advice of an error', () => {
  const schema = z.object({ db: z.object({ host: z.string() }) });

  test('names a variable of the environment before one of a file or a folder', () => {
    const [dotenv, secrets] = [file('.env', '', { prefix: 'FILE' }), fromFolder(folder())];
    const missing = 'db.host is missing (expected a string)';
    expect(linesOf(schema, env({}, 'APP'), dotenv)).toEqual([`${missing}: set APP_DB__HOST`]);
    expect(linesOf(schema, dotenv)).toEqual([`${missing}: set FILE_DB__HOST in ${dotenv.name}`]);
    expect(linesOf(schema, secrets)).toEqual([`${missing}: put it in the file DB__HOST in ${secrets.name}`]);
  });

  test('names no variable where none is read', () => {
    expect(linesOf(schema, fromObject({}))).toEqual(['db.host is missing (expected a string): add it to fromObject()']);
  });

  test('names no variable that a later source would beat', () => {
    expect(linesOf(schema, env({}), fromObject({ db: { host: 1 } }))).toEqual([
      'db.host is invalid (expected a string), from fromObject()',
    ]);
  });

  test('names the beginning of the variables for a section that needs one of them', () => {
    const db = z.object({ a: z.string().optional() }).refine(({ a }) => a, 'needs a key');
    expect(linesOf(z.object({ db }), env({}))).toEqual(['db is missing (needs a key): set DB__<KEY>']);
  });

  test('names no variable for a key that none can spell', () => {
    expect(linesOf(z.record(z.string(), z.number()), fromObject({ '*': 'x' }), env({}))).toEqual([
      '* is invalid (expected a number), from fromObject()',
    ]);
  });

  test.each([
    ['app.yaml', '{ password:hunter2 }'],
    ['.env', 'KEY=-----BEGIN\nAAhunter2==\n-----END'],
  ])('does not take a secret in %s for the name of an unknown key', (name, text) => {
    const strict = z.strictObject({ key: z.string().optional() });
    expect(everything(thrown(() => read(strict, file(name, text))))).not.toMatch(/hunter2/i);
  });

  test('names the variable that stands where a section should', () => {
    expect(linesOf(schema, env({ DB: 'hunter2' }))).toEqual([
      'db is invalid (expected an object), from DB in the environment',
      'db.host is missing (expected a string): set DB__HOST',
    ]);
  });

  test.each([z.strictObject({}), z3.object({}).strict(), v.strictObject({}), type({ '+': 'reject' })])(
    'names the variable that strict schema %# does not know',
    (strict) => {
      expect(linesOf(strict, env({ TYPO: 'hunter2' }))).toEqual([
        'typo is not a known setting, from TYPO in the environment: remove or rename it',
      ]);
    },
  );

  test.each([
    z.object({ store: z.union([z.object({ url: z.string() }), z.object({ a: z.string(), b: z.string() })]) }),
    z3.object({ store: z3.union([z3.object({ url: z3.string() }), z3.object({ a: z3.string(), b: z3.string() })]) }),
  ])('follows the closest member of union %#', (union) => {
    expect(linesOf(union, env({}))).toEqual(['store.url is missing (expected a string): set STORE__URL']);
  });

  test.each([
    z.object({ a: z.string(), url: z.string().transform((text) => new URL(text)) }),
    v.object({ url: v.pipe(v.string(), v.transform(JSON.parse)) }),
  ])('names the variable over which schema %# threw', (throwing) => {
    expect(linesOf(throwing, env({ A: 'a', URL: 'hunter2' }))).toEqual([
      'url is invalid (the schema read this last), from URL in the environment',
    ]);
  });
});

/** What stands between the brackets of the error about one variable. */
function reason(schema, KEY) {
  configure(env({ KEY }));
  const error = thrown(() => inject(createConfigToken('Key', schema, { path: 'key' })));
  const line = /key is invalid(?: \((.*)\))?, from KEY in the environment$/m;
  expect(error.message).toMatch(line);
  return line.exec(error.message)?.[1];
}

describe('an error says what was expected', () => {
  test.each([
    ['a URL', 'hunter2', [z.url(), z3.string().url(), v.pipe(v.string(), v.url())]],
    ['a URL whose protocol matches ^https$', 'http://a', [z.url({ protocol: /^https$/ })]],
    ['a URL string', 'hunter2', [type('string.url')]],
    ['one of "a", "b"', 'hunter2', [z.enum(['a', 'b']), z3.enum(['a', 'b']), v.picklist(['a', 'b'])]],
    ['"a" or "b"', 'hunter2', [type('"a" | "b"'), z.union([z.literal('a'), z.literal('b')])]],
    [
      'at most 65535',
      '70000',
      [
        z.coerce.number().max(65535),
        z3.number().max(65535),
        v.pipe(v.number(), v.maxValue(65535)),
        type('number <= 65535'),
      ],
    ],
    ['more than 0', '-1', [z.number().positive(), v.pipe(v.number(), v.gtValue(0))]],
    [
      'at least 8 characters',
      'hunter2',
      [z.string().min(8), z3.string().min(8), v.pipe(v.string(), v.minLength(8)), type('string >= 8')],
    ],
    ['a whole number', '1.5', [z.int(), z3.number().int(), v.pipe(v.number(), v.integer())]],
    ['true or false', 'yes', [z.boolean(), v.boolean()]],
    [
      'text that starts with "pg:"',
      'hunter2',
      [z.string().startsWith('pg:'), z3.string().startsWith('pg:'), v.pipe(v.string(), v.startsWith('pg:'))],
    ],
    ['text that matches /^a/', 'hunter2', [z.string().regex(/^a/), v.pipe(v.string(), v.regex(/^a/))]],
  ] as [string, string, any[]][])('%s', (expected, value, schemas) => {
    for (const schema of schemas) expect(reason(schema, value)).toBe(`expected ${expected}`);
  });
});

describe("an author's message", () => {
  const refusing = {
    'zod 4': (say) => z.string().refine(() => false, { error: ({ input }) => say(input) }),
    'zod 3': (say) =>
      z3.string().refine(
        () => false,
        (input) => ({ message: say(input) }),
      ),
    valibot: (say) =>
      v.pipe(
        v.string(),
        v.check(
          () => false,
          ({ input }) => say(input),
        ),
      ),
    arktype: (say) => type('string').narrow((input, context) => context.reject({ message: say(input) })),
    'another library': (say) => ({ '~standard': { validate: (input) => ({ issues: [{ message: say(input) }] }) } }),
  };

  describe.each(Object.keys(refusing))('with %s', (library) => {
    test.each([
      ['Invalid tenant', 'hunter2'],
      ['must use https', 'http://example'],
      ['must be a postgres URL', 'postgres://a/b'],
      ['must be extra long', 'x'],
    ])('is shown: %s', (message, value) => {
      expect(
        reason(
          refusing[library](() => message),
          value,
        ),
      ).toBe(message);
    });

    test.each([
      ['whole', 'hunter2', (value) => `bad: ${value}`],
      ['in capitals', 'hunter2', (value) => `bad: ${value.toUpperCase()}`],
      ['in part', 'pg://me:hunter2@db', (value) => `weak: ${new URL(value).password}`],
      ['cut short', 'hunter2', (value) => `bad: ${value.slice(0, 4)}...`],
      ['escaped', 'hun"ter\n2', (value) => `bad: ${JSON.stringify(value)}`],
      ['though it is short', 'x', (value) => `bad: ${value}`],
      ['though it has no letter', '!?', (value) => `bad: ${value}`],
      ['before a unit', '250', (value) => `${value}ms is short`],
      ['as a number', '0042', (value) => `bad: ${Number(value)}`],
      ['though it is a common word', 'localhost', (value) => `bad: ${value}`],
      ['by chance', 'changeme', () => 'must not be changeme'],
    ])('is left out where it holds the value %s', (_, value, say) => {
      expect(reason(refusing[library](say), value)).toBeUndefined();
    });
  });

  test.each([
    ['must use https', (url) => !url.startsWith('http:')],
    ['must not point to localhost', (url) => !url.includes('localhost')],
  ])('is shown though it names the common word that it refuses: %s', (message, accepts) => {
    expect(reason(z.string().refine(accepts, message), 'http://localhost/db')).toBe(message);
  });

  test("is shown though it begins like the library's own", () => {
    expect(reason(z.string().min(32, 'Invalid secret: make one'), 'x')).toContain(': Invalid secret: make one');
  });

  test('is shown beside what a built-in rule expects', () => {
    expect(reason(z.string().min(32, 'too weak for signing'), 'hunter2')).toBe(
      'expected at least 32 characters: too weak for signing',
    );
  });

  test('may name a word that the schema lists', () => {
    const schema = z
      .object({ mode: z.enum(['test', 'production']), apiKey: z.string().optional() })
      .refine(({ mode, apiKey }) => mode === 'test' || apiKey, { path: ['apiKey'], error: 'needed in production' });
    expect(linesOf(schema, env({ MODE: 'production' }))).toEqual([
      'apiKey is missing (needed in production): set API_KEY',
    ]);
  });

  test("is left out where it holds another setting's value", () => {
    const schema = z.object({ a: z.string(), b: z.string() }).superRefine(({ a }, context) => {
      context.addIssue({ code: 'custom', path: ['b'], message: `must equal ${a}` });
    });
    expect(everything(thrown(() => read(schema, env({ A: 'hunter2', B: 'x' }))))).not.toContain('hunter2');
  });

  test('is left out where arktype expects something that holds the value', () => {
    expect(
      reason(
        type('string').narrow((value, context) => context.mustBe(`other than ${value}`)),
        'hunter2',
      ),
    ).toBeUndefined();
  });
});

test('the manual shows an error as it is printed', () => {
  const schema = z.object({
    url: z.string(),
    port: z.number().max(65535),
    name: z.string().refine((name) => name.endsWith('_prod'), 'must end in _prod'),
  });
  const yaml = file('app.yaml', 'db:\n  name: orders');
  configure(yaml, env({ APP_DB__PORT: '70000' }, 'APP'));
  const { message } = thrown(() => inject(createConfigToken('Db', schema, { path: 'db' })));
  expect(readFileSync('docs/integrations/config.md', 'utf8')).toContain(message.replace(yaml.name, 'app.yaml'));
});
