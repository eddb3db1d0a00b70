import { parseDotenv, parseJson } from './parse.js';
import { readText } from './read-text.js';
import { invalidConfig, isPlainObject, type Setting, toTree } from './tree.js';
import { variablesToTree } from './variables.js';

/** One layer of settings, from `fromObject`, `fromFile` or `fromEnv`. It is read again at each `reload()`. */
export interface ConfigSource {
  /** What errors call it. */
  readonly name: string;
  /** @internal */
  read(): Setting;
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
  return { name, read: () => variablesToTree(options.env ?? process.env, name, options.prefix) };
}

/** A JSON file, or a `.env` file, whose variables count as in `fromEnv`. The name tells which, unless `format` does. */
export function fromFile(
  file: string | { readonly href: string },
  options: {
    readonly optional?: boolean | undefined;
    readonly prefix?: string | undefined;
    readonly format?: 'json' | 'env' | undefined;
  } = {},
): ConfigSource {
  const name = typeof file === 'string' ? file : process.getBuiltinModule('node:url').fileURLToPath(file.href);
  const format = options.format ?? formatOf(name);
  return {
    name,
    read() {
      const text = readText(name) ?? (options.optional ? '' : undefined);
      if (text === undefined)
        throw invalidConfig(`There is no file ${name}.`, 'Create it, or pass { optional: true }.');
      if (!text) return toTree({}, name);
      return format === 'json'
        ? toTree(parseJson(text, name), name)
        : variablesToTree(parseDotenv(text), name, options.prefix);
    },
  };
}

function formatOf(file: string): 'json' | 'env' {
  if (/\.jsonc?$/i.test(file)) return 'json';
  if (/\.env([.-][^\\/]*)?$/i.test(file)) return 'env';
  throw invalidConfig(`The name of ${file} does not tell its format.`, "Pass { format: 'json' } or { format: 'env' }.");
}
