import { invalidConfig, isPlainObject, type Setting, toTree } from './tree.js';
import { variablesToTree } from './variables.js';

/**
 * A place that `configModule` reads settings from. Make one with `fromObject`, `fromFile`, `fromFolder`, `fromEnv` or
 * `fromFunction`.
 */
export interface ConfigSource {
  /** The name that errors show for this source. */
  readonly name: string;
  /** @internal Called again at each `reload()`. */
  read(): Layer;
  /** @internal Where it is present, what it gives is read in place of this source. */
  load?(): Promise<ConfigSource>;
}

/** @internal What a source gave. */
export interface Layer extends Setting {
  /** Present where an operator can add a variable. */
  readonly variables?: { readonly kind: 'environment' | 'file' | 'folder'; readonly prefix: string | undefined };
}

/**
 * Returns a source for `configModule` that has these settings. Use it for defaults, or for a test's settings. A later
 * source wins, so list defaults first. Throws `INVALID_CONFIG` if `settings` is not a plain object.
 *
 * @example
 * ```ts
 * const defaults = fromObject({ db: { host: 'localhost', port: 5432 } });
 * const config = configModule({ sources: [defaults, fromEnv()] });
 * await start({ modules: [config] });
 * ```
 */
export function fromObject(settings: object): ConfigSource {
  return objectSource(settings, 'fromObject()');
}

/** @internal */
export function objectSource(settings: object, name: string): ConfigSource {
  if (!isPlainObject(settings))
    throw invalidConfig(`${name} takes a plain object.`, 'Pass the settings as { key: value }.');
  return { name, read: () => toTree(settings, name) };
}

/**
 * Returns a source for `configModule` that reads environment variables. Each `__` in a name goes one level down, so
 * `DB__MAX_CONNECTIONS` sets `db.maxConnections`. An empty variable counts as not set.
 *
 * `Config.get` returns a value as text. A config token reads it as JSON if the schema wants a number, a boolean, a list
 * or an object.
 *
 * @example
 * ```ts
 * // APP_DB__HOST=replica
 * await start({ modules: [configModule({ sources: [fromEnv({ prefix: 'APP_' })] })] });
 * inject(Config).get('db.host'); // 'replica'
 * ```
 */
export function fromEnv(
  options: {
    /** Reads only the variables that begin with this, such as `'APP_'`, and removes it. By default all are read. */
    readonly prefix?: string | undefined;
    /** The variables to read. The default is `process.env`. */
    readonly env?: Readonly<Record<string, string | undefined>> | undefined;
  } = {},
): ConfigSource {
  const name = 'the environment';
  return {
    name,
    read: () => ({
      ...variablesToTree(options.env ?? process.env, name, { prefix: options.prefix }),
      variables: { kind: 'environment', prefix: options.prefix },
    }),
  };
}
