// Each case is a program whose lines announce their findings. A case that announces none must be found sound.
import { folder } from '../support';
import { GIVES_A, project } from './project';
import { announced, brief, check } from './support';

const PRELUDE =
  `import { contribute, createInjectionToken, createMultiToken, createScope, decorate, defineCompositionRoot, defineModule, inject, injectAsync, injectLazy, injectOptional, isRegistered, register, registerInScope, reset, runInScope, start, Token } from 'portwire'; ` +
  `const [A, B, C] = ['A', 'B', 'C'].map((name) => createInjectionToken(name)); const User = new Token('User', { useFactory: () => 1, lifetime: 'scoped' }); const value = { useValue: 1 }; declare const flag: boolean;`;

const cases = {
  'inject is found wherever it stands': `
    class Base { base = inject(A); } //! error MISSING_PROVIDER A
    class UseCase extends Base {
      constructor(parameter = inject(A)) { super(); } //! error MISSING_PROVIDER A
      method() { return this.helper(); }
      private helper() { return inject(A); } //! error MISSING_PROVIDER A
      get getter() { return inject(A); } //! error MISSING_PROVIDER A
      viaClass() { return this.constructor.create(); }
      static create() { return inject(A); } //! error MISSING_PROVIDER A
      arrow = () => inject(A); //! error MISSING_PROVIDER A
      static shared = inject(A); //! error MISSING_PROVIDER A
    }
    new UseCase();
    register(B, { useFactory: () => () => inject(A) }); //! error MISSING_PROVIDER B > A
    register(C, { useValue: { run() { return inject(A); } } }); //! error MISSING_PROVIDER C > A
    export const handler = async () => { try { [B, C].map(inject); } catch { return 500; } };
    setTimeout(function tick() { inject(A); setTimeout(tick); }); //! error MISSING_PROVIDER A`,

  'a handler of a queue needs its keys for each message': `
    if (process.env.LOCAL) register(A, value);
    export const handler = (event) => {
      const failures = [];
      for (const record of event.Records) inject(A); //! error MISSING_PROVIDER A
      for (const { messageId } of event.Records)
        try { inject(B); } catch { failures.push({ itemIdentifier: messageId }); } //! error MISSING_PROVIDER B
      return { batchItemFailures: failures };
    };`,

  'what follows an exit does not come after the stop before it': `
    import { stop } from 'portwire';
    register(A, value);
    const quit = async (code) => { await stop(); process.exit(code); };
    if (process.argv.includes('--version')) await quit(0);
    inject(A);
    async function shutDown() { await stop(); inject(A); process.exit(0); } //! error STOPPED A
    process.once('SIGTERM', shutDown);
    export const closeHandler = async () => { inject(A); await stop(); };
    process.once('SIGINT', closeHandler);`,

  'a catch that goes on without a registration gets a note, unless the key is not needed then': `
    import { connect } from 'node:net';
    try { await connect(); register(A, value); } catch {} //! note UNCERTAIN_REGISTRATION A
    try { await connect(); register(B, value); } catch { register(B, value); }
    async function tryC() { try { JSON.parse(process.env.C); register(C, value); return true; } catch { return false; } }
    [A, B].map(inject);
    if (await tryC()) inject(C);`,

  "a scoped key outside a scope is a note where a condition may be the program's own test for one": `
    import { context } from 'node:domain';
    if (context.getStore()) inject(User); //! note NO_SCOPE User`,

  'a value that unknown callers may supply gets a note': `
    import { promisify } from 'node:util';
    register(A, { fromScope: true });
    const supply = promisify((done) => done(registerInScope(A, value)));
    await runInScope(async () => { await supply(); inject(A); }); //! note MISSING_PROVIDER A`,

  'a value that only some requests supply gets a note, unless the others are turned away': `
    for (const key of [A, B]) register(key, { fromScope: true });
    function requireB(event) { if (!event.b) throw new Error('401'); }
    export const handler = (event) => runInScope(() => {
      if (event.a) registerInScope(A, value);
      if (event.b) registerInScope(B, value);
      requireB(event);
      if (event.a) inject(A);
      inject(A); //! note MISSING_PROVIDER A
      inject(B);
    });`,

  'two values under tests that may exclude each other get a note': `
    register(A, { fromScope: true });
    export const handler = (event) => runInScope(() => {
      if (event.auth.startsWith('Bearer ')) registerInScope(A, value);
      if (event.auth.startsWith('Basic ')) registerInScope(A, value); //! note ALREADY_REGISTERED A
      return injectOptional(A);
    });`,

  "a start in a framework's plugin may come after a later registration": `
    import Fastify from 'fastify';
    const app = Fastify();
    app.register(async () => { await start(); });
    register(A, { useAsyncFactory: async () => 1 });
    await app.ready();
    inject(A);`,

  'a value that each turn of a loop gives to one scope gets a note': `
    for (const key of [A, B]) register(key, { fromScope: true });
    export const handler = (event) => runInScope(async () => {
      for (const record of event.Records) {
        registerInScope(A, value); //! note ALREADY_REGISTERED A
        await runInScope(() => (registerInScope(B, value), [A, B].map(inject)));
      }
    });`,

  'providers on different branches make no captive': `
    const useFactory = () => inject(A);
    if (process.env.X) { register(A, { useFactory: () => 1, lifetime: 'scoped' }); register(B, { useFactory, lifetime: 'scoped' }); }
    else { register(A, value); register(B, { useFactory }); }
    await runInScope(() => inject(B));`,

  'a case that a pattern may refuse gets a note': `
    if (!/^[ab]$/.test(process.env.X)) throw new Error('Which?');
    if (process.env.X === 'a' || process.env.X === 'b') register(A, value); //! note UNCERTAIN_REGISTRATION A
    inject(A);`,

  'a request may be in a scope that a wrapper of the application, or a middleware that is not followed, has opened': `
    import { Hono } from 'hono';
    import { every } from 'hono/combine';
    import { requestScope } from 'portwire/hono';
    export const wrapped = new Hono().get('/', () => inject(User));
    export const fetch = (request) => runInScope(() => wrapped.fetch(request));
    export const app = new Hono().use('/a', requestScope()).use('/b', every(requestScope())).get('/b', () => inject(User));`,

  'a cycle or a captive that no setting can bring about is none': `
    register(A, { useFactory: () => process.env.X && inject(B) });
    register(B, { useFactory: () => process.env.X || inject(A) });
    register(C, { useFactory: () => process.env.X && inject(User), lifetime: process.env.X ? 'scoped' : 'singleton' });
    await runInScope(() => [A, B, C].map(inject));`,

  'a start that nothing waits for may not have ended': `
    register(A, { useAsyncFactory: async () => 1 });
    void start();
    export const handler = () => inject(A); //! note NOT_STARTED A`,

  'a debounced listener gets a scope of its own': `
    import { listen } from 'portwire/events';
    listen(A, (event) => inject(User), { debounce: 1 });`,

  'where no scope is ever opened, a callback is in none': `
    setInterval(() => inject(User), 10); //! error NO_SCOPE User`,

  'a callback, and an export that is no handler, may be in the scope of their caller': `
    import { EventEmitter } from 'node:events';
    const bus = new EventEmitter();
    await runInScope(() => bus.emit('tick'));
    bus.on('tick', () => inject(User));
    export const whoIsIt = () => inject(User);`,

  'a key that stubMissing may serve is no error': `
    import { stubMissing } from 'portwire/testing';
    stubMissing(() => 1); //! note UNKNOWN_KEY
    inject(A); //! note MISSING_PROVIDER A`,

  'code that nothing reaches needs nothing': `
    class Unused { a = inject(A); }
    function unused() { register(B, value); return inject(A); }
    const table = { unused, Unused };
    class Given { constructor(a = inject(A)) {} }
    new Given(1);
    const Port = createInjectionToken('Port', { useClass: Unused });
    register(Port, value);
    if (inject(Port) instanceof Unused) console.log('never');
    register(C, { useClass: Unused }); //! warning UNUSED_REGISTRATION C`,

  'names do not count, declarations do': {
    'main.ts': `
      import * as di from './di';
      import Port, { Tokens } from './tokens';
      function shadowed(inject) { return inject(A); }
      shadowed(String);
      const { add } = di;
      add(Port, value);
      di.get(Port);
      di.get(Tokens.Port); //! error MISSING_PROVIDER Port`,
    'di.ts': `export { inject as get, register as add } from 'portwire';`,
    'tokens.ts': `import * as portwire from 'portwire';
      export default portwire.createInjectionToken('Port');
      export namespace Tokens { export const Port = portwire.createInjectionToken('Port'); }`,
  },

  'a program on defaults alone is wired': `inject(createInjectionToken('Clock', { useClass: Date }));`,

  'a class is a key': `
    import { S3Client, Other } from 'not-installed';
    abstract class Store { a = inject(A); }
    class Sql { b = inject(B); } //! error MISSING_PROVIDER Store > B
    register(Store, { useClass: Sql });
    register(S3Client, { useClass: S3Client });
    [Store, S3Client].forEach((key) => inject(key));
    inject(Sql); //! error MISSING_PROVIDER Sql
    inject(Other); //! note MISSING_PROVIDER not-installed.Other`,

  'helpers pass keys and providers on': `
    const bind = (key, useClass, options = {}) => register(key, { useClass, ...options });
    class Repository { constructor(private readonly key) {} get() { return inject(this.key); } } //! error MISSING_PROVIDER A > C
    bind(A, class extends Repository { constructor() { super(C); } });
    class Wiring { production() { bind(B, Map); } test() { bind(B, Set); bind(C, Set); } }
    new Wiring().production();
    inject(A); inject(B);`,

  'deps and aliases are injections': `
    const Options = createInjectionToken('Options');
    register(Options, { useFactory: (options) => options, deps: { b: B } }); //! error MISSING_PROVIDER A > Options > B
    register(A, { useClass: Map, deps: [Options, createInjectionToken('Alias', { useExisting: C })] }); //! error MISSING_PROVIDER A > Alias > C
    inject(A);`,

  'optional, guarded, lazy and async injection': `
    injectOptional(A);
    function guarded() { if (isRegistered(A)) inject(A); }
    guarded();
    injectLazy(A); //! error MISSING_PROVIDER A
    await injectAsync(A); //! error MISSING_PROVIDER A
    register(B, { useFactory: () => inject(C) }); //! error MISSING_PROVIDER B > C
    injectOptional(B);`,

  'a decorator and a contribution are parts of their key': `
    const [List, Empty] = [createMultiToken('List'), createMultiToken('Empty')];
    contribute(List, value);
    contribute(List, { useFactory: () => inject(B) }); //! error MISSING_PROVIDER List > B
    register(A, value);
    decorate(A, (inner) => [inner, inject(User)]); //! error CAPTIVE_DEPENDENCY A > User
    decorate(C, () => inject(B)); //! warning UNUSED_DECORATOR C
    inject(List); inject(Empty); inject(A);`,

  'an inject before its register': `
    register(A, { useFactory: () => inject(B) }); //! error MISSING_PROVIDER A > B
    inject(A);
    register(B, value);
    const Clock = createInjectionToken('Clock', value);
    new (class { clock = inject(Clock); })();
    register(Clock, value); //! error ALREADY_REGISTERED Clock
    async function main() { await 1; inject(C); register(C, value); } //! error MISSING_PROVIDER C
    void main();`,

  'an inject that only stands before its register': `
    const handler = new (class { run() { return inject(A); } lazy = injectLazy(A); })();
    setTimeout(() => inject(A));
    (async () => { await 1; inject(A); })();
    Promise.resolve().then(() => inject(A));
    injectOptional(A);
    register(A, value);
    handler.run();`,

  "a service's method that start-up code calls too early": `
    register(A, { useClass: class { run() { return inject(B); } } }); //! error MISSING_PROVIDER B
    inject(A).run();
    register(B, value);`,

  'files run in the order of their imports, and an import of a type runs none': {
    'main.ts': `
      import { Shape } from './types';
      import { Early } from './early';
      import './wiring';
      const shape: Shape = inject(Early);`,
    'types.ts': `import { register } from 'portwire'; import { Early } from './early'; export interface Shape {} register(Early, { useValue: 2 });`,
    'early.ts': `import { createInjectionToken, inject } from 'portwire';
      export const Early = createInjectionToken('Early');
      inject(Early); //! error MISSING_PROVIDER Early`,
    'wiring.ts': `import { register } from 'portwire'; import { Early } from './early'; register(Early, { useValue: 1 });`,
  },

  'a double registration': `
    register(A, value);
    register(A, value); //! error ALREADY_REGISTERED A
    register(B, value);
    reset();
    register(B, value);
    export function one() { register(C, value); return [A, B, C].map(inject); }
    export function other() { register(C, value); }`,

  'an exported function that the entry calls itself runs once': `
    export async function main() { register(A, value); inject(A); }
    void main();`,

  'a call that has a try to itself may fail': `
    function tracer() { try { return inject(A); } catch { return undefined; } }
    tracer();
    register(B, value);
    try { register(B, value); } catch {} //! note UNCERTAIN_REGISTRATION B
    try { inject(B); inject(C); } catch {} //! error MISSING_PROVIDER C`,

  'a cycle counts only what construction calls': `
    register(A, { useClass: class { b = inject(B); } });
    register(B, { useClass: class { constructor() { this.load(); } load() { inject(A); } } }); //! error CIRCULAR_DEPENDENCY A > B > A
    register(C, { useClass: class { lazy = injectLazy(C); later = injectAsync(C); method() { inject(C); } constructor() { setTimeout(() => inject(C)); } } });
    inject(A); inject(C);`,

  'an async cycle': `
    register(A, { useAsyncFactory: async () => { await 1; return injectAsync(B); } });
    register(B, { useAsyncFactory: async () => Promise.all([injectAsync(A)]) }); //! error CIRCULAR_DEPENDENCY A > B > A
    register(C, { useFactory: async () => { await 1; return inject(C); } });
    await start(); inject(C);`,

  'a captive, through transients, aliases and calls': `
    const Alias = createInjectionToken('Alias', { useExisting: User }); //! error CAPTIVE_DEPENDENCY A > B > Alias > User
    register(B, { useFactory: () => inject(Alias), lifetime: 'transient' });
    register(A, { useFactory: () => inject(B) });
    const Reader = createInjectionToken('Reader', { useClass: class { read() { return inject(User); } } }); //! error CAPTIVE_DEPENDENCY C > User
    register(C, { useFactory: () => inject(Reader).read() });
    const Lazy = createInjectionToken('Lazy', { useFactory: () => injectLazy(User)() }); //! error CAPTIVE_DEPENDENCY Lazy > User
    const Fine = createInjectionToken('Fine', { useFactory: () => inject(User), scope: 'request' });
    await runInScope(() => [A, C, Lazy, Fine].map(inject));`,

  'what a scope supplies': `
    register(A, { fromScope: true });
    register(B, { fromScope: true });
    export const handler = () => createScope().run(() => {
      registerInScope(A, { useFactory: () => inject(C) }); //! error MISSING_PROVIDER A > C
      inject(A);
      inject(B); //! error MISSING_PROVIDER B
    });`,

  'start builds what is eager, async or required, and verifies what all declare': `
    const [Lazy, Unused, Deferred, Missing] = ['Lazy', 'Unused', 'Deferred', 'Missing'].map((name) => createInjectionToken(name));
    const shared = defineModule({ name: 'shared', register() {
      register(A, { useFactory: () => inject(Missing), eager: true }); //! error MISSING_PROVIDER A > Missing
      register(B, { useValue: 1, onStart: () => inject(Missing) }); //! error MISSING_PROVIDER B > Missing
      register(Unused, { useFactory: () => inject(Missing), deps: [C] }); //! error MISSING_PROVIDER Unused > C //! warning UNUSED_REGISTRATION Unused
      register(Deferred, { useAsyncFactory: async () => inject(Missing), eager: false }); //! warning UNUSED_REGISTRATION Deferred
    } });
    const off = defineModule({ name: 'off', enabled: false, requires: [Missing] });
    const http = ({ key }) => defineModule({ name: 'http', imports: [shared, off], requires: [Lazy], //! error MISSING_PROVIDER Lazy
      ready: () => inject(key), //! error MISSING_PROVIDER Missing
    });
    await start({ modules: [shared, http({ key: Missing })] });`,

  'an entry that names its profile is checked under that one': {
    'main.ts': `
      import { root } from './root';
      const run = async (profile) => { await using app = await root.start(profile); };
      run('preview');`,
    'root.ts': `import { createInjectionToken, defineCompositionRoot } from 'portwire';
      export const Store = createInjectionToken('Store');
      export const root = defineCompositionRoot({ profiles: { broken: [], preview: [() => import('./preview.js')] }, requires: [Store] });`,
    'preview.ts': `import { createInjectionToken, defineModule, inject, register } from 'portwire'; import { Store } from './root';
      export default defineModule({ name: 'preview', register: () => register(Store, { useFactory: () => inject(createInjectionToken('Url')) }) }); //! error MISSING_PROVIDER Store > Url`,
  },

  'any other under each, and test-only adapters belong to the profile named test': {
    'main.ts': `
      import { Fake } from './store.fake';
      const fakes = defineModule({ name: 'fakes', register: () => register(A, { useClass: Fake }) });
      const sneaky = defineModule({ name: 'sneaky', register: () => register(A, { useFactory: () => new Fake() }) }); //! error TEST_ONLY_ADAPTER A
      const root = defineCompositionRoot({ profiles: { test: [fakes], staging: [sneaky], production: [] } });
      root.register(process.env.PROFILE);
      inject(A); //! error MISSING_PROVIDER A`,
    'store.fake.ts': 'export class Fake {}',
  },

  'a root that is only exported is checked too': `
    export const root = defineCompositionRoot({ requires: [A] }); //! error MISSING_PROVIDER A`,

  'a profile that is not there': `
    defineCompositionRoot({ profiles: { production: [] }, requires: [User] }).start('prod'); //! error INVALID_COMPOSITION`,

  'what every branch, a known loop or a once-guard registers is there': `
    const Port = createInjectionToken('Port', { useFactory: () => inject(C) });
    if (flag) register(Port, value);
    else register(Port, value);
    for (const [key, provider] of [[A, value]]) register(key, provider);
    let done = false;
    function once() { if (done) return; done = true; register(B, value); }
    once(); once();
    [Port, A, B].map(inject);`,

  'a registration in a callback or in a loop that is not known is a note, and no error follows from it': `
    const Port = createInjectionToken('Port', { useFactory: () => inject(C) }); //! note MISSING_PROVIDER Port > C
    setTimeout(() => register(Port, value));
    setTimeout(() => register(A, value)); //! note UNCERTAIN_REGISTRATION A
    for (const _ of process.argv) { register(B, value); break; } //! note UNCERTAIN_REGISTRATION B
    export const handler = () => [Port, A, B].map(inject);`,

  'a condition that the source decides is none': `
    function wire(kind) {
      if (!process.env.URL) throw new Error('No URL');
      switch (kind) { case 'fake': register(B, value); break; default: register(A, value); }
      if (kind === 'fake') register(A, value);
    }
    wire('real');
    inject(A);
    inject(B); //! error MISSING_PROVIDER B`,

  'a computed key may be any': `
    register(globalThis[process.argv[2]], value); //! note UNKNOWN_KEY
    inject(A); //! note MISSING_PROVIDER A
    register(B, JSON.parse(process.argv[3])); //! note UNKNOWN_PROVIDER
    export const get = (key) => inject(key); //! note UNKNOWN_KEY`,

  'so may the keys of modules that are found at run time': `
    import { discoverModules } from 'portwire/node';
    await start({ modules: await discoverModules('./modules') }); //! note UNKNOWN_MODULE
    inject(A); //! note MISSING_PROVIDER A`,

  'a package can register only the keys that it is given': `
    import { plugin } from 'not-installed';
    await start({ modules: [plugin({ store: A })] }); //! note UNKNOWN_MODULE
    inject(A); //! note MISSING_PROVIDER A
    inject(B); //! error MISSING_PROVIDER B`,

  'a cycle under a condition is a note': `
    register(A, { useFactory: () => (flag ? inject(A) : 1) }); //! note CIRCULAR_DEPENDENCY A > A
    inject(A);`,

  "portwire's own ports and tsyringe's registrations are known": `
    import { Config, configModule, createConfigToken } from 'portwire/config';
    import { defineEvent, EventBus, listen } from 'portwire/events';
    import { CurrentRequest } from 'portwire/express';
    import { createHandler, LambdaEvent } from 'portwire/lambda';
    import { override } from 'portwire/testing';
    import { container, inject as param, injectable, singleton } from 'tsyringe';
    @singleton() class Legacy {}
    @injectable() class Controller { constructor(@param(C.symbol) c, legacy: Legacy) {} } //! error MISSING_PROVIDER Controller > C
    container.register(A.symbol, value);
    override(B, value);
    register(Controller, { useClass: Controller });
    const Audit = createInjectionToken('Audit', { useFactory: () => inject(CurrentRequest) }); //! error CAPTIVE_DEPENDENCY Audit > CurrentRequest
    listen(defineEvent('Added'), C); //! error MISSING_PROVIDER C
    const root = defineCompositionRoot({ modules: [configModule({ sources: [] })] });
    export const handler = createHandler(root, undefined, () => [A, B, Legacy, Controller, Audit, Config, EventBus, LambdaEvent, createConfigToken('Port')].map(inject));`,

  'what a function source injects needs a provider': `
    import { configModule, fromFolder, fromFunction } from 'portwire/config';
    const vault = fromFunction('the vault', async () => inject(A)); //! error MISSING_PROVIDER Config > A
    await start({ modules: [configModule({ sources: [fromFolder('secrets'), vault] })] });`,

  'tokens that are shared under one name are one key, and no others are': `
    import { share } from 'portwire';
    declare const names: string[];
    register(share(createInjectionToken('Store')), value);
    inject(share(createInjectionToken('Store')));
    inject(createInjectionToken('Store')); //! error MISSING_PROVIDER Store
    inject(share(createInjectionToken('Other'))); //! error MISSING_PROVIDER Other
    const named = (name) => { const token = share(createInjectionToken(name)); register(token, value); return token; };
    [named(names[0]), named(names[1])].map(inject);`,

  'a root that replaces an earlier one is checked like any other': `
    await defineCompositionRoot({ modules: [{ name: 'a', register: () => register(A, value) }] }).start(undefined, { replace: import.meta.url });
    inject(A);
    inject(B); //! error MISSING_PROVIDER B`,

  'under Next.js, a route needs providers, and shares the keys that it has in common with the root': {
    'main.ts': `
      import { Config } from 'portwire/config';
      import { EventBus } from 'portwire/events';
      import { Child } from './child';
      import { Clock, Local, Private, Reports, Shared, SharedCase, Tenant, UseCase, withApp } from './root';
      export default withApp(Child);
      export const POST = withApp(async () => {
        [Shared, Local, Config, EventBus, Reports].map(inject);
        await inject(SharedCase).run();
        inject(A); //! error MISSING_PROVIDER A
        inject(Private); //! error UNSHARED_KEY Private
        inject(UseCase); //! error UNSHARED_KEY UseCase
        injectOptional(Clock); //! error UNSHARED_KEY Clock
        registerInScope(Tenant, value); //! error UNSHARED_KEY Tenant
      });`,
    'child.tsx': `import { inject } from 'portwire'; import { Private } from './root';
      const Inner = () => <p>{inject(Private)}</p>; //! error UNSHARED_KEY Private
      export const Child = () => <Inner />;`,
    'root.ts': `import { createInjectionToken, defineCompositionRoot, inject, register, share } from 'portwire';
      import { configModule } from 'portwire/config';
      import { requestScope } from 'portwire/next';
      export const Shared = share(createInjectionToken('Shared'));
      export const [Private, Local, Clock] = ['Private', 'Local', 'Clock'].map((name) => createInjectionToken(name, { useValue: 1 }));
      export const Tenant = createInjectionToken('Tenant', { fromScope: true });
      export const Reports = share(createInjectionToken('Reports', { useFactory: () => inject(Private) })); //! error UNSHARED_KEY Private
      export class UseCase { clock = inject(Clock); }
      export class SharedCase { static { share(this, 'SharedCase'); } run() { return [inject(Private), inject(Tenant)]; } }
      const app = { name: 'app', requires: [Private], ready: () => inject(Private), register() {
        register(Shared, { useValue: 1 });
        register(Private, { useValue: 1 });
        register(UseCase, { useClass: UseCase });
        register(SharedCase, { useClass: SharedCase });
      } };
      export const withApp = requestScope(defineCompositionRoot({ modules: [app, configModule({ sources: [] })] }));`,
  },

  'recursion, wide call trees and long chains end': `
    const down = (n, options) => (n > 0 ? down(n - 1, { options }) : inject(A)); //! error MISSING_PROVIDER A
    down(3, {});
    ${Array.from({ length: 60 }, (_, i) => `function w${i}(o) { w${i + 1}({ o }); w${i + 1}(() => o); }`).join(' ')}
    function w60() { inject(B); } //! error MISSING_PROVIDER B
    ${Array.from({ length: 3000 }, (_, i) => `function c${i}() { c${i + 1}(); }`).join(' ')}
    function c3000() { inject(C); } //! error MISSING_PROVIDER C
    w0(); c0();`,
};

