import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { hexagon, SETTINGS } from '../../__tests__/cli/hexagon';
import { HOSTILE_NAMES, hostileProject } from '../../__tests__/cli/support';
import { useBrowser } from '../browser';
import { folder, installed, ROOT } from '../support';
import { portwire } from './support';

const open = useBrowser();

async function pageOf(cwd) {
  await portwire(cwd, ['graph', 'main.ts', '--out', 'graph.html']);
  return open(pathToFileURL(join(cwd, 'graph.html')).href);
}

/** 150 services: twelve modules of routes, use cases and stores, over five shared ports, and one that is missing. */
function largeProject() {
  const shared = ['Database', 'Clock', 'Queue', 'Cache', 'Metrics'];
  const areas = [
    'Order',
    'Cart',
    'Invoice',
    'Product',
    'Review',
    'Customer',
    'Shipment',
    'Coupon',
    'Refund',
    'Stock',
    'Report',
    'Ticket',
  ];
  const modules = [['platform', shared.map((name): any => [name, `Managed${name}`, []])]];
  for (const [index, area] of areas.entries()) {
    const useCases = ['Create', 'Update', 'Delete', 'List', 'Find', 'Export', 'Archive'].map((verb) => verb + area);
    const ports = ['Store', 'Search', 'Notifier', 'Policy'].map((role) => area + role);
    const extra = (i) =>
      i === 0 && index ? [`${areas[index - 1]}Store`] : area === 'Refund' && i === 1 ? ['PaymentGateway'] : [];
    modules.push([
      area.toLowerCase(),
      [
        [`${area}Routes`, `Http${area}Routes`, useCases],
        ...useCases.map((name, i) => [name, name, [ports[0], ports[1 + (i % 3)], ...extra(i)]]),
        ...ports.map((name, i) => [
          name,
          `${['Sql', 'Indexed', 'Queued', 'Role'][i]}${name}`,
          [shared[(i + (i ? index : 0)) % 5]],
        ]),
      ],
    ]);
  }
  const names = [...modules.flatMap(([, services]: any) => services.map(([name]) => name)), 'PaymentGateway'];
  const registration = ([name, adapter, needs]) =>
    `register(k.${name}, { useClass: class ${adapter} { needs = [${needs.map((need) => `inject(k.${need})`)}]; } });`;
  return folder({
    'main.ts': `import { createInjectionToken, inject, register, start } from 'portwire';
      const k = { ${names.map((name) => `${name}: createInjectionToken('${name}')`)} };
      await start({ modules: [${modules.map(([name, services]: any) => `{ name: '${name}', register() { ${services.map(registration).join('\n')} } }`)}] });
      ${areas.map((area) => `inject(k.${area}Routes);`).join('')}`,
  });
}

const namesOf = async (page, selector) => (await page.locator(`${selector} .line0`).allTextContents()).sort();

test('a page of 150 services works offline, can be read and searched, and shows faults and neighbours', async () => {
  const { page, requests } = await pageOf(largeProject());
  const shoot = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  await shoot('opened');
  await page.getByRole('button', { name: 'main.ts' }).click();
  const boxes = await page.$$eval('.service', (all) =>
    all.map((box) => [...box.querySelectorAll('rect, text')].map((part) => part.getBoundingClientRect().toJSON())),
  );
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes).toHaveLength(151);
  expect(await page.locator('.group').count()).toBe(13);
  expect(requests).toHaveLength(1);
  expect(
    boxes.filter(
      ([box, ...lines]) =>
        boxes.some(([other]) => overlap(box, other)) ||
        lines.some((line) => line.right > box.right || line.height < 10),
    ),
  ).toEqual([]);

  const titles = await page.$$eval('.group text', (all) => all.map((title) => title.getBoundingClientRect().toJSON()));
  expect(titles.filter((title) => boxes.some(([box]) => overlap(title, box)))).toEqual([]);

  expect(await namesOf(page, '.service.fault')).toEqual(['PaymentGateway']);
  expect(await page.$eval('.service.fault rect', (box) => getComputedStyle(box).stroke)).toBe('rgb(220, 38, 38)');

  await page.fill('input', 'sqlrefund');
  expect(await namesOf(page, '.match')).toEqual(['RefundStore']);
  expect(await page.locator('nav button').allTextContents()).toEqual(['RefundStore']);
  await page.fill('input', '');
  await page.locator('.service', { hasText: 'UpdateRefund' }).click();
  expect(await namesOf(page, '.service.needs')).toEqual([
    'Database',
    'PaymentGateway',
    'RefundNotifier',
    'RefundStore',
  ]);
  expect(await namesOf(page, '.service.users')).toEqual(['RefundRoutes', 'main.ts']);
  await shoot('chosen');
  await page.getByRole('button', { name: 'Fit' }).click();
  expect(await page.$eval('#canvas', (canvas) => canvas.scrollHeight <= canvas.clientHeight)).toBe(true);
  await shoot('fitted');
});

