// Settings as a tree that remembers where each came from. Its maps make `__proto__` a key like any other.
import { PortwireError } from 'portwire';
import { parseExactly } from './integers.js';
import { lettersAndDigits, numbersAgree, words } from './words.js';

export const MAX_DEPTH = 100;

export interface Setting {
  /** Where it was set last, for errors. */
  readonly source: string;
  /** An environment variable named it, so it answers to any spelling of its key. */
  readonly loose: boolean;
  /** The variable that gave this value, or the beginning of those that gave this branch. */
  readonly variable?: string;
  /** The operating system or a tool set it, as with HOSTNAME, so it answers only to a key with the same words. */
  readonly isSystem?: boolean;
  /** The branch only leads to what was set. Laid over a list, it changes items and keeps the others. */
  readonly isPath?: boolean;
  /** The children are the items of a list. A list that nothing has changed is a leaf. */
  readonly isList?: boolean;
  /** A branch has children, and a leaf a value. */
  readonly children?: ReadonlyMap<string, Setting>;
  readonly value?: unknown;
}

/** The text must hold no setting's value, and there is never a cause, since a parser's error may quote one. */
export function invalidConfig(problem: string, remedy: string, path: readonly string[] = []): PortwireError {
  return new PortwireError('INVALID_CONFIG', `${problem}\n${remedy}`, { path });
}

export function tooDeep(where: string): PortwireError {
  return invalidConfig(`${where} is nested deeper than ${MAX_DEPTH}.`, 'Flatten the settings.');
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Copies arrays and plain objects, so that no two holders share one. */
function copy(value: unknown, where: string, depth = 0): unknown {
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  if (depth >= MAX_DEPTH) throw tooDeep(where);
  if (Array.isArray(value)) return value.map((item) => copy(item, where, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, where, depth + 1)]));
}

export function toTree(value: unknown, source: string, depth = 0): Setting {
  if (!isPlainObject(value)) return { source, loose: false, value: copy(value, source, depth) };
  if (depth >= MAX_DEPTH) throw tooDeep(source);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return {
    source,
    loose: false,
    children: new Map(entries.map(([key, item]) => [key, toTree(item, source, depth + 1)])),
  };
}

export function toValue(setting: Setting | undefined): unknown {
  if (!setting?.children) return copy(setting?.value, 'A setting');
  if (setting.isList) return [...setting.children.values()].map(toValue);
  return Object.fromEntries([...setting.children].map(([key, child]) => [key, toValue(child)]));
}

/** The items of a list, or `undefined` for any other setting. */
export function itemsOf({ children, isList, value, source }: Setting): Setting[] | undefined {
  if (isList) return [...(children?.values() ?? [])];
  return Array.isArray(value) ? Array.from(value, (item) => toTree(item, source)) : undefined;
}

export function toList(items: readonly Setting[], { source, loose }: Setting): Setting {
  return { source, loose, isList: true, children: new Map(items.map((item, index) => [String(index), item])) };
}

/** A variable's text read as JSON, or `undefined` if that gives nothing other than text. */
export function jsonOf({ variable, value: text }: Setting): unknown {
  if (!variable || typeof text !== 'string') return undefined;
  try {
    const value: unknown = parseExactly(text);
    // A number that has lost digits is not the one that was set.
    const isRounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return isRounded || typeof value === 'string' ? undefined : value;
  } catch {
    return undefined;
  }
}

const JSON_IN = 'the JSON in ';

/** The same variable, with `value` in place of its text. */
export function withValue(setting: Setting, value: unknown): Setting {
  const source = Object(value) === value ? JSON_IN + setting.source : setting.source;
  return { ...setting, value: undefined, ...toTree(value, source), loose: setting.loose };
}

/** Whether it was written inside a variable's text, which makes its key a part of a value. */
export function isInsideVariable({ source, variable }: Setting): boolean {
  return !variable && source.startsWith(JSON_IN);
}

export function leavesOf(setting: Setting): Setting[] {
  return setting.children?.size ? [...setting.children.values()].flatMap(leavesOf) : [setting];
}

export function isIndex(key: string): boolean {
  return /^\d+$/.test(key);
}

/** Whether it is a branch that leads only to indexes, as that of HOSTS__0 and HOSTS__1 does. */
export function isNumbered({ isPath, children }: Setting): boolean {
  return !!isPath && !!children && [...children.keys()].every(isIndex);
}

const spellings = new WeakMap<object, Map<string, string[]>>();

/**
 * The key under which a branch holds `key`, which is that of `other` if another layer asks. Spelling may differ only
 * where a variable is involved. Of several keys that meet it, one with the same words wins.
 */
export function keyIn({ children }: Setting, key: string, other?: Setting): string | undefined {
  if (!children || children.has(key)) return children && key;
  let index = spellings.get(children);
  if (!index) {
    spellings.set(children, (index = new Map<string, string[]>()));
    for (const name of children.keys()) {
      const letters = lettersAndDigits(name);
      index.set(letters, [name, ...(index.get(letters) ?? [])]);
    }
  }
  const names = index
    .get(lettersAndDigits(key))
    ?.filter((name) => (!!other?.loose || children.get(name)?.loose) && numbersAgree(name, key));
  return (
    names?.find((name) => words(name) === words(key)) ??
    names?.find((name) => !other?.isSystem && !children.get(name)?.isSystem)
  );
}

export function childOf(setting: Setting | undefined, key: string): Setting | undefined {
  if (!setting) return undefined;
  if (Array.isArray(setting.value) && isIndex(key)) {
    const item: unknown = setting.value[Number(key)];
    return item === undefined ? undefined : toTree(item, setting.source);
  }
  const found = keyIn(setting, key);
  if (found !== undefined) return setting.children?.get(found);
  return byWholeName(setting, key);
}

export const NESTING = /__|\./;

/** A key may be the whole name of a nested variable or secret, such as DB__HOST or tls.crt. */
export function byWholeName(setting: Setting, key: string): Setting | undefined {
  const parts = key.split(NESTING);
  const nested = parts.length > 1 ? settingAt(setting, parts) : undefined;
  return nested?.variable ? nested : undefined;
}

export function settingAt(root: Setting | undefined, keys: readonly string[]): Setting | undefined {
  return keys.reduce(childOf, root);
}
