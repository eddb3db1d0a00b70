import { createInjectionToken, defineModule, type Module, register, type Token } from 'portwire';
import { merge } from './merge.js';
import { type ConfigSource, fromEnv, type Layer, objectSource } from './sources.js';
import { invalidConfig, type Setting, settingAt, toTree, toValue } from './tree.js';

/** Keys joined by dots, or a list of keys where one has a dot in it. */
export type ConfigPath = string | readonly string[];

/** The application's settings, unchecked and always current. */
export interface Config {
  /** A copy of what is at `path`, or of everything. The type is the caller's claim: a variable is always a string. */
  get(path?: ConfigPath): unknown;
  get<T>(path: ConfigPath, fallback: T): T;
  /** The same settings, seen from `path`. */
  scope(path: ConfigPath): Config;
  /** Adds a layer on top, which outlasts `reload()`. */
  set(settings: object): void;
  /** Reads the sources again, except a function that was async. If one cannot be read, it throws and keeps the old settings. */
  reload(): void;
  /** Calls `listener` when `set` or `reload` has changed something in this scope, until the returned function is called. */
  onChange(listener: () => void): () => void;
}

/** The settings. Without `configModule`, they are `process.env`. */
export const Config: Token<Config> = createInjectionToken<Config>('Config', {
  useFactory: () => createConfig([fromEnv()]),
});

/**
 * Makes `Config` the merge of `sources`: later wins, objects merge deeply, arrays are replaced.
 * With a `fromFunction` among them, `Config` is there once `start()` has awaited it.
 */
export function configModule({ sources }: { readonly sources: readonly ConfigSource[] }): Module {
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

  function change(nextLayers: Layer[], next: Setting): void {
    const before = tree;
    layers = nextLayers;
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
        change([...layers, layer], merge(tree, layer));
      },
      reload() {
        const next = [...sources.map((source) => source.read()), ...layers.slice(sources.length)];
        change(next, mergeAll(next));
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
