import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pino from 'pino';
import { inject, observe, registerInScope, reset, runInScope, start, stop } from 'portwire';
import { Config, configModule, fromEnv, fromObject } from 'portwire/config';
import { injectLogger, loggingModule, memorySink } from 'portwire/logging';
import { folder, rejection, service, sleep, thrown, token, until } from '../support';

let memory;
beforeEach(() => {
  reset();
  memory = memorySink();
});
const begin = (options = {}, source = fromObject({})) =>
  start({ modules: [configModule({ sources: [source] }), loggingModule({ sinks: { memory }, ...options })] });
const messages = (sink = memory) => sink.entries.splice(0).map(({ msg }) => msg);

test('an entry has the level, the name, the fields and the error', async () => {
  await begin({ redact: ['password'] });
  injectLogger('db').child({ pool: 1 }).warn({ password: 'hunter2' }, 'took %d ms', 7);
  injectLogger('db').error(new Error('No'));
  expect(memory.entries).toMatchObject([
    { level: 'warn', name: 'db', pool: 1, password: '[Redacted]', msg: 'took 7 ms' },
    { level: 'error', err: { message: 'No' } },
  ]);
});

test('levels for all and for one name change in loggers already handed out', async () => {
  await begin({ level: 'warn' }, fromEnv({ env: { LOG__LEVELS__RECIPE_STORE: 'DEBUG' } }));
  const loggers = { store: injectLogger('RecipeStore'), http: injectLogger('http.server').child({}) };
  const emit = () => {
    for (const [name, logger] of Object.entries(loggers))
      for (const level of ['trace', 'debug', 'info', 'fatal']) logger[level](`${name} ${level}`);
    return messages();
  };
  expect(emit()).toEqual(['store debug', 'store info', 'store fatal', 'http fatal']);
  inject(Config).set({ log: { level: 'info', levels: { RecipeStore: 'silent' } } });
  expect(emit()).toEqual(['http info', 'http fatal']);
  inject(Config).set({ log: { levels: { 'http.server': 'fatal' } } });
  expect(emit()).toEqual(['http fatal']);
});

test('sinks are switched, and given levels, at run time', async () => {
  const audit = memorySink();
  await begin({ sinks: { memory, audit } }, fromEnv({ env: { LOG__SINKS__AUDIT: 'false' } }));
  const logger = injectLogger('app');
  logger.error('one');
  inject(Config).set({ log: { sinks: { memory: 'error', audit: true } } });
  logger.info('two');
  logger.error('three');
  expect(messages()).toEqual(['one', 'three']);
  expect(messages(audit)).toEqual(['two', 'three']);
});

test('a bad level fails the start, without showing the value', async () => {
  const { code, message } = await rejection(begin({}, fromObject({ log: { level: 'hunter2' } })));
  expect(code).toBe('INVALID_CONFIG');
  expect(message).toContain('log.level is not a log level');
  expect(message).not.toContain('hunter2');
});

test('a bad level at run time leaves the old levels, also after a start that failed over one', async () => {
  await rejection(begin({}, fromObject({ log: { level: 'hunter2' } })));
  await begin();
  expect(thrown(() => inject(Config).set({ log: { level: 'silent', levels: { db: 'loud' } } })).code).toBe(
    'INVALID_CONFIG',
  );
  injectLogger('db').info('still heard');
  expect(messages()).toEqual(['still heard']);
});

test("a singleton's logger carries the current request's fields, and never another's", async () => {
  const Fields = token('Fields', { fromScope: true });
  const Store = service('Store', { useFactory: () => (injectLogger('store').info('built'), injectLogger('store')) });
  await begin({ fields: () => inject(Fields) });
  const request = (id) =>
    runInScope(async () => {
      registerInScope(Fields, { useValue: { id } });
      await sleep(Math.random() * 5);
      inject(Store).info({ once: true }, id);
      await runInScope(() => inject(Store).info(id));
    });
  await Promise.all(Array.from({ length: 50 }, (_, i) => request(`r${i}`)));
  await runInScope(() => inject(Store).info('job'));
  const [ofRequests, others] = [true, false].map((wanted) =>
    memory.entries.filter((entry) => 'id' in entry === wanted),
  );
  expect(ofRequests.filter(({ id, msg }) => id === msg)).toHaveLength(100);
  expect(ofRequests.filter(({ once }) => once)).toHaveLength(50);
  expect(others.map(({ msg }) => msg)).toEqual(['built', 'job']);
});

