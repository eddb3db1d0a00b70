// Tells the kinds of sink apart by their shape, since a sink may come from another version of pino than the logger.
import type { EventEmitter } from 'node:events';
import type { Worker } from 'node:worker_threads';
import type { LogSink } from './sinks.js';

/** @internal A sink, with the members that Node's and pino's streams add. */
export interface Stream extends LogSink {
  write(line: string, done?: (error?: unknown) => void): unknown;
  flushSync?(): void;
  readonly end?: unknown;
  readonly destroyed?: boolean;
  readonly writableEnded?: boolean;
  readonly writableLength?: number;
  readonly writableObjectMode?: boolean;
  readonly errored?: Error | null;
  readonly streams?: readonly { readonly stream: Stream }[];
}

/** @internal A `pino.destination()`, which is a SonicBoom. */
export interface Destination extends Stream {
  minLength: number;
  readonly fd: number;
  readonly _opening?: boolean;
}

/** @internal A `pino.transport()`, which is a ThreadStream. */
export interface Transport extends Stream, Pick<EventEmitter, 'emit'> {
  flush(done: (error?: unknown) => void): unknown;
  readonly worker: Worker;
  readonly ready: boolean;
  readonly writableNeedDrain: boolean;
  readonly writableErrored: Error | null;
}

/** @internal Marks a sink that wants `lastLevel` and the like set before each write, as a multistream does. */
export const NEEDS_METADATA: symbol = Symbol.for('pino.metadata');

/** @internal */
export function isEmitter(stream: Stream): stream is Stream & EventEmitter {
  return ['on', 'once', 'off'].every((method) => typeof Reflect.get(stream, method) === 'function');
}

/** @internal */
export function isDestination(stream: Stream): stream is Destination {
  return 'minLength' in stream && '_writing' in stream && 'reopen' in stream;
}

/** @internal */
export function isTransport(stream: Stream): stream is Transport {
  return 'worker' in stream && 'flushSync' in stream && 'writableErrored' in stream;
}

/** @internal The streams that a multistream holds now, at any depth. Any other sink is its own one stream. */
export function streamsOf(sink: Stream): Stream[] {
  return NEEDS_METADATA in sink && Array.isArray(sink.streams) && !sink.flush
    ? (sink.streams as { stream: Stream }[]).flatMap(({ stream }) => streamsOf(stream))
    : [sink];
}

/** @internal Whether the stream wrote to a pipe that nobody reads any more. As in pino, that is not a failure. */
export function hasLostReader(stream: Stream, error?: unknown): boolean {
  // On EPIPE, pino replaces these methods with one that does nothing.
  if (isDestination(stream)) return stream.write === stream.end;
  // An error loses its code on the way from the worker. That of a socket reads "write EPIPE", and is a failure.
  if (isTransport(stream)) return /^EPIPE:/.test(stream.writableErrored?.message ?? '');
  const isBrokenPipe = (error as { code?: string } | null | undefined)?.code === 'EPIPE';
  return isBrokenPipe && (stream === process.stdout || stream === process.stderr);
}
