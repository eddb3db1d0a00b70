// Programs on tsyringe, alone or beside portwire. Findings are announced with //!. Each program is also run, and fails if it announces an error.
import { ts } from 'ts-morph';
import { folder } from '../support';
import { announced, brief, check, portwire } from './support';

const OPTIONS = { target: 'es2022', module: 'commonjs', experimentalDecorators: true, emitDecoratorMetadata: true };
const TSYRINGE = `import 'reflect-metadata'; import { autoInjectable, container, delay, inject, injectable, injectAll, injectWithTransform, instanceCachingFactory, Lifecycle, predicateAwareClassFactory, registry, scoped, singleton } from 'tsyringe';`;
const PORTWIRE = `import * as wire from 'portwire'; import { getTsyringeContainer } from 'portwire/tsyringe';`;
const filesOf = (code) => ({
  'tsconfig.json': { compilerOptions: OPTIONS },
  'main.ts': `${TSYRINGE} ${PORTWIRE} ${code}`,
});

const NEEDS_DB = `@injectable() class Orders { constructor(@inject('Db') db) {} }`;
const CLOCK = `const Clock = wire.createInjectionToken('Clock', { useValue: 12 });`;

const PROGRAMS = {
  'each way to register': `class Sql {} const S = Symbol('S');
    container.register('a', Sql).register('b', { useClass: Sql }).register('c', { useToken: 'a' }).register(S, { useValue: 1 });
    container.registerInstance('d', 1); container.registerType('e', 'a'); container.registerType('f', Sql); container.registerSingleton('g', Sql);
    container.register(Symbol.for('h'), { useFactory: (c) => c.resolve('g') });
    for (const key of ['a', 'b', 'c', 'd', 'e', 'f', S, Symbol.for('h')]) container.resolve(key);`,
  'a misspelt string': `container.register('DB', { useValue: 1 });
    ${NEEDS_DB} //! error MISSING_PROVIDER Orders > Db
    container.resolve(Orders);`,
  'two symbols of one description': `const TYPES = { A: Symbol(), B: Symbol() };
    container.registerInstance(TYPES.A, 1); container.resolve(TYPES.A);
    container.resolve(TYPES.B); //! error MISSING_PROVIDER B`,
  'an alias of nothing': `container.register('a', { useToken: 'b' }); //! error MISSING_PROVIDER a > b
    container.resolve('a');`,
  'what a factory resolves': `container.register('a', { useFactory: instanceCachingFactory((c) => c.resolve('b')) }); //! error MISSING_PROVIDER a > b
    container.resolve('a');`,
  'a factory that chooses a class': `${NEEDS_DB} //! error MISSING_PROVIDER a > Orders > Db
    container.register('a', { useFactory: predicateAwareClassFactory(() => true, Orders, class {}) }); container.resolve('a');`,
  'the last registration wins': `${NEEDS_DB} container.register('a', Orders); container.register('a', { useValue: 1 }); container.resolve('a');`,
  'resolveAll builds each': `${NEEDS_DB} //! error MISSING_PROVIDER a > Db
    container.register('a', Orders); container.register('a', { useValue: 1 }); container.resolveAll('a');`,
  'an empty list': `@injectable() class A { constructor(@injectAll('a') all) {} } //! error MISSING_PROVIDER A > a
    container.resolve(A);`,
  'optional keys': `@injectable() class A { constructor(@inject('a', { isOptional: true }) one, @injectAll('b', { isOptional: true }) all) {} }
    container.resolve(A); if (container.isRegistered('c')) container.resolve('c');`,
  'a parameter by its type': `${NEEDS_DB} //! error MISSING_PROVIDER A > Orders > Db
    class Plain {} @singleton() class A { constructor(plain: Plain, orders: Orders) {} } container.resolve(A);`,
  'the constructor of a base': `${NEEDS_DB} //! error MISSING_PROVIDER A > Db
    @injectable() class A extends Orders {} container.resolve(A);`,
  'an interface with no @inject': `interface Db { query(): void }
    @injectable() class A { constructor(db: Db) {} } //! error MISSING_ARGUMENTS
    container.resolve(A);`,
  'a class with parameters and no decorator': `class Settings { constructor(readonly url: string) {} }
    container.resolve(Settings); //! error MISSING_PROVIDER Settings`,
  'such a class as a useClass': `class Settings { constructor(readonly url: string) {} }
    container.register('a', Settings); //! error MISSING_ARGUMENTS
    container.resolve('a');`,
  'an abstract class': `abstract class Mail { abstract send(): void }
    container.resolve(Mail as any).send(); //! error MISSING_PROVIDER Mail`,
  'decorators that register': `@registry([{ token: 'a', useValue: 1 }, { token: 'b', useClass: class {}, options: { lifecycle: Lifecycle.Singleton } }]) class All {}
    @scoped(Lifecycle.ContainerScoped, 'c') class C {} @injectable({ token: ['d', 'e'] }) class D {}
    for (const key of ['a', 'b', 'c', 'd', 'e']) container.resolve(key);`,
  'a decorator of your own': `const InjectDb = () => inject('Db');
    @injectable() class A { constructor(@InjectDb() db) {} } //! error MISSING_PROVIDER A > Db
    container.resolve(A);`,
  'a transformer': `class Upper { transform(text) { return text; } }
    @injectable() class A { constructor(@injectWithTransform('Db', Upper) db) {} } //! error MISSING_PROVIDER A > Db
    container.resolve(A);`,
  '@autoInjectable with new': `@autoInjectable() class A { constructor(@inject('a') a?, @inject('b') b?) {} } //! error MISSING_PROVIDER b
    new A(1);`,
  '@autoInjectable with all its arguments': `@autoInjectable() class A { constructor(@inject('a') a?) {} } new A(1); container.resolve(class {});`,
  'a cycle': `@injectable() class A { constructor(@inject('b') b) {} }
    @injectable() class B { constructor(@inject('a') a) {} } //! error CIRCULAR_DEPENDENCY a > b > a
    container.register('a', A).register('b', B).resolve('a');`,
  'a cycle with delay': `@injectable() class A { constructor(@inject(delay(() => B)) b) {} }
    @injectable() class B { constructor(a: A) {} } container.resolve(B);`,
  'a resolve before its registration': `${NEEDS_DB} //! error MISSING_PROVIDER Orders > Db
    container.resolve(Orders); container.registerInstance('Db', 1);`,
  'one branch alone': `if (process.env.DATABASE_OF_THIS_TEST) container.registerInstance('Db', 1);
    container.resolve('Db'); //! error MISSING_PROVIDER Db`,
  'a wrapper that is called often': `const get = (key) => container.resolve(key); container.registerInstance('a', 1);
    ${`get('a'); `.repeat(300)}
    get('b'); //! error MISSING_PROVIDER b`,
  "a child's registrations serve its parent's classes": `${NEEDS_DB} container.register('a', Orders);
    export const handler = () => container.createChildContainer().registerInstance('Db', 1).resolve('a'); handler();`,
  'a child that lacks what its sibling has': `${NEEDS_DB} //! error MISSING_PROVIDER Orders > Db
    container.createChildContainer().registerInstance('Db', 1).resolve(Orders); container.createChildContainer().resolve(Orders);`,
  "a parent that is asked for its child's key": `container.createChildContainer().registerInstance('Db', 1);
    container.resolve('Db'); //! error MISSING_PROVIDER Db`,
  'a child that wraps a service of its parent': `container.registerInstance('a', 1);
    container.createChildContainer().register('a', { useFactory: () => [container.resolve('a')] }).resolve('a');`,
  'a container that goes where it is not followed': `const request = JSON.parse('{}');
    request.container = container; //! note UNKNOWN_KEY
    container.resolve(class {});`,
  'a subclass that lacks the decorator': `@injectable() class Base { constructor(@inject('Db') db) { db.query(); } } class A extends Base {}
    container.resolve(A); //! error MISSING_PROVIDER A`,
  'a class of the language': `container.register('Cache', { useClass: Map }).resolve('Cache');`,
  "a factory's own child": `container.register('a', { useFactory: (c) => c.createChildContainer().registerInstance('Db', 1).resolve('Db') }).resolve('a');
    container.resolve('Db'); //! error MISSING_PROVIDER Db`,
  'a computed key': `container.isRegistered(process.title) && container.resolve(process.title + '!'); //! note UNKNOWN_KEY`,

  'a string that has moved to portwire': `${CLOCK}
    @injectable() class Billing { constructor(@inject('Clock') now) {} } //! error MISSING_PROVIDER Billing > Clock
    getTsyringeContainer().resolve(Billing);`,
  'a token that is asked of the global container': `${CLOCK}
    @injectable() class Billing { constructor(@inject(Clock.symbol) now) {} } //! error MISSING_PROVIDER Billing > Clock
    container.resolve(Billing);`,
  "a token that is asked of portwire's container, or of its child": `${CLOCK}
    @singleton() class Billing { constructor(@inject(Clock.symbol) now) {} }
    wire.inject(Billing); getTsyringeContainer().createChildContainer().resolve(Billing);`,
  'the bridges in both directions': `${CLOCK} container.registerInstance('Db', 1);
    wire.inject(wire.createInjectionToken('Db', { useFactory: () => getTsyringeContainer().resolve('Db') }));
    container.register('Clock', { useFactory: () => wire.inject(Clock) }); container.resolve('Clock');`,
  'portwire builds no class by itself': `@injectable() class A {} container.resolve(A);
    wire.inject(A); //! error MISSING_PROVIDER A`,
  'reset() leaves the global container': `container.registerInstance('a', 1); wire.reset(); container.resolve('a');`,
};

