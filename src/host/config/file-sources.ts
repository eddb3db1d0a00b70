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
 * A JSON or YAML file, or a `.env` file, whose variables count as in `fromEnv`. The name tells which, unless `format` does.
 *
 * @example
 * configModule({ sources: [fromFile('config.yaml'), fromFile('.env', { optional: true }), fromEnv()] });
 */
export function fromFile(
  file: string | { readonly href: string },
  options: {
    readonly optional?: boolean | undefined;
    readonly prefix?: string | undefined;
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
 * A folder with one file for each setting, as Docker and Kubernetes mount secrets. A file's name counts as a variable's
 * does in `fromEnv`, and a dot nests too. Its text, without a last line break, is the value.
 *
 * @example
 * configModule({ sources: [fromEnv(), fromFolder('/run/secrets', { optional: true })] });
 */
export function fromFolder(
  folder: string | { readonly href: string },
  options: { readonly optional?: boolean | undefined; readonly prefix?: string | undefined } = {},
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
