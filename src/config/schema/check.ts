// Runs a schema, changes the settings that it refuses only for their form, and runs it again until nothing changes.
import { isPlainObject, type Setting } from '../tree.js';
import { type Change, changeFor, emptySection, replaceAll, typesIn, valueAt } from './changes.js';
import type { Fault } from './faults.js';
import { type Finding, idOf, isWithin, locate } from './finding.js';
import { withIgnored } from './ignored.js';
import { type Run, runSchema, type Validator } from './run.js';

/** Each round goes one level deeper. */
const MAX_ROUNDS = 20;

export function check(validator: Validator, given: Setting | undefined): { run: Run; findings: Finding[] } {
  // What stays wrong although a stand-in took its place, to learn what the schema wants inside.
  const held = new Map<string, Finding>();
  // The variables that are read as JSON, with their text, and those that must stay text.
  let converted: { change: Change; text: Setting }[] = [];
  const staysText = new Set<string>();
  let root = given;
  for (let round = 0; ; round++) {
    const run = runSchema(validator, root);
    if (!root && run.faults.length) {
      const asEmpty = runAsEmpty(validator);
      if (asEmpty) return check(validator, asEmpty);
    }
    const findings = findingsOf(run.faults, root, run);
    const refusals = new Map(findings.filter(({ kind }) => kind === 'type').map((one) => [idOf(one), one]));
    const changes: Change[] = [];
    for (const { change, text } of converted) {
      if (!wasMistaken(change, refusals.get(idOf(change)), run)) continue;
      staysText.add(idOf(change));
      changes.push({ ...change, setting: text });
    }
    converted = converted.filter(({ change }) => !staysText.has(idOf(change)));

    for (const finding of round < MAX_ROUNDS ? findings : []) {
      const change = staysText.has(idOf(finding)) ? undefined : changeFor(finding);
      if (!change) continue;
      if (change.kind === 'stand-in') held.set(idOf(finding), finding);
      else held.delete(idOf(finding));
      if (finding.setting && /json|guess/.test(change.kind)) converted.push({ change, text: finding.setting });
      changes.push(change);
    }
    if (!changes.length) {
      const all = withHeld(findings, [...held.values()]);
      return { run: all.length || run.ended ? run : withIgnored(validator, root, run), findings: all };
    }
    root = replaceAll(root, changes);
  }
}

/**
 * The schema wants text after all, and its complaint came from a later step, such as the second half of a pipe.
 * A guess must also come out unchanged, or else the schema has only coerced it.
 */
function wasMistaken({ kind, keys, setting }: Change, refusal: Finding | undefined, run: Run): boolean {
  if (kind !== 'guess') return typesIn(refusal?.expected).has('string');
  return !!refusal || (!run.faults.length && valueAt(run.value, keys) !== setting.value);
}

/** Of a union's members, the closest counts. */
function findingsOf(faults: readonly Fault[], root: Setting | undefined, run: Run): Finding[] {
  const distance = (member: Finding[]): number => member.reduce((sum, finding) => sum + weightOf(finding), 0);
  return faults.flatMap((fault) => {
    const members = fault.members?.map((member) => findingsOf(member, root, run)) ?? [];
    const [closest] = members.sort((a, b) => distance(a) - distance(b));
    return closest ?? [locate(fault, root, run)];
  });
}

/** A fault that a change of form mends does not count. A wrong word, as in `driver: 's3'`, says that another member is meant. */
function weightOf(finding: Finding): number {
  if (!finding.setting) return 1;
  if (/json|form/.test(changeFor(finding)?.kind ?? '')) return 0;
  return finding.kind === 'type' && /^"[^"]*"$/.test(finding.expected ?? '') ? 1000 : 1;
}

/** The token's own section counts as empty with any library, if the schema then gives an object or looks for keys. */
function runAsEmpty(validator: Validator): Setting | undefined {
  const { faults, value } = runSchema(validator, emptySection());
  const isSection = faults.length ? faults.every(({ keys, members }) => keys.length || members) : isPlainObject(value);
  return isSection ? emptySection() : undefined;
}

/** What is said of a stand-in replaces what was held about a missing setting, and never what was held about a bad one. */
function withHeld(findings: readonly Finding[], held: readonly Finding[]): Finding[] {
  const bad = new Set(held.filter(({ setting }) => setting).map(idOf));
  const isReplaced = (old: Finding): boolean =>
    !old.setting && [...findings, ...held].some((other) => other !== old && isWithin(other, old));
  return [...held.filter((old) => !isReplaced(old)), ...findings.filter((finding) => !bad.has(idOf(finding)))];
}
