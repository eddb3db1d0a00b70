import { analyseEach, type Analysis, type Request, requireWiring } from './analyse.js';
import { CannotCheck } from '../cannot-check.js';
import { type Diagram, type Part, toPart } from '../reports/diagram.js';
import { toHtml } from '../reports/html.js';
import { merge } from '../reports/merge.js';
import { toMermaid } from '../reports/mermaid.js';
import { toSvg } from '../reports/svg.js';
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
  const programs: Pick<Analysis, 'entry' | 'profile' | 'hasWiring'>[] = [];
  const parts: Part[] = [];
  const profiles = new Set<string>();
  let [sound, isComplete] = [true, true];
  for (const [, all] of analyseEach(findEntries(request.entries), request)) {
    programs.push(...all.map(({ entry, profile, hasWiring }) => ({ entry, profile, hasWiring })));
    const chosen = all.find(({ profile }) => profile === 'production') ?? all[0];
    if (!chosen) continue;
    const findings = chosen.findings.filter(({ code, site }) => !waiverOf(code, site));
    parts.push(toPart({ ...chosen, findings }));
    if (all.length > 1) profiles.add(`"${String(chosen.profile)}"`);
    sound &&= !findings.some(({ severity }) => severity === 'error');
    isComplete &&= !chosen.reach.hidesInjections && !chosen.reach.hidesRegistrations;
  }
  requireWiring(programs, request);
  const [first, ...others] = parts;
  if (!first) throw new CannotCheck('There is nothing to draw.');
  const remarks = [
    profiles.size > 0 && `This is the profile ${[...profiles].join(' or ')}. Choose another with --profile.`,
    !isComplete && 'The graph may be incomplete, since not all code could be followed. portwire check says where.',
  ].filter(Boolean);
  return {
    output: FORMATS[format](merge([first, ...others])),
    sound,
    ...(remarks.length > 0 && { remark: remarks.join('\n') }),
  };
}
