import { analyse, type Request } from './analyse.js';
import { CannotCheck } from './cannot-check.js';
import { type Diagram, toDiagram } from './reports/diagram.js';
import { toHtml } from './reports/html.js';
import { toMermaid } from './reports/mermaid.js';

const FORMATS = {
  mermaid: toMermaid,
  json: (diagram: Diagram) => JSON.stringify(diagram, undefined, 2),
  html: toHtml,
};

export function graph(
  request: Request,
  format: keyof typeof FORMATS,
): { output: string; sound: boolean; remark?: string } {
  const all = [...analyse(request)];
  const chosen = all.find(({ profile }) => profile === 'production') ?? all[0];
  if (!chosen || all.some(({ entry }) => entry !== chosen.entry))
    throw new CannotCheck('A graph shows one entry, and this pattern matches several.');
  const diagram = toDiagram(chosen);
  return {
    output: FORMATS[format](diagram),
    sound: !chosen.findings.some(({ severity }) => severity === 'error'),
    ...(all.length > 1 && {
      remark: `This is the profile "${String(chosen.profile)}". Choose another with --profile.`,
    }),
  };
}
