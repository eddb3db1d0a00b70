import { invalidConfig, isPlainObject, type Setting, toTree } from './tree.js';
import { variablesToTree } from './variables.js';

/** One layer of settings, from `fromObject`, `fromFile`, `fromFolder`, `fromEnv` or `fromFunction`. */
export interface ConfigSource {
  /** What errors call it. */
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

/** Settings given in code: defaults, or all that a test needs. */
export function fromObject(settings: object): ConfigSource {
  return objectSource(settings, 'fromObject()');
}

/** @internal */
export function objectSource(settings: object, name: string): ConfigSource {
  if (!isPlainObject(settings))
    throw invalidConfig(`${name} takes a plain object.`, 'Pass the settings as { key: value }.');
  return { name, read: () => toTree(settings, name) };
}

/** Environment variables, with `__` for nesting. With a `prefix`, only those that have it. An empty one is unset. */
export function fromEnv(
  options: {
    readonly prefix?: string | undefined;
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