test.each([
  ['an asynchronous destination', (dest) => pino.destination({ dest, sync: false })],
  ['a buffered destination', (dest) => pino.destination({ dest, sync: false, minLength: 8192 })],
  ['a synchronous destination', (dest) => pino.destination({ dest, sync: true })],
  ['a Node stream', (dest) => createWriteStream(dest)],
])('stop flushes %s, with what stop hooks logged', async (_, open) => {
  const file = join(folder(), 'app.log');
  service('Db', { useAsyncFactory: async () => 1, onStop: () => injectLogger('db').info('closed') });
  await begin({ sinks: { file: open(file) } });
  for (let i = 0; i < 1000; i++) injectLogger('app').info('line');
  await stop();
  const lines = readFileSync(file, 'utf8').trim().split('\n');
  expect(lines).toHaveLength(1001);
  expect(JSON.parse(lines.at(-1)).msg).toBe('closed');
});

test('stop waits for a slow sink to take the line of the very last hook', async () => {
  const [buffer, stored] = [[], []];
  service('Db', { useAsyncFactory: async () => 1, onStop: () => injectLogger('db').info('closed') });
  await begin({
    sinks: {
      slow: { write: (line) => buffer.push(line), flush: () => sleep(20).then(() => stored.push(...buffer.splice(0))) },
    },
  });
  const logger = injectLogger('app');
  await stop();
  expect(stored).toEqual([expect.stringContaining('closed')]);
  logger.info('afterwards');
  await until(() => stored.length === 2);
});

test('stop awaits a flush of your own, and reports its failure', async () => {
  await begin({
    sinks: { own: { write: String, flush: () => sleep(5).then(() => Promise.reject(new Error('Disk full'))) } },
  });
  expect((await rejection(stop())).message).toContain('Disk full');
});

describe('the last flush', () => {
  let stored, sink;
  beforeEach(() => {
    const [buffer, own] = [[], []];
    stored = own;
    const flush = async () => {
      const taken = buffer.splice(0);
      await sleep(5);
      own.push(...taken);
    };
    sink = { write: (line) => buffer.push(JSON.parse(line)), flush: jest.fn(flush) };
  });
  function logEvents() {
    const logger = injectLogger('app');
    observe((event) => logger.info(event));
  }

  test('comes once, after all that an observer logs of the stop', async () => {
    await begin({ sinks: { sink } });
    inject(service('Db', { useValue: 1, onStop: String }));
    logEvents();
    await stop();
    expect(stored.map(({ type }) => type)).toEqual(['app:stopping', 'service:stopped', 'app:stopped']);
    expect(sink.flush).toHaveBeenCalledTimes(1);
  });

  test('comes before a start that fails rejects', async () => {
    const broken = { name: 'm', configure: logEvents, ready: () => Promise.reject(new Error('No port')) };
    await rejection(start({ modules: [loggingModule({ sinks: { sink } }), broken] }));
    expect(stored.at(-1).type).toBe('app:failed');
  });

  test('is waited for by a second stop()', async () => {
    await begin({ sinks: { sink } });
    injectLogger('app').info('line');
    void stop();
    await until(() => sink.flush.mock.calls.length);
    await stop();
    expect(stored).toHaveLength(1);
  });

  test('ends if the sink logs in each flush', async () => {
    await begin({ sinks: { sink } });
    const logger = injectLogger('app');
    sink.flush.mockImplementation(async () => logger.info('flushed'));
    await stop();
    expect(sink.flush).toHaveBeenCalledTimes(2);
  });

  test('has the timeout of a hook', async () => {
    await begin({ sinks: { sink } });
    sink.flush.mockImplementation(() => new Promise(String));
    expect((await rejection(stop({ timeout: 10 }))).message).toContain('Logging: Still not finished after 10 ms.');
  });
});
