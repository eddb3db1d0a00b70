import { PortwireError } from 'portwire';
import type { Config } from 'portwire/config';

export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal' | 'silent';

/** @internal */
export const LEVELS: readonly LogLevel[] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

/** @internal Each level is its index in `LEVELS`. */
export interface Thresholds {
  of(logger: string): number;
  readonly sinks: readonly number[];
}

/** @internal Reads `level`, `levels` and `sinks` from the logging section of the settings, and checks them all. */
export function readThresholds(config: Config, sinks: readonly string[], fallback: LogLevel): Thresholds {
  const rank = (path: string[], otherwise: unknown): number => {
    const given = String(config.get(path, otherwise)).toLowerCase();
    const index = LEVELS.indexOf(
      (path[0] === 'sinks' && given === 'true' ? 'trace' : given === 'false' ? 'silent' : given) as LogLevel,
    );
    if (index >= 0) return index;
    throw new PortwireError(
      'INVALID_CONFIG',
      `log.${path.join('.')} is not a log level.\nUse one of: ${LEVELS.join(', ')}.`,
      { path: ['Logging'] },
    );
  };
  const level = rank(['level'], fallback);
  const names = Object.keys(config.get<object | null>('levels', {}) ?? {});
  // A variable cannot spell a name such as `http-server` or `RecipeStore`, so only letters and digits count.
  const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const levels = new Map(names.map((name) => [plain(name), rank(['levels', name], undefined)]));
  return {
    of: (logger) => levels.get(plain(logger)) ?? level,
    sinks: sinks.map((name) => rank(['sinks', name], true)),
  };
}
