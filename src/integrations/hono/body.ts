// A body that is a stream runs the request's code as it is read, so it has to hold the scope. Any other body must stay as
// it is, or it loses its Content-Length. A Response does not tell which kind it has.
import type { Context } from 'hono';
import type { RequestLife } from '../http/request-life.js';
import { lengthOnWorkers, sourceOnNode } from './internals.js';

type Reader = ReadableStreamDefaultReader<Uint8Array>;
type Read = ReturnType<Reader['read']>;

/** @internal Gives a list, which gains each response that `c.json`, `c.text`, `c.html` or `c.body` makes of no stream. */
export function noteWholeBodies(context: Context): unknown[] {
  const responses: unknown[] = [];
  for (const name of ['json', 'text', 'html', 'body'] as const) {
    const make = context[name] as (...args: unknown[]) => unknown;
    const value = (...args: unknown[]): unknown => {
      const response = make(...args);
      if (name === 'json' || isWhole(args[0])) responses.push(response);
      return response;
    };
    // In Hono 5 these are getters.
    Object.defineProperty(context, name, { configurable: true, writable: true, value });
  }
  return responses;
}

function isWhole(body: unknown): boolean {
  return Object(body) !== body || !('getReader' in Object(body) || Symbol.asyncIterator in Object(body));
}

/** @internal Replaces the response by one that holds the scope until its body has ended, if it has to. */
export async function followBody(context: Context, life: RequestLife, isOnNode: boolean): Promise<void> {
  const response = context.res;
  const source = sourceOnNode(response);
  if ((source && isWhole(source.body)) || !response.body) return;
  const { status, statusText, headers } = response;
  const length = lengthOnWorkers(response.body);
  const reader = response.body.getReader() as Reader;
  const reads: Read[] = [];
  const isFramed = !!source || headers.has('content-length') || headers.has('transfer-encoding');
  const whole = isFramed ? undefined : await readIfWhole(reader, reads);
  const body = whole ?? follow(reader, reads, life, { isOnNode, isHead: context.req.method === 'HEAD', length });
  // Hono would merge the headers of the response that is replaced.
  context.res = undefined;
  // On Cloudflare Workers a response hides whether its body is compressed already, so the response itself is passed.
  context.res = new Response(body, source ? { status, statusText, headers: source.headers } : response);
}

function withLength(body: ReadableStream<Uint8Array>, length: bigint | undefined): ReadableStream<Uint8Array> {
  const { FixedLengthStream } = globalThis as {
    FixedLengthStream?: new (length: bigint) => TransformStream<Uint8Array, Uint8Array>;
  };
  return FixedLengthStream && length !== undefined ? body.pipeThrough(new FixedLengthStream(length)) : body;
}

/** A body that is whole comes at once, and in one piece. `reads` gains what was read to find that out. */
async function readIfWhole(reader: Reader, reads: Read[]): Promise<Uint8Array | undefined> {
  let timer;
  const nextTurn = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, 0, undefined)));
  const readNow = (): Promise<Awaited<Read> | undefined> => {
    const read = reader.read();
    reads.push(read);
    return Promise.race([read.catch(() => undefined), nextTurn]);
  };
  try {
    const first = await readNow();
    if (first?.done) return new Uint8Array();
    return first?.value instanceof Uint8Array && (await readNow())?.done ? first.value : undefined;
  } finally {
    clearTimeout(timer);
  }
}

/** It reads a little ahead, so that a short body ends even if nobody reads it. */
function follow(
  reader: Reader,
  reads: Read[],
  life: RequestLife,
  { isOnNode, isHead, length }: { isOnNode: boolean; isHead: boolean; length: bigint | undefined },
): ReadableStream<Uint8Array> {
  // Nobody reads the body of an answer to HEAD, nor one that other middleware has replaced. It may not be cancelled either.
  const release = isOnNode ? life.holdUntilGrace() : life.holdIf(() => stream.locked);
  let isCancelled = false;
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await (reads.shift() ?? reader.read()).catch((error: unknown) => {
      life.fail(error);
      release();
      throw error;
    });
    if (isCancelled) return;
    if (done) {
      controller.close();
      release();
    } else controller.enqueue(value);
  };
  const cancel = (reason: unknown): Promise<void> => {
    isCancelled = true;
    // Node itself tells whether the client has left. From 4.13.28 on, Hono cancels the body of each answer to HEAD.
    if (!isOnNode && !isHead) life.abort();
    // If the client has left, whoever writes the stream may go on for a while, and nothing tells when it is done.
    return life.isAborted ? reader.cancel(reason) : reader.cancel(reason).finally(release);
  };
  const source = new ReadableStream<Uint8Array>(
    { pull: (controller) => life.run(() => pull(controller)), cancel: (reason) => life.run(() => cancel(reason)) },
    { highWaterMark: 2 },
  );
  const stream = withLength(source, length);
  return stream;
}
