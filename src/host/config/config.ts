import { createInjectionToken, defineModule, type Module, register, type Token } from 'portwire';
import { type ConfigSource, fromEnv, objectSource } from './sources.js';
import { childOf, merge, type Setting, toTree, toValue } from './tree.js';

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
  /** Reads all sources again. If one cannot be read, it throws and keeps the old settings. */
  reload(): void;
  /** Calls `listener` when `set` or `reload` has changed something in this scope, until the returned function is called. */
  onChange(listener: () => void): () => void;
}

/** The settings. Without `configModule`, they are `process.env`. */
export const Config: Token<Config> = createInjectionToken<Config>('Config', {
  useFactory: () => createConfig([fromEnv()]),
});

/** Makes `Config` the merge of `sources`: later wins, objects merge deeply, arrays are replaced. */
export function configModule({ sources }: { readonly sources: readonly ConfigSource[] }): Module {
  return defineModule({
    name: 'portwire/config',
    requires: [Config],
    register() {
      register(Config, { useFactory: () => createConfig(sources) });
    },
  });
}

const trees = new WeakMap<Config, () => Setting | undefined>();

/** @internal The settings with their sources. A test's own `Config` has only values. */
export function treeOf(config: Config): Setting | undefined {
  return trees.has(config) ? trees.get(config)?.() : toTree(config.get(), 'Config');
}

/** @internal */
export function keysOf(path: ConfigPath = []): readonly string[] {
  return typeof path === 'string' ? path.split('.').filter(Boolean) : path;
}

function createConfig(sources: readonly ConfigSource[]): Config {
  const { isDeepStrictEqual } = process.getBuiltinModule('node:util');
  const layers: Setting[] = [];
  const listeners = new Set<{ keys: readonly string[]; listener: () => void }>();
  const read = (): Setting =>
    [...sources.map((source) => source.read()), ...layers].reduce(merge, toTree({}, 'Config'));
  const at = (root: Setting, keys: readonly string[]): Setting | undefined => keys.reduce(childOf, root);
  let tree = read();

  function change(next: Setting): void {
    const before = tree;
    tree = next;
    const errors: unknown[] = [];
    for (const { keys, listener } of [...listeners]) {
      try {
        if (!isDeepStrictEqual(toValue(at(before, keys)), toValue(at(next, keys)))) listener();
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
        const setting = at(tree, [...keys, ...keysOf(path)]);
        return setting ? toValue(setting) : fallback;
      },
      scope: (path) => view([...keys, ...keysOf(path)]),
      set(settings) {
        const nest = (child: Setting, key: string): Setting => ({
          source: child.source,
          loose: false,
          children: new Map([[key, child]]),
        });
        const layer = keys.reduceRight(nest, objectSource(settings, 'config.set()').read());
        layers.push(layer);
        change(merge(tree, layer));
      },
      reload() {
        change(read());
      },
      onChange(listener) {
        const entry = { keys, listener };
        listeners.add(entry);
        return () => void listeners.delete(entry);
      },
    };
    trees.set(config, () => at(tree, keys));
    return config;
  }
  return view([]);
}
