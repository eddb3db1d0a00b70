import { Readable, Writable } from 'node:stream';
import serverlessExpress from '@codegenie/serverless-express';
import express from 'express';
import { mock } from 'jest-mock-extended';
import { defineCompositionRoot, inject, register, reset } from 'portwire';
import { requestScope } from 'portwire/express';
import { createHandler, LambdaContext, LambdaEvent } from 'portwire/lambda';
import { injectLogger, loggingModule } from 'portwire/logging';
import { fail, never, rejection, sleep, token } from '../../support';

describe('in each form', () => {
  const boom = new Error('boom');
  const Tx = token('Tx');
  let log, context, flush;
  const wrap = (handler): any => {
    const sink = { write: (line) => log.push(JSON.parse(line).msg), flush: () => flush() };
    const onStop = async (_, { failed }) => (await sleep(), injectLogger('tx').info(failed ? 'rollback' : 'commit'));
    const tx = { name: 'tx', register: () => register(Tx, { useFactory: () => 'tx', scope: 'request', onStop }) };
    const root = defineCompositionRoot({ modules: [loggingModule({ sinks: { sink } }), tx] });
    return createHandler(root, undefined, handler);
  };
  const later = (fn) => setTimeout(() => fn(inject(Tx)), 5);
  beforeEach(() => {
    reset();
    log = [];
    flush = () => sleep().then(() => log.push('flush'));
    const tooEarly = () => log.push('answered too early');
    context = { succeed: tooEarly, fail: tooEarly, done: tooEarly, getRemainingTimeInMillis: () => 200 };
  });

  test.each([
    ['a result', () => inject(Tx)],
    ['a promise', () => sleep().then(() => inject(Tx))],
    ['the callback', (_event, _context, callback) => later((tx) => callback(null, tx))],
    ['a promise, though it takes the callback', async (_event, _context, _callback) => inject(Tx)],
    ['the callback of an async function', async (_event, _context, callback) => callback(undefined, inject(Tx))],
    ['a result, though it takes the callback', (_event, _context, _callback) => inject(Tx)],
    ['a thenable', (_event, _context, _callback) => ({ then: (resolve) => later(resolve) })],
    ['context.succeed', (_event, { succeed }) => void succeed(inject(Tx))],
    ['context.done, later', (_event, context, _callback) => later((tx) => context.done(null, tx))],
  ])('a handler answers through %s, after its scope has closed and the logs are flushed', async (_, handler) => {
    const before = { ...context };
    const wrapped = wrap(handler);
    expect(await wrapped({}, context, context.done)).toBe('tx');
    expect(log).toEqual(['commit', 'flush']);
    expect(wrapped.length).toBe(2);
    expect(context).toEqual(before);
  });

  test.each([
    ['a throw', () => (inject(Tx), fail(boom)()), boom],
    ['the callback', (_event, _context, callback) => later(() => callback(boom)), boom],
    ['the callback, after a stray result', (_event, _context, callback) => [later(() => callback(boom))], boom],
    ['context.fail', async (_event, context) => (inject(Tx), context.fail()), 'handled'],
  ])('a handler fails through %s', async (_, handler, error) => {
    expect(await rejection(wrap(handler)({}, context))).toEqual(error);
    expect(log).toEqual(['rollback', 'flush']);
  });

  test("the scope of an adapter's request closes before the answer too", async () => {
    const app = express().use(requestScope(), (_request, response) => response.send(inject(Tx)));
    const adapter: any = serverlessExpress({ app });
    const event = { version: '2.0', rawPath: '/', headers: {}, requestContext: { http: { method: 'GET' } } };
    expect((await wrap(adapter)(event, context)).body).toBe('tx');
    expect(log).toEqual(['commit', 'flush']);
  });

  test('a context that is a mock is not taken for a stream', async () => {
    expect(await wrap(() => inject(LambdaContext).awsRequestId)({}, mock({ awsRequestId: 'id' } as any))).toBe('id');
  });

  test('a handler with two parameters gets two arguments', async () => {
    expect(await wrap((_event, _context, third = 'default') => third)({}, context, context.done)).toBe('default');
  });

  test('a streaming handler keeps its marks, and its scope until the stream has ended', async () => {
    const marks = {
      [Symbol.for('aws.lambda.runtime.handler.streaming')]: 'response',
      [Symbol.for('aws.lambda.runtime.handler.streaming.highWaterMark')]: 9,
    };
    async function* chunks() {
      for (let i = 0; i < 2; i++) yield await sleep(5).then(() => `${inject(Tx)} ${inject(LambdaContext) === context}`);
    }
    const wrapped = wrap(Object.assign(async (_event, stream) => void Readable.from(chunks()).pipe(stream), marks));
    await wrapped({}, new Writable({ write: (chunk, _, done) => (log.push(String(chunk)), done()) }), context);
    expect({ ...wrapped }).toEqual(marks);
    expect(log).toEqual(['tx true', 'tx true', 'commit', 'flush']);
  });

  test.each([
    ['with an error', (stream) => stream.destroy(boom), 'boom'],
    ['without one', (stream) => stream.destroy(), 'closed before it had finished'],
    ['later', (stream) => setTimeout(() => stream.destroy(), 5), 'closed before it had finished'],
  ])('a streaming handler whose stream is destroyed %s has failed', async (_, destroy, message) => {
    const wrapped = wrap(async (_event, stream) => void (inject(Tx), destroy(stream), await sleep()));
    const error = await rejection(
      wrapped(
        {},
        new Writable().on('error', () => undefined),
        context,
      ),
    );
    expect(error.message).toContain(message);
    expect(log).toEqual(['rollback', 'flush']);
  });

  test.each([
    ['fails', fail(boom), 'boom'],
    ['hangs', never, 'not flushed after 100 ms'],
  ])('a sink that %s is reported, and the answer still goes out', async (_, broken, message) => {
    const printed = jest.spyOn(console, 'error').mockImplementation();
    flush = broken;
    expect(await wrap(() => 'ok')({}, context)).toBe('ok');
    expect(printed.mock.calls[0][0].message).toContain(message);
  });
});

test('a handler starts once, tries again after a failed cold start, and gives each invocation its own event', async () => {
  reset();
  const connect = jest.fn().mockRejectedValueOnce(new Error('Cold'));
  const db = { name: 'db', register: () => register(token('Db'), { useAsyncFactory: connect }) };
  const handler: any = createHandler(defineCompositionRoot({ modules: [db] }), undefined, () =>
    sleep().then(() => inject(LambdaEvent)),
  );
  const invoke = (event) => handler(event, {}).catch(({ code }) => code);
  expect(await Promise.all([1, 2].map(invoke))).toEqual(['START_FAILED', 'START_FAILED']);
  expect(await Promise.all([3, 4].map(invoke))).toEqual([3, 4]);
  expect(await invoke(5)).toBe(5);
  expect(connect).toHaveBeenCalledTimes(2);
});
