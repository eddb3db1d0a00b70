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
