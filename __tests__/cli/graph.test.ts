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
