// The style and the script of the graph's page. The script writes names through textContent alone.

export const STYLE = `
* { box-sizing: border-box; }
body { margin: 0; display: flex; height: 100vh; font: 14px system-ui, sans-serif; color: #1f2937; background: #fff; }
aside { width: 300px; flex: none; display: flex; flex-direction: column; gap: 10px; padding: 14px; border-right: 1px solid #d1d5db; overflow-wrap: anywhere; }
h1, h2 { margin: 0; font-size: 15px; }
h3 { margin: 10px 0 2px; font-size: 12px; color: #6b7280; }
p { margin: 4px 0; }
input { padding: 6px 8px; font: inherit; }
#details { flex: none; max-height: 55%; overflow: auto; }
nav { overflow: auto; border-top: 1px solid #d1d5db; }
aside button { display: block; width: 100%; padding: 2px 4px; border: 0; background: none; font: inherit; text-align: left; cursor: pointer; }
aside button:hover { background: #eef2ff; }
aside .fault { color: #b91c1c; font-weight: 600; }
main { flex: 1; min-width: 0; display: flex; flex-direction: column; }
#canvas { flex: 1; overflow: auto; display: grid; }
svg { margin: auto; font: 13px ui-monospace, Menlo, Consolas, monospace; }
footer { display: flex; gap: 8px; align-items: center; padding: 6px 12px; border-top: 1px solid #d1d5db; font-size: 12px; }
.key { padding: 1px 8px; border: 2px solid var(--stroke); border-radius: 4px; background: var(--fill); }
.group rect { fill: #f3f4f6; stroke: #d1d5db; }
.group text { fill: #4b5563; font-weight: 700; }
.service { --fill: #fff; --stroke: #6b7280; cursor: pointer; }
.service rect { fill: var(--fill); stroke: var(--stroke); }
.line0 { font-weight: 700; }
.line1 { fill: #4b5563; }
.unused rect { stroke-dasharray: 4; }
.arrow { --stroke: #9ca3af; fill: none; stroke: var(--stroke); marker-end: url(#head); }
marker { fill: #6b7280; }
.deferred { stroke-dasharray: 5 4; }
.needs { --fill: #dbeafe; --stroke: #1d4ed8; stroke-width: 2; }
.users { --fill: #dcfce7; --stroke: #15803d; stroke-width: 2; }
.chosen, .match { --fill: #fef9c3; --stroke: #111827; stroke-width: 2.5; }
.service.fault, .key.fault { --fill: #fee2e2; --stroke: #dc2626; stroke-width: 2.5; }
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
let scale;

function add(parent, tag, text, className = '') {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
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
  if (scale < 0.8) zoom(0.8);
  document.getElementById(id).scrollIntoView({ block: 'center', inline: 'center' });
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
  if (!id) return filter();
  const [needs, users] = [reach(id, 'needs'), reach(id, 'users')];
  paint(
    (other) => (other === id ? 'chosen' : needs.has(other) ? 'needs' : users.has(other) ? 'users' : 'dim'),
    ({ from, to }) => (needs.has(from) ? 'needs' : users.has(to) ? 'users' : 'dim'),
  );
  const service = byId.get(id);
  add(details, 'h2', service.name);
  for (const { code, message } of service.faults) add(details, 'p', code + ': ' + message, 'fault');
  for (const { provider, implementation, lifetime, file, line } of service.adapters) {
    add(details, 'p', [implementation, provider, lifetime, file && file + ':' + line].filter(Boolean).join(' · '));
  }
  for (const [title, ids] of [['Needs', service.needs], ['Needed by', service.users]]) {
    if (ids.length) add(details, 'h3', title);
    for (const other of ids) link(details, byId.get(other));
  }
}

function filter() {
  const words = search.value.trim().toLowerCase();
  const found = services.filter(({ name, group, adapters }) =>
    [name, group, ...adapters.map(({ implementation }) => implementation)].some((text) => text?.toLowerCase().includes(words)));
  const ids = new Set(found.map(({ id }) => id));
  paint((id) => words && (ids.has(id) ? 'match' : 'dim'), () => words && 'dim');
  const heading = ({ faults, group }) => (faults.length ? 'Faults' : group);
  const nav = $('nav');
  nav.replaceChildren();
  const faulty = found.filter(({ faults }) => faults.length);
  for (const title of new Set([...faulty, ...found].map(heading))) {
    add(nav, 'h3', title ?? '');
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
// A large graph opens at a size that can be read, on its first fault.
zoom(fitting());
filter();
show((services.find(({ faults }) => faults.length) ?? services[0]).id);
`;
