// The graph as a picture, light or dark as its reader has it.
import type { Diagram } from './diagram.js';
import { LINE_HEIGHT } from './labels.js';
import { type Box, type Layout, layOut } from './layout.js';

const TITLES = { entry: 'Entry', 'use case': 'Use cases', port: 'Ports, adapters', setting: 'Settings' };

const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1f2937; --faint: #57606e; --line: #8b95a3; --rule: #d1d5db; --red: #dc2626; --pink: #fee2e2;
  --entry: #f3f4f6; --use-case: #fef6dc; --port: #e5f0fd; --setting: #e6f6ea; }
@media (prefers-color-scheme: dark) { :root { --paper: #0f141b; --ink: #e8ebef; --faint: #a6afbc; --line: #76818f; --rule: #3a4350; --red: #f87171; --pink: #4a1517;
  --entry: #1c222b; --use-case: #2b2515; --port: #14253b; --setting: #14291d; } }
svg { font: 13px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; background: var(--paper); }
text { fill: var(--ink); white-space: pre; }
.layer text { font: 600 14px system-ui, sans-serif; text-anchor: middle; }
.group rect { fill: var(--paper); fill-opacity: 0.45; stroke: var(--line); stroke-opacity: 0.6; }
.group text { fill: var(--faint); font-size: 12px; font-weight: 700; }
.service { --fill: var(--paper); --stroke: var(--line); }
.service rect { fill: var(--fill); stroke: var(--stroke); }
.line0 { font-weight: 700; }
.line1, .line2 { fill: var(--faint); font-size: 11px; }
.line2 { font-style: italic; }
.unused rect { stroke-dasharray: 4; fill-opacity: 0.4; }
.unused text { fill: var(--faint); }
.arrow { --stroke: var(--line); fill: none; stroke: var(--stroke); marker-end: url(#head); }
marker { fill: var(--line); }
.deferred { stroke-dasharray: 5 4; }
.service.fault, .key.fault { --fill: var(--pink); --stroke: var(--red); stroke-width: 2.5; }
`;

export function escape(text: string): string {
  // XML has no way to write the last two.
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`).replace(/[\ufffe\uffff]/g, '?');
}

function rectangle({ x, y, width, height }: Box, more = ''): string {
  return `<rect x="${x.toFixed(0)}" y="${y.toFixed(0)}" width="${width.toFixed(0)}" height="${height.toFixed(0)}" rx="6"${more}/>`;
}

function text(x: number, y: number, words: string, tag = 'text'): string {
  return `<${tag} x="${x.toFixed(0)}" y="${y.toFixed(0)}">${escape(words)}</${tag}>`;
}

/** A line that leaves and meets each point level. One that stays in its column turns around on the right. */
function curve(points: Layout['arrows'][number]['points']): string {
  const steps = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    const turn = last && (Math.abs(x - last.x) > 1 ? (x + last.x) / 2 : last.x + 36);
    const numbers = last ? [turn, last.y, turn, y, x, y] : [x, y];
    return (last ? 'C' : 'M') + numbers.map((value) => Number(value).toFixed(0)).join(' ');
  });
  return steps.join('');
}

function service(box: Layout['boxes'][number]): string {
  const { id, faults, reached } = box.service;
  let y = box.y;
  const texts = [box.name, box.caption, box.remark].map((lines, index) => {
    const spans = lines.map((line) => text(box.x + 9, (y += LINE_HEIGHT), line, 'tspan'));
    return lines.length ? `<text class="line${index}">${spans.join('')}</text>` : '';
  });
  return `<g class="service${faults.length ? ' fault' : reached ? '' : ' unused'}" id="${id}">${rectangle(box)}${texts.join('')}</g>`;
}

export function toSvg(diagram: Diagram): string {
  const { width, height, layers, groups, boxes, arrows } = layOut(diagram);
  const size = `width="${width.toFixed(0)}" height="${height.toFixed(0)}" viewBox="0 0 ${width.toFixed(0)} ${height.toFixed(0)}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img" aria-label="Services and their dependencies">`,
    `<style>${STYLE}</style>`,
    '<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>',
    ...layers.map((box) => {
      const colour = ` style="fill: var(--${box.layer.replace(' ', '-')})"`;
      return `<g class="layer">${rectangle(box, colour)}${text(box.x + box.width / 2, 28, TITLES[box.layer])}</g>`;
    }),
    ...groups.map((box) => `<g class="group">${rectangle(box)}${text(box.x + 8, box.y + 13, box.name)}</g>`),
    ...arrows.map(
      ({ from, to, deferred, points }) =>
        `<path class="arrow${deferred ? ' deferred' : ''}" data-from="${from}" data-to="${to}" d="${curve(points)}"/>`,
    ),
    ...boxes.map(service),
    '</svg>',
  ].join('\n');
}
