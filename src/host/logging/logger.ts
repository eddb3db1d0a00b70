import type * as Pino from 'pino';
import type { LogLevel } from './levels.js';

// These three are aliases: a user's declaration file can spell one out, but cannot name an interface that is not exported.

/** Logs a message, after fields or an error if there are any, as pino does. */
type LogMethod = {
  (message: string, ...values: unknown[]): void;
  (fields: unknown, message?: string, ...values: unknown[]): void;
};

/** pino's options for a child logger. */
type ChildOptions<Custom extends string = never> = {
  /** The level of the child and of its children, in place of the one that the settings give. */
  readonly level?: string | undefined;
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>>;
  readonly msgPrefix?: string | undefined;
  /** Paths to hide, besides those that the parent hides. */
  readonly redact?: readonly string[] | Redaction | undefined;
  readonly customLevels?: Readonly<Record<Custom, number>>;
  readonly formatters?: {
    level?(label: string, value: number): object;
    bindings?(fields: Record<string, unknown>): object;
    log?(fields: Record<string, unknown>): object;
  };
};

type Redaction = {
  readonly paths: readonly string[];
  readonly censor?: string | ((value: unknown, path: string[]) => unknown);
  readonly remove?: boolean;
};

/** A named logger. Its level and its sinks follow the settings. */
export interface Logger extends Readonly<Record<Exclude<LogLevel, 'silent'>, LogMethod>> {
  /** A logger of the same name that adds these fields to each line. */
  child(fields: object, options?: ChildOptions): Logger;
}

/** What `injectLogger` gives: a `Logger` with the members of pino's that frameworks such as Fastify use. */
export interface FullLogger extends Logger {
  /** The level in force. Once it is set, this logger and its children no longer follow the settings. */
  level: string;
  readonly levelVal: number;
  readonly levels: { readonly values: Record<string, number>; readonly labels: Record<number, string> };
  readonly msgPrefix: string | undefined;
  /** Logs nothing. */
  readonly silent: LogMethod;
  isLevelEnabled(level: string): boolean;
  /** The name, and the fields that `child` and `setBindings` have added. */
  bindings(): Record<string, unknown>;
  setBindings(fields: object): void;
  /** Flushes every sink, as `stop()` does. */
  flush(done?: (error?: Error) => void): void;
  child(fields: object, options?: ChildOptions): FullLogger;
  child<Custom extends string>(fields: object, options: ChildOptions<Custom>): FullLogger & Record<Custom, LogMethod>;
}

/** What a logger takes over from its parent. */
interface Common {
  readonly redact: readonly string[];
  flush(): Promise<void>;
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