test.each(['light', 'dark'] as const)(
  'a hexagon opens whole on a laptop, in its bands, and can be read: %s',
  async (colorScheme) => {
    const cwd = folder(hexagon);
    await portwire(cwd, ['graph', 'apps/backend/handlers/all.ts', '--out', 'graph.html']);
    const { page } = await open('about:blank');
    await page.setViewportSize({ width: 1440, height: 800 });
    await page.emulateMedia({ colorScheme });
    await page.goto(pathToFileURL(join(cwd, 'graph.html')).href);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `hexagon-${colorScheme}.png`) });

    const placed = (selector) =>
      page.$$eval(selector, (all) =>
        all.map((one) => ({ text: one.textContent, ...one.getBoundingClientRect().toJSON() })),
      );
    const [[canvas], layers, names, lines] = await Promise.all(
      ['#canvas', '.layer', '.line0', '.line0 tspan'].map(placed),
    );
    const isIn = (outer) => (box) =>
      box.left >= outer.left && box.right <= outer.right && box.top >= outer.top && box.bottom <= outer.bottom;
    expect(layers.filter(isIn(canvas)).map((layer) => [layer.text, names.filter(isIn(layer)).length])).toEqual([
      ['Entry', 1],
      ['Services', 22],
      ['Settings', 8],
    ]);
    expect(names.map(({ text }) => text)).toEqual(expect.arrayContaining(SETTINGS));
    expect(Math.min(...lines.map(({ height }) => height))).toBeGreaterThanOrEqual(10);
    expect(await page.locator('.group').count()).toBe(0);
    expect(await page.locator('.line2').allTextContents()).toEqual(['needed by 21']);
    expect(new Set((await placed('nav button')).map(({ height }) => Math.round(height))).size).toBe(1);
    expect(await page.$eval('body', (body) => getComputedStyle(body).backgroundColor)).toBe(
      colorScheme === 'dark' ? 'rgb(15, 20, 27)' : 'rgb(255, 255, 255)',
    );
  },
);

test.each([
  ['light', 'rgb(255, 255, 255)'],
  ['dark', 'rgb(15, 20, 27)'],
] as const)("the example's picture can be read at the width of a README: %s", async (colorScheme, paper) => {
  const file = join(folder(), 'graph.svg');
  await portwire(ROOT, ['graph', 'examples/recipes/main.ts', '--out', file]);
  const { page } = await open(pathToFileURL(file).href);
  await page.emulateMedia({ colorScheme });
  const scale = 830 / Number(await page.getAttribute('svg', 'width'));
  const sizes = await page.$$eval('text', (all) => all.map((one) => parseFloat(getComputedStyle(one).fontSize)));
  const overflowing = await page.$$eval('.layer, .service', (all) =>
    all.filter((one) => one.getBBox().width > one.querySelector('rect').getBBox().width).map((one) => one.textContent),
  );
  expect(Math.min(...sizes) * scale).toBeGreaterThanOrEqual(10);
  expect(overflowing).toEqual([]);
  expect(await page.$eval('.paper', (one) => getComputedStyle(one).fill)).toBe(paper);
});

/** Random wiring: modules over all layers, cycles, and adapters that need use cases. */
function tangledProject(seed) {
  const [rows] = fc.sample(
    fc.array(fc.record({ module: fc.nat(3), kind: fc.nat(2), needs: fc.array(fc.nat(17), { maxLength: 3 }) }), {
      minLength: 18,
      maxLength: 18,
    }),
    { seed, numRuns: 1 },
  );
  const registration = ({ kind, needs }, i) =>
    `register(k[${i}], ${kind ? `{ useFactory: () => () => [${needs.map((need) => `inject(k[${need}])`)}] }` : `{ useValue: 'text' }`});`;
  const modules = [0, 1, 2, 3].map((index) =>
    rows.map((row, i) => (row.module === index ? registration(row, i) : '')).join(''),
  );
  return folder({
    'main.ts': `import { createInjectionToken, inject, register, start } from 'portwire';
      const k = [${rows.map(({ kind }, i) => `createInjectionToken('Key${i}${kind === 2 ? 'UseCase' : ''}')`)}];
      ${modules[0]}
      await start({ modules: [${modules.slice(1).map((code, i) => `{ name: 'm${i}', register() { ${code} } }`)}] });
      k.slice(0, 9).forEach((key) => inject(key));`,
  });
}

