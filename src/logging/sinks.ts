/**
 * A destination for log lines: a `pino.destination()`, a `pino.transport()`, a Node stream, or any object with `write`.
 */
export interface LogSink {
  /** Is called with each line, which is JSON text that ends in a line break. */
  write(line: string): unknown;
  /**
   * Writes out the lines that the sink still holds. It is called by `stop()`, and before each answer of a Lambda
   * handler. Either call `done`, or declare no parameter and return a promise if there is something to wait for.
   */
  flush?(done: (error?: unknown) => void): unknown;
}

/** One log line as an object, as `memorySink` keeps it. */
export interface LogEntry {
  /** The name of the line's level, such as `'info'`. With `levelFormat: 'number'` the entry has the number here. */
  readonly level: string;
  /** The name that was passed to `injectLogger`, unless you logged a field called `name`. */
  readonly name: string;
  /** The message, if the line has one. */
  readonly msg?: string;
  /** The line's other fields, such as `time` and those that you logged. */
  readonly [field: string]: unknown;
}

/** Returns a sink for tests, which keeps each line in `entries`. Pass it to `loggingModule({ sinks: { memory } })`. */
export function memorySink(): LogSink & {
  /** The lines that were logged, as objects, oldest first. */
  readonly entries: LogEntry[];
} {
  const entries: LogEntry[] = [];
  return { entries, write: (line) => entries.push(JSON.parse(line) as LogEntry) };
}
