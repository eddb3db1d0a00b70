import { folder } from '../support';
import { hexagon, SETTINGS } from './hexagon';
import { portwire } from './support';

const listings = async (cwd, ...args) =>
  JSON.parse((await portwire(cwd, ['env', ...args, '--format', 'json'])).stdout).entries;
/** `X!` is required, `X?` has a fallback, and `X` has none. `?` is something that cannot be known. */
const brief = ({ variables, unknown }) =>
  [
    ...variables.map(({ name, isRequired, hasFallback }) => name + (isRequired ? '!' : '') + (hasFallback ? '?' : '')),
    ...unknown.map(() => '?'),
  ].join(' ');

const HEAD = `import { createInjectionToken, inject, register, start } from 'portwire';
  import { Config, configModule, createConfigToken, fromEnv, fromFile, fromFolder, fromFunction } from 'portwire/config';
  import { z } from 'zod'; import * as v from 'valibot';\n`;
const many = Array.from({ length: 300 }, (_, i) => `V${1000 + i}`);

const CASES = [
  [
    'plain reads',
    `console.log(process.env.A, process.env['B'] ?? 'b', Number(process.env.C) || 3, process.env.D ? process.env.D : 1, import.meta.env.E);`,
    'A B? C? D? E',
  ],
  [
    'destructuring',
    `const { A, B = 'b', C: c } = process.env; const { env } = process; if (!c) throw new Error(); console.log(env.D);`,
    'A B? C! D',
  ],
  ['an import of env', `import { env } from 'node:process'; export const handler = () => env.A;`, 'A'],
  [
    'a wrapper',
    `function get(name, fallback?) { const value = process.env[name] ?? fallback; if (value === undefined) throw new Error(name); return value; } get('A'); get('B', 'b');`,
    'A! B?',
  ],
  [
    'a wrapper that returns early',
    `const get = (name) => { const value = process.env[name]; if (value) return value; return 'x'; }; get('A');`,
    'A?',
  ],
  ['a helper that throws', `const fail = () => { throw new Error(); }; console.log(process.env.A ?? fail());`, 'A!'],
  [
    'a wrapper that is called 300 times',
    `const required = (name) => { if (!process.env[name]) throw new Error(name); }; ${many.map((name) => `required('${name}');`).join('')}`,
    many.map((name) => `${name}!`).join(' '),
  ],
  [
    'a list of names',
    `for (const name of ['A', 'B']) if (!process.env[\`APP_\${name}\`]) process.exit(1);`,
    'APP_A! APP_B!',
  ],
  ['defaults under the environment', `const env = { A: 'a', ...process.env }; console.log(env.A, env.B);`, 'A? B'],
  [
    'deep in plain code',
    `const f = () => process.env.A, g = () => f(), h = () => g(), i = () => h(), j = () => i(); class C { m() { return j(); } } export const handler = () => new C().m();`,
    'A',
  ],
  [
    'only the defaults that serve',
    `const [A, B, C] = ['A', 'B', 'C'].map((name) => createInjectionToken(name, { useFactory: () => process.env[name] })); register(B, { useValue: 1 }); inject(A); inject(B);`,
    'A',
  ],
  [
    'several in one guard',
    `if (!process.env.A || typeof process.env.B !== 'string' || !('C' in process.env)) throw new Error(); if (process.env.D) throw new Error();`,
    'A! B! C! D',
  ],
  [
    'a list of what is missing',
    `const missing = ['A', 'B'].filter((name) => !process.env[name]); if (missing.length > 0) throw new Error();`,
    'A! B!',
  ],
  [
    'a fallback that is refused, or that is none',
    `const a = process.env.A ?? ''; if (!a) throw new Error(); const b = process.env.B; if (b === undefined || typeof b !== 'string') throw new Error(); console.log(Number(process.env.C) ?? 1);`,
    'A! B! C',
  ],
  [
    'an empty text that is then checked',
    `const a = process.env.A ?? ''; if (a.length === 0) throw new Error(); const b = parseInt(process.env.B ?? ''); if (Number.isNaN(b)) throw new Error(); console.log(process.env.C ?? '');`,
    'A! B C',
  ],
  [
    'a fallback for only one of two reads',
    `const a = process.env.A!; console.log(a, process.env.A ?? 'not set');`,
    'A',
  ],
  [
    'a catch that fails the message',
    `export const handler = (event) => { const batchItemFailures = []; try { if (!process.env.A) throw new Error(); } catch { batchItemFailures.push(event.id); } return { batchItemFailures }; };`,
    'A!',
  ],
  [
    'a union of objects',
    `z.discriminatedUnion('A', [z.object({ A: z.literal('x'), B: z.string() }), z.object({ A: z.literal('y'), C: z.string().default('c') })]).parse(process.env);`,
    'A! B C?',
  ],
  [
    'a guard after a fallback',
    `const port = Number(process.env.A ?? 1); if (!port) throw new Error(); try { if (!process.env.B) throw new Error(); } catch {}`,
    'A? B?',
  ],
  [
    'a schema of single variables',
    `const port = () => z.coerce.number().default(1); z.string().parse(process.env.A); z.object({ b: port() }).parse({ b: process.env.B });`,
    'A! B?',
  ],
  [
    'the environment among options',
    `import { createEnv, serve } from 'kit'; createEnv({ server: { A: z.string() }, runtimeEnv: process.env }); serve({ env: process.env });`,
    'A! ?',
  ],
  ['a write', `process.env.A = 'a';`, ''],
  ['a computed name', `export const handler = (event) => process.env[event.name];`, '?'],
  [
    'the whole environment',
    `import { spawn } from 'node:child_process'; spawn('a', process.env); console.log(Object.keys(process.env));`,
    '?',
  ],
  [
    'a schema of the environment',
    `const schema = z.object({ A: z.string(), B: z.coerce.number().default(1) }); schema.parse(process.env);`,
    'A! B?',
  ],
  [
    'a config token with a path',
    `inject(createConfigToken('Port', z.coerce.number().default(1), { path: 'http.port' }));`,
    'HTTP__PORT?',
  ],
  [
    'a config token with keys',
    `const pool = v.object({ maxSize: v.optional(v.number(), 1) }); inject(createConfigToken('Db', v.object({ url: v.pipe(v.string(), v.url()), pool }), { path: 'db' }));`,
    'DB__POOL__MAX_SIZE? DB__URL!',
  ],
  [
    'a config token with open keys',
    `inject(createConfigToken('All', z.object({ a: z.string(), more: z.record(z.string(), z.string()) })));`,
    'A! ?',
  ],
  [
    'a schema that is a member, a parameter or a part of another',
    `const all = z.object({ mail: z.object({ from: z.string() }), other: z.object({ key: z.string() }) }); const table = { cache: z.object({ host: z.string() }) };
     const section = (path, schema) => inject(createConfigToken(path, schema, { path })); section('mail', all.shape.mail); section('cache', table.cache); section('queue', z.object({ url: z.string() }));`,
    'CACHE__HOST! MAIL__FROM! QUEUE__URL!',
  ],
  [
    'schemas from another file',
    `import store, * as schemas from './parts/schemas'; inject(createConfigToken('Db', schemas.db, { path: 'db' })); inject(createConfigToken('Store', store, { path: 'store' }));`,
    'DB__URL! STORE__BUCKET?',
  ],
  [
    'a schema from a package',
    `import { db, text } from 'kit'; inject(createConfigToken('Db', db, { path: 'db' })); z.object({ A: z.string(), B: text }).parse(process.env);`,
    'A! B DB ?',
  ],
  [
    'schemas that zod derives',
    `const base = z.object({ A: z.string(), B: z.string(), C: z.string().optional(), D: z.string().default('d'), E: z.string() });
     base.omit({ E: true }).required().partial({ A: true }).extend({ F: z.coerce.boolean() }).parse(process.env);`,
    'A? B! C! D? F',
  ],
  [
    'schemas that valibot derives',
    `const base = v.object({ A: v.string(), B: v.string(), C: v.string() }); v.parse(v.object({ ...v.partial(v.pick(base, ['A', 'B']), ['B']).entries, D: v.array(base) }), process.env);`,
    'A! B? D!',
  ],
  [
    'a field that an extension replaces, and a spread of what is not known',
    `import { more } from 'kit'; z.object({ A: z.string(), ...more }).extend({ A: z.string().or(z.undefined()) }).parse(process.env);`,
    'A? ?',
  ],
  [
    'arktype, envalid, and a package whose schemas are not read',
    `import { type } from 'arktype'; import { cleanEnv, port, str } from 'envalid'; import { Schema } from 'effect';
     type({ A: 'string', 'B?': 'string', C: 'string = "c"' })(process.env); cleanEnv(process.env, { D: str(), E: port({ default: 1 }) });
     inject(createConfigToken('F', Schema.standardSchemaV1(Schema.Struct({ f: Schema.String, g: Schema.optional(Schema.Number) }))));`,
    'A! B? C? D! E? ?',
  ],
  [
    'assert, spreads and defaults in arktype, and validators of your own',
    `import { type } from 'arktype'; import { cleanEnv, makeValidator } from 'envalid'; const list = makeValidator((text) => text.split(','));
     type({ '...': type({ A: 'string' }), '+': 'delete', B: 'number=1', C: 'string >= 1' }).assert(process.env); cleanEnv(process.env, { D: list(), E: list({ default: [] }) });`,
    'A! B? C! D! E?',
  ],
  [
    'a variable that only production needs',
    `const isLive = process.env.MODE === 'live'; z.object({ A: isLive ? z.string() : z.string().default('a') }).parse(process.env);
     const b = process.env.B; if (!b && isLive) throw new Error(); console.log(b ?? 'b'); if (!process.env.C && !process.env.D) throw new Error();`,
    'A! B! C D MODE',
  ],
  [
    'an optional key that is demanded later',
    `const env = z.object({ A: z.string().optional(), B: z.string().optional() }).parse(process.env); if (!env.A) throw new Error();
     z.object({ C: z.string().optional(), D: z.string().default('d') }).refine((all) => all.C).parse(process.env);`,
    'A! B? C D?',
  ],
  [
    'a wrapper that checks only a value that is set',
    `function int(name, fallback) { const text = process.env[name]; if (!text) return fallback; if (!Number.isInteger(Number(text))) throw new Error(); return Number(text); } int('A', 1);`,
    'A?',
  ],
  [
    'a fallback before the schema',
    `z.object({ a: z.number() }).parse({ a: Number(process.env.A ?? 1) }); z.object({ B: z.string(), C: z.string() }).parse({ B: 'b', ...process.env });`,
    'A? B? C!',
  ],
  [
    'the default of a section',
    `inject(createConfigToken('Db', z.object({ a: z.string(), b: z.string() }).prefault({ b: 'b' }), { path: 'db' }));`,
    'DB__A! DB__B?',
  ],
  [
    'options that are no schema',
    `import { spawn } from 'node:child_process'; spawn('a', { env: process.env, stdio: 'inherit' });`,
    '?',
  ],
  [
    'a prefix and a file',
    `await start({ modules: [configModule({ sources: [fromFile('a.json'), fromEnv({ prefix: 'APP' })] })] }); inject(Config).scope('db').get('host', 'h'); inject(Config).get('name');`,
    'APP_DB__HOST? APP_NAME ?',
  ],
  [
    'settings from a file alone',
    `await start({ modules: [configModule({ sources: [fromFile('a.json')] })] }); inject(Config).get('name');`,
    '',
  ],
  [
    'a folder and a function',
    `await start({ modules: [configModule({ sources: [fromEnv(), fromFolder('a'), fromFunction('b', async () => ({ url: process.env.VAULT }))] })] }); inject(Config).get('k8sName');`,
    'K8S_NAME VAULT ?',
  ],
  ['code that is not read', `await import(process.argv[2]);`, '?'],
];

