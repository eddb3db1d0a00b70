// What is kept of an entry once it has been read. It is plain data, and holds on to no model.
import type { ts } from 'ts-morph';
import type { Analysis } from './analyse.js';
import type { Program, Reported } from '../reports/findings.js';
import { graded } from '../rules/codes.js';
import type { Finding } from '../rules/finding.js';
import { decoratorUsage } from '../rules/unused-decorator.js';
import { usage } from '../rules/unused-registration.js';
import { cached } from '../project/cache.js';
import { isInstalledFile } from '../project/files.js';
import { locationOf } from '../project/location.js';
import { type Waiver, waiverOf, waiversIn } from '../project/waivers.js';

/** A finding as plain data. Its `id` is the same in each entry that has it, by whichever path. */
export interface Item {
  readonly id: string;
  /** The same for all that one change would mend. */
  readonly cause: string;
  readonly reported: Omit<Reported, 'entries' | 'cause'>;
  readonly waiver: Waiver | undefined;
}

/** What is kept of one entry under one profile. */
export interface Outcome extends Program {
  readonly hasWiring: boolean;
  readonly items: readonly Item[];
  /** The warnings of unused registrations that this entry proves wrong. */
  readonly refuted: readonly string[];
  readonly files: ReadonlySet<string>;
  /** The files in which it matters what is inside a function or a class. Without this, that is all. */
  readonly readInside: ReadonlySet<string> | undefined;
  /** It is not checked, and only tells what it uses. */
  readonly isAside: boolean;
}

/** By entry. A watch keeps those whose files have not changed. */
export type Outcomes = Map<string, Outcome[]>;

export function toOutcome({ entry, profile, reach, findings, hasWiring, layers }: Analysis, isAside: boolean): Outcome {
  const registrations = [...usage(reach), ...decoratorUsage(reach)];
  // An application need not use all that a library offers.
  const isOwn = (node: ts.Node): boolean => !isInstalledFile(node.getSourceFile().fileName);
  const unused = registrations.flatMap(({ finding, isUsed }) => (isUsed || !isOwn(finding.site) ? [] : [finding]));
  const items = [...findings.map(toItem), ...unused.map(warningOf)];
  const { files } = reach.wiring;
  return {
    entry,
    profile,
    hasWiring,
    items: [...items, ...files.filter(isOwn).flatMap(waiversIn).map(unusedWaiver)],
    refuted: registrations.flatMap(({ finding, isUsed }) => (isUsed ? [warningOf(finding).id] : [])),
    files: new Set(files.map(({ fileName }) => fileName)),
    // A finding may name a line of any file, and the rule on layers reads code that does not run.
    readInside:
      findings.length || layers ? undefined : filesOf([...reach.wiring.bodies(), ...unused.map(({ site }) => site)]),
    isAside,
  };
}

function filesOf(nodes: readonly ts.Node[]): Set<string> {
  return new Set(nodes.map((node) => node.getSourceFile().fileName));
}

function idOf({ severity, code, message, site }: Finding): string {
  // That another entry uses a registration stays true when the lines before it change.
  return [code, message, site.getSourceFile().fileName, severity === 'warning' ? site.getText() : site.pos].join('\n');
}

function toItem(finding: Finding): Item {
  const { severity, code, message, remedy, path, trace = path, site, keys } = finding;
  const key = keys.at(-1);
  const declared = key?.node && JSON.stringify(locationOf(key.node));
  const about = code === 'CAPTIVE_DEPENDENCY' ? [] : code === 'NOT_STARTED' ? [remedy] : [message, remedy];
  return {
    cause: [severity, code, ...(finding.cause ? [finding.cause] : [declared, key?.name, ...about])].join('\n'),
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

export function unusedWaiver({ code, file, line, column }: Waiver): Item {
  const message = code
    ? `This waives nothing: the next line has no ${code}.`
    : 'This waives nothing: it lacks a code or a reason.';
  const remedy = code
    ? 'Remove it, or move it to the line before the finding.'
    : 'Write it as // portwire-ignore CODE: reason';
  return {
    id: [file, line, column].join('\n'),
    cause: message,
    reported: { ...graded('UNUSED_WAIVER'), message, file, line, column, path: [], trace: [], remedy },
    waiver: undefined,
  };
}
