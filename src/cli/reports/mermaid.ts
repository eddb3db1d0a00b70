import { caption, type Diagram, type Service } from './diagram.js';
import { printable } from './findings.js';
import { bandsOf } from './layers.js';
import { outlineOf } from './outline.js';

/** Mermaid reads markup, Markdown and directives in a label, so all but the plainest characters become entities. */
function label(text: string): string {
  return (
    printable(text).replace(/[^\p{L}\p{N} .,/()-]/gu, (character) => `#${String(character.codePointAt(0))};`) || ' '
  );
}

function box(service: Service): string {
  const text = `"${[service.name, ...[caption(service)].filter(Boolean)].map(label).join('<br/>')}"`;
  const style = service.faults.length ? ':::fault' : service.reached ? '' : ':::unused';
  return `${service.id}${service.layer === 'entry' ? `([${text}])` : `[${text}]`}${style}`;
}

export function toMermaid(diagram: Diagram): string {
  const { services } = diagram;
  // A box can be in one subgraph only, and its layer says more than its module.
  const layers = bandsOf(services).filter(({ band }) => /^(driving|core|driven)$/.test(band));
  const titles = layers.length
    ? new Map(layers.flatMap(({ title, members }) => members.map(({ id }) => [id, title])))
    : outlineOf(diagram).groups;
  const groups = [...new Set(services.map(({ id }) => titles.get(id)))].flatMap((group, index) => {
    const boxes = services.filter(({ id }) => titles.get(id) === group).map(box);
    return group === undefined
      ? boxes
      : [`subgraph g${index}["${label(group)}"]`, ...boxes.map((line) => `  ${line}`), 'end'];
  });
  const edges = services.flatMap(({ id, dependencies }) =>
    dependencies.map((need) => `${id} ${need.deferred ? '-.->' : '-->'} ${need.id}`),
  );
  const styles = [
    'classDef fault fill:#fde8e8,stroke:#c81e1e,color:#9b1c1c',
    'classDef unused stroke-dasharray:4,opacity:0.6',
  ];
  return ['flowchart LR', ...groups, ...edges, ...styles].join('\n  ');
}
