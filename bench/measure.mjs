// One workload of one library. It answers each message with nanoseconds for each operation, or ends if it has no such thing.
import assert from 'node:assert/strict';
import { sample } from './report.mjs';
import { SHAPES } from './shapes.mjs';

const [library, style] = process.argv[2].split(':');
const workload = process.argv[3];
const services = SHAPES[workload];
const subject = (await import(`./libraries/${library}.mjs`)).prepare(services, style);
if (!subject || (workload === 'request' && !subject.request)) process.exit(0);
const { wire, get, request } = subject;
// A name in source code is an internalized string, as a property's name is and a computed one is not.
const keys = Object.keys(Object.fromEntries(services.map(({ name }) => [name]))).map(
  (name) => subject.keys?.[name] ?? name,
);
const top = keys.at(-1);
wire();
if (workload !== 'cycle') await subject.serve?.();

function testCycle() {
  let last;
  wire();
  for (let i = 0; i < 20; i++) last = get(keys[i]);
  return last;
}
const operation = { cached: (i) => get(keys[i % 32]), cycle: testCycle }[workload] ?? (() => get(top));

// Results escape into a ring, so that the engine can drop neither a call nor an allocation. The ring is made anew
// for each batch: a store into an old array would cost more than a cached inject.
let ring;
function runSync(count) {
  const results = new Array(64).fill(null);
  for (let i = 0; i < count; i++) results[i & 63] = operation(i);
  ring = results;
}
async function runRequests(count) {
  ring = new Array(64).fill(null);
  for (let i = 0; i < count; i++) ring[i & 63] = await request({ id: i });
}
const run = workload === 'request' ? runRequests : runSync;
const batch = { cached: 8192, cycle: 64 }[workload] ?? 512;
await sample(run, batch, 300);

assert(ring.every((service) => service.id === 1));
assert.equal(new Set(ring).size, workload === 'cached' ? 32 : 64, 'the library shared or rebuilt the wrong things');
const [a, b] = ring;
if (workload === 'two' || workload === 'ten') assert(a.s1.id === 1 && a.s1 === b.s1);
if (workload === 'chain') assert(a.s8.s7.s6.s5.s4.s3.s2.s1.s0.id === 1 && a.s8 !== b.s8);
if (workload === 'cycle') assert(a.s18.s16.id === 1 && a.s17 === a.s18.s17 && a.s18 !== b.s18);
if (workload === 'request') {
  assert(a.connection === a.repository.connection && a.s3 === b.s3);
  assert(a.connection.user.id + 1 === b.connection.user.id && a.connection.isOpen === false);
}
process.on('message', async () => process.send(await sample(run, batch, 12)));
process.send('ready');
