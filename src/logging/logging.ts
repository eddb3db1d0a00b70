import { createInjectionToken, defineModule, inject, type Module, PortwireError, register } from 'portwire';
import { markOwn } from '../interop/own-key.js';
import { Config } from 'portwire/config';
import { AFTER_STOP } from '../interop/after-stop.js';
import { LogFlushes } from './flushes.js';
import { flushAll } from './flush.js';
import { LastFlush } from './last-flush.js';
import { type LogLevel, readThresholds } from './levels.js';
import { loadPino } from './load-pino.js';
import { type FullLogger, type Logger, wrapLogger } from './logger.js';
import { createOutput } from './output.js';
import { scopeFields } from './scope-fields.js';
import type { LogSink } from './sinks.js';

/** The options of `loggingModule`. */
export interface LoggingOptions {
  /**
   * The lowest level to log, if the settings `log.level` and `log.levels.<logger>` give none. The default is `'info'`.
   */
  readonly level?: LogLevel | undefined;
  /**
   * The destinations of the lines, by name. The default is standard output, named `stdout`. The setting
   * `log.sinks.<name>` switches one off with `false`, or gives it a lowest level.
   */
  readonly sinks?: Readonly<Record<string, LogSink>> | undefined;
  /**
   * Returns fields to add to each line that is logged in a scope, such as a request's ID. It may call `inject`. If the
   * scope lacks a value that it injects, the line gets none of the fields. It is also called as each scope closes, for the
   * lines of work that outlives the scope.
   */
  readonly fields?: (() => object) | undefined;
  /** The paths of fields whose values are hidden, as in pino, such as `'user.password'`. */
  readonly redact?: readonly string[] | undefined;
  /**
   * Whether a line has `"level":"info"` or, as in pino, `"level":30`. Most transports need `'number'`. If it is not set,
   * lines have the name, and a transport among the sinks gets a warning.
   */
  readonly levelFormat?: 'name' | 'number' | undefined;
}

interface Logging {
  logger(name: string): FullLogger;
  /** Flushes the sinks. From then on, each line is flushed by itself. */
  end(): Promise<void>;
}

/** It has no `onStop`, so that it can be injected until the last stop hook has run. */
function providerFor(options: LoggingOptions): { useFactory: () => Logging } {
  const provider = { useFactory: () => createLogging(options), [AFTER_STOP]: (logging: Logging) => logging.end() };
  return provider;
}

const Logging = markOwn(createInjectionToken<Logging>('Logging', providerFor({})));

/**
 * Returns a logger that puts `name` in each line. Without `loggingModule`, it writes JSON lines to standard output,
 * from the level `info` up. The settings `log.level` and `log.levels.<name>` change the level, also at run time.
 *
 * It needs the package `pino`. Throws `INVALID_KEY` without a name, and `INVALID_CONFIG` if a level in the settings is not valid. To put a fake in its
 * place, declare your field as `Logger`, which has fewer members.
 *
 * @example
 * ```ts
 * const log = injectLogger('orders');
 * log.info({ orderId: 7 }, 'Order placed');
 * log.error(new Error('No stock'), 'Order failed');
 * ```
 */
export function injectLogger(name: string): FullLogger;
/**
 * Returns a logger that puts `name` in each line. This overload only makes `ReturnType<typeof injectLogger>` a
 * `Logger`, so that a mock of the function can return a simple fake.
 *
 * @example
 * ```ts
 * type Log = ReturnType<typeof injectLogger>; // Logger
 * const fake: Log = mock<Logger>(); // mock is from jest-mock-extended
 * fake.info('Not written anywhere');
 * ```
 */
export function injectLogger(name: string): Logger;
export function injectLogger(name: string): FullLogger {
  if (typeof name !== 'string')
    throw new PortwireError(
      'INVALID_KEY',
      "injectLogger needs a name.\nName the part of the application that logs, as in injectLogger('orders').",
    );
  return inject(Logging).logger(name);
}

/**
 * Returns a module that sets the level, the destinations and the extra fields of all loggers from `injectLogger`. Pass
 * it to `start` or a composition root. `stop()` flushes the destinations, and does not close them.
 *
 * Load it before the first `injectLogger` call, or it throws `ALREADY_REGISTERED`. A bad level in the settings makes
 * the start reject with `INVALID_CONFIG`.
 *
 * @example
 * ```ts
 * const logging = loggingModule({
 *   level: 'debug',
 *   fields: () => ({ user: inject(CurrentUser).name }),
 *   redact: ['password'],
 * });
 * await start({ modules: [logging] });
 * ```
 */
export function loggingModule(options: LoggingOptions = {}): Module {
  if (![undefined, 'name', 'number'].includes(options.levelFormat))
    throw new PortwireError(
      'INVALID_CONFIG',
      "The levelFormat of loggingModule is not known.\nUse 'name' or 'number'.",
    );
  return defineModule({
    name: 'portwire/logging',
    requires: [Logging],
    register() {
      register(Logging, providerFor(options));
    },
  });
}

function createLogging({ level = 'info', sinks: given, fields, redact = [], levelFormat }: LoggingOptions): Logging {
  const pino = loadPino();
  const config = inject(Config).scope('log');
  const sinks = given ?? { stdout: pino.destination({ sync: true }) };
  const read = (): typeof thresholds => readThresholds(config, Object.keys(sinks), level);
  let thresholds: ReturnType<typeof readThresholds> = read();
  const unsubscribe = config.onChange(() => (thresholds = read()));

  const flush = (): Promise<void> => flushAll(Object.values(sinks));
  inject(LogFlushes).add(flush);
  const last = new LastFlush(flush);

  const output = createOutput(sinks, {
    pino,
    thresholds: () => thresholds.sinks,
    levelFormat,
    onLine() {
      last.noteLine();
    },
  });
  const formatters = levelFormat === 'number' ? {} : { level: (label: string) => ({ level: label }) };
  const scoped = fields && scopeFields(fields);
  const symbols = [pino.symbols.stringifySym, pino.symbols.chindingsSym];
  const root = pino({ level: 'trace', redact: [...redact], formatters, mixin: () => scoped?.read() ?? {} }, output);

  const logger = (name: string): FullLogger => {
    let seen: unknown;
    let threshold = 0;
    const fromSettings = (): number => {
      if (seen !== thresholds) threshold = thresholds.of(name);
      seen = thresholds;
      return threshold;
    };
    return wrapLogger(root.child({ name }), fromSettings, { redact, flush, symbols });
  };
  const end = (): Promise<void> => {
    unsubscribe();
    scoped?.end();
    return last.run();
  };
  return { logger, end };
}
