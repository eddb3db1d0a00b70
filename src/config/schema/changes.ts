// Variables have neither types nor lists nor a fixed spelling, and a section that nobody set is not there at all.
// Where a schema refuses a setting for such a reason alone, this file gives it the form that the schema asks for.
import { changeItems } from '../merge.js';
import { childOf, isNumbered, itemsOf, jsonOf, keyIn, type Setting, toList, withValue } from '../tree.js';
import { lettersAndDigits } from '../words.js';
import { type Finding, NOWHERE } from './finding.js';

export interface Change {
  /** The last of them becomes the setting's spelling. */
  readonly keys: readonly string[];
  readonly setting: Setting;
  /**
   * `stand-in`: it mends nothing, and only makes the schema tell what it wants inside. `json`: the text is read as the
   * type that the schema named. `guess`: likewise, though the schema named none. `form`: any other.
   */
  readonly kind: 'stand-in' | 'json' | 'guess' | 'form';
}

export function emptySection(): Setting {
  return { source: NOWHERE, loose: false, children: new Map() };
}

export function changeFor(finding: Finding): Change | undefined {
  const { setting, kind, keys, isPart } = finding;
  if (isPart) return undefined;
  if (!setting) return forMissing(finding);
  const respelt = setting.loose ? spellingFor(finding) : undefined;
  if (respelt) return { keys: respelt, setting, kind: 'form' };

  const value = jsonOf(setting);
  // Of a union, a library may report only the member that takes text, as with `false` or a URL.
  const wantsOtherText = kind === 'rule' && /\b(URL|UUID|email|format|text|characters?)\b/.test(finding.expected ?? '');
  if (wantsOtherText && /number|boolean/.test(typeof value) && String(value) === setting.value)
    return { keys, setting: withValue(setting, value), kind: 'guess' };
  if (kind !== 'type') return undefined;

  const wanted = typesIn(finding.expected);
  if (isNumbered(setting) && wanted.has('array')) return { keys, setting: changeItems([], setting), kind: 'form' };
  if (setting.children) return undefined;
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  if (value !== undefined && (wanted.has(type) || wanted.has(String(setting.value))))
    return { keys, setting: withValue(setting, value), kind: 'json' };
  // Only arktype says that a section may be null.
  if (value === null && wanted.has('object')) return { keys, setting: withValue(setting, null), kind: 'guess' };
  return wanted.has('object') && !wanted.has('string')
    ? { keys, setting: emptySection(), kind: 'stand-in' }
    : undefined;
}

function forMissing({ kind, keys, expected, run }: Finding): Change | undefined {
  const nothing: Setting = { source: NOWHERE, loose: false };
  if (kind === 'absent-key') return { keys, setting: nothing, kind: 'stand-in' };
  const wanted = typesIn(expected);
  if (kind !== 'type' || valueAt(run.input, keys) !== undefined || wanted.has('string')) return undefined;
  if (wanted.has('object')) return { keys, setting: emptySection(), kind: 'form' };
  return wanted.has('array') ? { keys, setting: toList([nothing], nothing), kind: 'stand-in' } : undefined;
}

/** A schema may name a key without asking the input for it: after it has copied the input, or among a record's keys. */
function spellingFor({ keys, expected = '', run }: Finding): readonly string[] | undefined {
  const key = keys.at(-1);
  if (key === undefined) return undefined;
  if (valueAt(run.input, keys) === undefined) return keys;
  const listed = [...expected.matchAll(/"([^"]*)"/g)].map(([, word = '']) => word);
  const same = listed.find((word) => lettersAndDigits(word) === lettersAndDigits(key));
  return same === undefined || listed.includes(key) ? undefined : [...keys.slice(0, -1), same];
}

/** The types, as `typeof` calls them, and the literals that are not text, which an expectation names. */
export function typesIn(expected = ''): Set<string> {
  const unquoted = expected
    .replace(/"[^"]*"/g, '')
    .replace(/^\{.*\}$/s, 'object')
    .replace(/^.*\[\]$/s, 'array');
  const synonyms: Partial<Record<string, string>> = { list: 'array', integer: 'number' };
  return new Set(unquoted.match(/[\w.-]+/g)?.map((word) => synonyms[word] ?? word));
}

export function valueAt(value: unknown, keys: readonly string[]): unknown {
  return keys.reduce(
    (parent, key) =>
      Object.hasOwn(Object(parent) as object, key) ? Reflect.get(Object(parent) as object, key) : undefined,
    value,
  );
}

/** Makes all replacements in one pass, so that each branch is copied once. An outer one is made before those inside it. */
export function replaceAll(
  given: Setting | undefined,
  replacements: readonly Pick<Change, 'keys' | 'setting'>[],
): Setting | undefined {
  let parent = given;
  const byKey = new Map<string, Pick<Change, 'keys' | 'setting'>[]>();
  for (const { keys, setting } of replacements) {
    const [key, ...rest] = keys;
    if (key === undefined) parent = { ...setting, loose: !!given?.loose };
    else if (byKey.has(key)) byKey.get(key)?.push({ keys: rest, setting });
    else byKey.set(key, [{ keys: rest, setting }]);
  }
  if (!byKey.size) return parent;

  const items = parent && itemsOf(parent);
  const branch = parent && items ? toList(items, parent) : parent?.children ? parent : emptySection();
  const children = new Map(branch.children);
  for (const [key, inside] of byKey) {
    const own = keyIn(branch, key) ?? key;
    if (!byKey.has(own)) children.delete(own);
    children.set(key, replaceAll(childOf(branch, key), inside) ?? emptySection());
  }
  return { ...branch, children };
}
