import { createWriteStream, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import pino from 'pino';
import { defineCompositionRoot, reset, start, stop } from 'portwire';
import { createHandler } from 'portwire/lambda';
import { injectLogger, loggingModule, memorySink } from 'portwire/logging';
import { fail, folder, rejection, thrown } from '../support';

beforeEach(reset);
const begin = (sinks) => start({ modules: [loggingModule({ level: 'debug', sinks })] });
const lines = ({ entries }) => entries.map(({ level, msg }) => `${level} ${msg}`);
const newFile = () => join(folder(), 'app.log');
const count = (file) => readFileSync(file, 'utf8').split('\n').length - 1;

test.each([
  [false, ['debug a', 'error b']],
  [true, ['debug a']],
])('a multistream with dedupe %s routes by level', async (dedupe, expected) => {
  const [all, errors] = [memorySink(), memorySink()];
  const streams: any = [
    { stream: all, level: 'debug' },
    { stream: errors, level: 'error' },
  ];
  await begin({ multi: pino.multistream(streams, { dedupe }) });
  injectLogger('app').debug('a');
  injectLogger('app').error('b');
  expect(lines(all)).toEqual(expected);
  expect(lines(errors)).toEqual(['error b']);
});

test('stop flushes the streams of a multistream, nested and added ones too', async () => {
  const [first, second] = [newFile(), newFile()];
  const multi = pino.multistream([pino.multistream([pino.destination({ dest: first, sync: false, minLength: 8192 })])]);
  await begin({ multi });
  multi.add(createWriteStream(second));
  for (let i = 0; i < 1000; i++) injectLogger('app').info('line');
  await stop();
  expect(count(first)).toBe(1000);
  expect(count(second)).toBe(1000);
});

test('a Lambda handler flushes a multistream before each answer, and leaves its buffer as it was', async () => {
  const file = newFile();
  const destination: any = pino.destination({ dest: file, sync: false, minLength: 8192 });
  const root = defineCompositionRoot({
    modules: [loggingModule({ sinks: { multi: pino.multistream([destination]) } })],
  });
  const handler: any = createHandler(root, undefined, () => injectLogger('job').info('done'));
  await handler({}, {});
  expect(count(file)).toBe(1);
  await Promise.all([handler({}, {}), handler({}, {})]);
  expect(count(file)).toBe(3);
  expect(destination.minLength).toBe(8192);
});

test('a sink that logs does not change the level of the line for the next sink', async () => {
  const errors = memorySink();
  const noisy = { write: (line) => line.includes('outer') && injectLogger('sink').debug('inner') };
  await begin({ noisy, multi: pino.multistream([{ stream: errors, level: 'error' }]) });
  injectLogger('app').error('outer');
  expect(lines(errors)).toEqual(['error outer']);
});

test('sinks that throw starve no other, and each error is seen', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation();
  const [first, second, memory] = [new Error('First'), new Error('Second'), memorySink()];
  await begin({ first: { write: fail(first) }, second: { write: fail(second) }, memory });
  expect(thrown(() => injectLogger('app').info('a'))).toBe(first);
  expect(lines(memory)).toEqual(['info a']);
  expect(printed.mock.calls).toEqual([[second]]);
});

test('a destroyed stream is reported once', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation();
  await begin({ audit: new Writable().destroy() });
  injectLogger('app').info('a');
  injectLogger('app').info('b');
  await stop();
  expect(printed.mock.calls).toEqual([['portwire: the log sink "audit" has a closed stream, whose lines are lost.']]);
});

test.each([
  ['a destination', (dest) => pino.destination({ dest, sync: false })],
  ['a destination on a descriptor', (dest) => pino.destination({ dest: openSync(dest, 'w'), sync: false })],
  ['a Node stream', (dest) => createWriteStream(dest)],
])('stop waits for %s that the application has ended', async (_, open) => {
  const file = newFile();
  const sink = open(file);
  await begin({ sink });
  for (let i = 0; i < 1000; i++) injectLogger('app').info('line');
  sink.end();
  await stop();
  expect(count(file)).toBe(1000);
});

test('stop does not hang on a destination that is still opening and has no line', async () => {
  const file = newFile();
  await begin({ file: pino.destination({ dest: file, sync: false }) });
  await stop();
  expect(count(file)).toBe(0);
});

test('stop fails when the file of a destination cannot be opened', async () => {
  await begin({ file: pino.destination({ dest: join(newFile(), 'missing.log'), sync: false }) });
  injectLogger('app').info('a');
  expect((await rejection(stop())).message).toContain('ENOENT');
});

test('stop fails when an async flush(done) rejects', async () => {
  await begin({ own: { write: String, flush: (done) => Promise.reject(new Error('Offline')).then(done) } });
  expect((await rejection(stop())).message).toContain('Offline');
});

test('stop waits for a stream of objects, and writes nothing to it', async () => {
  const taken = [];
  const write = (line, _, done) => setTimeout(() => done(void taken.push(JSON.parse(line).msg)), 5);
  await begin({ objects: new Writable({ objectMode: true, write }) });
  for (const text of ['a', 'b', 'c']) injectLogger('app').info(text);
  await stop();
  expect(taken).toEqual(['a', 'b', 'c']);
});

test('stop does not write to a stream that was destroyed with lines in it', async () => {
  const stuck = new Writable({ write() {} });
  await begin({ stuck });
  injectLogger('app').info('a');
  stuck.destroy();
  await expect(stop()).resolves.toBeUndefined();
});

test('a sink may have a field named on', async () => {
  const memory = Object.assign(memorySink(), { on: true });
  await begin({ memory });
  injectLogger('app').info('a');
  await stop();
  expect(lines(memory)).toEqual(['info a']);
});
