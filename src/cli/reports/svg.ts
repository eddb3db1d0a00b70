// The graph as a picture, light or dark as its reader has it.
import type { Diagram } from './diagram.js';
import { LINE_HEIGHT, PADDING } from './labels.js';
import { type Box, type Layout, layOut, type Size } from './layout.js';

/** The room for a picture in a README on GitHub. */
const README = { width: 830, height: 1200 };

/** Light and dark. */
const COLOURS = {
  paper: ['#fff', '#0f141b'],
  ink: ['#1f2937', '#e8ebef'],
  faint: ['#4b5563', '#a6afbc'],
  line: ['#7b8594', '#76818f'],
  rule: ['#d1d5db', '#3a4350'],
  red: ['#dc2626', '#f87171'],
  pink: ['#fee2e2', '#4a1517'],
  grey: ['#f3f4f6', '#1c222b'],
  green: ['#e6f6ea', '#14291d'],
  yellow: ['#fef6dc', '#2b2515'],
  blue: ['#e5f0fd', '#14253b'],
} as const;

/** The rules with the light colours, and again with the dark ones. Many renderers of SVG have no CSS variables. */
export function lightAndDark(rules: (colours: Record<keyof typeof COLOURS, string>) => string): string {
  const [light, dark] = [0, 1].map((index) =>
    rules(Object.fromEntries(Object.entries(COLOURS).map(([name, pair]) => [name, pair[index]])) as never),
  );
  return `${String(light)}\n@media (prefers-color-scheme: dark) {${String(dark)}\n}`;
}

const STYLE = `
text { font-family: ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; font-size: 13px; white-space: pre; }
.layer text, .legend text { font-family: Helvetica, Arial, 'Liberation Sans', sans-serif; }
.layer text { font-size: 14px; font-weight: 700; text-anchor: middle; }
.group text, .line0 { font-weight: 700; }
.group text, .line1, .line2 { font-size: 12px; }
.line2 { font-style: italic; }
.group rect, .frame { fill-opacity: 0.45; stroke-opacity: 0.6; }
.unused rect { stroke-dasharray: 4; fill-opacity: 0.4; }
.fault rect { stroke-width: 2.5; }
.arrow, .legend path { fill: none; marker-end: url(#head); }
.deferred { stroke-dasharray: 5 4; }${lightAndDark(
  ({ paper, ink, faint, line, red, pink, grey, green, yellow, blue }) => `
.paper { fill: ${paper}; }
text { fill: ${ink}; }
.group text, .line1, .line2, .unused text { fill: ${faint}; }
.layer rect { fill: ${grey}; }
.driving rect { fill: ${green}; }
.core rect { fill: ${yellow}; }
.driven rect, .services rect { fill: ${blue}; }
.group rect, .service rect, .legend rect { fill: ${paper}; stroke: ${line}; }
.fault rect { fill: ${pink}; stroke: ${red}; }
.arrow, .legend path { stroke: ${line}; }
marker path { fill: ${line}; }`,
)}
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
    const turn = last && (Math.abs(x - last.x) > 1 ? (x + last.x) / 2 : last.x + 24);
    const numbers = last ? [turn, last.y, turn, y, x, y] : [x, y];
    return (last ? 'C' : 'M') + numbers.map((value) => Number(value).toFixed(0)).join(' ');
  });
  return steps.join('');
}

function service(box: Layout['boxes'][number]): string {
  const { id, faults, reached } = box.service;
  let y = box.y;
  const texts = [box.name, box.caption, box.remark].map((lines, index) => {
    const spans = lines.map((line) => text(box.x + PADDING, (y += LINE_HEIGHT), line, 'tspan'));
    return lines.length ? `<text class="line${index}">${spans.join('')}</text>` : '';
  });
  return `<g class="service${faults.length ? ' fault' : reached ? '' : ' unused'}" id="${id}">${rectangle(box)}${texts.join('')}</g>`;
}

/** What the marks in the picture mean, in rows below it. */
function legendOf({ width, height, groups, boxes, arrows }: Layout): { marks: string[]; bottom: number } {
  const arrow = (more: string): string => `<path${more} d="M0 9H28"/>`;
  const box = (more = ''): string => rectangle({ x: 0, y: 1, width: 28, height: 16 }, more);
  const items: [boolean, string, string][] = [
    [true, box(), 'key, with its adapter below'],
    [true, arrow(''), 'needs'],
    [arrows.some(({ deferred }) => deferred), arrow(' class="deferred"'), 'needs later, or requires'],
    [groups.length > 0, `${box(' class="frame"')}<rect x="7" y="7" width="14" height="6"/>`, 'module or folder'],
    [boxes.some(({ service }) => !service.reached), `<g class="unused">${box()}</g>`, 'not injected'],
    [boxes.some(({ service }) => service.faults.length), `<g class="fault">${box()}</g>`, 'fault'],
  ];
  let [x, y] = [12, height + 4];
  const marks = items.flatMap(([isUsed, mark, meaning]) => {
    if (!isUsed) return [];
    const room = 56 + Math.round(meaning.length * 6.2);
    if (x > 12 && x + room > width) [x, y] = [12, y + 24];
    x += room;
    return `<g transform="translate(${x - room} ${y.toFixed(0)})">${mark}${text(35, 14, meaning)}</g>`;
  });
  return { marks, bottom: y + 28 };
}

export function toSvg(diagram: Diagram, screen: Size = README): string {
  const layout = layOut(diagram, screen);
  const { bands, groups, boxes, arrows } = layout;
  const { marks, bottom } = legendOf(layout);
  const [width, height] = [Math.round(layout.width), Math.round(bottom)];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" aria-label="Services and their dependencies">`,
    `<style>${STYLE}</style>`,
    '<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>',
    rectangle({ x: 0, y: 0, width, height }, ' class="paper"'),
    ...bands.map(
      (box) => `<g class="layer ${box.band}">${rectangle(box)}${text(box.x + box.width / 2, 26, box.title)}</g>`,
    ),
    ...groups.map((box) => `<g class="group">${rectangle(box)}${text(box.x + 8, box.y + 13, box.name)}</g>`),
    ...arrows.map(
      ({ from, to, deferred, points }) =>
        `<path class="arrow${deferred ? ' deferred' : ''}" data-from="${from}" data-to="${to}" d="${curve(points)}"/>`,
    ),
    ...boxes.map(service),
    `<g class="legend">${marks.join('')}</g>`,
    '</svg>',
  ].join('\n');
}
