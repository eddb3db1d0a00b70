import type * as Jsonc from 'jsonc-parser';
import { loadDotenv, loadJsonc, loadYaml } from './packages.js';
import { lineAt } from './read-text.js';
import { invalidConfig, isPlainObject, MAX_DEPTH, tooDeep } from './tree.js';

const YAML_FAULTS: Partial<Record<string, string>> = {
  BAD_DQ_ESCAPE: 'a backslash between double quotes begins no known escape',
  BLOCK_AS_IMPLICIT_KEY: 'the indent is wrong, or a value with a colon needs quotes',
  MISSING_CHAR: 'a quote, a bracket or a colon is missing',
  MULTIPLE_DOCS: 'a second document begins',
  TAG_RESOLVE_FAILED: 'the tag is unknown, or a value that begins with ! needs quotes',
};

export function parseDotenv(text: string): Record<string, string> {
  // dotenv's usual parser takes quadratic time over blank lines, and only version 18 has the fast one. So a long run
  // of them is set aside, and put back where it was part of a quoted value. The text itself holds no NUL.
  const runs: string[] = [];
  const short = text.replace(/\r\n?/g, '\n').replace(/\n\s{100}\s*/g, (run) => `\n\0${runs.push(run) - 1}\0\n`);
  const parsed = loadDotenv().parse(short, { fast: true });
  for (const [name, value] of Object.entries(parsed))
    parsed[name] = value.replace(/\n\0(\d+)\0\n/g, (_, index: string) => String(runs[Number(index)]));
  return parsed;
}

/** Plain JSON needs no package. */
export function parseJson(text: string, file: string): unknown {
  let value: unknown;
  try {
    value = text.trim() ? JSON.parse(text) : {};
  } catch (error) {
    return parseJsonWithComments(text, file, jsoncFor(text, file, String(error)));
  }
  return asSettings(value, `${file}:${lineAt(text, Math.max(0, text.search(/\S/)))}`, 'JSON');
}

/** The package for what `JSON.parse` refused. Nobody is told to install it for a file that is simply broken. */
function jsoncFor(text: string, file: string, refusal: string): typeof Jsonc {
  try {
    return loadJsonc();
  } catch (error) {
    const withoutStrings = text.replace(/\\./g, '').replace(/"[^"\n]*"?/g, '""');
    if (/\/[/*]|,\s*[\]}]/.test(withoutStrings)) throw error;
    const position = /at position (\d+)/.exec(refusal)?.[1];
    const where = position ? `${file}:${lineAt(text, Number(position))}` : file;
    throw invalidConfig(`${where} is not valid JSON.`, 'Correct it.');
  }
}

function parseJsonWithComments(text: string, file: string, jsonc: typeof Jsonc): unknown {
  const options = { allowTrailingComma: true, allowEmptyContent: true };
  let depth = 0;
  const open = (offset: number): void => {
    if (++depth > MAX_DEPTH) throw tooDeep(`${file}:${lineAt(text, offset)}`);
  };
  const close = (): void => {
    depth--;
  };
  const onError = (code: Jsonc.ParseErrorCode, offset: number): never => {
    const why = jsonc
      .printParseErrorCode(code)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw invalidConfig(`${file}:${lineAt(text, offset)} is not valid JSON: ${why}.`, 'Correct that line.');
  };
  // The parser recurses, and skips what it cannot read. So this pass goes first, and stops at the first fault.
  jsonc.visit(
    text,
    { onObjectBegin: open, onArrayBegin: open, onObjectEnd: close, onArrayEnd: close, onError },
    options,
  );

  const tree = jsonc.parseTree(text, [], options);
  return asSettings(tree ? jsonc.getNodeValue(tree) : {}, `${file}:${lineAt(text, tree?.offset ?? 0)}`, 'JSON');
}

/** What the parser says is never passed on, since it quotes the file. */
export function parseYaml(text: string, file: string): unknown {
  const yaml = loadYaml();
  const invalid = (offset: number | undefined, why: string): Error =>
    invalidConfig(`${file}:${lineAt(text, offset ?? 0)} is not valid YAML: ${why}.`, 'Correct that line.');
  // The parser's own search for a repeated key takes quadratic time.
  const options = { merge: true, uniqueKeys: false, prettyErrors: false, logLevel: 'error' } as const;
  const document = yaml.parseDocument(text, options);
  // A tag that it does not know, such as !secret, is only a warning to the parser, which then drops the tag.
  const [fault] = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  if (fault?.code === 'RESOURCE_EXHAUSTION') throw tooDeep(file);
  if (fault) throw invalid(fault.pos[0], YAML_FAULTS[fault.code] ?? fault.code.toLowerCase().replaceAll('_', ' '));

  const anchors = new Set<string | undefined>();
  yaml.visit(document, (_, node, ancestors) => {
    if (ancestors.length > 2 * MAX_DEPTH + 1) throw tooDeep(file);
    if (!yaml.isNode(node)) return;
    if (!yaml.isAlias(node)) anchors.add(node.anchor);
    else if (!anchors.has(node.source)) throw invalid(node.range?.[0], 'a value that begins with * needs quotes');
    const keys = new Set<string>();
    for (const { key } of yaml.isMap(node) ? node.items : []) {
      const offset = yaml.isNode(key) ? key.range?.[0] : undefined;
      if (yaml.isCollection(key))
        throw invalid(offset, 'a key must be text, and a value that begins with { needs quotes');
      if (!yaml.isScalar(key) || key.source === '<<') continue;
      if (keys.has(String(key.value))) throw invalid(offset, 'the key is repeated');
      keys.add(String(key.value));
    }
  });
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: 10_000 }) ?? {};
  } catch {
    throw invalidConfig(`${file} has too many aliases, or a << that merges no mapping.`, 'Correct it.');
  }
  return asSettings(value, `${file}:${lineAt(text, document.contents?.range[0] ?? 0)}`, 'YAML');
}

function asSettings(value: unknown, where: string, format: 'JSON' | 'YAML'): unknown {
  if (isPlainObject(value)) return value;
  const remedy = format === 'JSON' ? 'Put the settings between { and }.' : 'Write the settings as key: value.';
  throw invalidConfig(`${where} is not a ${format} object.`, remedy);
}