const programs = Object.entries(cases).map(([name, source], index) => {
  const files = Object.entries(typeof source === 'string' ? { 'main.ts': source } : source);
  const placed = files.map(([file, text]) => [`${index}/${file}`, file === 'main.ts' ? PRELUDE + text : text]);
  return { name, prefix: `${index}/`, files: Object.fromEntries(placed) };
});

let report;
beforeAll(async () => {
  const manifest = { 'package.json': { portwire: { testOnly: ['**/*.fake.ts'] } } };
  report = await check(folder(Object.assign(manifest, ...programs.map(({ files }) => files))), '*/main.ts');
});

test.each(programs)('$name', ({ prefix, files }) => {
  expect(report.checked.map(({ entry }) => entry)).toContain(`${prefix}main.ts`);
  expect(
    report.findings
      .filter(({ file }) => file.startsWith(prefix))
      .map(brief)
      .sort(),
  ).toEqual(announced(files));
});

test("what one entry assigns does not change another's verdict", async () => {
  const files = {
    'settings.ts': `export const settings = { mail: false };`,
    'a.ts': `${PRELUDE} import { settings } from './settings';
      if (settings.mail) inject(A);
      if (settings.mail) register(B, value);
      inject(B); //! error MISSING_PROVIDER B`,
    'b.ts': `${PRELUDE} export const handler = (user) => { user.mail = inject(User); };`,
  };
  const cwd = folder(files);
  const ofA = ({ findings }) => findings.filter(({ file }) => file === 'a.ts').map(brief);
  expect(ofA(await check(cwd, 'a.ts', 'b.ts'))).toEqual(announced(files));
  expect(ofA(await check(cwd, 'a.ts'))).toEqual(announced(files));
});

