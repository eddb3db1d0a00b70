import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cycles } from '../src/features/graph';
import { ROOT } from './support';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');

test("the source's files import one another in no circle, types included", () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true })
    .map((file) => join('src', String(file)))
    .filter((file) => file.endsWith('.ts'));
  const importsOf = (file) =>
    [...read(file).matchAll(/ from '(\.[^']*)\.js'/g)].map(([, name]) => join(dirname(file), `${name}.ts`));
  expect(importsOf('src/container/registry.ts')).toContain(join('src/container/model.ts'));
  expect(cycles(files, importsOf)).toEqual([]);
});
