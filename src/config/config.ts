import { createInjectionToken, defineModule, type Module, register, type Token } from 'portwire';
import { markOwn } from '../interop/own-key.js';
import { merge, stillCurrent } from './merge.js';
import { type ConfigSource, fromEnv, type Layer, objectSource } from './sources.js';
import { invalidConfig, type Setting, settingAt, toTree, toValue } from './tree.js';

/** Where a setting is: `'db.host'` or `['db', 'host']`. Use the array if a key has a dot in it. */
export type ConfigPath = string | readonly string[];

/**
 * The application's current settings, not checked by any schema. Get it with `inject(Config)`. For checked and typed
 * settings, use `createConfigToken`.
 */
export interface Config {
  /**
   * Returns a copy of the value at `path`, or `undefined` if it is not set. Without `path`, it returns all settings.
   * The value of an environment variable is always a string.
   */
  get(path?: ConfigPath): unknown;
  /**
   * Returns a copy of the value at `path`, or `fallback` if it is not set. The type is not checked: the value of an
   * environment variable is a string, even if `fallback` is a number.
   */
  get<T>(path: ConfigPath, fallback: T): T;
  /** Returns a `Config` for the settings under `path`. So `scope('db').get('host')` reads `db.host`. */
  scope(path: ConfigPath): Config;
  /**
   * Merges these settings over those of all sources, also after a `reload()`. A config token that has been injected
   * keeps its old value. Throws `INVALID_CONFIG` if `settings` is not a plain object.
   */
  set(settings: object): void;
  /**
   * Reads the sources again, synchronously, except a `fromFunction` that was async. If one cannot be read, it throws
   * `INVALID_CONFIG` and keeps the old settings. A config token that has been injected keeps its old value.
   */
  reload(): void;
  /**
   * Calls `listener` when `set` or `reload` has changed a setting under this `Config`'s path. Returns a function that
   * removes the listener. If the listener throws, so does that `set` or `reload`.
   */
  onChange(listener: () => void): () => void;
}

/** It is a constant, since the minimizer of webpack 5.114 turns a call in the factory below into invalid code. */
const ENVIRONMENT = fromEnv();

/** The token of the settings. You need not register it: without `configModule`, it reads `process.env`. */
export const Config: Token<Config> = markOwn(
  createInjectionToken<Config>('Config', {
    useFactory: () => createConfig([ENVIRONMENT]),
  }),
);

/**
 * Returns a module that makes `Config` and the config tokens read these sources, in place of `process.env` alone. Pass
 * it to `start` or a composition root. A source that cannot be read makes the start reject with `INVALID_CONFIG`.
 *
 * Load it before anything reads a setting or calls `injectLogger`, or the start rejects with `ALREADY_REGISTERED`.
 * With a `fromFunction` among the sources, list it before the modules whose async factories read settings.
 *
 * @example
 * ```ts
 * const sources = [fromObject({ db: { host: 'localhost' } }), fromEnv({ prefix: 'APP_' })];
 * await start({ modules: [configModule({ sources })] });
 * inject(Config).get('db.host'); // APP_DB__HOST, or else 'localhost'
 * ```
 */
export function configModule({
  sources,
}: {
  /**
   * Where to read settings. A later source wins. Objects are merged key by key, and a list replaces the earlier list.
   */
  readonly sources: readonly ConfigSource[];
}): Module {
  const index = sources.findIndex((source) => typeof (Object(source) as Partial<ConfigSource>).read !== 'function');
  if (index >= 0)
    throw invalidConfig(
      `Item ${index} of the sources is not a source.`,
      'Make one with fromObject, fromFile, fromFolder, fromEnv or fromFunction.',
    );
  const load = async (source: ConfigSource): Promise<ConfigSource> => (await source.load?.()) ?? source;
  return defineModule({
    name: 'portwire/config',
    requires: [Config],
    register() {
      if (sources.some((source) => 'load' in source))
        register(Config, { useAsyncFactory: async () => createConfig(await Promise.all(sources.map(load))) });
      else register(Config, { useFactory: () => createConfig(sources) });
    },
  });
}

/** @internal All settings at one moment, the layers that they are merged from, and the keys that a `Config` sees them from. */
export interface Snapshot {
  readonly tree: Setting;
  readonly layers: readonly Layer[];
  readonly keys: readonly string[];
}

const snapshots = new WeakMap<Config, () => Snapshot>();

/** @internal A test's own `Config` has only values. */
export function snapshotOf(config: Config): Snapshot {
  return snapshots.get(config)?.() ?? { tree: toTree(config.get(), 'Config'), layers: [], keys: [] };
}

/** @internal */
export function keysOf(path: ConfigPath = []): readonly string[] {
  return typeof path === 'string' ? path.split('.').filter(Boolean) : path;
}

function createConfig(sources: readonly ConfigSource[]): Config {
  const { isDeepStrictEqual } = process.getBuiltinModule('node:util');
  const listeners = new Set<{ keys: readonly string[]; listener: () => void }>();
  const mergeAll = (all: readonly Layer[]): Setting => all.reduce<Setting>(merge, toTree({}, 'Config'));
  let layers = sources.map((source) => source.read());
  let tree = mergeAll(layers);

  function change(next: Setting): void {
    const before = tree;
    tree = next;
    const errors: unknown[] = [];
    for (const { keys, listener } of [...listeners]) {
      try {
        if (!isDeepStrictEqual(toValue(settingAt(before, keys)), toValue(settingAt(next, keys)))) listener();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length)
      throw errors.length > 1 ? new AggregateError(errors, 'Several onChange listeners failed.') : errors[0];
  }

  function view(keys: readonly string[]): Config {
    const config: Config = {
      get(path?: ConfigPath, fallback?: unknown) {
        const setting = settingAt(tree, [...keys, ...keysOf(path)]);
        return setting ? toValue(setting) : fallback;
      },
      scope: (path) => view([...keys, ...keysOf(path)]),
      set(settings) {
        const nest = (child: Setting, key: string): Setting => ({
          source: child.source,
          loose: false,
          isPath: true,
          children: new Map([[key, child]]),
        });
        const layer = keys.reduceRight(nest, objectSource(settings, 'config.set()').read());
        const next = merge(tree, layer);
        layers = [...layers.slice(0, sources.length), ...stillCurrent(layers.slice(sources.length), layer), layer];
        change(next);
      },
      reload() {
        const read = [...sources.map((source) => source.read()), ...layers.slice(sources.length)];
        const next = mergeAll(read);
        layers = read;
        change(next);
      },
      onChange(listener) {
        const entry = { keys, listener };
        listeners.add(entry);
        return () => void listeners.delete(entry);
      },
    };
    snapshots.set(config, () => ({ tree, layers, keys }));
    return config;
  }
  return view([]);
}
