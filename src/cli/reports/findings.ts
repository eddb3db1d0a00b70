// The report of `portwire check`, in each format.
import { styleText } from 'node:util';
import type { Severity } from '../rules/finding.js';
import type { Location } from '../source/location.js';

interface Program {
  readonly entry: string;
  readonly profile: string | undefined;
}

export interface Reported extends Location {
  readonly severity: Severity;
  readonly code: string;
  readonly message: string;
  readonly path: readonly string[];
  readonly remedy: string;
  readonly entries: Program[];
}

export interface Report {
  readonly sound: boolean;
  readonly checked: Program[];
  readonly findings: readonly Reported[];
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

function details({ message, path, remedy, entries }: Reported): string[] {
  const programs = entries.map(({ entry, profile }) => (profile === undefined ? entry : `${entry} (${profile})`));
  return [message, ...(path.length > 1 ? [`  ${path.join(' -> ')}`] : []), remedy, `In ${programs.join(', ')}`].map(
    printable,
  );
}

function summary({ sound, checked, findings }: Report): string {
  const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;
  const counts = Object.keys(COLOURS).map((name) =>
    counted(findings.filter(({ severity }) => severity === name).length, name),
  );
  const entries = counted(new Set(checked.map(({ entry }) => entry)).size, 'entry', 'entries');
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
  const blocks = report.findings.map((finding) => {
    const { file, line, column, severity, code } = finding;
    const head = `${paint('bold', printable(`${file}:${line}:${column}`))} ${paint(COLOURS[severity], severity)} ${code}`;
    return [head, ...details(finding)].join('\n  ');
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
export type Format = keyof typeof FORMATS;
