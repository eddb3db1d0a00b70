import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT } from '../support';
import { HOSTILE_NAMES, hostileProject, portwire } from './support';

test('the JSON graph has ports, adapters, groups, edges and faults', async () => {
  const example = JSON.parse((await portwire(ROOT, ['graph', 'examples/recipes/main.ts', '--format', 'json'])).stdout);
  const named = (name) => example.services.find((service) => service.name === name);
  expect(named('RecipeStore')).toMatchObject({
    group: 'sql',
    adapters: [
      {
        provider: 'useClass',
        implementation: 'SqlRecipeStore',
        lifetime: 'singleton',
        isDefault: false,
        file: 'examples/recipes/modules.ts',
      },
    ],
    dependencies: [{ id: named('Database').id, deferred: false }],
    faults: [],
  });
  const cwd = hostileProject();
  expect(await portwire(cwd, ['graph', 'main.ts', '--out', 'out/graph.json'])).toEqual({
    code: 1,
    stdout: '',
    stderr: '',
  });
  const { services } = JSON.parse(readFileSync(join(cwd, 'out/graph.json'), 'utf8'));
  expect(services.slice(1).map(({ name, faults }) => [name, faults.length])).toEqual(
    HOSTILE_NAMES.map((name, i) => [name, i === 3 ? 1 : 0]),
  );
});

