// A preprocess function may convert a variable's text itself, as `(text) => text === 'true'` does, and must then get text.
// So it is called once on the text. Only what it leaves as text is converted for the schema behind it.
import { isPlainObject, type Setting } from '../tree.js';
import { lettersAndDigits } from '../words.js';
import { watchKeys } from './asked.js';
import { ANY, type Preprocess, type Section, type Shape, union } from './shape.js';

/** The shape that `setting` must have before the function. `membersOf` gives the members of a union. */
export function shapeBefore(
  { fn, inner, isConstant }: Preprocess,
  setting: Setting | undefined,
  membersOf: (shape: Shape) => Shape[],
): Shape {
  if (!isConstant && wantsBoolean(fn, setting)) return { kind: 'boolean' };
  if (!setting?.children && inner.kind === 'anything') return ANY;
  const { result, shape: asked } = watchKeys(setting, fn);
  if (!setting) return result === undefined ? inner : ANY;
  if (!setting.children) return typeof result === typeof setting.value ? inner : ANY;
  if (asked.kind !== 'section') return inner;
  if (!isPlainObject(result)) return asked;
  const members = membersOf(inner).map((member) =>
    member.kind === 'section' ? sectionBefore(member, asked, result) : member,
  );
  return members.some(({ kind }) => kind === 'section' || kind === 'list' || kind === 'intersection')
    ? union(members)
    : asked;
}

/** A function that cannot tell the text `true` from the text `false`, as `Boolean` cannot, is meant for a boolean. */
function wantsBoolean(fn: Preprocess['fn'], setting: Setting | undefined): boolean {
  if (setting?.value !== 'true' && setting?.value !== 'false') return false;
  const [yes, no] = ['true', 'false'].map((value) => watchKeys({ ...setting, value }, fn).result);
  return typeof yes === 'boolean' && yes === no;
}

function sectionBefore({ fields, rest }: Section, asked: Section, result: Record<string, unknown>): Section {
  // A function that copies its input passes each key on in the spelling that it found.
  const results = new Map(Object.entries(result).map(([key, value]) => [lettersAndDigits(key), value]));
  const before = (key: string, inner: Shape): Shape => {
    const shape: Shape = { kind: 'preprocess', fn: () => results.get(lettersAndDigits(key)), inner, isConstant: true };
    const own = asked.fields.get(key);
    return own ? { kind: 'intersection', members: [shape, own()] } : shape;
  };
  const declared = [...fields].map(([key, field]) => [key, () => before(key, field())] as const);
  return {
    kind: 'section',
    fields: new Map([...asked.fields, ...declared]),
    rest: (key) => before(key, rest?.(key) ?? ANY),
  };
}
