import type * as Jsonc from 'jsonc-parser';
import { parseExactly, quoteLongIntegers } from './integers.js';
import { loadDotenv, loadJsonc } from './parsers.js';
import { lineAt } from './read-text.js';
import { invalidConfig, isPlainObject, MAX_DEPTH, tooDeep } from './tree.js';

export function parseDotenv(text: string): Record<string, string> {
  // dotenv's usual parser takes quadratic time over blank lines.
  return loadDotenv().parse(text, { fast: true });
}

export function parseJson(text: string, file: string): unknown {
  let value: unknown;
  try {
    value = text.trim() ? parseExactly(text) : {};
  } catch {
    return parseJsonWithComments(text, file);
  }
  return asSettings(value, `${file}:${lineAt(text, Math.max(0, text.search(/\S/)))}`, 'JSON');
}

function parseJsonWithComments(text: string, file: string): unknown {
  const jsonc = loadJsonc();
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

  const tree = jsonc.parseTree(quoteLongIntegers(text), [], options);
  return asSettings(tree ? jsonc.getNodeValue(tree) : {}, `${file}:${lineAt(text, tree?.offset ?? 0)}`, 'JSON');
}

export function asSettings(value: unknown, where: string, format: 'JSON' | 'YAML'): object {
  if (isPlainObject(value)) return value;
  const remedy = format === 'JSON' ? 'Put the settings between { and }.' : 'Write the settings as key: value.';
  throw invalidConfig(`${where} is not a ${format} object.`, remedy);
}
