// `portwire check`: one report from the findings of all entries.
import type { ts } from 'ts-morph';
import { type Analysis, analyse, type Request, requireWiring } from './analyse.js';
import { CannotCheck } from './cannot-check.js';
import type { Program, Report, Reported } from './reports/findings.js';
import type { Finding } from './rules/finding.js';
import { usage } from './rules/rules.js';
import { cached } from './source/cache.js';
import { relative } from './source/files.js';
import { locationOf, placeOf } from './source/location.js';
import { findEntries, siblingsOf } from './source/settings.js';
import { type Waiver, waiverOf, waiversIn } from './source/waivers.js';

const SEVERITIES = ['error', 'warning', 'note'];

/** A finding as plain data. Its `id` is the same in each entry that has it, by whichever path. */
interface Item {
  readonly id: string;
  /** The same for all that one change would mend. */
  readonly cause: string;
  readonly reported: Omit<Reported, 'entries' | 'cause'>;
  readonly waiver: Waiver | undefined;
}

/** What is kept of one entry under one profile. */
interface Outcome extends Program {
  readonly hasWiring: boolean;
  readonly items: readonly Item[];
  /** The warnings that this entry proves wrong. */
  readonly refuted: readonly string[];
  readonly files: ReadonlySet<string>;
  /** The files in which it matters what is inside a function or a class. Without this, that is all. */
  readonly readInside: ReadonlySet<string> | undefined;
  /** It is not checked, and only tells what it uses. */
  isAside?: boolean;
}

/** By entry. A watch keeps those whose files have not changed. */
export type Outcomes = Map<string, Outcome[]>;

export function check(request: Request, strict: boolean, known: Outcomes = new Map()): Report {
  const entries = findEntries(request.entries);
  const outcomes = outcomesOf(entries, request, known);
  requireWiring(outcomes, request);

  const merged = new Map<string, Item & { entries: Program[] }>();
  for (const { entry, profile, items } of outcomes) {
    for (const item of new Map(items.toReversed().map((one) => [one.id, one])).values()) {
      if (!merged.has(item.id)) merged.set(item.id, { ...item, entries: [] });
      merged.get(item.id)?.entries.push({ entry, profile });
    }
  }
  const refute = (some: readonly Outcome[]): void => {
    for (const id of some.flatMap(({ refuted }) => refuted)) merged.delete(id);
  };
  refute(outcomes);
  // What seems unused may be for an entry that this run leaves out.
  if ([...merged.values()].some(({ reported }) => reported.severity === 'warning'))
    refute(othersThan(entries, outcomes, request, known));

  const causes = new Map(
    [...new Set([...merged.values()].map(({ cause }) => cause))].map((cause, index) => [cause, index + 1]),
  );
  const all = [...merged.values()].map(({ reported, cause, waiver, entries: programs }) => ({
    waiver,
    finding: { ...reported, entries: programs, cause: causes.get(cause) as number },
  }));
  all.sort(
    ({ finding: a }, { finding: b }) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      Number(a.file > b.file) - Number(a.file < b.file) ||
      a.line - b.line ||
      a.column - b.column,
  );
  const findings = all.flatMap(({ finding, waiver }) => (waiver ? [] : [finding]));
  return {
    sound: !findings.some(({ severity }) => strict || severity === 'error'),
    checked: outcomes.map(({ entry, profile }) => ({ entry, profile })),
    findings,
    waived: all.flatMap(({ finding, waiver }) => (waiver ? [{ ...finding, reason: waiver.reason }] : [])),
  };
}

function outcomesOf(entries: readonly string[], request: Request, known: Outcomes): Outcome[] {
  const fresh: Outcomes = new Map();
  for (const analysis of analyse(
    entries.filter((file) => !known.has(relative(file))),
    request,
  ))
    fresh.set(analysis.entry, [...(fresh.get(analysis.entry) ?? []), toOutcome(analysis)]);
  for (const [entry, outcomes] of fresh) known.set(entry, outcomes);
  return entries.flatMap((file) => known.get(relative(file)) ?? []);
}

function othersThan(entries: string[], outcomes: Outcome[], request: Request, known: Outcomes): Outcome[] {
  const isRun = (file: string): boolean => outcomes.some(({ files }) => files.has(file));
  const others = [...new Set(entries.flatMap(siblingsOf))].filter((file) => !isRun(file));
  const attempt = (files: string[]): Outcome[] => {
    try {
      return outcomesOf(files, request, known);
    } catch (error) {
      // One that cannot be read is not this run's affair.
      if (!(error instanceof CannotCheck)) throw error;
      return files.length > 1 ? files.flatMap((file) => attempt([file])) : [];
    }
  };
  return attempt(others).map((outcome) => Object.assign(outcome, { isAside: true }));
}

function toOutcome({ entry, profile, reach, findings, hasWiring }: Analysis): Outcome {
  const registrations = usage(reach);
  const unused = registrations.flatMap(({ finding, isUsed }) => (isUsed ? [] : [finding]));
  const items = [...findings.map(toItem), ...unused.map(warningOf)];
  const { files } = reach.wiring;
  return {
    entry,
    profile,
    hasWiring,
    items: [...items, ...files.flatMap(waiversIn).map(unusedWaiver)],
    refuted: [
      ...registrations.flatMap(({ finding, isUsed }) => (isUsed ? [warningOf(finding).id] : [])),
      ...items.flatMap(({ waiver }) => (waiver ? [unusedWaiver(waiver).id] : [])),
    ],
    files: new Set(files.map(({ fileName }) => fileName)),
    // A finding may name a line of any file.
    readInside: findings.length
      ? undefined
      : new Set(
          [...reach.wiring.bodies(), ...unused.map(({ site }) => site)].map((node) => node.getSourceFile().fileName),
        ),
  };
}

function idOf({ severity, code, message, site }: Finding): string {
  // That another entry uses a registration stays true when the lines before it change.
  return [code, message, site.getSourceFile().fileName, severity === 'warning' ? site.getText() : site.pos].join('\n');
}

function toItem(finding: Finding): Item {
  const { severity, code, message, remedy, path, trace = path, site, keys } = finding;
  const key = keys.at(-1);
  const declared = key?.node && placeOf(locationOf(key.node));
  return {
    cause: [severity, code, declared, ...(code === 'CAPTIVE_DEPENDENCY' ? [key?.name] : [message, remedy])].join('\n'),
    id: idOf(finding),
    reported: { severity, code, message, ...locationOf(site), path, trace, remedy },
    waiver: waiverOf(code, site),
  };
}

/** Most entries have the same registrations. */
const warningsAt = cached((_site: ts.Node) => new Map<string, Item>(), new WeakMap());

function warningOf(finding: Finding): Item {
  const known = warningsAt(finding.site);
  const item = known.get(finding.message) ?? toItem(finding);
  known.set(finding.message, item);
  return item;
}

function unusedWaiver({ code, file, line, column }: Waiver): Item {
  const message = code
    ? `This waives nothing: the next line has no ${code}.`
    : 'This waives nothing: it lacks a code or a reason.';
  const remedy = code
    ? 'Remove it, or move it to the line before the finding.'
    : 'Write it as // portwire-ignore CODE: reason';
  return {
    id: [file, line, column].join('\n'),
    cause: message,
    reported: { severity: 'warning', code: 'UNUSED_WAIVER', message, file, line, column, path: [], trace: [], remedy },
    waiver: undefined,
  };
}
