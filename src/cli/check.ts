import { analyse, type Request } from './analyse.js';
import { type Format, FORMATS, type Report, type Reported } from './reports/findings.js';
import type { Finding } from './rules/finding.js';
import { usage } from './rules/rules.js';
import { locationOf } from './source/location.js';

const SEVERITIES = ['error', 'warning', 'note'];

export function check(
  request: Request,
  format: Format,
  strict: boolean,
  colour: boolean,
): { output: string; sound: boolean } {
  const merged = new Map<string, Reported>();
  const used = new Set<string>();
  const checked: Report['checked'] = [];

  for (const { entry, profile, reach, findings } of analyse(request)) {
    const program = { entry, profile };
    checked.push(program);
    const add = (finding: Finding): void => {
      const { severity, code, message, remedy, path, site } = finding;
      const id = identify(finding);
      const reported = merged.get(id) ?? { severity, code, message, ...locationOf(site), path, remedy, entries: [] };
      merged.set(id, reported);
      if (reported.entries.at(-1) !== program) reported.entries.push(program);
    };
    findings.forEach(add);
    for (const { finding, isUsed } of usage(reach)) {
      if (isUsed) used.add(identify(finding));
      else add(finding);
    }
  }

  const findings = [...merged].flatMap(([id, finding]) => (used.has(id) ? [] : [finding]));
  findings.sort(
    (a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      Number(a.file > b.file) - Number(a.file < b.file) ||
      a.line - b.line,
  );
  const sound = !findings.some(({ severity }) => strict || severity === 'error');
  return { output: FORMATS[format]({ sound, checked, findings }, colour), sound };
}

/** The same for a fault that several entries share, by whichever path each comes to it. */
function identify({ code, message, site }: Finding): string {
  return [code, message, site.getSourceFile().fileName, site.pos].join('\n');
}