function run(text) {
  const { outputText } = ts.transpileModule(text, { compilerOptions: OPTIONS as any });
  jest.isolateModules(() => new Function('require', 'exports', outputText)(require, {}));
}

describe.each(Object.entries(PROGRAMS))('%s', (_, code) => {
  const files = filesOf(code);

  test('gets its findings', async () => {
    expect((await check(folder(files), 'main.ts')).findings.map(brief).sort()).toEqual(announced(files));
  });

  test('runs as they say', () => {
    if (code.includes('//! error')) expect(() => run(files['main.ts'])).toThrow();
    else expect(() => run(files['main.ts'])).not.toThrow();
  });
});

test.each([
  ['a string that has moved to portwire', 'Ask for Clock.symbol'],
  ['a token that is asked of the global container', 'Resolve from getTsyringeContainer()'],
  ['a child that lacks what its sibling has', 'only in another container'],
])('the remedy for %s says what to write', async (name, words) => {
  expect((await check(folder(filesOf(PROGRAMS[name])), 'main.ts')).findings[0].remedy).toContain(words);
});

test('a class that is imported only as the type of a parameter is loaded, and one that is imported as a type is not there', async () => {
  const files = {
    ...filesOf(`import { Clock } from './clock'; import type { Mail } from './mail';
      @injectable() class A { constructor(clock: Clock, @inject('Zone') zone) {} } container.resolve(A);
      @injectable() class B { constructor(mail: Mail) {} } container.resolve(B); //! error MISSING_ARGUMENTS`),
    'clock.ts': `${TSYRINGE} export class Clock {} container.registerInstance('Zone', 'UTC');`,
    'mail.ts': 'export class Mail {}',
  };
  expect((await check(folder(files), 'main.ts')).findings.map(brief)).toEqual(announced(files));
});

