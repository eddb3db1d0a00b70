import type * as Pino from 'pino';
import { createInjectionToken, defineModule, hasScope, inject, type Module, PortwireError, register } from 'portwire';
import { Config } from 'portwire/config';
import { LogFlushes } from '../../log-flushes.js';
import { LEVELS, type LogLevel, readThresholds } from './levels.js';
import { loadPino } from './load-pino.js';
import { flushAll, type LogSink } from './sinks.js';

/** Logs a message, after fields or an error if there are any, as pino does. */
interface LogMethod {
  (message: string, ...values: unknown[]): void;
  (fields: unknown, message?: string, ...values: unknown[]): void;
}

/** A named logger. Its level and its sinks follow the settings. */
export interface Logger extends Readonly<Record<Exclude<LogLevel, 'silent'>, LogMethod>> {
  /** A logger of the same name that adds these fields to each line. */
  child(fields: object): Logger;
}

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

const Logging = createInjectionToken<(name: string) => Logger>('Logging', { useFactory: () => createLogging({}) });

/** Gives the logger of this name. With no `loggingModule`, it writes to standard output. */
export function injectLogger(name: string): Logger {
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
}: LoggingOptions): (name: string) => Logger {
  const pino = loadPino();
  const config = inject(Config).scope('log');
  const sinks = given ?? { stdout: pino.destination({ sync: true }) };
  const read = (): typeof thresholds => readThresholds(config, Object.keys(sinks), level);
  let thresholds: ReturnType<typeof readThresholds> = read();
  const outputs = Object.values(sinks);
  const unsubscribe = config.onChange(() => (thresholds = read()));

  const flush = (): Promise<void> => flushAll(outputs);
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

  let rankOfLine = 0;
  const write = (line: string): void => {
    outputs.forEach((sink, index) => {
      if (rankOfLine >= Number(thresholds.sinks[index])) sink.write(line);
    });
    // A stop hook has logged after the flush. stop() also stops what its hooks build, so it will flush again.
    if (!isFlushDue) flushAtStop();
  };
  const formatters = { level: (label: string) => ({ level: label }) };
  const root = pino({ level: 'trace', redact: [...redact], formatters, mixin: () => scopeFields(fields) }, { write });

  function wrap(target: Pino.Logger, name: string): Logger {
    let seen: unknown;
    let threshold = 0;
    const method = (label: Exclude<LogLevel, 'silent'>): LogMethod => {
      const rank = LEVELS.indexOf(label);
      return (...args: unknown[]) => {
        if (seen !== thresholds) threshold = thresholds.of(name);
        seen = thresholds;
        if (rank < threshold) return;
        // Making the line may log another.
        const outer = rankOfLine;
        rankOfLine = rank;
        try {
          Reflect.apply(target[label], target, args);
        } finally {
          rankOfLine = outer;
        }
      };
    };
    return {
      trace: method('trace'),
      debug: method('debug'),
      info: method('info'),
      warn: method('warn'),
      error: method('error'),
      fatal: method('fatal'),
      child: (bindings) => wrap(target.child(bindings), name),
    };
  }
  return (name) => wrap(root.child({ name }), name);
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
