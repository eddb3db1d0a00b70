import { analyse, type Request, requireWiring } from './analyse.js';
import { CannotCheck } from '../cannot-check.js';
import { type Diagram, toDiagram } from '../reports/diagram.js';
import { some } from '../reports/findings.js';
import { toHtml } from '../reports/html.js';
import { toMermaid } from '../reports/mermaid.js';
import { toSvg } from '../reports/svg.js';
import { relative } from '../project/files.js';
import { findEntries } from '../project/settings.js';
import { waiverOf } from '../project/waivers.js';

const FORMATS = {
  mermaid: toMermaid,
  json: (diagram: Diagram) => JSON.stringify(diagram, undefined, 2),
  html: toHtml,
  svg: toSvg,
};

export function graph(
  request: Request,
  format: keyof typeof FORMATS,
): { output: string; sound: boolean; remark?: string } {
  const entries = findEntries(request.entries);
  if (entries.length > 1)
    throw new CannotCheck(`A graph shows one entry. Name one of: ${some(entries.map(relative))}.`);
  const all = [...analyse(entries, request)];
  requireWiring(all, request);
  const chosen = all.find(({ profile }) => profile === 'production') ?? all[0];
  if (!chosen) throw new CannotCheck('There is nothing to draw.');
  const findings = chosen.findings.filter(({ code, site }) => !waiverOf(code, site));
  const diagram = toDiagram({ ...chosen, findings });
  const remarks = [
    all.length > 1 && `This is the profile "${String(chosen.profile)}". Choose another with --profile.`,
    (chosen.reach.hidesInjections || chosen.reach.hidesRegistrations) &&
      'The graph may be incomplete, since not all code could be followed. portwire check says where.',
  ].filter(Boolean);
  return {
    output: FORMATS[format](diagram),
    sound: !findings.some(({ severity }) => severity === 'error'),
    ...(remarks.length > 0 && { remark: remarks.join('\n') }),
  };
}
