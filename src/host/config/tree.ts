// Settings as a tree that remembers where each came from. Its maps make `__proto__` a key like any other.
import { PortwireError } from 'portwire';
import { words } from './words.js';

export const MAX_DEPTH = 100;

export interface Setting {
  /** Where it was set last, for errors. */
  readonly source: string;
  /** An environment variable named it, so it answers to any spelling of its key. */
  readonly loose: boolean;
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
  return Object.fromEntries([...setting.children].map(([key, child]) => [key, toValue(child)]));
}

const spellings = new WeakMap<object, Map<string, string>>();

/** The key under which a branch holds `key`. Spelling may differ only where a variable is involved. */
function keyIn({ children }: Setting, key: string, loose: boolean): string | undefined {
  if (!children || children.has(key)) return children && key;
  let index = spellings.get(children);
  if (!index) spellings.set(children, (index = new Map([...children.keys()].map((name) => [words(name), name]))));
  const match = index.get(words(key));
  return match !== undefined && (loose || children.get(match)?.loose) ? match : undefined;
}

export function childOf(setting: Setting | undefined, key: string): Setting | undefined {
  if (Array.isArray(setting?.value) && /^\d+$/.test(key)) {
    const item: unknown = setting.value[Number(key)];
    return item === undefined ? undefined : toTree(item, setting.source);
  }
  const found = setting && keyIn(setting, key, false);
  return found === undefined ? undefined : setting?.children?.get(found);
}

/** The upper layer wins. Branches merge, and all else, arrays too, is replaced. */
export function merge(lower: Setting | undefined, upper: Setting): Setting {
  const loose = upper.loose || !!lower?.loose;
  if (!lower?.children || !upper.children) return { ...upper, loose };
  const children = new Map(lower.children);
  for (const [key, child] of upper.children) {
    const met = keyIn(lower, key, child.loose) ?? key;
    // A spelling that somebody wrote beats one that was derived from a variable.
    const name = child.loose ? met : key;
    const merged = merge(children.get(met), child);
    if (name !== met) children.delete(met);
    children.set(name, merged);
  }
  return { source: upper.source, loose, children };
}
