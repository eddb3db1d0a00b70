// The graph as one page that needs no network.
import type { Diagram } from './diagram.js';
import { SCRIPT, STYLE } from './html-assets.js';
import { escape, toSvg } from './svg.js';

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
<input type="search" placeholder="Search" aria-label="Search">
<section id="details" aria-live="polite"></section>
<nav></nav>
</aside>
<main>
<div id="canvas">${toSvg(diagram)}</div>
<footer><button id="out" aria-label="Zoom out">−</button><button id="in" aria-label="Zoom in">+</button><button id="fit">Fit</button>
<span class="key needs">needs</span><span class="key users">needed by</span><span class="key fault">fault</span>Dashed arrow: injected after construction. Dashed box: not injected.</footer>
</main>
<script type="application/json" id="data">${JSON.stringify(diagram.services).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</html>`;
}