let found;
beforeAll(async () => {
  found = await listings(
    folder({
      ...Object.fromEntries(CASES.map(([, code], i) => [`${100 + i}.ts`, HEAD + code])),
      'parts/schemas.ts': `import { z } from 'zod'; export const db = z.object({ url: z.string() }); export default z.object({ bucket: z.string().optional() });`,
    }),
    '*.ts',
  );
});

test.each(CASES.map((one, index) => [...one, index] as any))('%s', (_, __, expected, index) => {
  expect(brief(found[index])).toBe(expected);
});

test('each entry has the variables of its own services, with the path to each', async () => {
  const cwd = folder(hexagon);
  const [all, start] = await listings(cwd);
  const required = (names) =>
    names
      .map((name) => `${name}!`)
      .sort()
      .join(' ');
  expect(brief(all)).toBe(required(SETTINGS));
  expect(brief(start)).toBe(required([0, 4, 6, 7].map((i) => SETTINGS[i])));
  expect((await portwire(cwd, ['env', 'apps/backend/handlers/start.ts'])).stdout).toMatch(
    /^ {2}LOG_LEVEL\w+ +required +Start\w+ -> Logger -> LOG_LEVEL\w+, libs\/.*\/log-level[\w-]+\/index\.ts:2$/m,
  );
});
