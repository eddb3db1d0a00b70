/** Takes lines of JSON: a `pino.destination()`, a `pino.transport()`, a Node stream, or an object of your own. */
export interface LogSink {
  write(line: string): unknown;
  /** Called on `stop()`, and before each answer of a Lambda handler. It calls back, or takes no parameter and may return a promise. */
  flush?(done: (error?: unknown) => void): unknown;
}

/** One line of the log, parsed. */
export interface LogEntry {
  readonly level: string;
  readonly name: string;
  readonly msg?: string;
  readonly [field: string]: unknown;
}

/** A sink for tests, which keeps what was logged in `entries`. */
export function memorySink(): LogSink & { readonly entries: LogEntry[] } {
  const entries: LogEntry[] = [];
  return { entries, write: (line) => entries.push(JSON.parse(line) as LogEntry) };
}

interface Stream extends LogSink {
  minLength?: number;
  writableLength?: number;
  write(line: string, done?: (error?: unknown) => void): unknown;
  once?(event: string, listener: () => void): unknown;
}

/** @internal Resolves when all that was written has left the process. A sink that fails holds up no other. */
export async function flushAll(sinks: readonly LogSink[]): Promise<void> {
  const outcomes = await Promise.allSettled(sinks.map(flush));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}

async function flush(sink: Stream): Promise<void> {
  const { minLength } = sink;
  if (sink.flush?.length === 0 && !(sink.once && minLength !== undefined)) {
    await sink.flush(() => undefined);
    return;
  }
  const error = await new Promise((done: (error?: unknown) => void) => {
    if (sink.once && (minLength === 0 || sink.flush?.length === 0)) {
      // An unbuffered pino destination calls back from flush() at once, even with writes under way, and an older one
      // never does. Both tell when they have written all, once they hold nothing back.
      sink.minLength = 0;
      sink.once('drain', () => {
        Object.assign(sink, { minLength });
        done();
      });
      sink.write('');
    } else if (sink.flush) sink.flush(done);
    else if (sink.writableLength) sink.write('', done);
    else done();
  });
  // A terminal or a pipe cannot be synced, but has the lines by then.
  if (error && (error as { code?: string }).code !== 'EINVAL') throw error as Error;
}
