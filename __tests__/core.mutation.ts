// The core's tests as one file, for Stryker: Jest takes longer to set up a file than to run it.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

// These are slow, or need globals of their own.
const APART = /^(recipes|no-async-context)\./;

for (const folder of ['container', 'scope', 'lifecycle', 'composition', 'testing']) {
  for (const file of readdirSync(join(__dirname, folder)).filter(
    (name) => name.endsWith('.test.ts') && !APART.test(name),
  )) {
    describe(file, () => void jest.requireActual(`./${folder}/${file}`));
  }
}
