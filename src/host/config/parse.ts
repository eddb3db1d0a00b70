import type * as Jsonc from 'jsonc-parser';
import { loadDotenv, loadJsonc } from './packages.js';
import { lineAt } from './read-text.js';
import { invalidConfig, isPlainObject, MAX_DEPTH, tooDeep } from './tree.js';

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
  } catch {
    return parseJsonWithComments(text, file, jsoncFor(text, file));
  }
  return asSettings(value, `${file}:${lineAt(text, Math.max(0, text.search(/\S/)))}`, 'JSON');
}

/** The package for what `JSON.parse` refused. Nobody is told to install it for a file that is simply broken. */
function jsoncFor(text: string, file: string): typeof Jsonc {
  try {
    return loadJsonc();
  } catch (error) {
    const withoutStrings = text.replace(/\\./g, '').replace(/"[^"\n]*"?/g, '""');
    if (/(?<![a-z]:)\/[/*]|,\s*[\]}]/.test(withoutStrings)) throw error;
    throw invalidConfig(`${file}:${lineAt(text, firstFault(text))} is not valid JSON.`, 'Correct it.');
  }
}

/** `JSON.parse` does not always tell where it failed. This is the length of the longest beginning that could go on. */
function firstFault(text: string): number {
  const couldGoOn = (length: number): boolean => {
    try {
      JSON.parse(text.slice(0, length));
      return true;
    } catch (error) {
      return new RegExp(`^Unexpected end|^[^"]* at position ${length}\\b`).test((error as Error).message);
    }
  };
  let [low, high] = [0, text.trimEnd().length];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (couldGoOn(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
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

export function asSettings(value: unknown, where: string, format: 'JSON' | 'YAML'): object {
  if (isPlainObject(value)) return value;
  const remedy = format === 'JSON' ? 'Put the settings between { and }.' : 'Write the settings as key: value.';
  throw invalidConfig(`${where} is not a ${format} object.`, remedy);
}
