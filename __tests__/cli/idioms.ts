// Small programs in common idioms. Each is sound as it stands, and has a broken twin: «a» is left out of the twin, and
// «a¦b» is b there. A program is run with each of several values of process.env.X, and its `handler` is called twice.

export const PORTS = `import { createInjectionToken, inject } from 'portwire';
  export const Db = createInjectionToken<any>('Db');
  export const Mail = createInjectionToken<any>('Mail');
  export class Pg { go() { return 'pg'; } }
  export class Smtp { go() { return 'smtp'; } }
  export class SignUp { private db = inject(Db); private mail = inject(Mail); run() { return this.db.go() + this.mail.go(); } }`;

export const HEAD = `import { bindScope, contribute, createInjectionToken, createMultiToken, createScope, decorate, defineCompositionRoot, defineModule, inject, injectAsync, injectLazy, injectOptional, isRegistered, hasScope, register, registerInScope, reset, runInScope, start, stop } from 'portwire';
  import { Db, Mail, Pg, SignUp, Smtp } from './ports';
  const db = () => register(Db, { useClass: Pg });
  const mail = () => register(Mail, { useClass: Smtp });
  const use = () => new SignUp().run();\n`;

const LEGACY = {
  'tsconfig.json': { compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false } },
};
const WIRE = `import { register } from 'portwire'; import { Db, Mail, Pg, Smtp } from '../ports';`;

const FLAKY = `let calls = 0; const connect = () => new Promise((done, fail) => (calls++ ? done(1) : fail(new Error('Down'))));`;
const connecting = (more) => `register(Db, { useAsyncFactory: async () => new Pg(), ${more} });`;
const SCOPED = `register(Db, { useClass: Pg, lifetime: 'scoped' });`;
const PER_SCOPE = `register(Db, { fromScope: true }); const supply = () => registerInScope(Db, { useValue: 1 });`;

export const CAUGHT = 'caught failures';

