import { parseDotenv, parseJson } from './parse.js';
import { parseYaml } from './parse-yaml.js';
import { readText } from './read-text.js';
import type { ConfigSource } from './sources.js';
import { invalidConfig, toTree } from './tree.js';
import { variablesToTree } from './variables.js';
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
      if (format !== 'env') return toTree(text ? (format === 'json' ? parseJson : parseYaml)(text, name) : {}, name);
      const tree = variablesToTree(text ? parseDotenv(text) : {}, name, { prefix });
      return { ...tree, variables: { kind: 'file', prefix } };
    },
  };
}

function formatOf(file: string, text: string): 'json' | 'yaml' | 'env' {
  const isEnv = /\.env([.-][^\\/]*)?$/i.test(file);
  if (/\.jsonc?$/i.test(file)) return 'json';
  // A .env.yaml is a list of variables, unless it has what dotenv would misread: a section, a list or a block of text.
  if (/\.ya?ml$/i.test(file)) return isEnv && !/^[\w.-]+:[ \t]*([|>[{&].*|#.*)?$/m.test(text) ? 'env' : 'yaml';
  if (isEnv) return 'env';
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
      const tree = variablesToTree(Object.fromEntries(secrets), name, { prefix, nesting: /__|\./ });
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
