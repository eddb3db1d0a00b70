import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { portwire } from '../cli/support';
import { folder, ROOT } from '../support';
import { blocksOf, read } from './support';

const inReadme = (language) => blocksOf('README.md', language)[0][2];

test("the README's graph is the real one", async () => {
  expect(read('docs/graph.svg')).toBe(
    (await portwire(ROOT, ['graph', 'examples/recipes/main.ts', '--format', 'svg'])).stdout,
  );
});

test("the README's failure is the real one", async () => {
  const sources = readdirSync(join(ROOT, 'examples/recipes'), { recursive: true })
    .map((name) => `examples/recipes/${name}`)
    .filter((name) => name.endsWith('.ts'));
  const broken = folder(
    Object.fromEntries(sources.map((name) => [name, read(name).replace(/register\(Database, .*/, '')])),
  );
  expect(inReadme('text').replace(/.*\n/, '')).toBe(
    (await portwire(broken, ['check', 'examples/recipes/main.ts'])).stdout,
  );
});

test('the output of why and env in the manual is the real one', async () => {
  const shown = blocksOf('docs/reference/inspecting.md', 'text').map((block) =>
    /^\$ npx portwire (.*)\n([^]*)/.exec(block[2]),
  );
  const real = await Promise.all(shown.map(async ([, command]) => (await portwire(ROOT, command.split(' '))).stdout));
  expect(shown).toHaveLength(2);
  expect(shown.map(([, , output]) => output)).toEqual(real);
});

test.each(blocksOf('docs/recipes/migration.md', 'ts').map(([, , code], index) => [index + 1, code]))(
  'bridge %i of the manual passes --strict',
  async (_, code) => {
    const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true };
    const cwd = folder({ 'tsconfig.json': { compilerOptions }, 'main.ts': code });
    expect(await portwire(cwd, ['check', '--strict', 'main.ts'])).toMatchObject({ code: 0 });
  },
);
