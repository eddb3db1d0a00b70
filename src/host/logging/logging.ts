import { createInjectionToken, defineModule, hasScope, inject, type Module, PortwireError, register } from 'portwire';
import { Config } from 'portwire/config';
import { LogFlushes } from '../../log-flushes.js';
import { flushAll } from './flush.js';
import { type LogLevel, readThresholds } from './levels.js';
import { loadPino } from './load-pino.js';
import { type FullLogger, type Logger, wrapLogger } from './logger.js';
import { createOutput } from './output.js';
import type { LogSink } from './sinks.js';

export interface LoggingOptions {
  /** The level where the setting `log.level` gives none. `'info'` unless stated. */
  readonly level?: LogLevel | undefined;
  /** Where lines go, by name. The setting `log.sinks.<name>` switches one off, or gives it a level. Standard output unless stated. */
  readonly sinks?: Readonly<Record<string, LogSink>> | undefined;
  /** Gives fields for each line that is logged in a scope. It may inject what that scope supplies. */
  readonly fields?: (() => object) | undefined;
  /** pino's paths of fields to hide. */
  readonly redact?: readonly string[] | undefined;
}

const Logging = createInjectionToken<(name: string) => FullLogger>('Logging', { useFactory: () => createLogging({}) });

/** Gives the logger of this name. With no `loggingModule`, it writes to standard output. */
export function injectLogger(name: string): FullLogger;
/** `ReturnType` and mocking libraries read the last signature, so a fake needs no more than a `Logger` has. */
export function injectLogger(name: string): Logger;
export function injectLogger(name: string): FullLogger {
  return inject(Logging)(name);
}

/** Sets up logging. The settings `log.level`, `log.levels.<logger>` and `log.sinks.<sink>` apply at run time. */
export function loggingModule(options: LoggingOptions = {}): Module {
  return defineModule({
    name: 'portwire/logging',
    requires: [Logging],
    register() {
      register(Logging, { useFactory: () => createLogging(options) });
    },
  });
}

function createLogging({
  level = 'info',
  sinks: given,
  fields,
  redact = [],
}: LoggingOptions): (name: string) => FullLogger {
  const pino = loadPino();
  const config = inject(Config).scope('log');
  const sinks = given ?? { stdout: pino.destination({ sync: true }) };
  const read = (): typeof thresholds => readThresholds(config, Object.keys(sinks), level);
  let thresholds: ReturnType<typeof readThresholds> = read();
  const unsubscribe = config.onChange(() => (thresholds = read()));

  const flush = (): Promise<void> => flushAll(Object.values(sinks));
  inject(LogFlushes).add(flush);

  // The flush is the stop of a service of its own, so that Logging can be injected until the last hook has run.
  let isFlushDue = false;
  const flushAtStop = (): void => {
    isFlushDue = true;
    const onStop = (): Promise<void> => {
      isFlushDue = false;
      unsubscribe();
      return flush();
    };
    try {
      inject(createInjectionToken('LogFlush', { useValue: undefined, onStop }));
    } catch {
      // The stop is over, and nothing is left that could wait.
      onStop().catch(console.error);
    }
  };
  flushAtStop();

  const output = createOutput(sinks, {
    pino,
    thresholds: () => thresholds.sinks,
    onLine() {
      // A stop hook has logged after the flush. stop() also stops what its hooks build, so it will flush again.
      if (!isFlushDue) flushAtStop();
    },
  });
  const formatters = { level: (label: string) => ({ level: label }) };
  const root = pino({ level: 'trace', redact: [...redact], formatters, mixin: () => scopeFields(fields) }, output);

  return (name) => {
    let seen: unknown;
    let threshold = 0;
    const fromSettings = (): number => {
      if (seen !== thresholds) threshold = thresholds.of(name);
      seen = thresholds;
      return threshold;
    };
    return wrapLogger(root.child({ name }), fromSettings, { redact, flush });
  };
}

/** A copy, since pino writes the line's own fields into it. */
function scopeFields(fields: LoggingOptions['fields']): object {
  try {
    return fields && hasScope() ? { ...fields() } : {};
  } catch (error) {
    // This scope, a job's perhaps, does not have what the fields are made of.
    if (error instanceof PortwireError) return {};
    throw error;
  }
}
