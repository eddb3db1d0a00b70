import { parseDotenv, parseJson } from './parse.js';
import { parseYaml } from './parse-yaml.js';
import { readText } from './read-text.js';
import type { ConfigSource } from './sources.js';
import { invalidConfig, NESTING, toTree } from './tree.js';
import { mixedToTree, variablesToTree } from './variables.js';
import { withSeparator } from './words.js';

const FORMATS = ['json', 'yaml', 'env'];
const OTHER_FORMAT = 'For any other format, parse the file yourself and pass the result to fromObject.';

/**
 * Returns a source for `configModule` that reads a JSON, YAML or `.env` file. `file` is a file URL, or a path, which is
 * relative to the working directory. JSON may have comments. `${VAR}` in a value is not expanded.
 *
 * Throws `INVALID_CONFIG` if neither the file's name nor `format` tells the format. A missing or broken file gives that
 * error later, when the settings are read.
 *
 * @example
 * ```ts
 * const sources = [fromFile('config.yaml'), fromFile('.env', { optional: true }), fromEnv()];
 * await start({ modules: [configModule({ sources })] });
 * inject(Config).get('db.host');
 * ```
 */
export function fromFile(
  file:
    | string
    | {
        /** The file's `file:` URL, as in `new URL('./config.json', import.meta.url)`. */
        readonly href: string;
      },
  options: {
    /** `true` treats a missing file as empty. By default, a missing file is an `INVALID_CONFIG` error. */
    readonly optional?: boolean | undefined;
    /** For a `.env` file: reads only the variables that begin with this, such as `'APP_'`, and removes it. */
    readonly prefix?: string | undefined;
    /** The file's format. By default its name tells: `.json`, `.jsonc`, `.yaml`, `.yml`, `.env` or `.env.local`. */
    readonly format?: 'json' | 'yaml' | 'env' | undefined;
  } = {},
): ConfigSource {
  const name = pathOf(file);
  const { prefix, format: stated } = options;
  if (stated && !FORMATS.includes(stated))
    throw invalidConfig(`The format ${stated} of ${name} is none of ${FORMATS.join(', ')}.`, OTHER_FORMAT);
  if (!stated) formatOf(name, '');
  return {
    name,
    read() {
      const text = readText(name) ?? (options.optional ? '' : undefined);
      if (text === undefined)
        throw invalidConfig(`There is no file ${name}.`, 'Create it, or pass { optional: true }.');
      const format = stated ?? formatOf(name, text);
      if (format === 'json') return toTree(parseJson(text, name), name);
      if (format === 'yaml') return toTree(text ? parseYaml(text, name) : {}, name);
      const tree =
        format === 'env'
          ? variablesToTree(text ? parseDotenv(text) : {}, name, { prefix })
          : mixedToTree(parseYaml(text, name, { keepsText: true }), name, () => true, prefix);
      return { ...tree, variables: { kind: 'file', prefix } };
    },
  };
}

/** What dotenv would misread in a .env.yaml: a quoted key, no value, a section, a list or a block of text. */
const NEEDS_YAML = /^(["']|[\w.-]+:[ \t]*([|>[{&#].*)?$)/m;

function formatOf(file: string, text: string): 'json' | 'yaml' | 'env' | 'variables in yaml' {
  const isEnv = /\.env([.-][^\\/]*)?$/i.test(file);
  if (/\.jsonc?$/i.test(file)) return 'json';
  const isYaml = /\.ya?ml$/i.test(file);
  if (isEnv) return isYaml && NEEDS_YAML.test(text) ? 'variables in yaml' : 'env';
  if (isYaml) return 'yaml';
  throw invalidConfig(
    `The name of ${file} does not tell its format.`,
    `If it is one of ${FORMATS.join(', ')}, say which in the option format. ${OTHER_FORMAT}`,
  );
}

/**
 * Returns a source for `configModule` that reads one setting from each file in a folder, as Docker and Kubernetes mount
 * secrets. A file named `DB__PASSWORD` or `db.password` sets `db.password` to its text, without the last line break.
 *
 * It skips subfolders, and names that begin with a dot. A missing folder gives `INVALID_CONFIG` when the settings are
 * read, unless it is `optional`.
 *
 * @example
 * ```ts
 * const sources = [fromEnv(), fromFolder('/run/secrets', { optional: true })];
 * await start({ modules: [configModule({ sources })] });
 * inject(Config).get('db.password');
 * ```
 */
export function fromFolder(
  folder:
    | string
    | {
        /** The folder's `file:` URL, as in `new URL('./secrets', import.meta.url)`. */
        readonly href: string;
      },
  options: {
    /** `true` treats a missing folder as empty. By default, a missing folder is an `INVALID_CONFIG` error. */
    readonly optional?: boolean | undefined;
    /** Reads only the files whose names begin with this, such as `'APP_'`, and removes it. By default all are read. */
    readonly prefix?: string | undefined;
  } = {},
): ConfigSource {
  const name = pathOf(folder);
  const { prefix } = options;
  return {
    name,
    read() {
      const fs = process.getBuiltinModule('node:fs');
      const secrets: [string, string][] = [];
      for (const file of namesIn(name, options.optional)) {
        // Kubernetes keeps the real files in hidden folders, and links to them.
        if (file.startsWith('.') || !file.startsWith(withSeparator(prefix ?? ''))) continue;
        const path = process.getBuiltinModule('node:path').join(name, file);
        if (fs.existsSync(path) && !fs.statSync(path).isFile()) continue;
        const text = readText(path);
        if (text === undefined) throw invalidConfig(`${path} is a link to nothing.`, 'Mend or remove it.');
        secrets.push([file, text.replace(/\r?\n$/, '')]);
      }
      const tree = variablesToTree(Object.fromEntries(secrets), name, { prefix, nesting: NESTING });
      return { ...tree, variables: { kind: 'folder', prefix } };
    },
  };
}

function namesIn(folder: string, optional: boolean | undefined): string[] {
  try {
    return process.getBuiltinModule('node:fs').readdirSync(folder);
  } catch (error) {
    const { code } = error as { code?: string };
    if (code !== 'ENOENT')
      throw invalidConfig(`Cannot read the folder ${folder} (${String(code)}).`, 'Check the path and its permissions.');
    if (optional) return [];
    throw invalidConfig(`There is no folder ${folder}.`, 'Create it, or pass { optional: true }.');
  }
}

function pathOf(location: string | { readonly href: string }): string {
  return typeof location === 'string' ? location : process.getBuiltinModule('node:url').fileURLToPath(location.href);
}