export const idioms = {
  'files that only declare': {
    'in a circle of imports': {
      'main.ts': `import { run } from './a'; run();`,
      'a.ts': `import { register } from 'portwire'; import { Db } from './ports'; import { get } from './b';
        export function wire() { register(Db, { useValue: 1 }); } export function run() { return get(); }`,
      'b.ts': `import { inject } from 'portwire'; import { Db } from './ports'; import { wire } from './a';
        «wire();» export function get() { return inject(Db); }`,
    },
    'a class that runs what others have listed': {
      'main.ts': `import { steps } from './steps'; import { Runner } from './runner';
        «db();» steps.push(() => inject(Db)); export const handler = () => new Runner().run();`,
      'steps.ts': `export const steps = [];`,
      'runner.ts': `import { steps } from './steps'; export class Runner { run() { for (const step of steps) step(); } }`,
    },
  },

  stopping: {
    'a last word': `db(); await start(); const held = inject(Db); await stop(); «held¦inject(Db)».go();`,
    'a listener': `db(); const bus = new (require('node:events').EventEmitter)();
      bus.once('quit', () => { globalThis.unwatched = (async () => { const held = inject(Db); await stop(); «held¦inject(Db)».go(); })(); }); bus.emit('quit');`,
    'a chain of then': `db(); const held = inject(Db); await start().finally(stop).then(() => «held¦inject(Db)».go());`,
    'the app of a root': `const app = await defineCompositionRoot({ modules: [{ name: 'db', register: db }], profiles: { live: [] } }).start('live');
      «inject(Db); await app.stop();¦await app.stop(); inject(Db);»`,
    'await using': `const root = defineCompositionRoot({ modules: [{ name: 'db', register: db }], profiles: { live: [] } });
      async function run() { await using app = await root.start('live'); return inject(Db); } const held = await run(); «held¦inject(Db)».go();`,
    'await using at the top level': `«const¦await using» app = await defineCompositionRoot({ modules: [{ name: 'db', register: db }], profiles: { live: [] } }).start('live');
      export const handler = () => inject(Db);`,
    'a finally that cleans up after a failure': `db(); async function boot() { let isUp = false;
      try { if (process.env.X) throw new Error('Which?'); isUp = true; } finally { if («!»isUp) await stop(); } } await boot(); inject(Db);`,
    'a branch that goes on': `db(); async function main() { if (process.env.X) { await stop(); «return;» } inject(Db); } await main();`,
    'a helper that throws': `db(); async function check() { if (process.env.X) { await stop(); «throw new Error('Which?');» } } await check(); inject(Db);`,
    'a start for each job': `db(); for (const job of ['a', 'b']) { «await start();» inject(Db); await stop(); }`,
    'a reset': `db(); await stop(); «reset(); db();» inject(Db);`,
    'a handler that stops': `db(); export const handler = async () => { «await start();» try { return inject(Db).go(); } finally { await stop(); } };`,
  },

  starting: {
    'an onStart with no start': `register(Db, { useClass: Pg, onStart() {} }); «await start();» inject(Db);`,
    'an onStart that an awaited holder starts': `register(Db, { useClass: Pg, onStart() {} }); mail(); register(SignUp, { useClass: SignUp }); await «injectAsync¦inject»(SignUp);`,
    'an onStart of a scoped service': `register(Db, { useClass: Pg, lifetime: 'scoped', onStart() {} }); await start(); await runInScope(() => «injectAsync¦inject»(Db));`,
    'a default that configure starts': `const Pool = createInjectionToken('Pool', { useFactory: () => 1, onStart() {} }); await start({ modules: [{ name: 'app', «configure¦register»: () => void inject(Pool) }] });`,
    'an onStart that the start leaves out': `register(Db, { useClass: Pg, onStart() {}, eager: «true¦false» }); await start(); inject(Db);`,
    'a default that ready does not start': `const Pool = createInjectionToken('Pool', { useFactory: () => 1, onStart() {} }); await start({ modules: [{ name: 'app', «configure¦ready»: () => void inject(Pool) }] });`,
    'a scope in configure': `register(Db, { useClass: Pg, lifetime: 'scoped', onStart() {} }); await start({ modules: [{ name: 'app', «configure¦ready»: () => runInScope(() => void inject(Db)) }] });`,
    'an onStart that an async factory needs': `register(Db, { useClass: Pg, onStart() {} }); register(Mail, { useAsyncFactory: async () => inject(Db), «deps: [Db]» }); await start();`,
    'deps of a service that is injected in a field': `${connecting('eager: false')} register(Mail, { useFactory: (db) => db, deps: [Db] }); register(Pg, { useFactory: () => inject(Mail), «deps: [Mail],» eager: true }); await start();`,
    'a start that is handed on': `register(Db, { useClass: Pg, onStart() {} }); await new Promise((done) => process.nextTick(«start¦String») ?? setTimeout(done, 20)); inject(Db);`,
    'an injectAsync that comes later': `${connecting('eager: false')} await start(); «await injectAsync(Db);» inject(Db); export const handler = () => injectAsync(Db);`,
    'an injectAsync that is not awaited': `${connecting('eager: false')} async function main() { «await» injectAsync(Db); inject(Db); } await main();`,
    'an injectAsync in another scope': `${connecting("lifetime: 'scoped'")} await runInScope(() => injectAsync(Db)); await runInScope(async () => { «await injectAsync(Db);» inject(Db); });`,
    'a start on one branch': `${connecting('')} if (process.env.X) await start(); «else await start();» inject(Db);`,
    'a callback with no start at all': `${connecting('')} «await start();» const bus = new (require('node:events').EventEmitter)(); bus.on('tick', () => inject(Db)); bus.emit('tick');`,
    'injectAsync of another key': `${connecting('')} mail(); await injectAsync(«Db¦Mail»); inject(Db);`,
    'a start before the registration': `await start(); ${connecting('')} «await start();» inject(Db);`,
    'a registration while a start is under way': `const started = «¦await» start(); ${connecting('')} await started; inject(Db);`,
    'eager: false': `${connecting('eager: false')} await start(); export const handler = () => «injectAsync¦inject»(Db);`,
    'eager: false in deps': `${connecting('eager: false')} register(Mail, { useFactory: () => 1, «deps: [Db],» eager: true }); await start(); inject(Db);`,
    'a default in requires': `const Pool = createInjectionToken('Pool', { useAsyncFactory: async () => 1 }); await start({ modules: [{ name: 'app', requires: [«Pool»] }] }); inject(Pool);`,
    'a default behind an alias': `const Pool = createInjectionToken('Pool', { useAsyncFactory: async () => 1 }); register(Db, { «useExisting: Pool¦useFactory: () => inject(Pool)» }); await start(); inject(Db);`,
    'a scoped async factory in a field': `${connecting("lifetime: 'scoped'")} mail(); export const handler = () => runInScope(async () => { «await injectAsync(Db);» return use(); });`,
    'a scoped async factory in deps': `${connecting("lifetime: 'scoped'")} register(Mail, { useFactory: (db) => db, deps: [Db], lifetime: 'scoped' }); await runInScope(() => «injectAsync¦inject»(Mail));`,
    'a transient async factory': `${connecting("lifetime: 'transient'")} await injectAsync(Db); await «injectAsync¦inject»(Db);`,
    'a later factory, beside an injectAsync': `register(Mail, { useAsyncFactory: async () => «injectAsync¦inject»(Db) }); ${connecting('')} register(Pg, { useClass: Pg }); await start(); await injectAsync(Pg);`,
  },

  tables: {
    sorted: `const steps = [{ at: «2¦0», run: use }, { at: 1, run: () => (db(), mail()) }]; for (const { run } of steps.sort((a, b) => a.at - b.at)) run();`,
    reversed: `const steps = [use, mail]; steps.«push¦unshift»(db); steps.reverse().forEach((step) => step());`,
    spliced: `const steps = [db, mail, db]; steps.splice(«2, 1¦1, 2»); steps.forEach((step) => step()); use();`,
    'a builder with a callback': `class Builder { rows = []; add(...row) { this.rows.push(row); return this; } with(more) { more(this); return this; } build() { for (const [key, useClass] of this.rows) register(key, { useClass }); } }
      new Builder().add(Db, Pg).with((builder) => builder«.add(Mail, Smtp)»).build(); use();`,
    pairs: `for (const [key, useClass] of [[Db, Pg], «[Mail, Smtp]»]) register(key, { useClass }); use();`,
    records: `[{ key: Db, useClass: Pg }, «{ key: Mail, useClass: Smtp }»].forEach(({ key, ...provider }) => register(key, provider)); use();`,
    counted: `const rows = [[Db, Pg], «[Mail, Smtp]»]; for (let i = 0; i < rows.length; i++) register(rows[i][0], { useClass: rows[i][1] }); use();`,
    drained: `const rows = [[Db, Pg], «[Mail, Smtp]»]; while (rows.length) { const [key, useClass] = rows.shift(); register(key, { useClass }); } use();`,
    'Map.set': `const table = new Map(); table.set(Db, Pg)«.set(Mail, Smtp)»; table.forEach((useClass, key) => register(key, { useClass })); use();`,
    'Map.get': `const table = new Map([[Db, Pg], «[Mail, Smtp]»]); for (const key of [Db, Mail]) if (table.has(key)) register(key, { useClass: table.get(key) }); use();`,
    'Map over a Map': `const base = new Map([[Db, Pg], «[Mail, Smtp]»]); for (const [key, useClass] of new Map([...base, [Db, Smtp]]).entries()) register(key, { useClass }); use();`,
    Set: `for (const wire of new Set([db, db, «mail»])) wire(); use();`,
    'for in': `const keys = { db: Db, mail: Mail }; const classes = { db: Pg, «mail: Smtp» }; for (const name in classes) register(keys[name], { useClass: classes[name] }); use();`,
    fromEntries: `const keys = Object.fromEntries(['a', 'b'].map((name) => [name, createInjectionToken(name)])); Object.keys(keys)«¦.slice(1)».forEach((name) => register(keys[name], { useValue: 1 })); inject(keys.a);`,
    filtered: `[{ on: true, wire: db }, { on: «true¦false», wire: mail }].filter(({ on }) => on).map(({ wire }) => wire()); use();`,
    reduced: `Object.values([{ db }, «{ mail }»].reduce((all, one) => ({ ...all, ...one }), {})).forEach((wire) => wire()); use();`,
    flattened: `[[db], [«mail»]].flatMap((group) => group).concat([]).forEach((wire) => wire()); use();`,
    assigned: `const all = Object.assign({}, { db }, «{ mail }»); for (const wire of Object.values(all)) wire(); use();`,
    generator: `function* rows() { yield [Db, Pg]; «yield* [[Mail, Smtp]];» } for (const [key, useClass] of rows()) register(key, { useClass }); use();`,
    'fluent binder': `const bind = (key) => ({ to: (useClass) => (register(key, { useClass }), { bind }) }); bind(Db).to(Pg)«.bind(Mail).to(Smtp)»; use();`,
    'collecting binder': `class Binder { #rows = []; add(key, useClass) { this.#rows.push([key, useClass]); return this; } apply() { for (const [key, useClass] of this.#rows) register(key, { useClass }); } }
      new Binder().add(Db, Pg)«.add(Mail, Smtp)».apply(); use();`,
    'immutable binder': `class Binder { constructor(private rows = []) {} add(key, useClass) { return new Binder([...this.rows, { key, useClass }]); } apply() { this.rows.forEach(({ key, useClass }) => register(key, { useClass })); } }
      new Binder().add(Db, Pg)«.add(Mail, Smtp)».apply(); use();`,
    registry: `const steps = []; const onBoot = (step) => steps.push(step); const runAll = () => steps.forEach((step) => step()); const boot = () => runAll(); onBoot(db); «onBoot(mail);» boot(); use();`,
    'head and tail': `const all = ([first, ...rest]) => { if (!first) return; first(); all(rest); }; all([db, String, String, «mail»]); use();`,
    tree: `const walk = ({ wire, children = [] }) => { wire?.(); for (const child of children) walk(child); }; walk({ children: [{ wire: db, children: [{ children: [{ «wire: mail» }] }] }] }); use();`,
    'modules that import others': `const inner = { wire: mail }; const known = new Map([[Smtp, inner], [Pg, { «imports: [Smtp],» wire: db }]]);
      const load = (type) => { const { imports = [], wire } = known.get(type); imports.forEach(load); wire(); }; load(Pg); use();`,
    'rows that may be false': `[[Db, { useClass: Pg }], process.env.X && [Mail, { useClass: Smtp }], «!process.env.X && [Mail, { useClass: Pg }]»].filter(Boolean).forEach((row) => register(...row)); use();`,
    'rest arguments': `const all = (...steps) => steps.forEach((step) => step()); all(...[db], «mail»); use();`,
    'twice in a table': `for (const key of [Db, Mail, «¦Db»]) register(key, { useClass: Pg }); use();`,
    'by the type of a row': `for (const [key, how] of [[Db, Pg], «[Mail, { useClass: Smtp }]»]) register(key, typeof how === 'function' ? { useClass: how } : how); use();`,
    'awaited steps': `await Promise.all([db, «mail»].map(async (step) => { await 0; step(); })); use();`,
  },

  keys: {
    'one for each class': `const cache = new WeakMap(); const keyOf = (type) => { let key = cache.get(type); if (!key) cache.set(type, (key = createInjectionToken(type.name))); return key; }; register(keyOf(Pg), { useValue: 1 }); inject(keyOf(«Pg¦Smtp»));`,
    'a facade that is exported': `export const di = { provide: register, get: inject }; «di.provide(Db, { useClass: Pg });» di.get(Db);`,
    'through arguments': `function all() { for (const step of arguments) step(); } all(db, «mail»); use();`,
    enum: `enum Name { Db, Mail } const keys = { [Name.Db]: Db, [Name.Mail]: Mail }; db(); inject(keys[«Name.Db¦Name.Mail»]);`,
    'enum of texts': `enum Name { A = 'a', B = 'b' } const keys = new Map(Object.values(Name).map((name) => [name, createInjectionToken(name)])); register(keys.get(Name.A), { useValue: 1 }); inject(keys.get(Name.«A¦B»));`,
    namespace: `namespace Keys { export namespace Inner { export const A = createInjectionToken('A'); } } import A = Keys.Inner.A; «register(Keys.Inner.A, { useValue: 1 });» inject(A);`,
    'function and namespace': `function store() { return inject(store.key); } namespace store { export const key = Db; } «db();» store();`,
    'static field': `abstract class Store { static readonly key = createInjectionToken('Store'); } class Sql extends Store {} «register(Sql.key, { useClass: Sql });» inject(Store.key);`,
    'made on demand': `const made = new Map(); const keyOf = (name) => { if (!made.has(name)) made.set(name, createInjectionToken(name)); return made.get(name); }; register(keyOf('a'), { useValue: 1 }); inject(keyOf(«'a'¦'b'»));`,
    'class of the runtime': `import { EventEmitter } from 'node:events'; «register(EventEmitter, { useClass: EventEmitter });» inject(EventEmitter);`,
    logged: `const get = (key) => { console.log('getting', key, String(key), JSON.stringify({ key })); return inject(key); }; «mail();» get(Mail);`,
    'a bus of handler classes': `class Bus { private rows = new Map(); on(type, handler) { this.rows.set(type, handler); } send(command) { return inject(this.rows.get(command.constructor)); } }
      const bus = new Bus(); bus.on(Smtp, Pg); «register(Pg, { useClass: Pg });» bus.send(new Smtp());`,
    locator: `class Locator { get(key) { return inject(key); } } register(Locator, { useClass: Locator }); «mail();» export const handler = () => inject(Locator).get(Mail);`,
    mixin: `const Mailing = (Base) => class extends Base { mail = inject(Mail); }; class Job extends Mailing(Pg) {} «mail();» new Job();`,
    bound: `const getMail = inject.bind(null, Mail); «register.call(null, Mail, { useClass: Smtp });» getMail();`,
    getter: `const services = { get mail() { return inject(Mail); } }; «mail();» services.mail.go();`,
    facade: `const di = { add: register, get: inject }; «di.add(Mail, { useClass: Smtp });» di.get(Mail);`,
  },

  decorators: {
    field: `const Inject = (key) => () => () => inject(key); class Job { @Inject(Mail) mail; } «mail();» new Job();`,
    accessor: `const Inject = (key) => () => ({ get: () => inject(key) }); class Job { @Inject(Mail) accessor mail; } «mail();» new Job().mail;`,
    class: `const Provides = (key) => (useClass) => { register(key, { useClass }); }; «@Provides(Mail)» class Ses extends Smtp {} db(); use();`,
    initializer: `const Provides = (key) => (_, context) => { context.addInitializer(function () { register(key, { useClass: this }); }); }; «@Provides(Mail)» class Ses extends Smtp {} db(); use();`,
    wrapper: `const Notifies = (method) => function (...args) { inject(Mail); return method.apply(this, args); }; class Job { @Notifies run() {} } «mail();» new Job().run();`,
    subclass: `const Mailing = (Base) => class extends Base { mail = inject(Mail); }; @Mailing class Job {} «mail();» new Job();`,
    'legacy property': {
      ...LEGACY,
      'main.ts': `const Inject = (key) => (target, name) => { Object.defineProperty(target, name, { get: () => inject(key) }); }; class Job { @Inject(Mail) mail; } «mail();» new Job().mail;`,
    },
    'legacy method': {
      ...LEGACY,
      'main.ts': `const Provides = (key) => (target, name, { value }) => { register(key, { useFactory: value }); }; class Wiring { «@Provides(Mail)» static mail() { return new Smtp(); } } db(); use();`,
    },
    'legacy routes': {
      ...LEGACY,
      'main.ts': `const types = []; const Get = (target) => void types.push(target.constructor); class Home { mail = inject(Mail); @Get show() {} } «mail();» for (const type of types) new type();`,
    },
    'legacy wrapper': {
      ...LEGACY,
      'main.ts': `const Notifies = (_, __, descriptor) => { const { value } = descriptor; descriptor.value = function () { inject(Mail); return value.call(this); }; }; class Job { @Notifies run() {} } «mail();» new Job().run();`,
    },
    'legacy parameter': {
      ...LEGACY,
      'main.ts': `const needs = new Map(); const Inject = (key) => (target, _, index) => { needs.set(target, [key, ...(needs.get(target) ?? [])]); };
      class Job { constructor(@Inject(Db) a, @Inject(Mail) b) {} } const make = (type) => new type(...needs.get(type).map((key) => inject(key))); db(); «mail();» make(Job);`,
    },
  },

  branches: {
    'a union in a list': `const mode = (process.env.X ?? 'c') as 'a' | 'b' | 'c'; if (['a', «'b',» 'c'].includes(mode)) mail(); inject(Mail);`,
    'a member of an enum': `enum Mode { A = 'a', B = 'b', C = 'c' } switch ((process.env.X ?? 'c') as Mode) { case Mode.A: mail(); break; «case Mode.B:» case Mode.C: mail(); } inject(Mail);`,
    'defaults under the environment': `const env = { X: 'a', ...process.env }; if (env.X === 'a') mail(); «else mail();» inject(Mail);`,
    'in lower case': `if ((process.env.X ?? 'a').toLowerCase() === 'a') mail(); «else mail();» inject(Mail);`,
    'by a pattern': `if (/^a/.test(process.env.X ?? '')) mail(); «else mail();» inject(Mail);`,
    'a catch that falls back': `const connect = async () => { if (process.env.X) throw new Error('Down'); return 1; }; try { register(Db, { useValue: await connect() }); } catch { «db();» } inject(Db);`,
    'a catch around all': `const check = () => { if (process.env.X) throw new Error('Which?'); }; try { check(); «db();» inject(Db); } catch (error) { throw error; }`,
    'in a scope': `register(Db, { fromScope: true }); await runInScope(() => { «¦if (process.env.X)» registerInScope(Db, { useValue: 1 }); inject(Db); });`,
    'if and else': `if (process.env.X) { db(); mail(); } else { db(); «mail();» } use();`,
    'no else': `db(); if (process.env.X === 'a') mail(); «else mail();» use();`,
    'two ifs': `db(); if (process.env.X) mail(); «if (!process.env.X) mail();» use();`,
    'early return': `function wire() { db(); «mail();» if (process.env.X) return; «¦mail();» } wire(); use();`,
    'switch with default': `db(); switch (process.env.X) { case 'a': case 'b': mail(); break; default: «mail();» } use();`,
    'switch that throws': `db(); switch (process.env.X) { case 'a': mail(); break; case 'b': «mail();» break; default: throw new Error('Which?'); } use();`,
    'switch over a type': `const stage = (process.env.X === 'a' ? 'a' : 'b') as 'a' | 'b'; db(); switch (stage) { case 'a': mail(); break; case 'b': «mail();» } use();`,
    'else if and exit': `const fail = () => { throw new Error('Which?'); }; const { X = 'a' } = process.env; db(); if (X === 'a') mail(); else if (X === 'b') { «mail();» } else fail(); use();`,
    validated: `const stage = process.env.X ?? 'a'; if (!['a', 'b'].includes(stage)) throw new Error('Which?'); db(); if (stage === 'a') mail(); «if (stage === 'b') mail();» use();`,
    'choice of function': `const real = () => { db(); «mail();» }; const fake = () => { db(); mail(); }; (process.env.X ? real : fake)(); use();`,
    'table of functions': `const ways = { a: () => { db(); mail(); }, b: () => { db(); «mail();» } }; ways[process.env.X ?? 'a'](); use();`,
    'table of tables': `const ways = { a: [db, mail], b: [db, «mail»] }; for (const wire of ways[process.env.X] ?? ways.a) wire(); use();`,
    'conditional row': `[db, ...(process.env.X ? [mail] : [«mail»])].forEach((wire) => wire()); use();`,
    'pushed row': `const steps = [db]; if (process.env.X) steps.push(mail); «else steps.push(mail);» for (const step of steps) step(); use();`,
    'the same flag': `db(); if (process.env.X) mail(); «if (process.env.X)» use();`,
    'a flag in settings': `const settings = { mail: process.env.X === 'a' }; db(); if (settings.mail) mail(); export const handler = () => «settings.mail &&» use();`,
    'a flag from a function': `const wantsMail = () => Boolean(process.env.X); db(); wantsMail() && mail(); «if (wantsMail())» use();`,
    'a flag that the branch sets': `let hasMail = false; db(); if (process.env.X) { mail(); hasMail = true; } «if (hasMail)» use();`,
    'an argument': `const wire = ({ withMail = false } = {}) => { db(); if (withMail) mail(); }; wire(«{ withMail: true }»); use();`,
    "an adapter's own need": `class Ses { db = inject(Db); } if (process.env.X) { «db();» register(Mail, { useClass: Ses }); } else mail(); inject(Mail);`,
    'a default on the other branch': `const Store = createInjectionToken('Store', { useFactory: () => inject(Db) }); if (process.env.X) register(Store, { useValue: 1 }); «else db();» inject(Store);`,
    'twice on one branch': `«if (!process.env.X)» db(); if (process.env.X) db(); inject(Db);`,
    'modules by condition': `const [a, b] = [{ name: 'a', register: mail }, { name: 'b', register() { «mail();» } }]; await start({ modules: [{ name: 'db', register: db }, process.env.X ? a : b] }); use();`,
    'enabled modules': `await start({ modules: [{ name: 'a', enabled: !!process.env.X, register: mail }, «{ name: 'b', enabled: () => !process.env.X, register: mail }»] }); inject(Mail);`,
    'profile by a choice': `const root = defineCompositionRoot({ profiles: { a: [{ name: 'a', register: mail }], b: [{ name: 'b', register: db }] } });
      await root.start(process.env.X ? 'a' : 'b'); «if (process.env.X)» inject(Mail);`,
    'profile on each branch': `const root = defineCompositionRoot({ modules: [{ name: 'db', register: db, ready: use }], profiles: { a: [{ name: 'a', register: mail }], b: [«{ name: 'b', register: mail }»] } });
      if (process.env.X) await root.start('a'); else await root.start('b');`,
    'a flag in a JSON file': {
      'main.ts': `import settings from './settings.json'; if (settings.features.«mail¦chat») mail(); inject(Mail);`,
      'settings.json': '{ "features": { "mail": true, "chat": false } }',
    },
    'a switch over a JSON file': {
      'main.ts': `const { mode } = require('./settings.json'); switch (mode) { case 'a': mail(); break; case '«b¦c»': mail(); } inject(Mail);`,
      'settings.json': '{ "mode": "b" }',
    },
    'the namespace of a JSON file': {
      'main.ts': `import * as all from './settings.json'; if (all.default.«mail¦chat») mail(); inject(Mail);`,
      'settings.json': '{ "mail": true, "chat": false }',
    },
    'a JSON file with no ending': {
      'main.ts': `if (require('./settings').«mail¦chat») mail(); inject(Mail);`,
      'settings.json': '{ "mail": true, "chat": false }',
    },
    'a JSON file that a package changes': {
      'main.ts': `import settings from './settings.json'; Reflect.set(settings, 'mail', true); «mail();» if (settings.mail) inject(Mail);`,
      'settings.json': '{ "mail": false }',
    },
    'a list in a JSON file': {
      'main.ts': `const { default: names } = await import('./«all¦few».json'); for (const name of names) ({ db, mail })[name](); use();`,
      'all.json': '["db", "mail"]',
      'few.json': '["db"]',
    },
    'a file on each branch': {
      'main.ts': `if (process.env.X) await import('./wiring/a'); else await import('./wiring/b'); inject(Mail);`,
      'wiring/a.ts': `${WIRE} register(Mail, { useClass: Smtp });`,
      'wiring/b.ts': `${WIRE} «register(Mail, { useClass: Smtp });»`,
    },
    'a file by its name': {
      'main.ts': `const { wire } = await import(\`./wiring/\${process.env.X ?? 'a'}.ts\`); wire(); inject(Mail);`,
      'wiring/a.ts': `${WIRE} export const wire = () => register(Mail, { useClass: Smtp });`,
      'wiring/b.ts': `${WIRE} export const wire = () => { «register(Mail, { useClass: Smtp });» };`,
    },
    'a request that needs it': `db(); if (process.env.X) mail(); «else mail();» export const handler = (event) => { if (event.kind === 'mail') use(); };`,
  },

  order: {
    'a contribution after the injection': `const All = createMultiToken('All'); «¦inject(All);» contribute(All, { useValue: 1 }); inject(All);`,
    'a decorator after the injection': `db(); «¦inject(Db);» decorate(Db, (it) => it); inject(Db);`,
    'a decorator in a helper, after the injection': `const wrap = () => decorate(Db, (it) => it); db(); «¦inject(Db);» wrap(); inject(Db);`,
    'an async factory with no start': `register(Db, { useAsyncFactory: async () => 1 }); «await start();» inject(Db);`,
    'an async factory whose start is not awaited': `register(Db, { useAsyncFactory: async () => 1 }); «await» start(); inject(Db);`,
    'a captive behind a transient': `register(Db, { fromScope: true }); register(Mail, { lifetime: 'transient', useFactory: () => inject(Db) }); register(Pg, { «lifetime: 'scoped',» useFactory: () => inject(Mail) });
      await runInScope(() => { registerInScope(Db, { useValue: 1 }); inject(Pg); });`,
    'an await that is forgotten one level down': `const connect = async () => { await new Promise((done) => setTimeout(done)); db(); }; const boot = async () => { «await» connect(); }; await boot(); inject(Db);`,
    'an await that a wrapper drops': `const step = async (work) => { «await» work(); }; async function main() { await step(async () => { await new Promise(setImmediate); db(); }); inject(Db); } globalThis.unwatched = main();`,
    'a late flag, and a call of the service': `let isUp = false; let wiring; const connect = async () => { await 0; db(); isUp = true; }; const send = async () => { if (!isUp) await «(wiring ??= connect())¦connect()»; await inject(Db).go(); }; await Promise.all([send(), send()]);`,
    'loaders side by side': `const first = async () => { await new Promise(setImmediate); db(); }; const second = async () => { mail(); inject(Db); }; «await first(); await second();¦await Promise.all([first(), second()]);»`,
    'a callback of a timer': `const connect = (done) => setTimeout(done); connect(() => { db(); «inject(Db);» }); «¦inject(Db);» await new Promise((done) => setTimeout(done, 5));`,
    'a flag that only some requests set': `let isWired = false; export const handler = (event) => { if (!isWired) { db(); «isWired = true;» } if (event.kind === 'plain') return; «¦isWired = true;» inject(Db); };`,
    'a flag that only some settings set': `export const handler = () => { if (!globalThis.isWired) { db(); «¦if (process.env.X)» globalThis.isWired = true; } inject(Db); };`,
    'a decorator on one branch': `db(); «¦inject(Db);» if (process.env.X) decorate(Db, (it) => it); inject(Db);`,
    'a cycle on one branch': `register(Pg, { useClass: Pg }); register(Db, process.env.X ? { useFactory: (inner) => inner, deps: [«Pg¦Db»] } : { useExisting: Pg }); inject(Db);`,
    'a captive on one branch': `${SCOPED} register(Mail, { useFactory: () => (process.env.X ? «injectLazy¦inject»(Db) : 1) }); await runInScope(() => inject(Mail));`,
    'a forgotten Promise.all': `const steps = [db, mail].map(async (step) => { await new Promise(setImmediate); step(); }); await «Promise.all»(steps); use();`,
    'a timer in a promise': `«await» new Promise((done) => setTimeout(() => done(db()))); inject(Db);`,
    'a chain by reduce': `await [db, «mail»].reduce((before, step) => before.then(step), Promise.resolve()); use();`,
    'a listener of messages': `const bus = new (require('node:events').EventEmitter)(); «db();» bus.on('message', () => { «¦db();» inject(Db); }); bus.emit('message'); bus.emit('message');`,
    'a flag as once-guard': `let done = false; function wire() { «if (done) return;» done = true; db(); mail(); } export const handler = () => { wire(); return use(); };`,
    'a promise as once-guard': `let ready; const wire = async () => { db(); mail(); }; export const handler = async () => { await (ready «??=¦=» wire()); return use(); };`,
    'an instance as once-guard': `let app; export async function handler() { if («!app¦true») { db(); mail(); app = new SignUp(); } return app.run(); }`,
    'a field as once-guard': `class App { private static isWired?: boolean; static wire() { if (this.isWired) return; «this.isWired = true;» db(); mail(); } } App.wire(); App.wire(); use();`,
    'a global as once-guard': `function wire() { if (globalThis.isWired) return; «globalThis.isWired = true;» db(); } wire(); wire(); «¦db();» inject(Db); delete globalThis.isWired;`,
    'a helper as once-guard': `const once = (fn) => { let ran = false; return () => { if (!ran) { «ran = true;» fn(); } }; }; const wire = once(db); export const handler = () => (wire(), inject(Db));`,
    'isRegistered as once-guard': `export const handler = () => { «if (!isRegistered(Db))» db(); return inject(Db); };`,
    'reset in the handler': `export const handler = () => { «reset();» db(); mail(); return use(); };`,
    'start in the handler': `const root = defineCompositionRoot({ modules: [{ name: 'all', register() { db(); } }] }); export const handler = async () => { await root.start(); «¦mail();» return inject(Db); };`,
    'a wrapped handler': `const logged = (fn) => async (...args) => { console.log(args.length); return fn(...args); }; «db();» export const handler = logged(() => { «¦db();» return inject(Db); });`,
    'a field before a lazy start': `const root = defineCompositionRoot({ modules: [{ name: 'all', register() { db(); mail(); } }] }); «¦const early = new SignUp();» export const handler = async () => { await root.start(); return use(); };`,
    'a forgotten await': `async function wire() { db(); await 0; mail(); } async function main() { «await» wire(); use(); } await main();`,
    'a promise that is awaited later': `const wiring = (async () => { await 0; db(); mail(); })(); «await wiring;» use();`,
    then: `const wiring = Promise.resolve().then(db).then(mail); «await wiring.then(use);¦use();»`,
    'an import that is not awaited': {
      'main.ts': `«await» import('./wiring/a'); inject(Mail);`,
      'wiring/a.ts': `${WIRE} register(Mail, { useClass: Smtp });`,
    },
    'a start that is not awaited': {
      'main.ts': `«await» start({ modules: [{ name: 'db', register: db }, () => import('./wiring/a')] }); inject(Db); inject(Mail);`,
      'wiring/a.ts': `${WIRE} export default { name: 'a', register: () => register(Mail, { useClass: Smtp }) };`,
    },
    'a reset in between': `db(); reset(); «db();» inject(Db);`,
    'a static field': `«mail();» class Job { static mail = inject(Mail); } «¦mail();»`,
    'a retry': `for (let attempt = 0; attempt < 3; attempt++) { try { db(); «break;» } catch (error) { throw error; } } inject(Db);`,
    'a chain of then that nobody awaits': `const connect = async () => { await 0; db(); }; globalThis.unwatched = connect().«then(mail).then(use)¦then(use).then(mail)»;`,
    'an async factory that injects a later one': `const late = () => register(Mail, { useAsyncFactory: async () => 1 }); «late();» register(Db, { useAsyncFactory: async () => inject(Mail) }); «¦late();» await start();`,
    'an async factory whose class injects a later one': `register(SignUp, { useClass: SignUp }); db(); register(Pg, { useAsyncFactory: async () => inject(SignUp), «deps: [Mail]» }); register(Mail, { useAsyncFactory: async () => 1 }); await start();`,
    'async factories that are registered side by side': `const first = async () => { «await 0;» register(Db, { useAsyncFactory: async () => inject(Mail) }); }; const second = async () => register(Mail, { useAsyncFactory: async () => 1 });
      await Promise.all([first(), second()]); await start();`,
    'a flag that is set too late': `let isWired = false; async function wire() { if (isWired) return; «isWired = true;» await 0; db(); isWired = true; } await Promise.all([wire(), wire()]); inject(Db);`,
    'a late flag with no overlap': `let isWired = false; async function wire() { if (isWired) return; db(); await 0; isWired = true; } «await» wire(); await wire(); inject(Db);`,
    'a field that is set too late': `class App { static one; static async get() { if (!this.one) { db(); await 0; this.one = new App(); } return this.one; } } «await App.get();» await Promise.all([App.get(), App.get()]); inject(Db);`,
  },

  retries: {
    'in a loop': `${FLAKY} «db();» for (let attempt = 1; ; attempt++) { try { «¦db();» await connect(); break; } catch (error) { if (attempt > 2) throw error; } } inject(Db);`,
    'until a flag is set': `${FLAKY} let isUp = false; while (!isUp) { try { «await connect(); db();¦db(); await connect();» isUp = true; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    'by recursion': `${FLAKY} async function retry(work, left = 2) { try { return await work(); } catch (error) { if (!left) throw error; return retry(work, left - 1); } }
      await retry(async () => { «await connect(); db();¦db(); await connect();» }); inject(Db);`,
    'after a reset': `${FLAKY} for (;;) { try { «reset();» db(); await connect(); break; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    'behind a flag': `${FLAKY} let isWired = false; for (;;) { try { if (!isWired) db(); «isWired = true;» await connect(); break; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    'with a finally': `${FLAKY} const boot = async () => { «await connect(); db();¦db(); await connect();» }; for (;;) { try { await boot().finally(() => {}); break; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    'a failure that is handled': `${FLAKY} try { db(); await connect()«.catch(() => {})»; } catch { db(); } inject(Db);`,
    'a failure that a helper handles': `${FLAKY} async function probe() { try { return await connect(); } catch (error) { «¦throw error;» } } try { db(); await probe().then(() => {}); } catch { db(); } inject(Db);`,
    'a sleep': `${FLAKY} const sleep = () => new Promise((done) => setTimeout(done)); try { db(); await «sleep¦connect»(); } catch { db(); } inject(Db);`,
    'an await on another branch': `${FLAKY} try { if (process.env.X) db(); «else» { await connect(); «db();» } } catch { db(); }`,
    'only at the first attempt': `${FLAKY} for (let i = 0; ; i++) { try { if (i «===¦>=» 0) db(); await connect(); break; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    'with another key': `${FLAKY} for (const key of [Db, «Mail¦Db»]) { const own = key; try { register(«own¦Db», { useValue: 1 }); await connect(); break; } catch (error) { if (error.code) throw error; } }`,
    'with a reset before the try': `${FLAKY} for (;;) { «reset();» try { db(); await connect(); break; } catch (error) { if (error.code) throw error; } } if (!isRegistered(Db)) inject(Mail);`,
    'with a reset after the try': `${FLAKY} for (;;) { try { db(); await connect(); break; } catch (error) { if (error.code) throw error; } «reset();» } if (!isRegistered(Db)) inject(Mail);`,
    'with a count in the body': `${FLAKY} let n = 0; while (true) { n++; try { if (n «===¦>=» 1) db(); await connect(); break; } catch (error) { if (error.code) throw error; } } inject(Db);`,
    allSettled: `${FLAKY} try { db(); await Promise.«allSettled¦all»([connect()]); } catch { db(); } inject(Db);`,
    'a fallback': `${FLAKY} try { «await connect(); db();¦db(); await connect();» } catch { register(Db, { useClass: Smtp }); } inject(Db);`,
  },

  scopes: {
    'at the top level': `${SCOPED} «await runInScope(() => inject(Db));¦inject(Db);»`,
    'in a handler': `${SCOPED} mail(); export const handler = (event) => «runInScope(use)¦use()»;`,
    'in a loop over the request': `${SCOPED} export const handler = async (event) => { for (const letter of event.kind) «await runInScope(() => inject(Db));¦inject(Db);» };`,
    'in a map over the request': `${SCOPED} export const handler = (event) => Promise.all(event.kind.split('').map(() => «runInScope(() => inject(Db))¦inject(Db)»)); await runInScope(String);`,
    'behind a transient': `${SCOPED} mail(); register(SignUp, { useClass: SignUp, lifetime: 'transient' }); await runInScope(() => inject(SignUp)); «¦inject(SignUp);»`,
    'in a callback': `${SCOPED} await new Promise((done) => done(«runInScope(() => inject(Db))¦inject(Db)»));`,
    'a bound function': `${SCOPED} const scope = createScope(); const later = scope.run(() => «bindScope»(() => inject(Db))); later(); await scope.close();`,
    'behind hasScope': `${SCOPED} const who = () => «hasScope() &&» inject(Db); who(); await runInScope(who);`,
    'a value with no scope': `${PER_SCOPE} «¦supply();» await runInScope(() => { supply(); inject(Db); });`,
    'a scope that forgets the value': `${PER_SCOPE} await runInScope(() => { supply(); inject(Db); }); await runInScope(() => { «supply();» inject(Db); });`,
    'a value that comes too late': `${PER_SCOPE} await runInScope(() => { «¦inject(Db);» supply(); inject(Db); });`,
    'a value of the outer scope': `${PER_SCOPE} await runInScope(async () => { «supply();» await runInScope(() => inject(Db)); «¦supply();» });`,
    'a value that comes while other work waits': `${PER_SCOPE} await runInScope(async () => { const work = (async () => { «await 0;» inject(Db); })(); supply(); await work; });`,
    'a value from another arm of Promise.all': `${PER_SCOPE} const work = async () => { «await 0;» inject(Db); }; const auth = async () => supply(); await runInScope(() => Promise.all([work(), auth()]));`,
    'a value of an inner scope': `register(Db, { fromScope: true }); await runInScope(async () => { await runInScope(() => registerInScope(Db, { useValue: 1 }«, { scope: 'request' }»)); inject(Db); }, { name: 'request' });`,
    'a value that is given twice': `${PER_SCOPE} export const handler = (event) => runInScope(() => { if (event.kind === 'mail') supply(); «else» supply(); inject(Db); });`,
    'a value that is given unless it is there': `${PER_SCOPE} const ensure = () => «injectOptional(Db) ??» supply(); await runInScope(() => { ensure(); ensure(); inject(Db); });`,
    'a value that an inner scope replaces': `${PER_SCOPE} const again = () => (supply(), inject(Db)); await runInScope(() => { supply(); return «runInScope(again)¦again()»; });`,
    'a value after the key was injected': `${SCOPED} await runInScope(() => { «¦inject(Db);» registerInScope(Db, { useValue: 1 }); inject(Db); });`,
    'a value for each case of a type': `${PER_SCOPE} const mode = (process.env.X ?? 'a') as 'a' | 'b'; await runInScope(() => { switch (mode) { case 'a': supply(); break; «case 'b': supply();» } inject(Db); });`,
    'a method that onStart calls': `${SCOPED} class Migrator { run() { return «runInScope(() => inject(Db))¦inject(Db)»; } } register(Migrator, { useClass: Migrator, onStart: (migrator) => migrator.run() }); await injectAsync(Migrator); await runInScope(String);`,
    'decorate after a value was asked for': `${PER_SCOPE} await runInScope(() => «injectOptional(Db)¦(supply(), inject(Db))»); decorate(Db, (inner) => inner);`,
    'a value under a setting': `${PER_SCOPE} export const handler = () => runInScope(() => { if (process.env.X) supply(); «else return;» inject(Db); });`,
    "a singleton's onStart": `${SCOPED} register(Mail, { useClass: Smtp, onStart: () => «runInScope(() => inject(Db))¦inject(Db)» }); await start(); await runInScope(use);`,
    'decorate after a scope has injected it': `${SCOPED} «¦await runInScope(() => inject(Db));» decorate(Db, (inner) => inner); await runInScope(() => inject(Db));`,
    'a timer': `${SCOPED} await runInScope(() => inject(Db)); await new Promise((done, fail) => { const work = async () => «runInScope(() => inject(Db))¦inject(Db)»; const later = () => setTimeout(() => work().then(done, fail)); later(); });`,
    'a named scope': `register(Db, { useClass: Pg, scope: 'work' }); await runInScope(() => inject(Db), { name: 'work' }); await runInScope(() => inject(Db), { name: '«work¦other»' });`,
    'wrappers by reduceRight': `${SCOPED} const open = (next) => runInScope(next); const audit = (next) => (inject(Db), next()); await [«open, audit¦audit, open»].reduceRight((next, step) => () => step(next), () => 1)();`,
    'a value after work that is awaited': `${PER_SCOPE} const work = async () => { await 0; inject(Db); }; await runInScope(async () => { «supply();» await work(); «¦supply();» });`,
    'a detached scope': `${PER_SCOPE} await runInScope(async () => { supply(); await runInScope(() => inject(Db), { detached: «false¦true» }); });`,
    'a handler that is exported for tests too': `${SCOPED} export const baseHandler = () => inject(Db); export const handler = () => «runInScope(baseHandler)¦baseHandler()»;`,
    'a decorator that opens it': `${SCOPED} const scoped = (method) => function () { return runInScope(() => method.call(this)); }; class Job { «@scoped» run() { return inject(Db); } } await new Job().run();`,
    'decorate that opens it': `${SCOPED} class Job { run() { return inject(Db); } } register(Job, { useClass: Job }); «decorate(Job, (job) => ({ run: () => runInScope(() => job.run()) }));» await inject(Job).run();`,
    'a generator': `${SCOPED} function* rows() { yield inject(Db); } const all = rows(); await runInScope(() => [...all]); «¦inject(Db);»`,
    'a try that has failed already': `${SCOPED} mail(); try { «inject(Db)¦inject(Mail)»; inject(Db); } catch (error) { «¦throw error;» }`,
    'a value that is asked for': `${PER_SCOPE} await runInScope(supply); await runInScope(() => { «if (injectOptional(Db))» inject(Db); });`,
    'a value from an earlier run of the scope': `${PER_SCOPE} const scope = createScope(); scope.run(supply); «scope.run¦await runInScope»(() => inject(Db)); await scope.close();`,
  },

  // These run, but the source does not show that their catch is meant for a missing key.
  [CAUGHT]: {
    'try around a service': `register(Db, { useFactory: () => inject(Mail) }); «try {» inject(Db); «} catch {}»`,
    'by .catch': `const track = async () => inject(Mail); await track().catch(«() => {}¦(error) => { throw error; }»);`,
    'by allSettled': `const track = async () => inject(Mail); await Promise.«allSettled¦all»([track()]);`,
    'try around a promise that is returned': `const load = async () => inject(Mail); async function get() { try { return «await» load(); } catch { return 0; } } await get();`,
    'try in a helper': `const attempt = (fn) => { try { return fn(); } «catch { return undefined; }¦finally { console.log(); }» }; attempt(() => inject(Mail));`,
    'a helper that gives the outcome': `const attempt = (work) => { try { return { value: work() }; } catch (error) { «return { error }¦throw error»; } }; attempt(() => inject(Mail));`,
    'try around a class': `db(); let job; try { job = new SignUp(); } catch «{ job = undefined; }¦(error) { throw error; }»`,
    'try with a warning': `try { const mailer = inject(Mail); mailer.go(); } catch (error) { console.warn('No mail', error); «¦throw error;» }`,
    'try that does not wait': `const later = async () => { await 0; inject(Mail); }; let work; try { work = «await» later(); } catch {} await work;`,
    'a handler that warns': `export async function handler() { try { const id = 1; await signUp(id); } catch (error) { «console.warn(error); return { ok: false }¦throw error»; } } async function signUp() { inject(Mail).go(); }`,
  },
  'exact JavaScript': {
    "a callback's third argument": `[Db, Mail, Db].filter((key, i, all) => all.indexOf(key) «===¦<=» i).forEach((key) => register(key, { useClass: Pg })); use();`,
    'null against undefined': `function wire(value) { if (value !== undefined) mail(); } wire(«null¦undefined»); inject(Mail);`,
    'null where there is a default': `function wire(key = Mail) { if (key) mail(); } wire(«undefined¦null»); inject(Mail);`,
    'a setter': `const app = { set mailer(value) { register(Mail, { useValue: value }); } }; «app.mailer = 1;» inject(Mail);`,
    'a setter of a class': `class App { set mailer(value) { register(Mail, { useValue: value }); } } const app = new App(); app.mailer = 1; «¦app.mailer = 2;» inject(Mail);`,
  },
  guards: {
    'try that names the error and throws': `try { inject(Mail); } catch (error) { if (error.code === 'MISSING_PROVIDER') console.warn(500 /* throw */); «¦throw error;» }`,
    'by hasScope': `const who = () => (hasScope() ? inject(Db) : 'system'); «who();¦await runInScope(who);»`,
    'in a caller': `const notify = () => inject(Mail); db(); inject(Db); «if (isRegistered(Mail))» notify();`,
    'in a helper': `const has = (key) => isRegistered(key); db(); inject(Db); if (has(«Mail¦Db»)) inject(Mail);`,
    'by an early return': `function notify() { if (!isRegistered(Mail)) { console.warn('No mail'); «return;» } inject(Mail); } notify();`,
    'the wrong way round': `const mailer = isRegistered(Mail) ? «inject(Mail) : undefined¦undefined : inject(Mail)»;`,
    'in a field': `class Job { private canMail = isRegistered(Mail); run() { return «this.canMail &&» inject(Mail); } } new Job().run();`,
    'around a method': `class Job { run() { return inject(Mail); } } const job = new Job(); «if (isRegistered(Mail))» job.run();`,
    "around a service's method": `class Job { run() { return inject(Mail); } } register(Job, { useClass: Job }); export const handler = () => { const job = inject(Job); «if (isRegistered(Mail))» job.run(); };`,
    'by another key of the branch': `if (process.env.X) { db(); mail(); } «if (isRegistered(Db))» use();`,
    'with a fallback': `if (process.env.X) mail(); if (!isRegistered(Mail)) { «mail();» } inject(Mail);`,
    'by injectOptional': `if (process.env.X) { db(); mail(); } «if (injectOptional(Mail))» use();`,
    'of all keys': `if (process.env.X) mail(); db(); if ([Db, Mail].«every¦some»(isRegistered)) use();`,
    'try that answers with an error': `const notify = () => inject(Mail); «mail();» let failure; const answer = () => { try { return notify(); } catch (error) { failure = error; return { status: 500 }; } }; answer(); if (failure) throw failure;`,
    'try that looks at the code': `try { inject(Mail).go(); } catch (error) { «if (error.code !== 'MISSING_PROVIDER')» throw error; }`,
    'try around a callback': `let work; try { work = () => «injectOptional¦inject»(Mail); } catch {} work();`,
  },

  doubts: {
    'a locale': {
      'main.ts': `await import(\`./locales/\${process.env.X ?? 'a'}.ts\`); «mail();» inject(Mail);`,
      'locales/a.ts': 'export default {};',
      'locales/b.ts': 'export default {};',
    },
    'a locale in a constant': {
      'main.ts': `const file = './locales/' + (process.env.X ?? 'a') + '.ts'; await import(file).catch(() => {}); «mail();» inject(Mail);`,
      'locales/a.ts': 'export default {};',
    },
    JSON: { 'main.ts': `require('./data'); require('./data.json'); «mail();» inject(Mail);`, 'data.json': '{}' },
    CommonJS: {
      'main.ts': `import { wire } from './wire.cjs'; wire(Mail); inject(Mail);`,
      'wire.cjs': `const { register } = require('portwire'); exports.wire = (key) => { «register(key, { useValue: 1 });» };`,
    },
    'exports of CommonJS by name': {
      'main.ts': `import { wire } from './wire.cjs'; wire(Mail); inject(Mail);`,
      'wire.cjs': `const { register } = require('portwire'); function wire(key) { «register(key, { useValue: 1 });» } exports.wire = wire;`,
    },
    'require of TypeScript': {
      'main.ts': `require('./wiring/a').wire(); inject(Mail);`,
      'wiring/a.ts': `${WIRE} export const wire = () => { «register(Mail, { useClass: Smtp });» };`,
    },
    'a key given to the runtime': `import { format } from 'node:util'; format('%o', Mail); new WeakRef(Mail); «mail();» inject(Mail);`,
    'a growing queue': `const queue = [JSON.parse('{ "next": [] }')]; for (const node of queue) for (const next of node.next) queue.push(next); «mail();» inject(Mail);`,
    'a state machine': `«mail();» let state = 0; while (Date.now()) { if (state === 2) { inject(Mail); break; } if (state === 1) state = 2; if (state === 0) { state = 1; } }`,
  },
};
