import { PortwireError } from 'portwire';
import type { Config } from 'portwire/config';

/**
 * A log level, from `'trace'`, the lowest, to `'fatal'`. A logger logs the lines of its level and above, and none at
 * `'silent'`.
 */
export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';

/** @internal pino's number for each level. */
export const LEVELS: ReadonlyMap<string, number> = new Map(
  Object.entries({ trace: 10, debug: 20, info: 30, warn: 40, error: 50, fatal: 60, silent: Infinity }),
);

/** @internal The lowest level that each logger writes and each sink gets, as pino's number. */
export interface Thresholds {
  of(logger: string): number;
  readonly sinks: readonly number[];
}

/** @internal Reads `level`, `levels` and `sinks` from the logging section of the settings, and checks them all. */
export function readThresholds(config: Config, sinks: readonly string[], fallback: LogLevel): Thresholds {
  const read = (path: string[], otherwise: unknown): number => {
    const given = String(config.get(path, otherwise)).toLowerCase();
    if (path[0] === 'sinks' && given === 'true') return -Infinity;
    const value = LEVELS.get(given === 'false' ? 'silent' : given);
    if (value !== undefined) return value;
    throw new PortwireError(
      'INVALID_CONFIG',
      `log.${path.join('.')} is not a log level.\nUse one of: ${[...LEVELS.keys()].join(', ')}.`,
      { path: ['Logging'] },
    );
  };
  const level = read(['level'], fallback);
  const names = Object.keys(config.get<object | null>('levels', {}) ?? {});
  // A variable cannot spell a name such as `http-server` or `RecipeStore`, so only letters and digits count.
  const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const levels = new Map(names.map((name) => [plain(name), read(['levels', name], undefined)]));
  return {
    of: (logger) => levels.get(plain(logger)) ?? level,
    sinks: sinks.map((name) => read(['sinks', name], true)),
  };
}
