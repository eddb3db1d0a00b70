// Variables have neither types nor lists, and a section that nobody set is not there at all. Where a schema refuses
// settings for such a reason alone, they are put into the form that it asks for, and it runs again.
import { changeItems } from '../merge.js';
import { childOf, isIndex, isPlainObject, itemsOf, keyIn, type Setting, toList } from '../tree.js';
import type { Fault } from './faults.js';
import { type Run, runSchema, type Validator } from './run.js';

/** Each round goes one level deeper. */
const MAX_ROUNDS = 20;

/** The source of what stands in for a setting that nobody gave. */
const NOWHERE = '';

/** A fault, with its keys cut off at the setting that it is about. */
export interface Finding extends Fault {
  /** `undefined` where it is missing. */
  readonly setting: Setting | undefined;
  /** The run that gave the fault, and the fault as it was given. */
  readonly run: Run;
  readonly original: Fault;
}

export function check(validator: Validator, given: Setting | undefined): { run: Run; findings: Finding[] } {
  // What stays wrong although a stand-in took its place, to learn what the schema wants inside.
  const held = new Map<string, Finding>();
  let root = given;
  for (let round = 0; ; round++) {
    const run = runSchema(validator, root);
    if (!root && run.faults.length) {
      const asEmpty = runAsEmpty(validator);
      if (asEmpty) return check(validator, asEmpty);
    }
    const before = root;
    const findings = run.faults.map((fault) => locate(fault, before, run));
    for (const finding of round < MAX_ROUNDS ? findings : []) {
      const change = finding.keys.length === finding.original.keys.length ? changeFor(finding) : undefined;
      if (!change) continue;
      const id = JSON.stringify(finding.keys);
      if (change.isStandIn) held.set(id, finding);
      else held.delete(id);
      root = replaceAt(root, finding.keys, change.setting);
    }
    if (root === before) return { run, findings: withHeld(findings, [...held.values()]) };
  }
}

/** The token's own section counts as empty with any library, if the schema then gives an object or names its keys. */
function runAsEmpty(validator: Validator): Setting | undefined {
  const { faults, value } = runSchema(validator, emptySection());
  const isSection = faults.length ? faults.every(({ keys }) => keys.length) : isPlainObject(value);
  return isSection ? emptySection() : undefined;
}

function emptySection(): Setting {
  return { source: NOWHERE, loose: false, children: new Map() };
}

/** Below a plain value, the keys come from a transform of that value, and may be a part of it. */
export function locate(fault: Fault, root: Setting | undefined, run: Run): Finding {
  const keys: string[] = [];
  let setting = root;
  for (const key of fault.keys) {
    const isValue = setting && !setting.children && (!!setting.variable || !Array.isArray(setting.value));
    if (isValue && setting?.source !== NOWHERE) break;
    keys.push(key);
    setting = childOf(setting, key);
  }
  const kind = keys.length < fault.keys.length ? 'rule' : fault.kind;
  return { ...fault, keys, kind, setting: setting?.source === NOWHERE ? undefined : setting, run, original: fault };
}

function changeFor(finding: Finding): { setting: Setting; isStandIn?: true } | undefined {
  const { setting, kind, run, keys } = finding;
  const nothing: Setting = { source: NOWHERE, loose: false };
  if (kind === 'absent-key') return { setting: nothing, isStandIn: true };
  if (kind !== 'type') return undefined;
  const wanted = typesIn(finding.expected);

  if (!setting) {
    if (valueAt(run.input, keys) !== undefined || wanted.has('string')) return undefined;
    if (wanted.has('object')) return { setting: emptySection() };
    return wanted.has('array') ? { setting: toList([nothing], nothing), isStandIn: true } : undefined;
  }
  if (setting.children) {
    const isNumbered = setting.isPath && [...setting.children.keys()].every(isIndex);
    return isNumbered && wanted.has('array') ? { setting: changeItems([], setting) } : undefined;
  }
  if (setting.variable && typeof setting.value === 'string') {
    const value = fromJson(setting.value);
    const type = Array.isArray(value) ? 'array' : typeof value;
    const fits = value === null ? wanted.has('null') : wanted.has(type) || wanted.has(setting.value);
    if (fits && type !== 'string' && type !== 'undefined') return { setting: { ...setting, value } };
  }
  return wanted.has('object') && !wanted.has('string') ? { setting: emptySection(), isStandIn: true } : undefined;
}

/** The types, as `typeof` calls them, and the literals that are not text, which an expectation names. */
function typesIn(expected = ''): Set<string> {
  const unquoted = expected
    .replace(/"[^"]*"/g, '')
    .replace(/^\{.*\}$/s, 'object')
    .replace(/^.*\[\]$/s, 'array');
  const synonyms: Partial<Record<string, string>> = { list: 'array', integer: 'number' };
  return new Set(unquoted.match(/[\w.-]+/g)?.map((word) => synonyms[word] ?? word));
}

function fromJson(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    // A number that has lost digits is not the one that was set.
    return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? undefined : value;
  } catch {
    return undefined;
  }
}

function valueAt(value: unknown, keys: readonly string[]): unknown {
  return keys.reduce(
    (parent, key) =>
      Object.hasOwn(Object(parent) as object, key) ? Reflect.get(Object(parent) as object, key) : undefined,
    value,
  );
}

function replaceAt(parent: Setting | undefined, [key, ...rest]: readonly string[], setting: Setting): Setting {
  if (key === undefined) return { ...setting, loose: !!parent?.loose };
  const items = parent && itemsOf(parent);
  const branch = items ? toList(items, parent) : parent?.children ? parent : emptySection();
  const name = keyIn(branch, key) ?? key;
  const child = replaceAt(childOf(branch, key), rest, setting);
  return { ...branch, children: new Map(branch.children).set(name, child) };
}

/** What is said of a stand-in replaces what was held about a missing setting, and never what was held about a bad one. */
function withHeld(findings: readonly Finding[], held: readonly Finding[]): Finding[] {
  const isWithin = (inner: Finding, outer: Finding): boolean => outer.keys.every((key, at) => inner.keys[at] === key);
  const isSame = (a: Finding, b: Finding): boolean => a.keys.length === b.keys.length && isWithin(a, b);
  const isReplaced = (old: Finding): boolean =>
    !old.setting && [...findings, ...held].some((other) => other !== old && isWithin(other, old));
  return [
    ...held.filter((old) => !isReplaced(old)),
    ...findings.filter((finding) => !held.some((old) => old.setting && isSame(old, finding))),
  ];
}
