// Prints the median time from a save to the answer of `portwire check --watch`, over five saves. Each changes the file at a word.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { median } from './report.mjs';

const [cwd, entry, file, word] = process.argv.slice(2);
const child = spawn(process.execPath, [resolve('dist/cli/main.js'), 'check', entry, '--watch'], {
  cwd,
  stdio: ['ignore', 'pipe', 'ignore'],
});
const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
const times = [];
try {
  for (let round = 0; round <= 5; round++) {
    const since = performance.now();
    if (round) writeFileSync(join(cwd, file), readFileSync(join(cwd, file), 'utf8').replace(word, ' $&'));
    assert.match((await lines.next()).value, /^No faults found/);
    if (round) times.push(performance.now() - since);
  }
} finally {
  child.kill();
}
console.log(median(times));
