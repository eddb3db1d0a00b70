import Fastify from 'fastify';
import { inject, reset, start } from 'portwire';
import { Config } from 'portwire/config';
import { injectLogger, loggingModule, memorySink } from 'portwire/logging';
import { thrown } from '../support';

let memory;
beforeEach(async () => {
  reset();
  memory = memorySink();
  await start({ modules: [loggingModule({ sinks: { memory }, redact: ['password'] })] });
});
const messages = () => memory.entries.map(({ msg }) => msg);

test('level and isLevelEnabled follow the settings', () => {
  const log = injectLogger('app').child({});
  const state = () => ({
    level: log.level,
    levelVal: log.levelVal,
    debugIsEnabled: log.isLevelEnabled('debug'),
    unknownIsEnabled: log.isLevelEnabled('loud'),
  });
  expect(state()).toEqual({ level: 'info', levelVal: 30, debugIsEnabled: false, unknownIsEnabled: false });
  inject(Config).set({ log: { level: 'debug' } });
  expect(state()).toEqual({ level: 'debug', levelVal: 20, debugIsEnabled: true, unknownIsEnabled: false });
  inject(Config).set({ log: { level: 'silent' } });
  expect(state()).toEqual({ level: 'silent', levelVal: Infinity, debugIsEnabled: false, unknownIsEnabled: false });
});

test("a level of a logger's own holds for it and its children, whatever the settings say", () => {
  const parent = injectLogger('app');
  const [verbose, quiet] = [parent.child({}, { level: 'debug' }), parent.child({})];
  quiet.level = 'silent';
  inject(Config).set({ log: { level: 'warn' } });
  parent.info('parent');
  verbose.child({}).debug('grandchild');
  quiet.fatal('quiet');
  quiet.child({}, { level: 'trace' }).trace('child of quiet');
  verbose.silent('never');
  expect(messages()).toEqual(['grandchild', 'child of quiet']);
});

test('an unknown level throws, and the old one stays', () => {
  const log = injectLogger('app');
  expect(thrown(() => (log.level = 'loud')).message).toContain('unknown level');
  expect(thrown(() => log.child({}, { level: 'loud' })).message).toContain('unknown level');
  expect(log.level).toBe('info');
});

test("a child's serializers apply to its fields, its lines and its children", () => {
  const serializers = { user: ({ id }) => id };
  const child = injectLogger('app').child({ user: { id: 1 } }, { serializers });
  child.info('a');
  child.child({}).info({ user: { id: 2 }, err: new Error('No') });
  expect(memory.entries).toMatchObject([{ user: 1 }, { user: 2, err: { message: 'No' } }]);
});

test("a child's redact adds to the module's", () => {
  const fields = { password: 'hunter2', card: '4242' };
  injectLogger('app')
    .child({}, { redact: ['card'] })
    .info(fields);
  injectLogger('app')
    .child({}, { redact: { paths: ['card'], censor: '*' } })
    .info(fields);
  expect(memory.entries).toMatchObject([
    { password: '[Redacted]', card: '[Redacted]' },
    { password: '*', card: '*' },
  ]);
});

test.each([[['card']], [[]]])("a grandchild's redact %j keeps what its parent hides", (redact) => {
  const parent = injectLogger('app').child({}, { redact: ['token'] });
  parent.child({}, { redact }).info({ password: 'a', token: 'b' });
  expect(memory.entries).toMatchObject([{ password: '[Redacted]', token: '[Redacted]' }]);
});

// pino 7 has no msgPrefix.
(parseInt(require('pino').version) > 7 ? test : test.skip)('prefixes add up', () => {
  injectLogger('app').child({}, { msgPrefix: 'a: ' }).child({}, { msgPrefix: 'b: ' }).info('c');
  expect(messages()).toEqual(['a: b: c']);
});

test('custom levels are methods, below trace too', () => {
  const log = injectLogger('app').child({}, { customLevels: { wire: 5, audit: 35 } });
  log.wire('hidden');
  log.audit('a');
  log.level = 'wire';
  log.wire('b');
  expect(memory.entries).toMatchObject([
    { level: 'audit', msg: 'a' },
    { level: 'wire', msg: 'b' },
  ]);
});

test('bindings are read and added to, and methods work apart from their logger', () => {
  const { bindings, setBindings, info } = injectLogger('app').child({ a: 1 });
  setBindings({ b: 2 });
  info('c');
  expect(bindings()).toEqual({ name: 'app', a: 1, b: 2 });
  expect(memory.entries).toMatchObject([{ a: 1, b: 2, msg: 'c' }]);
});

test("Fastify logs through it, with its serializers and a route's level and serializers", async () => {
  const app = Fastify({ loggerInstance: injectLogger('http') });
  const logSerializers: any = { user: ({ id }) => id };
  app.get('/loud', { logLevel: 'debug', logSerializers }, async ({ log }) => (log.debug({ user: { id: 7 } }, 'a'), ''));
  app.get('/quiet', { logLevel: 'silent' }, async ({ log }) => (log.error('b'), ''));
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  memory.entries.length = 0;
  try {
    for (const path of ['/loud', '/quiet']) await (await fetch(url + path, { headers: { cookie: 'secret' } })).text();
  } finally {
    await app.close();
  }
  expect(memory.entries).toMatchObject([
    { name: 'http', reqId: 'req-1', msg: 'incoming request', req: { method: 'GET', url: '/loud' } },
    { level: 'debug', reqId: 'req-1', msg: 'a', user: 7 },
    { msg: 'request completed', res: { statusCode: 200 } },
  ]);
  expect(JSON.stringify(memory.entries)).not.toContain('secret');
});
