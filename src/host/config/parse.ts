import type * as Dotenv from 'dotenv';
import type * as Jsonc from 'jsonc-parser';
import { peerFailed } from '../peer.js';
import { lineAt } from './read-text.js';
import { invalidConfig, isPlainObject, MAX_DEPTH, tooDeep } from './tree.js';

export function parseDotenv(text: string): Record<string, string> {
  const dotenv = loadDotenv();
  // Its other parser follows the same rules, but takes quadratic time over blank lines.
  return dotenv.parse(text, { fast: true });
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

function loadDotenv(): typeof Dotenv {
  try {
    return require('dotenv') as typeof Dotenv;
  } catch (error) {
    throw peerFailed(error, 'dotenv', 'A .env file');
  }
}

function loadJsonc(): typeof Jsonc {
  try {
    return require('jsonc-parser') as typeof Jsonc;
  } catch (error) {
    throw peerFailed(error, 'jsonc-parser', 'A JSON file');
  }
}
