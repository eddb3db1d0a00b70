// Programs that check their settings before they choose adapters. The notation is that of idioms.ts.

const ZOD = `import { z } from 'zod';`;
/** Registers for "a", and unless it is broken for "b". */
const byCase = (setting) => `if (${setting} === 'a') mail(); «else if (${setting} === 'b') mail();» inject(Mail);`;

export const settingIdioms = {
  schemas: {
    'a result that is dropped': `${ZOD} z.object({ X: z.enum(['a', 'b']) }).parse(process.env); ${byCase('process.env.X')}`,
    'a default': `${ZOD} const env = z.object({ X: z.enum(['a', 'b']).default('a'), PORT: z.coerce.number().default(1) }).parse(process.env); ${byCase('env.X')}`,
    'an optional value': `${ZOD} const { X } = z.object({ X: z.enum(['a', 'b'])«¦.optional()» }).parse(process.env); if (X === 'a' || X === 'b') mail(); inject(Mail);`,
    'one value': `${ZOD} enum Mode { A = 'a', B = 'b' } const mode = await z.enum(Mode).parseAsync(process.env.X); ${byCase('mode')}`,
    'safeParse and extend': `${ZOD} const result = z.object({}).extend({ X: z.literal('a').or(z.literal('b')) }).safeParse(process.env); if (!result.success) throw result.error; ${byCase('result.data.X')}`,
    'a union of objects': `${ZOD} const ways = z.discriminatedUnion('X', [z.object({ X: z.literal('a') }), z.object({ X: z.literal('b') })]); const env = z.object({}).and(ways).parse(process.env); ${byCase('env.X')}`,
    refine: `${ZOD} const env = z.object({ X: z.string().optional(), KEY: z.string().min(1).optional() })«.refine(({ X, KEY }) => X !== 'a' || !!KEY)».parse(process.env); if (env.KEY || env.X !== 'a') mail(); inject(Mail);`,
    superRefine: `${ZOD} const env = z.object({ X: z.string().optional() }).superRefine(({ X }, context) => { «if (X === 'a') context.addIssue({ code: 'custom' });» }).parse(process.env); if (env.X !== 'a') mail(); inject(Mail);`,
    transform: `${ZOD} const { mode } = z.object({ X: z.enum(['a', 'b']) }).transform((env) => ({ mode: env.X })).parse(process.env); ${byCase('mode')}`,
    valibot: `import * as v from 'valibot'; const env = v.parse(v.object({ X: v.optional(v.picklist(['a', 'b']), 'a') }), process.env); ${byCase('env.X')}`,
    'a field that extend replaces': `${ZOD} const env = z.object({ X: z.literal('a') }).extend({ X: z.enum(['a', 'b']) }).parse(process.env); ${byCase('env.X')}`,
    'a refine of one value': `${ZOD} const X = z.enum(['a', 'b', 'c']).refine((one) => one !== 'c').parse(process.env.X); ${byCase('X')}`,
    "valibot's pipe": `import * as v from 'valibot'; const env = v.parse(v.pipe(v.object({ X: v.optional(v.pipe(v.string(), v.minLength(1))) }), «v.check(({ X }) => !!X)»), process.env); if (env.X) mail(); inject(Mail);`,
    'a failure that only warns': `${ZOD} if (!z.object({ X: z.string() }).safeParse(process.env).success) «throw new Error¦console.warn»('Which?'); if (process.env.X) mail(); inject(Mail);`,
    'a failure that is caught': `${ZOD} try { z.object({ X: z.string() }).parse(process.env); } catch { «throw new Error¦console.warn»('Which?'); } if (process.env.X) mail(); inject(Mail);`,
    'one that is parsed twice': `${ZOD} const load = () => z.object({ X: z.coerce.boolean().default(false) }).parse(process.env); if (load().X) mail(); «if (!load().X) mail();» inject(Mail);`,
    'in a factory': `${ZOD} register(Db, { useFactory: () => z.object({ X: z.enum(['a', 'b']) }).parse(process.env) }); ${byCase('inject(Db).X')}`,
    'a config token': `${ZOD} import { createConfigToken } from 'portwire/config'; const Settings = createConfigToken('Settings', z.object({ x: z.enum(['a', 'b']).default('a') })); const { x } = inject(Settings); ${byCase('x')}`,
  },

  'checks by hand': {
    'a list of problems': `function check() { const problems = []; if (!process.env.PATH) problems.push('PATH'); «if (!process.env.X) problems.push('X');» if (problems.length > 0) throw new Error('Which?'); } check(); if (process.env.X) mail(); inject(Mail);`,
    'a list of names': `function check() { if (['PATH', «'X'»].filter((name) => !process.env[name]).length) throw new Error('Which?'); } check(); if (process.env.X) mail(); inject(Mail);`,
    'one check after another': `function check() { for (const name of ['PATH', «'X'»]) if (!process.env[name]) throw new Error('Which?'); } check(); if (process.env.X) mail(); inject(Mail);`,
    'a flag that needs another setting': `function check() { «if (process.env.PATH && !process.env.X) throw new Error('Which?');» } check(); if (process.env.X) mail(); if (process.env.PATH) inject(Mail);`,
    'a long row of checks': `${Array.from({ length: 20 }, (_, i) => `if (process.env.MODE${i} === 'on' && !process.env.URL${i}) throw new Error('Which?');`).join(' ')} if (process.env.X) mail(); «else mail();» inject(Mail);`,
    'a default that only warns': `switch (new URL(\`\${process.env.X ?? 'c'}://host\`).protocol) { case 'a:': case 'b:': mail(); break; default: «throw new Error¦console.warn»('Which?'); } inject(Mail);`,
    'a row that may be absent': `const ways = new Map([['a', mail], ['c', mail]]); const name = process.env.X || 'a'; «if (!ways.has(name)) throw new Error('Which?');» ways.get(name)?.(); inject(Mail);`,
    'settings that are kept': `class Settings { static one; readonly mode = process.env.X; static get() { if (!Settings.one) Settings.one = new Settings(); return Settings.one; } }
      if (Settings.get().mode === 'a') mail(); if (Settings.get().mode === '«a¦b»') inject(Mail);`,
    'a list in a variable': `const flags = new Set((process.env.X ?? '').split(',').map((name) => name.trim())); if (flags.has('a')) mail(); if (flags.has('«a¦b»')) inject(Mail);`,
  },
};
