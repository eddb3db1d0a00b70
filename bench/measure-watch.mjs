// Prints the median time from a save to what `portwire check --watch` says of it, over five saves. Each replaces a word
// in a file. With `broken` it is the time until the fault is shown.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { median } from './report.mjs';

const [cwd, entry, file, word, broken] = process.argv.slice(2);
const child = spawn(process.execPath, [resolve('dist/cli/main.js'), 'check', entry, '--watch'], {
  cwd,
  stdio: ['ignore', 'pipe', 'ignore'],
});
const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

async function until(pattern) {
  for (;;) {
    const { value } = await lines.next();
    if (pattern.test(value)) return value;
    assert.doesNotMatch(value, VERDICT);
  }
}

const VERDICT = /^(No faults found|No errors|Faults found) in/;
const path = join(cwd, file);
const original = readFileSync(path, 'utf8');
const times = [];
try {
  await until(/^No faults found/);
  for (let round = 1; round <= 5; round++) {
    const since = performance.now();
    writeFileSync(path, original.replace(word, broken ?? `${' '.repeat(round)}$&`));
    await until(broken ? / error MISSING_PROVIDER/ : /^No faults found/);
    times.push(performance.now() - since);
    if (!broken) continue;
    await until(/^Faults found/);
    writeFileSync(path, original);
    await until(/^No faults found/);
  }
} finally {
  child.kill();
  writeFileSync(path, original);
}
console.log(median(times));
