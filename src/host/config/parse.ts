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

/** JSON with comments and trailing commas. */
export function parseJson(text: string, file: string): unknown {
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

  const tree = jsonc.parseTree(text, [], options);
  const value: unknown = tree ? jsonc.getNodeValue(tree) : {};
  if (!isPlainObject(value))
    throw invalidConfig(
      `${file}:${lineAt(text, tree?.offset ?? 0)} is not a JSON object.`,
      'Put the settings between { and }.',
    );
  return value;
}
