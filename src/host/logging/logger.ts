import type * as Pino from 'pino';
import type { LogLevel } from './levels.js';

/** Logs a message, after fields or an error if there are any, as pino does. */
interface LogMethod {
  (message: string, ...values: unknown[]): void;
  (fields: unknown, message?: string, ...values: unknown[]): void;
}

/** pino's options for a child logger. */
interface ChildOptions<Custom extends string = never> {
  /** The level of the child and of its children, in place of the one that the settings give. */
  readonly level?: string | undefined;
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>>;
  readonly msgPrefix?: string | undefined;
  /** Paths to hide, besides those given to `loggingModule`. */
  readonly redact?: readonly string[] | Redaction | undefined;
  readonly customLevels?: Readonly<Record<Custom, number>>;
  readonly formatters?: {
    level?(label: string, value: number): object;
    bindings?(fields: Record<string, unknown>): object;
    log?(fields: Record<string, unknown>): object;
  };
}

interface Redaction {
  readonly paths: readonly string[];
  readonly censor?: string | ((value: unknown, path: string[]) => unknown);
  readonly remove?: boolean;
}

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

/** What all loggers of one `loggingModule` have in common. */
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
      const child = options ? target.child(fields, forPino(options, common.redact)) : target.child(fields);
      return wrapLogger(child, threshold, common, options?.level);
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
function forPino({ redact, ...options }: ChildOptions, hidden: readonly string[]): Pino.ChildLoggerOptions {
  const own = redact && ('paths' in redact ? redact : { paths: redact });
  const merged = own && { ...own, paths: [...new Set([...hidden, ...own.paths])] };
  return { ...options, redact: merged, level: undefined } as unknown as Pino.ChildLoggerOptions;
}
