// The one place that turns a settings file's bytes into text. It decodes only what the file itself makes certain.
import { invalidConfig } from './tree.js';

const MAX_BYTES = 10 * 1024 * 1024;

/** The file's text, or `undefined` if there is no such file. */
export function readText(file: string): string | undefined {
  const bytes = readBytes(file);
  if (!bytes) return undefined;
  // Jest's jsdom environment has no global one.
  const { TextDecoder } = process.getBuiltinModule('node:util');
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  let text: string;
  let damage: number;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    // UTF-16 without its mark, and UTF-32, decode without an error, but with NULs.
    damage = text.indexOf('\0');
  } catch {
    text = new TextDecoder(encoding).decode(bytes);
    damage = text.indexOf('\uFFFD');
  }
  if (damage < 0) return text.replace(/^\uFEFF+/, '');
  throw invalidConfig(
    `${file}:${lineAt(text, damage)} is not valid ${encoding.toUpperCase()} text.`,
    'Save the file as UTF-8.',
  );
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** Reads no more than the limit, since a pipe or a device has no size to ask for. */
function readBytes(file: string): Uint8Array | undefined {
  const fs = process.getBuiltinModule('node:fs');
  const buffer = Buffer.allocUnsafe(MAX_BYTES + 1);
  let length = 0;
  try {
    const handle = fs.openSync(file, 'r');
    try {
      for (let count = -1; count && length <= MAX_BYTES; length += count)
        count = fs.readSync(handle, buffer, length, buffer.length - length, null);
    } finally {
      fs.closeSync(handle);
    }
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === 'ENOENT') return undefined;
    throw invalidConfig(`Cannot read ${file} (${String(code)}).`, 'Check the path and its permissions.');
  }
  if (length > MAX_BYTES)
    throw invalidConfig(`${file} is larger than 10 MB.`, 'Check the path: settings are seldom that large.');
  return buffer.subarray(0, length);
}
