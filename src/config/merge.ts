// Lays one source's settings over those of the sources before it.
import {
  byWholeName,
  invalidConfig,
  isIndex,
  isNumbered,
  isPlainObject,
  itemsOf,
  jsonOf,
  keyIn,
  leavesOf,
  type Setting,
  toList,
  toValue,
  withValue,
} from './tree.js';

/** The upper layer wins. Branches merge, and all else, lists too, is replaced. Only a path can lead into a list. */
export function merge(lower: Setting | undefined, upper: Setting): Setting {
  const loose = upper.loose || !!lower?.loose;
  if (lower && upper.isPath) {
    const json = jsonOf(lower);
    if (Array.isArray(json) ? isNumbered(upper) : isPlainObject(json)) return merge(withValue(lower, json), upper);
    const items = itemsOf(lower);
    if (items) return changeItems(items, { ...upper, loose });
  }
  if (!lower?.children || lower.isList || !upper.children) return { ...upper, loose };

  const children = new Map(lower.children);
  for (const [key, child] of lower.children) {
    const nested = byWholeName(upper, key);
    if (nested) children.set(key, merge(child, nested));
  }
  for (const [key, child] of upper.children) {
    const closest = keyIn(lower, key, child) ?? key;
    // DB_HOST and DBHOST both meet dbHost, and only the closer one sets it.
    const met = child.loose && keyIn(upper, closest) !== key ? key : closest;
    // A spelling that somebody wrote beats one that was derived from a variable.
    const name = child.loose ? met : key;
    const merged = merge(children.get(met), child);
    if (name !== met) children.delete(met);
    children.set(name, merged);
  }
  return { ...upper, loose, children };
}

/** Each child of `changes` changes the item that its key counts to, or adds the next one. */
export function changeItems(items: readonly Setting[], changes: Setting): Setting {
  const changed = [...items];
  for (const [key, child] of [...(changes.children ?? [])].sort(([a], [b]) => Number(a) - Number(b))) {
    const { source, variable } = leavesOf(child)[0] ?? child;
    if (!isIndex(key))
      throw invalidConfig(`${source} sets a key of a list.`, 'Give the index of an item, which counts from 0.');
    if (Number(key) > changed.length) {
      const next = `${String(changes.variable)}__${changed.length}${variable?.slice(child.variable?.length) ?? ''}`;
      const remedy = variable ? `Set ${next} too, or in its place.` : 'Set that item first.';
      throw invalidConfig(`${source} leaves a gap in a list, which has no item ${changed.length}.`, remedy);
    }
    changed[Number(key)] = merge(changed[Number(key)], child);
  }
  return toList(changed, changes);
}

/**
 * What is left of the earlier `Config.set` calls, once the values that `latest` replaces are taken out. Of those that have
 * only empty sections left, the first of each form stays, since it may have added an item to a list.
 */
export function stillCurrent(earlier: readonly Setting[], latest: Setting): Setting[] {
  const forms = new Set<string>();
  return earlier.flatMap((layer) => {
    const left = without(layer, latest);
    if (!left || leavesOf(left).some(({ children }) => !children)) return left ?? [];
    const form = JSON.stringify(toValue(left));
    if (forms.has(form)) return [];
    forms.add(form);
    return left;
  });
}

function without(setting: Setting, latest: Setting | undefined): Setting | undefined {
  if (latest && !latest.children) return undefined;
  if (!latest || !setting.children) return setting;
  const children = [...setting.children].flatMap(([key, child]) => {
    const left = without(child, latest.children?.get(key));
    return left ? [[key, left] as const] : [];
  });
  return { ...setting, children: new Map(children) };
}
