import type * as Pino from 'pino';
import type { LogLevel } from './levels.js';

// These three are aliases: a user's declaration file can spell one out, but cannot name an interface that is not exported.

/** A method that logs one line, such as `info`. It takes the same arguments as pino's. */
type LogMethod = {
  /** Logs a message, if this method's level is enabled. `values` replace the placeholders in it, such as `%s`. */
  (message: string, ...values: unknown[]): void;
  /**
   * Logs an object's fields or an error, with a message, if this method's level is enabled. `values` replace the
   * placeholders in the message, such as `%s`.
   */
  (fields: unknown, message?: string, ...values: unknown[]): void;
};

/** The options of `logger.child`, as in pino. */
type ChildOptions<Custom extends string = never> = {
  /** The lowest level that the child and its children log, whatever the settings say. By default it is the parent's. */
  readonly level?: string | undefined;
  /** Functions by field name. Each is called with that field's value, and returns what to log in its place. */
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>>;
  /** Text to put before each message, after the parent's prefix. */
  readonly msgPrefix?: string | undefined;
  /** The paths of fields to hide, in addition to those that the parent hides. */
  readonly redact?: readonly string[] | Redaction | undefined;
  /** More levels, as names with numbers, where `info` is 30. The child gets a log method for each. */
  readonly customLevels?: Readonly<Record<Custom, number>>;
  /** Functions that change the fields of a line. They are passed to pino. */
  readonly formatters?: {
    /** Returns the fields that show a line's level. pino may ignore it in a child logger. */
    level?(label: string, value: number): object;
    /** Is called with the fields that were passed to `child`, and returns those to log. */
    bindings?(fields: Record<string, unknown>): object;
    /** Is called with the fields of each line, and returns those to log. */
    log?(fields: Record<string, unknown>): object;
  };
};

/** Which fields to hide in log lines, and how. */
type Redaction = {
  /** The paths of the fields to hide, such as `'user.password'`. */
  readonly paths: readonly string[];
  /** The text to log in place of a hidden value, or a function that returns it. The default is `'[Redacted]'`. */
  readonly censor?: string | ((value: unknown, path: string[]) => unknown);
  /** `true` leaves the hidden fields out of the line. The default is `false`. */
  readonly remove?: boolean;
};

/**
 * A logger with `trace`, `debug`, `info`, `warn`, `error`, `fatal` and `child`, which take the same arguments as
 * pino's. Use this type for a field or token, so that a fake needs only these.
 */
export interface Logger extends Readonly<Record<Exclude<LogLevel, 'silent'>, LogMethod>> {
  /** Returns a logger with the same name that adds `fields` to each line. */
  child(fields: object, options?: ChildOptions): Logger;
}

/**
 * What `injectLogger` returns: a `Logger` with more of pino's members, so that it can be Fastify's `loggerInstance`.
 */
export interface FullLogger extends Logger {
  /**
   * The lowest level that is logged now. After you assign it, this logger and its children ignore the level in the
   * settings.
   */
  level: string;
  /** The number of the current `level`, such as 30 for `info`. */
  readonly levelVal: number;
  /** The names and numbers of this logger's levels. */
  readonly levels: {
    /** The number of each level, by its name. */
    readonly values: Record<string, number>;
    /** The name of each level, by its number. */
    readonly labels: Record<number, string>;
  };
  /** The text that is put before each message, from the option `msgPrefix` of `child`. */
  readonly msgPrefix: string | undefined;
  /** Logs nothing. */
  readonly silent: LogMethod;
  /** Returns whether this logger now logs lines of this level. A sink with its own level may still drop them. */
  isLevelEnabled(level: string): boolean;
  /** Returns the logger's name, and the fields that `child` and `setBindings` have added. */
  bindings(): Record<string, unknown>;
  /** Adds these fields to each later line of this logger. */
  setBindings(fields: object): void;
  /**
   * Flushes every sink, as `stop()` does, and then calls `done`, with the error if that failed. Without `done`, the
   * error is printed.
   */
  flush(done?: (error?: Error) => void): void;
  /** Returns a logger with the same name that adds `fields` to each line. */
  child(fields: object, options?: ChildOptions): FullLogger;
  /**
   * Returns a logger with the same name that adds `fields` to each line, and has a method for each of `customLevels`.
   */
  child<Custom extends string>(fields: object, options: ChildOptions<Custom>): FullLogger & Record<Custom, LogMethod>;
}

/** What a logger takes over from its parent. */
interface Common {
  readonly redact: readonly string[];
  flush(): Promise<void>;
  /** The members of pino's logger that its own packages read, as pino-http does for `customProps`. */
  readonly symbols: readonly symbol[];
}

/**
 * @internal The settings can change at any time, so `target` lets every line through and the level is checked here.
 * No method uses `this`: each can be passed on as a callback.
 */
export function wrapLogger(target: Pino.Logger, inherited: () => number, common: Common, level?: string): FullLogger {
  const { values, labels } = target.levels;
  let own: number | undefined;
  const threshold = (): number => own ?? inherited();
  const setLevel = (label: string): void => {
    // pino checks the name.
    target.level = label;
    own = target.levelVal;
    openUp(target);
  };
  if (level) setLevel(level);
  else openUp(target);

  const logger: Record<string, unknown> = {
    get level(): string {
      return String(labels[threshold()]);
    },
    set level(label: string) {
      setLevel(label);
    },
    get levelVal() {
      return threshold();
    },
    levels: target.levels,
    msgPrefix: target.msgPrefix,
    silent: () => undefined,
    isLevelEnabled: (label: string) => Number(values[label]) >= threshold(),
    bindings: () => target.bindings(),
    setBindings(fields: object) {
      target.setBindings(fields);
    },
    flush(done?: (error?: Error) => void) {
      common.flush().then(() => done?.(), done ?? console.error);
    },
    child(fields: object, options?: ChildOptions | null) {
      if (!options) return wrapLogger(target.child(fields), threshold, common);
      const redact = options.redact ? joined(common.redact, options.redact) : undefined;
      const child = target.child(fields, {
        ...options,
        redact,
        level: undefined,
      } as unknown as Pino.ChildLoggerOptions);
      return wrapLogger(child, threshold, { ...common, redact: redact?.paths ?? common.redact }, options.level);
    },
  };
  for (const [label, value] of Object.entries(values)) {
    logger[label] = (...args: unknown[]): void => {
      if (value >= threshold()) Reflect.apply(target[label as Pino.Level], target, args);
    };
  }
  for (const key of common.symbols)
    Object.defineProperty(logger, key, { get: (): unknown => Reflect.get(target, key) });
  return logger as unknown as FullLogger;
}

/** Gives pino's logger its lowest level, which may be a custom one. */
function openUp(target: Pino.Logger): void {
  const lowest = Math.min(...Object.values(target.levels.values));
  if (target.levelVal !== lowest) target.level = String(target.levels.labels[lowest]);
}

/** In pino a child's `redact` replaces its parent's, which would show what the whole application means to hide. */
function joined(hidden: readonly string[], added: readonly string[] | Redaction): Redaction {
  const own = 'paths' in added ? added : { paths: added };
  return { ...own, paths: [...new Set([...hidden, ...own.paths])] };
}
