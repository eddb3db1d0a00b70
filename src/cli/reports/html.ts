// The graph as one page that needs no network.
import type { Diagram } from './diagram.js';
import { SCRIPT, STYLE } from './html-assets.js';
import { type Box, type Layout, layOut } from './layout.js';

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function rectangle({ x, y, width, height }: Box): string {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" rx="6"/>`;
}

/** A line through the points, with its corners rounded. */
function curve(points: Layout['arrows'][number]['points']): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (!index || !next) return `${index ? 'L' : 'M'}${x.toFixed(0)} ${y.toFixed(0)}`;
    return `Q${[x, y, (x + next.x) / 2, (y + next.y) / 2].map((value) => value.toFixed(0)).join(' ')}`;
  });
  return steps.join('');
}

function picture({ width, height, groups, boxes, arrows }: Layout): string {
  const parts = [
    ...groups.map(
      (group) =>
        `<g class="group">${rectangle(group)}<text x="${group.x + 8}" y="${group.y + 14}">${escape(group.name)}</text></g>`,
    ),
    ...arrows.map(
      ({ from, to, deferred, points }) =>
        `<path class="arrow${deferred ? ' deferred' : ''}" data-from="${from}" data-to="${to}" d="${curve(points)}"/>`,
    ),
    ...boxes.map((box) => {
      const { service, lines, x, y } = box;
      const style = service.faults.length ? ' fault' : service.reached ? '' : ' unused';
      const texts = lines.map(
        (line, index) => `<text class="line${index}" x="${x + 10}" y="${y + 17 + index * 16}">${escape(line)}</text>`,
      );
      return `<g class="service${style}" id="${service.id}">${rectangle(box)}${texts.join('')}</g>`;
    }),
  ];
  const head =
    '<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>';
  return `<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="Services and their dependencies">${head}\n${parts.join('\n')}</svg>`;
}

export function toHtml(diagram: Diagram): string {
  const title = escape(diagram.profile === undefined ? diagram.entry : `${diagram.entry} (${diagram.profile})`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
<aside>
<h1>${title}</h1>
<input type="search" placeholder="Search ports, adapters, groups" aria-label="Search">
<section id="details" aria-live="polite"></section>
<nav></nav>
</aside>
<main>
<div id="canvas">${picture(layOut(diagram))}</div>
<footer><button id="out" aria-label="Zoom out">−</button><button id="in" aria-label="Zoom in">+</button><button id="fit">Fit</button>
<span class="key needs">needs</span><span class="key users">needed by</span><span class="key fault">fault</span>Dashed: injected after construction</footer>
</main>
<script type="application/json" id="data">${JSON.stringify(diagram.services).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</html>`;
}
