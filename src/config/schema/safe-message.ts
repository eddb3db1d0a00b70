// Decides whether a message that a schema's author wrote can be shown without showing a value.
import { isPlainObject } from '../tree.js';
import { allFaults } from './faults.js';
import { type Finding, isWithin } from './finding.js';
import { validate, type Validator } from './run.js';

/** A message that shares so many characters in a row with a value may be quoting it. */
const FRAGMENT = 4;

/** Each doubt costs a run of the schema. A message with more is left out. */
const MAX_DOUBTS = 100;

/** Parts of a value that give nothing away, and that a message is likely to name: a URL's scheme, and a few words. */
const COMMON = /^[a-z][a-z\d+]*(?=:\/\/)|\blocalhost\b|^(production|development|staging)$/g;

interface Value {
  readonly keys: readonly string[];
  readonly text: string;
}

/**
 * "must use https" shares text with the value `http://db` by chance, and "bad host db1" with `http://db1` by quoting it.
 * To tell them apart, the schema runs again with the shared text changed: only the first message then comes again.
 */
export function safeMessage(validator: Validator, { message, keys, original, run }: Finding): string | undefined {
  if (!message) return undefined;
  const doubts = valuesIn(run.input, []).flatMap((value) => {
    const changed = changeShared(value.text, message);
    const isQuoted = isWithin(value, { keys }) && standsIn(value.text, message);
    return changed === value.text && !isQuoted ? [] : [{ ...value, changed, isQuoted }];
  });
  const isHarmless = (doubt: Value & { changed: string; isQuoted: boolean }): boolean => {
    const changed = doubt.changed === doubt.text ? `${doubt.text}z` : doubt.changed;
    const faults = allFaults(validate(validator, withValue(run.input, doubt.keys, changed)).faults);
    const faultsAt = (at: readonly string[]): typeof faults =>
      faults.filter((fault) => String(fault.keys) === String(at));
    // A word that the schema lists, such as "production", is no secret.
    if (faultsAt(doubt.keys).some(({ expected }) => expected?.includes(`"${doubt.text}"`))) return true;
    return !doubt.isQuoted && faultsAt(original.keys).some((fault) => fault.message === message);
  };
  return doubts.length <= MAX_DOUBTS && doubts.every(isHarmless) ? message.replace(/\s+/g, ' ') : undefined;
}

function valuesIn(data: unknown, keys: readonly string[]): Value[] {
  if (Array.isArray(data) || isPlainObject(data))
    return Object.entries(data).flatMap(([key, item]) => valuesIn(item, [...keys, key]));
  if (data instanceof Date) return valuesIn(data.toJSON(), keys);
  if (typeof data === 'number' || typeof data === 'bigint') return [{ keys, text: String(data) }];
  if (typeof data !== 'string' || !data.trim()) return [];
  // A schema that coerces 0042 would print 42.
  const texts = new Set(Number.isNaN(Number(data)) ? [data] : [data, String(Number(data))]);
  return [...texts].map((text) => ({ keys, text }));
}

/** Whether `part` stands in `text`, in any case. A short one counts only as a word or a number of its own. */
function standsIn(part: string, text: string): boolean {
  const [needle, haystack] = [part.trim().toLowerCase(), text.toLowerCase()];
  const continuation = /^\d+$/.test(needle) ? /\d/ : /[\p{L}\p{N}]/u;
  for (let at = needle ? haystack.indexOf(needle) : -1; at >= 0; at = haystack.indexOf(needle, at + 1)) {
    const neighbours = haystack.charAt(at - 1) + haystack.charAt(at + needle.length);
    if (needle.length >= FRAGMENT || !continuation.test(neighbours)) return true;
  }
  return false;
}

/** Replaces the letters and digits of each fragment, and each short word, that the message has too. */
function changeShared(text: string, message: string): string {
  const said = message.toLowerCase();
  const shared = new Set<number>();
  const mark = (start: number, length: number): void => {
    for (let at = start; at < start + length; at++) shared.add(at);
  };
  for (let at = 0; at + FRAGMENT <= text.length; at++)
    if (said.includes(text.slice(at, at + FRAGMENT).toLowerCase())) mark(at, FRAGMENT);
  for (const { 0: word, index } of text.matchAll(/[\p{L}\p{N}]+|^[^\p{L}\p{N}]+$/gu))
    if (word.length < FRAGMENT && standsIn(word, message)) mark(index, word.length);

  for (const { 0: word, index } of text.matchAll(COMMON))
    for (let at = index; at < index + word.length; at++) shared.delete(at);

  const other = (character: string): string => {
    if (/\d/.test(character)) return character === '9' ? '8' : '9';
    const letter = /z/i.test(character) ? 'y' : 'z';
    return character === character.toLowerCase() ? letter : letter.toUpperCase();
  };
  const changed = text.replace(/[\p{L}\p{N}]/gu, (character, at: number) =>
    shared.has(at) ? other(character) : character,
  );
  // What is shared may have no letter or digit at all.
  return changed === text
    ? text.replace(/[^]/g, (character, at: number) => (shared.has(at) ? 'z' : character))
    : changed;
}

function withValue(data: unknown, [key, ...rest]: readonly string[], text: string): unknown {
  if (key === undefined) return typeof data === 'number' ? Number(text) : text;
  const change = (item: unknown, name: string | number): unknown =>
    String(name) === key ? withValue(item, rest, text) : item;
  if (Array.isArray(data)) return data.map(change);
  return Object.fromEntries(Object.entries(data as object).map(([name, item]) => [name, change(item, name)]));
}
