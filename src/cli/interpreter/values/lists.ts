// Arrays, and what a loop over any value would see.
import { ts } from 'ts-morph';
import { and, type Condition, IN_A_LOOP, is, isPossible, maybe, NOTHING_PRESUMED, or } from '../../model/conditions.js';
import { step } from '../../meter.js';
import { HARMLESS } from '../../project/resolution.js';
import { carriesKey } from './contents.js';
import { type Frame, isOverworked, mayChange, since } from '../frame.js';
import { settle } from '../../packages/portwire/providers.js';
import {
  isOpaque,
  list,
  type List,
  oneOf,
  type Option,
  optionsOf,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from './values.js';
import { external } from '../variables.js';

const MAX_LENGTH = 50_000;
/** From this length on, the items that may or may not be added become one. */
const MAX_UNCERTAIN = 32;

/** Any number of items, which may be any of these. */
export function widened(items: readonly Option[]): Option {
  step(items.length);
  return { value: unknown({ holds: [...new Set(items.map(({ value }) => value))] }), when: maybe(IN_A_LOOP) };
}

export function itemsOf(given: Value, frame: Frame): readonly Option[] {
  const { run } = frame;
  if (isOverworked(frame)) return [];
  const value = settle(given, frame);
  step(value.kind === 'array' ? value.items.length : 1);
  if (value.kind === 'array') return value.items;
  if (value.kind === 'union') {
    // An item of several options is one item, or else `if (a) xs = [...xs, x]` would double the list.
    const merged = new Map<Value, Option>();
    for (const option of value.options) {
      const items = itemsOf(option.value, frame);
      if (items.length > 100 && !run.state.budget.affords(items.length)) return [widened(value.options)];
      for (const item of items)
        merged.set(item.value, {
          value: item.value,
          when: or(merged.get(item.value)?.when ?? false, and(option.when, item.when)),
        });
    }
    return [...merged.values()];
  }
  if (value.kind === 'literal' && typeof value.value !== 'string') return [];
  if (value.kind === 'object') {
    const items = run.call(run.member(value, external('Symbol.iterator', HARMLESS, frame), frame), [], frame);
    if (items.kind === 'array') return items.items;
    run.escape(items, frame, 'lost');
  }
  const { unread, holds = [value], parameter, origin } = isOpaque(value) ? value : unknown();
  const when = is({ why: IN_A_LOOP, isItemOfRequest: origin === 'request' });
  return [{ value: unknown({ unread, holds, parameter }), when }];
}

export function spread(elements: readonly ts.Expression[], frame: Frame): List {
  const { run } = frame;
  const result = list([], frame.path);
  for (const element of elements) {
    if (!ts.isSpreadElement(element)) result.items.push({ value: run.evaluate(element, frame), when: true });
    else {
      const source = run.evaluate(element.expression, frame);
      const items = itemsOf(source, frame);
      const fits =
        items.length < 100 ||
        (result.items.length + items.length <= MAX_LENGTH && run.state.budget.affords(items.length));
      for (const item of fits ? items : [widened(optionsOf(source))]) result.items.push(item);
    }
  }
  return result;
}

/** What a choice can be under a condition, as after `filter(Boolean)`. */
function narrowedTo(value: Value, when: Condition): Value {
  if (value.kind !== 'union' || value.options.length > 4 || typeof when === 'boolean' || !when.isTelling) return value;
  return union(value.options.filter((option) => isPossible(and(when, option.when), undefined, NOTHING_PRESUMED)));
}

export function append(owner: List, given: Value, frame: Frame): void {
  const when = since(owner.born, frame.path);
  const value = narrowedTo(given, when);
  if (when !== true && frame.mode !== 'eager') frame.run.escape(value, frame, 'present');
  if (!mayChange(owner.born, frame)) return;
  const last = owner.items.at(-1)?.value;
  const isCrowded =
    when !== true &&
    owner.items.length >= MAX_UNCERTAIN &&
    !carriesKey(value) &&
    !(value.kind === 'function' && frame.mode === 'eager');
  if (!isCrowded) owner.items.push({ value, when });
  else if (last?.kind === 'unknown' && last.holds?.[0] === owner) (last.holds as Value[]).push(value);
  else owner.items.push({ value: unknown({ holds: [owner, value] }), when: maybe(IN_A_LOOP) });
}

/** Whether the first `count` items are certain to be there, and so have known positions. */
export function isExact({ items }: List, count = items.length): boolean {
  if (count > 1000) return (items[count - 1]?.when ?? true) === true && items[0]?.when === true;
  return items.slice(0, count).every(({ when }) => when === true);
}

export function itemAt(owner: List, index: number | undefined): Value {
  if (index !== undefined && isExact(owner, index + 1)) return owner.items[index]?.value ?? UNDEFINED;
  return owner.items.length > 256 ? unknown({ holds: [owner] }) : oneOf(owner.items.map(({ value }) => value));
}
