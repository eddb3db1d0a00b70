// `portwire check`: one report from the findings of all entries.
import { analyseEach, type Request, requireWiring } from './analyse.js';
import { CannotCheck } from '../cannot-check.js';
import { type Item, type Outcome, type Outcomes, toOutcome, unusedWaiver } from './outcomes.js';
import type { Program, Report } from '../reports/findings.js';
import { relative } from '../project/files.js';
import { findEntries, isListedEntry, siblingsOf } from '../project/settings.js';

const SEVERITIES = ['error', 'warning', 'note'];

type Merged = Item & { entries: Program[] };

export function check(request: Request, strict: boolean): Report {
  const steps = checkInSteps(request, strict, new Map());
  let step = steps.next();
  while (!step.done) step = steps.next();
  return step.value;
}

/** Pauses between the entries that it reads. `known` has what a watch knows from its earlier rounds. */
export function* checkInSteps(request: Request, strict: boolean, known: Outcomes): Generator<void, Report> {
  const entries = findEntries(request.entries);
  const outcomesOf = (files: readonly string[]): Outcome[] => files.flatMap((file) => known.get(relative(file)) ?? []);

  // One that has become an entry of the run may be out of date.
  const isKnown = (file: string, isAside: boolean): boolean => {
    const outcomes = known.get(relative(file));
    return !!outcomes && (isAside || !outcomes.some((one) => one.isAside));
  };

  function* read(files: readonly string[], isAside: boolean): Generator<void> {
    const stale = files.filter((file) => !isKnown(file, isAside));
    if (isAside && stale.length) yield;
    let left = stale.length;
    for (const [file, analyses] of analyseEach(files, request, stale)) {
      known.set(
        relative(file),
        analyses.map((analysis) => toOutcome(analysis, isAside)),
      );
      if (--left) yield;
    }
  }

  function* readAside(files: readonly string[]): Generator<void> {
    try {
      yield* read(files, true);
    } catch (error) {
      // One that cannot be read is not this run's affair.
      if (!(error instanceof CannotCheck)) throw error;
      if (files.length > 1) for (const file of files) yield* readAside([file]);
    }
  }

  yield* read(entries, false);
  const outcomes = outcomesOf(entries);
  requireWiring(outcomes, request);
  const findings = merge(outcomes, []);
  if (!findings.some(isWarning)) return toReport(outcomes, findings, strict);

  // What seems unused may be for an entry that this run leaves out.
  // A file that an entry imports is no program of its own, unless package.json says so.
  const isRun = (file: string): boolean => outcomes.some(({ files }) => files.has(file));
  const others = [...new Set(entries.flatMap(siblingsOf))].filter(
    (file) => !entries.includes(file) && (isListedEntry(file) || !isRun(file)),
  );
  yield* readAside(others);
  return toReport(outcomes, merge(outcomes, outcomesOf(others)), strict);
}

function isWarning({ reported }: Item): boolean {
  return reported.severity === 'warning';
}

/** Each finding once, with the entries that have it, but for the warnings that some entry proves wrong. */
function merge(outcomes: readonly Outcome[], aside: readonly Outcome[]): Merged[] {
  const all = [...outcomes, ...aside];
  const refuted = new Set(all.flatMap((outcome) => outcome.refuted));
  for (const { id, waiver } of all.flatMap(({ items }) => items))
    if (waiver && !refuted.has(id)) refuted.add(unusedWaiver(waiver).id);
  const merged = new Map<string, Merged>();
  for (const { entry, profile, items } of outcomes) {
    const standing = items.filter(({ id }) => !refuted.has(id));
    for (const item of new Map(standing.toReversed().map((one) => [one.id, one])).values()) {
      if (!merged.has(item.id)) merged.set(item.id, { ...item, entries: [] });
      merged.get(item.id)?.entries.push({ entry, profile });
    }
  }
  return [...merged.values()];
}

function toReport(outcomes: readonly Outcome[], merged: readonly Merged[], strict: boolean): Report {
  const causes = new Map([...new Set(merged.map(({ cause }) => cause))].map((cause, index) => [cause, index + 1]));
  const all = merged.map(({ reported, cause, waiver, entries: programs }) => ({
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
