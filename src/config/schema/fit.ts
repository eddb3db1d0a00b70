// Variables have neither types nor lists nor a fixed spelling, and a section that nobody set is not there at all.
// This gives the settings the form that the schema's shape declares.
import { changeItems } from '../merge.js';
import { watchKeys } from '../shape/asked.js';
import { shapeBefore } from '../shape/preprocess.js';
import { ANY, type Section, type Shape } from '../shape/shape.js';
import {
  byWholeName,
  childOf,
  isNumbered,
  itemsOf,
  jsonOf,
  leavesOf,
  type Setting,
  toList,
  withValue,
} from '../tree.js';
import { NOWHERE } from './finding.js';

/** A shape may hold itself, so what is missing is made up only to this depth. */
const MAX_MADE_UP = 8;

const NOTHING: Setting = { source: NOWHERE, loose: false };
export const EMPTY_SECTION: Setting = { ...NOTHING, children: new Map() };

interface Options {
  /** For an error alone: puts something in the place of each missing value and list, so that the schema says what it wants there. */
  readonly withStandIns: boolean;
  /** How many levels above were made up. */
  readonly madeUp: number;
}

export function fit(setting: Setting | undefined, shape: Shape, options: Options): Setting | undefined {
  const members = membersOf(shape, setting);
  const intersection = members.find(({ kind }) => kind === 'intersection');
  if (intersection?.kind === 'intersection' && (setting || !members.some(mayBeAbsent)))
    return intersection.members.reduce((fitted, member) => fit(fitted, member, options), setting);
  if (!setting) return makeUp(members, options);

  const typed = withWantedType(setting, members);
  const list = members.find((member) => member.kind === 'list');
  const sections = members.filter((member) => member.kind === 'section');
  // Numbered variables are the keys of a section, if the schema takes one.
  const asList = list && isNumbered(typed) && sections.length === 0 ? changeItems([], typed) : typed;
  const items = itemsOf(asList);
  if (items) {
    const fitted = items.map((item, index) => fit(item, list?.item(index) ?? ANY, options) ?? item);
    return fitted.every((item, index) => item === items[index]) ? asList : toList(fitted, asList);
  }
  if (typed.children) return sections.length > 0 ? fitSection(typed, closest(sections, typed), options) : typed;
  const isInPlaceOfSection = options.withStandIns && sections.length > 0 && !takes(members, typed);
  return isInPlaceOfSection ? makeUp(sections, options) : typed;
}

/** The shapes that the setting may have, none of which is a union or a function's. */
function membersOf(shape: Shape, setting: Setting | undefined): Shape[] {
  const membersHere = (inner: Shape): Shape[] => membersOf(inner, setting);
  if (shape.kind === 'union') return shape.members.flatMap(membersHere);
  if (shape.kind === 'chosen')
    return membersHere((watchKeys(setting, shape.choose).result as Shape | undefined) ?? ANY);
  return shape.kind === 'preprocess' ? membersHere(shapeBefore(shape, setting, membersHere)) : [shape];
}

function mayBeAbsent({ kind }: Shape): boolean {
  return kind === 'absent' || kind === 'anything';
}

/** A required section that nobody set counts as empty, so that the defaults in it apply. */
function makeUp(members: Shape[], options: Options): Setting | undefined {
  if (members.some(mayBeAbsent) || options.madeUp >= MAX_MADE_UP) return undefined;
  const deeper = { ...options, madeUp: options.madeUp + 1 };
  const sections = members.filter((member) => member.kind === 'section');
  const mayBeText = members.some(({ kind }) => kind === 'text');
  if (sections.length > 0 && !mayBeText) return fitSection(EMPTY_SECTION, closest(sections, EMPTY_SECTION), deeper);
  if (!options.withStandIns) return undefined;
  const list = mayBeText ? undefined : members.find((member) => member.kind === 'list');
  return list ? toList([fit(undefined, list.item(0), deeper) ?? NOTHING], NOTHING) : NOTHING;
}

/** A variable's text is read as JSON if the schema wants that type, and does not take the text as it is. */
function withWantedType(setting: Setting, members: Shape[]): Setting {
  const json = jsonOf(setting);
  if (json === undefined) return setting;
  const typed = withValue(setting, json);
  const isWanted = members.some((member) => member.kind !== 'anything' && takes([member], typed));
  return isWanted && !takes(members, setting) ? typed : setting;
}

/** Whether the setting has the type of one of the members, whatever is inside it. */
function takes(members: Shape[], setting: Setting): boolean {
  const { value, children, isList } = setting;
  return members.some((member) => {
    switch (member.kind) {
      case 'text':
        return typeof value === 'string' && member.accepts(value);
      case 'literal':
        return !children && member.value === value;
      case 'section':
        return !!children && !isList;
      case 'list':
        return !!isList || Array.isArray(value) || isNumbered(setting);
      case 'intersection':
        return member.members.every((part) => takes(membersOf(part, setting), setting));
      default:
        return member.kind === 'anything' || member.kind === typeof value;
    }
  });
}

/** Each declared key takes its setting, which moves there from its own spelling. */
function fitSection(setting: Setting, { fields, rest }: Section, options: Options): Setting {
  const children = new Map<string, Setting>();
  const taken = new Set<Setting>();
  for (const [key, field] of fields) {
    const child = childOf(setting, key);
    for (const source of [child, byWholeName(setting, key)])
      for (const leaf of source ? leavesOf(source) : []) taken.add(leaf);
    const fitted = fit(child, field(), options);
    if (fitted) children.set(key, fitted);
  }
  for (const [key, child] of setting.children ?? []) {
    if (fields.has(key) || leavesOf(child).every((leaf) => taken.has(leaf))) continue;
    children.set(key, fit(child, rest?.(key) ?? ANY, options) ?? child);
  }
  const isSame =
    children.size === setting.children?.size &&
    [...children].every(([key, child]) => setting.children?.get(key) === child);
  return isSame ? setting : { ...setting, children };
}

/** A type that JSON lacks, such as a date, may be made from a number. */
function mayBeCoerced({ value }: Setting, members: Shape[]): boolean {
  return typeof value !== 'string' && members.some(({ kind }) => kind === 'text');
}

/** The member of a union that the settings are meant for. A wrong word, as in `driver: 's3'`, rules one out. */
function closest(sections: Section[], setting: Setting): Section {
  if (sections.length === 1) return sections[0] as Section;
  const ranked = sections.map((section) => {
    const rank = { section, wrongWords: 0, misfits: 0, matches: 0 };
    for (const [key, field] of section.fields) {
      const child = childOf(setting, key);
      const members = membersOf(field(), child);
      if (!child) rank.misfits += members.some(mayBeAbsent) ? 0 : 1;
      else if (takes(members, withWantedType(child, members)) || mayBeCoerced(child, members)) rank.matches++;
      else if (members.every(({ kind }) => kind === 'literal' || kind === 'absent')) rank.wrongWords++;
      else rank.misfits++;
    }
    return rank;
  });
  // The schema takes the first member that passes, so of those with no fault the first wins. Of those with
  // as many faults, the one with the most matches does.
  ranked.sort((a, b) => a.wrongWords - b.wrongWords || a.misfits - b.misfits || (a.misfits && b.matches - a.matches));
  return (ranked[0] as (typeof ranked)[number]).section;
}