test('a graph gathers the folders that hold several services, without the path that all share', async () => {
  const names = ['billing/invoices/A', 'billing/taxes/B', 'shipping/C', 'shipping/D', 'mail/E'];
  const cwd = folder({
    ...Object.fromEntries(names.map((name) => [`libs/src/${name}.ts`, `export class ${name.at(-1)} {}`])),
    'main.ts': `import { inject, register } from 'portwire'; ${names.map((name) => `import { ${name.at(-1)} } from './libs/src/${name}';`).join('')}
      for (const useClass of [A, B, C, D, E]) { register(useClass, { useClass }); inject(useClass); }`,
  });
  expect((await portwire(cwd, ['graph', 'main.ts'])).stdout.match(/(?<=subgraph g\d\[").*(?=")/g)).toEqual([
    'billing',
    'shipping',
  ]);
});

test.each(['html', 'svg'])('--out writes %s by the ending, with each name escaped', async (ending) => {
  const cwd = hostileProject();
  expect(await portwire(cwd, ['graph', 'main.ts', '--out', `graph.${ending}`])).toMatchObject({ code: 1, stdout: '' });
  const text = readFileSync(join(cwd, `graph.${ending}`), 'utf8');
  expect(text).toMatch(ending === 'html' ? /^<!doctype html>/i : /^<svg /);
  expect(text).toContain('id="s4"');
  expect(text).not.toContain('<img');
});

const HEAD = `import { createInjectionToken, inject, register } from 'portwire';`;
const draw = async (cwd, format, ...args) => (await portwire(cwd, ['graph', ...args, '--format', format])).stdout;
const servicesOf = async (cwd, ...args) => JSON.parse(await draw(cwd, 'json', ...args)).services;
const titlesIn = (svg) => [...svg.matchAll(/class="layer .*>(.+)<\/text>/g)].map(([, title]) => title);

const SHOP = {
  'core.ts': `${HEAD}
    export const [Store, Reader, Clock, Cache, Pricing, Tax, Region] = ['Store', 'Reader', 'Clock', 'Cache', 'Pricing', 'Tax', 'Region']
      .map((name) => createInjectionToken(name));
    export class Ids {}
    export class ListPrices {}
    export class FlatTax {}
    export class NoTax {}
    export class PlaceOrder { needs = [Store, Reader, Clock, Cache, Pricing, Tax, Region].map((key) => inject(key)); }`,
  'adapters.ts': `${HEAD} import { Ids, PlaceOrder, Store } from './core';
    export class SqlStore { ids = inject(Ids); }
    export class Controller { order = inject(PlaceOrder); }
    export class Server { controller = inject(Controller); }
    export class Health { store = inject(Store); }
    export const cache = { get() {} } as const;`,
  'main.ts': `${HEAD} import * as core from './core'; import * as adapters from './adapters';
    class Job { order = inject(core.PlaceOrder); }
    class Metrics {}
    for (const useClass of [core.Ids, core.PlaceOrder, adapters.Controller, adapters.Health, Job, Metrics]) register(useClass, { useClass });
    register(core.Store, { useFactory: () => new adapters.SqlStore() });
    register(core.Reader, { useExisting: core.Store });
    register(core.Clock, { useValue: () => new Date() });
    register(core.Cache, { useValue: adapters.cache });
    register(core.Pricing, { useFactory: () => new core.ListPrices() });
    register(core.Tax, { useClass: process.env.TAX ? core.FlatTax : core.NoTax });
    register(core.Region, { useValue: 'north' });
    new adapters.Server(); inject(adapters.Health); inject(Job); inject(Metrics);`,
};
const LAYERS = { 'package.json': { portwire: { layers: { core: ['core.ts'], adapters: ['adapters.ts'] } } } };

test('with layers, a service is where its implementation is, and an adapter drives or is driven', async () => {
  const services = await servicesOf(folder({ ...SHOP, ...LAYERS }), 'main.ts');
  const inLayer = (layer) => services.flatMap((one) => (one.layer === layer ? one.name : [])).sort();
  expect(inLayer('driving adapter')).toEqual(['Controller', 'Server']);
  expect(inLayer('core')).toEqual(['Ids', 'PlaceOrder', 'Pricing', 'Tax']);
  expect(inLayer('driven adapter')).toEqual(['Cache', 'Clock', 'Health', 'Reader', 'Store']);
  expect(inLayer('setting')).toEqual(['Region']);
  expect(inLayer('other')).toEqual(['Job', 'Metrics']);
});

test('the pictures show the declared layers', async () => {
  const cwd = folder({ ...SHOP, ...LAYERS });
  const layers = ['Driving adapters', 'Core', 'Driven adapters'];
  expect(titlesIn(await draw(cwd, 'svg', 'main.ts'))).toEqual(['Entry', 'Other', ...layers, 'Settings, other']);
  expect((await draw(cwd, 'mermaid', 'main.ts')).match(/(?<=subgraph g\d\[").*(?=")/g).sort()).toEqual(layers.sort());
});

test('without layers, the JSON has its guess, and no picture shows it', async () => {
  const cwd = folder(SHOP);
  expect(await servicesOf(cwd, 'main.ts')).toContainEqual(expect.objectContaining({ name: 'Job', layer: 'use case' }));
  expect(titlesIn(await draw(cwd, 'svg', 'main.ts'))).toEqual(['Entry', 'Services', 'Settings']);
  expect(await draw(cwd, 'html', 'main.ts')).not.toContain('Use cases');
});

test('a box names the adapter, or nothing', async () => {
  const mermaid = await draw(folder(SHOP), 'mermaid', 'main.ts');
  expect(mermaid.match(/(?<=s\d+\[").*(?=")/g)).toEqual(
    expect.arrayContaining(['PlaceOrder', 'Clock', 'Store<br/>SqlStore', 'Reader<br/>Store', 'Cache<br/>cache']),
  );
  expect(mermaid).not.toMatch(/use[A-Z]/);
});

test('the SVG has no CSS variables, and a legend of the marks that it uses', async () => {
  const legendOf = (svg) => svg.match(/class="legend".*/)[0].match(/(?<=>)[^<]+/g);
  const svg = await draw(folder(SHOP), 'svg', 'main.ts');
  expect(svg).not.toContain('var(');
  expect(legendOf(svg)).toEqual(['key, with its adapter below', 'needs']);
  expect(legendOf(await draw(hostileProject(), 'svg', 'main.ts'))).toContain('fault');
});

describe('with several entries', () => {
  const project = () =>
    folder({
      'keys.ts': `${HEAD}
        export const Mailer = createInjectionToken('Mailer');
        export const twins = [1, 2].map(() => createInjectionToken('Twin', { useClass: Map }));`,
      ...Object.fromEntries(
        [
          ['a', 'register(Mailer, { useClass: class Smtp {} });'],
          ['b', 'register(Mailer, { useClass: class Ses {} });'],
          ['<img c>', ''],
        ].map(([name, wiring]) => [
          `jobs/${name}.ts`,
          `${HEAD} import { EventBus } from 'portwire/events'; import { Mailer, twins } from '../keys';
          const Own = createInjectionToken('Own', { useClass: Map });
          ${wiring}
          for (const key of [Mailer, EventBus, Own, ...twins]) inject(key);`,
        ]),
      ),
    });

  test('each has a box, and they share the keys of one declaration', async () => {
    const services = await servicesOf(project(), 'jobs/a.ts', 'jobs/b.ts');
    expect(services.map(({ name, entries }) => `${name}: ${entries}`).sort()).toEqual([
      'EventBus: jobs/a.ts,jobs/b.ts',
      'Mailer: jobs/a.ts,jobs/b.ts',
      'Own: jobs/a.ts',
      'Own: jobs/b.ts',
      'Twin: jobs/a.ts,jobs/b.ts',
      'Twin: jobs/a.ts,jobs/b.ts',
      'jobs/a.ts: jobs/a.ts',
      'jobs/b.ts: jobs/b.ts',
    ]);
  });

  test('a shared box has the adapters and the faults of each', async () => {
    const { code, stdout } = await portwire(project(), ['graph', 'jobs/*.ts', '--format', 'json']);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).services.find(({ name }) => name === 'Mailer')).toMatchObject({
      adapters: [{ name: 'Smtp' }, { name: 'Ses' }],
      faults: [{ code: 'MISSING_PROVIDER', entry: 'jobs/<img c>.ts' }],
    });
  });

  test.each(['svg', 'html', 'mermaid'])('the name of a file stays text in %s', async (format) => {
    const text = await draw(project(), format, 'jobs/*.ts');
    expect(text).toContain('#60;img');
    expect(text).not.toContain('<img');
  });
});