test.each([
  ['the example', () => [ROOT, 'examples/recipes/main.ts']],
  ['a hexagon', () => [folder(hexagon), 'apps/backend/handlers/all.ts']],
  ['several entries', () => [folder(hexagon)]],
  ...[1, 2, 3, 4].map((seed): any => [`tangle ${seed}`, () => [tangledProject(seed), 'main.ts']]),
])('no box leaves its layer or meets another, and no arrow passes behind one: %s', async (_, project) => {
  const [cwd, ...entries] = project();
  const file = join(folder(), 'graph.svg');
  await portwire(cwd, ['graph', ...entries, '--out', file]);
  const { page } = await open(pathToFileURL(file).href);
  const [layers, frames, boxes] = await Promise.all(
    ['.layer rect', '.group rect', '.service rect'].map((selector) =>
      page.$$eval(selector, (all) => all.map((one) => one.getBoundingClientRect().toJSON())),
    ),
  );
  const points = await page.$$eval('.arrow', (all) =>
    all.flatMap((path) =>
      Array.from({ length: 200 }, (_, i) => path.getPointAtLength((path.getTotalLength() * i) / 199)).map(
        ({ x, y }) => ({ x, y }),
      ),
    ),
  );
  const meets = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const holds = (box, { x, y }) => x > box.left + 2 && x < box.right - 2 && y > box.top && y < box.bottom;
  expect(boxes.length).toBeGreaterThan(9);
  expect(Math.max(...points.map(({ x }) => x))).toBeLessThan(layers.at(-1).right);
  expect(boxes.filter((box) => layers.filter((layer) => meets(layer, box)).length !== 1)).toEqual([]);
  expect(boxes.filter((box) => boxes.some((other) => meets(box, other)))).toEqual([]);
  expect(frames.filter((frame) => frames.some((other) => meets(frame, other)))).toEqual([]);
  expect(boxes.filter((box) => points.some((point) => holds(box, point)))).toEqual([]);
});

test('many registrations that the entry does not inject are one box, and the page lists each', async () => {
  const { page } = await pageOf(
    folder({
      'main.ts': `import { createInjectionToken, inject, register } from 'portwire';
        const keys = ['Used', 'A', 'B', 'C', 'D', 'E'].map((name) => createInjectionToken(name));
        for (const key of keys) register(key, { useClass: Map });
        inject(keys[0]);`,
    }),
  );
  expect(await namesOf(page, '.service')).toEqual(['5 more', 'Used', 'main.ts']);
  await page.click('#unused');
  await page.getByRole('button', { name: 'E', exact: true }).click();
  expect(await page.textContent('h2')).toBe('E');
});

test('--out writes SVG that a browser opens, and names stay text in it', async () => {
  const cwd = hostileProject();
  await portwire(cwd, ['graph', 'main.ts', '--out', 'graph.svg']);
  const { page } = await open(pathToFileURL(join(cwd, 'graph.svg')).href);
  expect(await page.evaluate(() => document.documentElement.tagName)).toBe('svg');
  expect(await page.evaluate(() => document.querySelectorAll('parsererror, img, script').length)).toBe(0);
  expect(await page.evaluate(() => document.querySelector('#s1 .line0').textContent)).toBe(HOSTILE_NAMES[0]);
});

test('names stay text in the page', async () => {
  const { page } = await pageOf(hostileProject());
  for (const [index, name] of HOSTILE_NAMES.entries()) {
    await page.click(`#s${index + 1}`);
    expect(await page.textContent('h2')).toBe(name);
  }
  expect(await page.textContent('.group text')).toBe(HOSTILE_NAMES[1]);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.evaluate('window.hacked')).toBeUndefined();
});

test("Mermaid draws the graphs and the manual's diagrams, and names stay text", async () => {
  const { page } = await open('about:blank');
  await page.addScriptTag({ path: installed('mermaid/dist/mermaid.min.js') });
  const draw = (text) =>
    page.evaluate(
      async (source) => void (document.body.innerHTML = (await (window as any).mermaid.render('graph', source)).svg),
      text,
    );

  await draw((await portwire(hostileProject(), ['graph', 'main.ts'])).stdout);
  const labels = await page.locator('.node').allTextContents();
  const shown = [...HOSTILE_NAMES.slice(0, 3), 'two\\u000a::error::lines \\u001b[31m 100%'];
  expect(shown.filter((name) => !labels.some((label) => label.startsWith(name)))).toEqual([]);
  expect(await page.locator('.node.fault').count()).toBe(1);
  expect(await page.locator('img, strong').count()).toBe(0);

  const example = (await portwire(ROOT, ['graph', 'examples/recipes/main.ts'])).stdout;
  for (const source of [
    example,
    /```mermaid\n([^]*?)```/.exec(readFileSync(join(ROOT, 'docs/guide/start-and-stop.md'), 'utf8'))[1],
  ]) {
    await draw(source);
    expect(await page.locator('.node').count()).toBeGreaterThan(5);
  }
});
