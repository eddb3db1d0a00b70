// The report of `portwire check`, in each format.
import { styleText } from 'node:util';
import type { Severity } from '../rules/codes.js';
import type { Location } from '../project/location.js';

export interface Program {
  readonly entry: string;
  readonly profile: string | undefined;
}

export interface Reported extends Location {
  readonly severity: Severity;
  readonly code: string;
  readonly message: string;
  readonly path: readonly string[];
  /** The path, with the classes that a plain `new` builds. */
  readonly trace: readonly string[];
  readonly remedy: string;
  readonly entries: Program[];
  /** The same number for the findings of one cause. */
  readonly cause: number;
}

export interface Report {
  readonly sound: boolean;
  readonly checked: Program[];
  readonly findings: readonly Reported[];
  readonly waived: readonly (Reported & { readonly reason: string })[];
}

const COLOURS = { error: 'red', warning: 'yellow', note: 'cyan' } as const;
const DOUBTS: Partial<Record<string, string>> = {
  UNKNOWN_MODULE: 'code that was not read',
  UNKNOWN_KEY: 'a computed key',
  UNKNOWN_PROVIDER: 'a computed provider',
  UNCERTAIN_REGISTRATION: 'how often a registration runs',
  MISSING_PROVIDER: 'a provider that may be missing',
  LIMIT_REACHED: 'code that was too large to follow',
};

/** A name from the source must not break a line, steer the terminal, or pass for a command to a CI runner. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]|#(?=#\[)|(?<=^\s*):(?=:)/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function nameOf({ entry, profile }: Program): string {
  return profile === undefined ? entry : `${entry} (${profile})`;
}

/** The first few, and how many more there are. */
export function some(names: readonly string[]): string {
  return names.length > 4 ? `${names.slice(0, 3).join(', ')} and ${names.length - 3} more` : names.join(', ');
}

/** The findings of each cause. */
function causesIn(findings: readonly Reported[]): [Reported, ...Reported[]][] {
  const causes = new Map<number, [Reported, ...Reported[]]>();
  for (const finding of findings) {
    if (!causes.get(finding.cause)?.push(finding)) causes.set(finding.cause, [finding]);
  }
  return [...causes.values()];
}

function positionOf({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}

function details(first: Reported, others: Reported[] = []): string[] {
  const { message, trace, remedy } = first;
  const programs = new Set([first, ...others].flatMap(({ entries }) => entries.map(nameOf)));
  return [
    message,
    ...(trace.length > 1 ? [`  ${trace.join(' -> ')}`] : []),
    remedy,
    ...(others.length ? [`At ${others.length + 1} places: here, ${some(others.map(positionOf))}`] : []),
    `In ${some([...programs])}`,
  ].map(printable);
}

function summary({ sound, checked, findings, waived }: Report): string {
  const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;
  const counts = Object.keys(COLOURS).map((name) =>
    counted(causesIn(findings).filter(([{ severity }]) => severity === name).length, name),
  );
  if (waived.length) counts.push(`${waived.length} waived`);
  const done = new Set(checked.map(({ entry }) => entry)).size;
  const entries = counted(done, 'entry', 'entries');
  const doubts = findings.filter(({ severity }) => severity === 'note');
  if (!sound || !doubts.length)
    return `${sound ? 'No faults found' : 'Faults found'} in ${entries}: ${counts.join(', ')}.`;
  const places = new Map<string, string[]>();
  for (const { code, file, line } of doubts) {
    const topic = DOUBTS[code] ?? 'a possible fault';
    places.set(topic, [...(places.get(topic) ?? []), printable(`${file}:${line}`)]);
  }
  const topics = [...places].map(
    ([topic, [first, ...more]]) => `${topic} (${String(first)}${more.length ? ` and ${more.length} more` : ''})`,
  );
  return `No errors in ${entries}, but not all could be checked: ${counts.join(', ')}. In doubt: ${topics.join(', ')}.`;
}

function text(report: Report, colour: boolean): string {
  const paint = (style: Parameters<typeof styleText>[0], words: string): string =>
    colour ? styleText(style, words, { validateStream: false }) : words;
  const blocks = causesIn(report.findings).map(([first, ...others]) => {
    const { severity, code } = first;
    const head = `${paint('bold', printable(positionOf(first)))} ${paint(COLOURS[severity], severity)} ${code}`;
    return [head, ...details(first, others)].join('\n  ');
  });
  return [
    ...blocks,
    paint(
      !report.sound ? 'red' : report.findings.some(({ severity }) => severity === 'note') ? 'yellow' : 'green',
      summary(report),
    ),
  ].join('\n\n');
}

function github(report: Report): string {
  const escape = (value: string, special: RegExp): string => value.replace(special, encodeURIComponent);
  const commands = report.findings.map((finding) => {
    const { file, line, column, severity, code } = finding;
    const place = `file=${escape(file, /[%\r\n:,]/g)},line=${line},col=${column},title=${code}`;
    return `::${severity === 'note' ? 'notice' : severity} ${place}::${escape(details(finding).join('\n'), /[%\r\n]/g)}`;
  });
  return [...commands, summary(report)].join('\n');
}

export const FORMATS = { text, github, json: (report: Report): string => JSON.stringify(report, undefined, 2) };
