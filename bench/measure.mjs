// Measures one workload of one library, and prints nanoseconds for each operation, or nothing if it has no such thing.
import assert from 'node:assert/strict';
import { median } from './report.mjs';

const [library, workload] = process.argv.slice(2);
const setUp = (await import(`./libraries/${library.replace(/-jit$/, '')}.mjs`))[workload];
if (!setUp) process.exit(0);
const operation = setUp();

// Results escape into a ring, so that the engine can drop neither a call nor an allocation. The ring is made anew
// for each batch: a store into an old array would cost more than a warm inject.
let ring = [];
let slot = 0;
const use = (a, b, c) => {
  ring[slot++ & 63] = a;
  ring[slot++ & 63] = b;
  ring[slot++ & 63] = c;
};

function runSync(count) {
  const results = (ring = new Array(64).fill(null));
  for (let i = 0; i < count; i++) results[i & 63] = operation(i);
}

async function runAsync(count) {
  ring = new Array(64).fill(null);
  for (let i = 0; i < count; i++) await operation(use);
}

const batch = { warm: 8192, fields: 1024 }[workload] ?? 128;
async function sample(milliseconds) {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < milliseconds; count += batch) {
    if (workload === 'scope') await runAsync(batch);
    else runSync(batch);
  }
  return ((performance.now() - start) * 1e6) / count;
}

await sample(200);
const samples = [];
for (let i = 0; i < 9; i++) samples.push(await sample(30));

assert(ring.every((service) => service.id === 1));
assert.equal(new Set(ring).size, workload === 'warm' ? 32 : 64, 'the library shared or rebuilt the wrong things');
if (workload === 'fields') assert(ring[0].s4.id === 1 && ring[0].s4 === ring[1].s4);
if (workload === 'transient') assert(ring[0].c.c2.id === 1 && ring[0].c.c2 !== ring[1].c.c2);
console.log(median(samples));
