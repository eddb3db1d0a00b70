import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs a script of this folder in a process of its own, and gives what it printed. */
export function run(script, ...args) {
  const file = fileURLToPath(new URL(script, import.meta.url));
  return execFileSync(process.execPath, ['--expose-gc', file, ...args], { encoding: 'utf8' }).trim();
}

/** Prints a ratio beside its target. A miss is reported and fails nothing: timings depend on the machine. */
export function verdict(label, value, { atLeast = -Infinity, atMost = Infinity }) {
  const target = atMost === Infinity ? `at least ${atLeast}` : `at most ${atMost}`;
  const outcome = value >= atLeast && value <= atMost ? 'met' : 'MISSED';
  console.log(`  => ${label}: ${value.toFixed(2)} (target ${target}: ${outcome})`);
}

/** Takes the measures in turn for some rounds, and prints and gives their medians. */
export function inTurns(title, unit, rounds, measures) {
  const samples = new Map(Object.keys(measures).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, values] of samples) values.push(measures[name]());
  }
  const medians = [...samples].map(([name, values]) => [name, median(values)]);
  return show(title, unit, Object.fromEntries(medians));
}

export function show(title, unit, values) {
  console.log(`\n${title}`);
  for (const [name, value] of Object.entries(values))
    console.log(`  ${name.padEnd(28)}${value.toFixed(1).padStart(10)} ${unit}`);
  return values;
}

/** Nanoseconds for each operation of `runBatch(count)`, which is repeated for some time. */
export async function sample(runBatch, count, milliseconds) {
  const start = performance.now();
  let done = 0;
  for (; performance.now() - start < milliseconds; done += count) {
    const pending = runBatch(count);
    if (pending) await pending;
  }
  return ((performance.now() - start) * 1e6) / done;
}

/** The median of nine samples, after a warm-up. */
export async function timeOf(runBatch, count) {
  await sample(runBatch, count, 200);
  const samples = [];
  for (let i = 0; i < 9; i++) samples.push(await sample(runBatch, count, 30));
  return median(samples);
}