test.each<any>([
  [
    'a constructor counts behind a mixin and an empty list of deps, and a parameter whose type allows undefined does not',
    {
      'main.ts': `type Maybe<T> = T | undefined; class Lenient { constructor(url: Maybe<string>) {} }
        class Strict { constructor(url: string) {} }
        const timed = (base) => class extends base { constructor(...all: any[]) { super(...all); } };
        const bind = (key, useClass, ...deps) => register(key, { useClass, deps });
        register(Lenient, { useClass: Lenient });
        register(A, { useClass: timed(Strict) }); //! error MISSING_ARGUMENTS
        bind(B, Strict); //! error MISSING_ARGUMENTS
        [Lenient, A, B].map(inject);`,
    },
  ],
  [
    'a class that would be built without its arguments',
    {
      'main.ts': `class Base { constructor(readonly url: string) {} } class Heir extends Base {}
        class Lenient { constructor(a = 1, b?: string, ...c: string[]) {} }
        register(Base, { useClass: Base, deps: [A] }); register(Lenient, { useClass: Lenient }); ${GIVES_A}
        register(Heir, { useClass: Heir }); //! error MISSING_ARGUMENTS
        const Port = createInjectionToken('Port', { useClass: Base }); //! error MISSING_ARGUMENTS
        const Replaced = createInjectionToken('Replaced', { useClass: Base }); register(Replaced, { useValue: 1 });
        [Base, Heir, Lenient, Port, Replaced].forEach((key) => inject(key));`,
    },
  ],
  [
    'a key of a scope that a request registers',
    {
      'main.ts': `import { isRegistered } from 'portwire';
        const [User, Tenant, Job] = ['User', 'Tenant', 'Job'].map((name) => createInjectionToken(name, { fromScope: true }));
        register(Job, { useValue: 'at start-up' }); inject(Job);
        await runInScope(() => { register(User, { useValue: 1 }); inject(User); }); //! error REGISTERED_IN_REQUEST User
        export const handler = (event) => {
          if (!isRegistered(Tenant)) register(Tenant, { useValue: event.tenant }); //! error REGISTERED_IN_REQUEST Tenant
        };`,
    },
  ],
])('%s', async (_, files) => {
  expect((await check(project(files), 'main.ts')).findings.map(brief).sort()).toEqual(announced(files));
});
