export type { LogLevel } from './levels.js';
export { injectLogger, type Logger, loggingModule, type LoggingOptions } from './logging.js';
export { type LogEntry, type LogSink, memorySink } from './sinks.js';