test('a package that uses tsyringe may register any string', async () => {
  const files = {
    ...filesOf(`import 'infra'; container.resolve('Db'); //! note MISSING_PROVIDER Db`),
    'node_modules/infra/package.json': { name: 'infra', peerDependencies: { tsyringe: '4' } },
    'node_modules/infra/index.js': '',
  };
  expect((await check(folder(files), 'main.ts')).findings.map(brief)).toEqual(announced(files));
});

test('why, env and graph know the services and their lifetimes', async () => {
  const cwd = folder(
    filesOf(`class Sql { url = process.env.DATABASE_URL; } container.registerSingleton('Db', Sql);
      @scoped(Lifecycle.ContainerScoped) class Session {}
      @injectable() class Orders { constructor(@inject('Db') db, session: Session) {} } container.resolve(Orders);`),
  );
  const { services } = JSON.parse((await portwire(cwd, ['graph', 'main.ts', '--format', 'json'])).stdout);
  expect(Object.fromEntries(services.slice(1).map(({ name, adapters }) => [name, adapters[0].lifetime]))).toEqual({
    Orders: 'transient',
    Db: 'singleton',
    Session: 'container-scoped',
  });
  expect((await portwire(cwd, ['why', 'Db', 'main.ts'])).stdout).toMatch(/Orders .*\n +-> Db .*\n +Served by Sql, at/);
  expect((await portwire(cwd, ['env', 'main.ts'])).stdout).toMatch(/DATABASE_URL +no fallback +Orders -> Db/);
});

test.each([
  [`request.container.registerInstance('User', 1);`, []],
  ['', ['routes.ts:1 error MISSING_PROVIDER Orders > User']],
])('a child container on the request is followed, with the middleware { %s }', async (supply, expected) => {
  const files = {
    ...filesOf(`import express from 'express'; import { routes } from './routes';
      express().use((request, _, next) => { request.container = container.createChildContainer(); ${supply} next(); }).use(routes).listen(80);`),
    'routes.ts': `${TSYRINGE} import { Router } from 'express'; @injectable() class Orders { constructor(@inject('User') user) {} }
      container.register('Orders', Orders); export const routes = Router().get('/', (request) => request.container.resolve('Orders'));`,
  };
  expect((await check(folder(files), 'main.ts')).findings.map(brief)).toEqual(expected);
});

test.each(
  Object.entries({
    'a key that a circle of imports leaves undefined': {
      ...filesOf(
        `import { Orders } from './orders'; export const DB = 'Db'; container.registerInstance(DB, 1); export const handler = () => container.resolve(Orders);`,
      ),
      'orders.ts': `${TSYRINGE} import { DB } from './main'; @injectable() export class Orders { constructor(@inject(DB) db) {} } //! note UNKNOWN_KEY`,
    },
    'a type that no metadata tells': {
      ...filesOf(
        `class Clock {} @injectable() class A { constructor(clock: Clock) {} } container.resolve(A); //! note UNKNOWN_KEY`,
      ),
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true } },
    },
    'a child that has a key only under a setting':
      filesOf(`container.createChildContainer().registerInstance('Db', 1).resolve('Db');
      const other = container.createChildContainer(); if (process.env.DB) other.registerInstance('Db', 2);
      other.resolve('Db'); //! note MISSING_PROVIDER Db`),
  }),
)('%s gets a note', async (_, files) => {
  expect((await check(folder(files), 'main.ts')).findings.map(brief)).toEqual(announced(files));
});
