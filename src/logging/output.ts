import type * as Pino from 'pino';
import { LEVELS } from './levels.js';
import { dropsNamedLevels } from './old-transports.js';
import {
  hasLostReader,
  isEmitter,
  isTransport,
  NEEDS_METADATA,
  type Stream,
  streamsOf,
  type Transport,
} from './streams.js';
import { throwFirst } from './throw-first.js';

interface OutputOptions {
  readonly pino: Pick<typeof Pino.pino, 'levels' | 'version'>;
  /** The lowest level of each sink, in their order. */
  readonly thresholds: () => readonly number[];
  readonly levelFormat: 'name' | 'number' | undefined;
  readonly onLine: () => void;
}

/** What pino sets on a stream that has `NEEDS_METADATA`, before each write. */
type Metadata = Record<'lastMsg' | 'lastObj' | 'lastTime' | 'lastLogger', unknown> & { lastLevel: number };

const LEVEL_NAME = /^\{"level":"([^"]*)"/;
/** From 10.4 on, pino puts this on a transport that routes by level. Its worker knows the standard names, and no others. */
const ROUTES_BY_LEVEL = Symbol.for('pino.transport.usesMultistream');

// A stream may serve one start after another.
const prepared = new WeakSet<Stream>();
const warnedOfFormat = new WeakSet<Stream>();
const reportedClosed = new WeakSet<Stream>();

/** @internal The one stream that pino writes to. It gives each sink what pino would, if that were its only one. */
export function createOutput(
  sinks: Readonly<Record<string, Stream>>,
  { pino: { levels, version }, thresholds, levelFormat, onLine }: OutputOptions,
): Pino.DestinationStream {
  const entries = Object.entries(sinks);
  for (const [name, sink] of entries) for (const stream of streamsOf(sink)) meet(name, stream);

  function meet(name: string, stream: Stream): void {
    prepare(stream, levels);
    if (levelFormat === undefined && isTransport(stream)) warnOfFormat(name, stream);
  }

  /** Whether the transport would drop this line for having its level by name. */
  function needsNumber(transport: Transport, line: string): boolean {
    if (levelFormat === 'number') return false;
    if (ROUTES_BY_LEVEL in transport) return !LEVELS.has(LEVEL_NAME.exec(line)?.[1] ?? '');
    return levelFormat === undefined && dropsNamedLevels(transport, version);
  }

  function writeTo(name: string, sink: Stream, line: string, metadata: Metadata): void {
    let byNumber = false;
    for (const stream of streamsOf(sink)) {
      // A multistream can be added to at any time.
      meet(name, stream);
      if (stream.destroyed === true) reportClosed(name, stream);
      if (isTransport(stream)) byNumber ||= needsNumber(stream, line);
    }
    if (Reflect.get(sink, NEEDS_METADATA) === true) Object.assign(sink, metadata);
    sink.write(byNumber ? line.replace(LEVEL_NAME, `{"level":${metadata.lastLevel}`) : line);
  }

  const output = {
    [NEEDS_METADATA]: true,
    write(this: Metadata, line: string): void {
      // A copy, since a sink may log another line.
      const { lastLevel, lastMsg, lastObj, lastTime, lastLogger } = this;
      const metadata = { lastLevel, lastMsg, lastObj, lastTime, lastLogger };
      const errors: unknown[] = [];
      entries.forEach(([name, sink], index) => {
        try {
          if (lastLevel >= Number(thresholds()[index])) writeTo(name, sink, line, metadata);
        } catch (error) {
          errors.push(error);
        }
      });
      onLine();
      throwFirst(errors);
    },
    /** pino calls this after a fatal line. */
    flushSync(): void {
      for (const stream of Object.values(sinks).flatMap(streamsOf)) {
        try {
          stream.flushSync?.();
        } catch {
          // As in pino, a file that is not open yet must not keep the application from ending.
        }
      }
    },
  };
  return output;
}

function prepare(stream: Stream, levels: Pino.LevelMapping): void {
  if (prepared.has(stream)) return;
  prepared.add(stream);
  if (isTransport(stream)) {
    // Some transports do not start until they have this.
    stream.emit('message', { code: 'PINO_CONFIG', config: { levels, messageKey: 'msg', errorKey: 'err' } });
  }
  if (!isEmitter(stream)) return;
  // Unlike a listener for 'error', the monitor leaves every other error to the application, or uncaught.
  stream.on(process.getBuiltinModule('node:events').errorMonitor, (error: unknown) => {
    if (hasLostReader(stream, error)) stream.once('error', () => undefined);
  });
}

/** A destroyed Node stream drops what it is given, and emits nothing. */
function reportClosed(name: string, stream: Stream): void {
  if (reportedClosed.has(stream) || hasLostReader(stream)) return;
  reportedClosed.add(stream);
  console.error(`portwire: the log sink "${name}" has a closed stream, whose lines are lost.`);
}

function warnOfFormat(name: string, transport: Stream): void {
  if (warnedOfFormat.has(transport)) return;
  warnedOfFormat.add(transport);
  console.warn(
    `portwire: the log sink "${name}" has a transport, and most transports drop or mangle a line whose level is a name.\n` +
      "Pass levelFormat: 'number' to loggingModule, or levelFormat: 'name' if this one takes names.",
  );
}
