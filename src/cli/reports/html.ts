// The graph as one page that needs no network.
import type { Diagram } from './diagram.js';
import { nameOf } from './findings.js';
import { SCRIPT, STYLE } from './html-assets.js';
import { bandsOf } from './layers.js';
import { withShortEntries } from './outline.js';
import { escape, toSvg } from './svg.js';

/** The room for the picture on a laptop's screen. */
const SCREEN = { width: 1180, height: 720 };

export function toHtml(diagram: Diagram): string {
  const { entries } = diagram;
  const title = escape(entries.length > 1 ? `${entries.length} entries` : nameOf(diagram));
  const services = bandsOf(withShortEntries(diagram.services)).flatMap(({ title: band, members }) =>
    members.map((service) => ({ ...service, band })),
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
<aside>
<h1>${title}</h1>
<input type="search" placeholder="Search" aria-label="Search">
<section id="details" aria-live="polite"></section>
<nav></nav>
</aside>
<main>
<div id="canvas">${toSvg(diagram, SCREEN)}</div>
<footer><button id="out" aria-label="Zoom out">−</button><button id="in" aria-label="Zoom in">+</button><button id="fit">Fit</button>
A click on a box marks what it <span class="key needs">needs</span> and what it is <span class="key users">needed by</span></footer>
</main>
<script type="application/json" id="data">${JSON.stringify(services).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</html>`;
}
