// Runs every benchmark, or those that are named: npm run bench -- cached request checker
import { existsSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { busy } from './busy.mjs';
import { checker } from './checker.mjs';
import { fastify } from './fastify.mjs';
import { footprint } from './footprint.mjs';
import { compare, WORKLOADS } from './peers.mjs';
import { scaling } from './scaling.mjs';

const benchmarks = {
  ...Object.fromEntries(Object.keys(WORKLOADS).map((name) => [name, () => compare(name)])),
  busy,
  fastify,
  scaling,
  footprint,
  checker,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks);
const unknown = chosen.find((name) => !Object.hasOwn(benchmarks, name));
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(benchmarks).join(', ')}.`);

function versionOf(name) {
  const manifest = ['bench', '.'].map((folder) => `${folder}/node_modules/${name}/package.json`).find(existsSync);
  return `${name} ${JSON.parse(readFileSync(manifest, 'utf8')).version}`;
}
console.log(`Node ${process.versions.node} on ${cpus().length} x ${cpus()[0].model}`);
console.log(
  ['@inferdi/inferdi', 'tsyringe', 'inversify', 'awilix', 'typed-inject', '@needle-di/core', 'typescript']
    .map(versionOf)
    .join(', '),
);
for (const name of chosen) await benchmarks[name]();
