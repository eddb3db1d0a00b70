export type { LogLevel } from './levels.js';
export type { FullLogger, Logger } from './logger.js';
export { injectLogger, loggingModule, type LoggingOptions } from './logging.js';
export { type LogEntry, type LogSink, memorySink } from './sinks.js';
