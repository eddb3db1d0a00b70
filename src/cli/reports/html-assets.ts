// The style and the script of the graph's page. The script writes names as text nodes alone.
import { lightAndDark } from './svg.js';

export const STYLE = `${lightAndDark(
  ({ paper, ink, faint, rule, red, blue }) => `
:root { color-scheme: light dark; --paper: ${paper}; --ink: ${ink}; --faint: ${faint}; --rule: ${rule}; --red: ${red}; --blue: ${blue}; }`,
)}
* { box-sizing: border-box; }
body { margin: 0; display: flex; height: 100vh; font: 13px system-ui, sans-serif; color: var(--ink); background: var(--paper); }
aside { width: 250px; flex: none; display: flex; flex-direction: column; gap: 10px; padding: 12px; border-right: 1px solid var(--rule); overflow-wrap: break-word; }
h1, h2 { margin: 0; font-size: 14px; }
h3 { margin: 10px 0 2px; font-size: 12px; color: var(--faint); }
p { margin: 4px 0; }
input { padding: 6px 8px; font: inherit; }
#details { flex: none; max-height: 55%; overflow: auto; }
nav { overflow: auto; border-top: 1px solid var(--rule); }
aside button { display: block; width: 100%; padding: 2px 4px; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
aside button:hover { background: var(--blue); }
aside .fault { color: var(--red); font-weight: 600; }
main { flex: 1; min-width: 0; display: flex; flex-direction: column; }
#canvas { flex: 1; overflow: auto; display: grid; }
svg { margin: auto; }
footer { display: flex; gap: 8px; align-items: center; padding: 6px 12px; border-top: 1px solid var(--rule); font-size: 12px; }
.key { padding: 1px 8px; border: 2px solid var(--stroke); border-radius: 4px; background: var(--fill); }
.service { cursor: pointer; }
body .needs:not(.fault) { --fill: light-dark(#dbeafe, #172f5c); --stroke: light-dark(#1d4ed8, #7cacf8); stroke-width: 2; }
body .users:not(.fault) { --fill: light-dark(#dcfce7, #133c24); --stroke: light-dark(#15803d, #5fd38a); stroke-width: 2; }
body :is(.chosen, .match):not(.fault) { --fill: light-dark(#fef9c3, #4d420d); --stroke: var(--ink); stroke-width: 2.5; }
.service:is(.needs, .users, .chosen, .match):not(.fault) rect { fill: var(--fill); stroke: var(--stroke); }
.arrow:is(.needs, .users) { stroke: var(--stroke); }
.dim { opacity: 0.18; }
.service.dim { opacity: 0.35; }
`;

export const SCRIPT = `
const $ = (selector) => document.querySelector(selector);
const services = JSON.parse($('#data').textContent);
const byId = new Map(services.map((service) => [service.id, { ...service, needs: service.dependencies.map(({ id }) => id), users: [] }]));
for (const { id, needs } of byId.values()) for (const need of needs) byId.get(need).users.push(id);
const [svg, canvas, search] = [$('svg'), $('#canvas'), $('input')];
const natural = svg.viewBox.baseVal;
const hasEntries = services.filter(({ layer }) => layer === 'entry').length > 1;
let scale;

function add(parent, tag, text, className = '') {
  return write(parent.appendChild(Object.assign(document.createElement(tag), { className })), text);
}

// A line may break between the words of a name. A button has one line, and the whole name as its tooltip.
function write(element, text) {
  if (element.tagName === 'BUTTON') return Object.assign(element, { textContent: text, title: text });
  element.replaceChildren(...text.split(/(?<=[a-z])(?=[A-Z])|(?<=[_/])/).flatMap((word) => [word, document.createElement('wbr')]));
  return element;
}

function link(parent, { id, name, faults }) {
  add(parent, 'button', name, faults.length ? 'fault' : '').onclick = () => { choose(id); show(id); };
}

function zoom(to) {
  const middle = [canvas.scrollLeft + canvas.clientWidth / 2, canvas.scrollTop + canvas.clientHeight / 2].map((at) => at * to / (scale ?? to));
  scale = to;
  Object.assign(svg.style, { width: natural.width * to + 'px', height: natural.height * to + 'px' });
  canvas.scrollTo(middle[0] - canvas.clientWidth / 2, middle[1] - canvas.clientHeight / 2);
}

function show(id) {
  if (scale < 0.9) zoom(0.9);
  (document.getElementById(id) ?? $('#unused')).scrollIntoView({ block: 'center', inline: 'center' });
}

function reach(id, direction) {
  const found = new Set([id]);
  for (const next of found) for (const other of byId.get(next)[direction]) found.add(other);
  return found;
}

function paint(styleOfBox, styleOfArrow) {
  for (const element of svg.querySelectorAll('.service, .arrow')) {
    const style = element.id ? styleOfBox(element.id) : styleOfArrow(element.dataset);
    for (const name of ['chosen', 'match', 'needs', 'users', 'dim']) element.classList.toggle(name, name === style);
  }
}

function choose(id) {
  const details = $('#details');
  details.replaceChildren();
  if (!byId.has(id)) return filter();
  const [needs, users] = [reach(id, 'needs'), reach(id, 'users')];
  paint(
    (other) => (other === id ? 'chosen' : needs.has(other) ? 'needs' : users.has(other) ? 'users' : 'dim'),
    ({ from, to }) => (needs.has(from) ? 'needs' : users.has(to) ? 'users' : 'dim'),
  );
  const service = byId.get(id);
  add(details, 'h2', service.name);
  for (const { code, message, entry } of service.faults) add(details, 'p', code + (hasEntries ? ' in ' + entry : '') + ': ' + message, 'fault');
  for (const { provider, name, lifetime, file, line } of service.adapters) {
    add(details, 'p', [name, provider, lifetime, file && file + ':' + line].filter(Boolean).join(' · '));
  }
  for (const [title, ids] of [['Needs', service.needs], ['Needed by', service.users]]) {
    if (ids.length) add(details, 'h3', title);
    for (const other of ids) link(details, byId.get(other));
  }
}

function filter() {
  const words = search.value.trim().toLowerCase();
  const found = services.filter(({ name, group, adapters }) =>
    [name, group, ...adapters.map((adapter) => adapter.name)].some((text) => text?.toLowerCase().includes(words)));
  const ids = new Set(found.map(({ id }) => id));
  paint((id) => words && (ids.has(id) ? 'match' : 'dim'), () => words && 'dim');
  const heading = ({ faults, band, reached }) => (faults.length ? 'Faults' : reached ? band : 'Not injected');
  const nav = $('nav');
  nav.replaceChildren();
  for (const title of new Set(['Faults', ...services.map(({ band }) => band), 'Not injected'])) {
    if (found.some((service) => heading(service) === title)) add(nav, 'h3', title);
    for (const service of found) if (heading(service) === title) link(nav, service);
  }
  if (!found.length) add(nav, 'p', 'Nothing matches.');
  else if (words) show(found[0].id);
}

const fitting = () => Math.min(1.25, (canvas.clientWidth - 4) / natural.width, (canvas.clientHeight - 4) / natural.height);
search.oninput = () => choose();
canvas.onclick = ({ target }) => choose(target.closest('.service')?.id);
$('#in').onclick = () => zoom(scale * 1.25);
$('#out').onclick = () => zoom(scale / 1.25);
$('#fit').onclick = () => zoom(fitting());
write($('h1'), $('h1').textContent);
zoom(fitting());
filter();
`;
