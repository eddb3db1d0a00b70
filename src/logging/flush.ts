import {
  type Destination,
  hasLostReader,
  isDestination,
  isEmitter,
  isTransport,
  type Stream,
  streamsOf,
  type Transport,
} from './streams.js';
import { throwFirst } from './throw-first.js';

/** A worker counts as finished once it has been idle for this many milliseconds. */
const QUIET = 20;
/** A worker that is never idle is given this many such spans. */
const MAX_SPANS = 50;

/** @internal Resolves when all that was written has left the process. A sink that fails holds up no other. */
export async function flushAll(sinks: readonly Stream[]): Promise<void> {
  const outcomes = await Promise.allSettled([...new Set(sinks.flatMap(streamsOf))].map(flush));
  throwFirst(outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as Error] : [])));
}

async function flush(stream: Stream): Promise<void> {
  if (hasLostReader(stream)) return;
  try {
    if (isDestination(stream)) await flushDestination(stream);
    else if (isTransport(stream)) await flushTransport(stream);
    else await flushOther(stream);
  } catch (error) {
    // A terminal or a pipe cannot be synced, but has the lines by then.
    if (!hasLostReader(stream, error) && (error as { code?: string } | undefined)?.code !== 'EINVAL') throw error;
  }
}

/**
 * Its own flush() may call back with writes under way, and an older one never does. But it emits 'drain' when it has
 * written all, once it holds nothing back.
 */
async function flushDestination(destination: Destination): Promise<void> {
  if (destination._opening) await wait(destination, ['ready']);
  if (destination.destroyed) return;
  if (destination.fd < 0) throw new Error('The file of a log sink could not be opened.');
  const { minLength } = destination;
  destination.minLength = 0;
  try {
    await wait(destination, ['drain'], () => destination.write(''));
  } finally {
    // With 0, a flush that is under way has the true value.
    if (minLength) destination.minLength = minLength;
  }
}

async function flushTransport(transport: Transport): Promise<void> {
  // The worker does not keep the process alive, and neither does every version's flush().
  const keepAlive = setInterval(() => undefined, 60_000);
  try {
    // Before pino 10, flush() overlooks lines that are not yet in the memory shared with the worker. They get there
    // on the next turn of the event loop, or later if there is no room. A write in between can cancel the 'drain'.
    await new Promise((resolve) => setImmediate(resolve));
    while (!transport.destroyed && (!transport.ready || transport.writableNeedDrain)) await sleep(5);
    if (!transport.destroyed) {
      await wait(transport, [], (done) => transport.writableEnded === true || transport.flush(done));
    }
    await untilIdle(transport);
    if (transport.writableErrored) throw transport.writableErrored;
  } catch (error) {
    // If the worker dies in the middle of a flush, the callback may be told only that it has exited.
    throw transport.writableErrored ?? error;
  } finally {
    clearInterval(keepAlive);
  }
}

/** The worker has the lines, but only ending it would make it tell when its targets have written them. */
async function untilIdle(transport: Transport): Promise<void> {
  const busyTime = (): number => transport.worker.performance.eventLoopUtilization().active;
  for (let spans = 0; spans < MAX_SPANS && !transport.destroyed; spans++) {
    const before = busyTime();
    await sleep(QUIET);
    // The figure is the difference of two clocks, so it varies a little even at rest.
    if (busyTime() - before < 0.02) return;
  }
}

async function flushOther(stream: Stream): Promise<void> {
  if (stream.flush?.length === 0) await stream.flush(() => undefined);
  else if (stream.flush) await wait(stream, [], (done) => stream.flush?.(done));
  // A destroyed stream has told its own listeners why.
  else if (!stream.writableLength || stream.destroyed) return;
  else if (stream.writableEnded) await wait(stream, ['finish']);
  else if (stream.writableObjectMode) await untilEmpty(stream);
  else await wait(stream, [], (done) => stream.write('', done));
}

/** A stream of objects would take an empty write for a line. */
async function untilEmpty(stream: Stream): Promise<void> {
  while (stream.writableLength && !stream.destroyed) await sleep(5);
  if (stream.errored) throw stream.errored;
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Waits for one of the events, or for `begin` to call back. A stream that fails or closes may do neither. */
async function wait(
  stream: Stream,
  events: string[],
  begin?: (done: (error?: unknown) => void) => unknown,
): Promise<void> {
  const listeners = new Map<string, (error: unknown) => void>();
  const error = await new Promise((done: (error?: unknown) => void) => {
    const succeed = (): void => {
      done();
    };
    for (const name of [...events, 'close']) listeners.set(name, succeed);
    listeners.set('error', done);
    for (const [name, listener] of listeners) if (isEmitter(stream)) stream.on(name, listener);
    // An async flush(done) may reject without calling back.
    Promise.resolve(begin?.(done)).catch(done);
  }).finally(() => {
    for (const [name, listener] of listeners) if (isEmitter(stream)) stream.off(name, listener);
  });
  if (error) throw error as Error;
}
