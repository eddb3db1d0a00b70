import { exactInteger } from './integers.js';
import { loadYaml } from './parsers.js';
import { asSettings } from './parse.js';
import { lineAt } from './read-text.js';
import { invalidConfig, MAX_DEPTH, tooDeep } from './tree.js';

const YAML_FAULTS: Partial<Record<string, string>> = {
  BAD_DQ_ESCAPE: 'a backslash between double quotes begins no known escape',
  BLOCK_AS_IMPLICIT_KEY: 'the indent is wrong, or a value with a colon needs quotes',
  MISSING_CHAR: 'a quote, a bracket or a colon is missing',
  MULTIPLE_DOCS: 'a second document begins',
  TAG_RESOLVE_FAILED: 'the tag is unknown, or a value that begins with ! needs quotes',
};

/**
 * What the parser says is never passed on, since it quotes the file.
 * With `keepsText`, a value at the top level stays as it is written, as a variable's does.
 */
export function parseYaml(text: string, file: string, { keepsText = false } = {}): object {
  const yaml = loadYaml();
  const invalid = (offset: number | undefined, why: string): Error =>
    invalidConfig(`${file}:${lineAt(text, offset ?? 0)} is not valid YAML: ${why}.`, 'Correct that line.');
  // The parser's own search for a repeated key takes quadratic time.
  const options = {
    merge: true,
    uniqueKeys: false,
    intAsBigInt: true,
    prettyErrors: false,
    logLevel: 'error',
  } as const;
  // The parser does not take a lone CR for the end of a line.
  const document = withoutDebugOutput(() => yaml.parseDocument(text.replace(/\r(?!\n)/g, '\n'), options));
  // A tag that it does not know, such as !secret, is only a warning to the parser, which then drops the tag.
  const [fault] = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  if (fault?.code === 'RESOURCE_EXHAUSTION') throw tooDeep(file);
  if (fault) throw invalid(fault.pos[0], YAML_FAULTS[fault.code] ?? fault.code.toLowerCase().replaceAll('_', ' '));

  const anchors = new Set<string | undefined>();
  yaml.visit(document, (_, node, ancestors) => {
    if (ancestors.length > 2 * MAX_DEPTH + 1) throw tooDeep(file);
    if (!yaml.isNode(node)) return;
    if (yaml.isScalar(node) && typeof node.value === 'bigint') node.value = exactInteger(node.value);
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
  for (const { value } of keepsText && yaml.isMap(document.contents) ? document.contents.items : [])
    if (yaml.isScalar(value)) value.value = value.source;
  let value: unknown;
  try {
    value = document.toJS({ maxAliasCount: 10_000 }) ?? {};
  } catch {
    throw invalidConfig(`${file} has too many aliases, or a << that merges no mapping.`, 'Correct it.');
  }
  return asSettings(value, `${file}:${lineAt(text, document.contents?.range[0] ?? 0)}`, 'YAML');
}

/** The parser prints all that it reads if one of these variables is set, and applications use those names for other things. */
function withoutDebugOutput<T>(parse: () => T): T {
  const set = Object.entries(process.env).filter(([name]) => /^LOG_(STREAM|TOKENS)$/i.test(name));
  for (const [name] of set) Reflect.deleteProperty(process.env, name);
  try {
    return parse();
  } finally {
    Object.assign(process.env, Object.fromEntries(set));
  }
}
