// A real route, end to end, on this Node and on Node 24, which comes from the npm registry.
import { execFileSync } from 'node:child_process';
import { inTurns, run, verdict } from './report.mjs';

const WIRINGS = ['portwire', '@fastify/awilix', 'by-hand'];

export function fastify() {
  const node24 = `--package=node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform}-${process.arch}@24`;
  const other = execFileSync('npx', ['--yes', node24, '--', 'node', '-p', 'process.execPath'], { encoding: 'utf8' });
  for (const node of [process.execPath, other.trim()]) {
    const version = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim();
    const measures = WIRINGS.map((wiring) => [wiring, () => Number(run('measure-fastify.mjs', wiring, node))]);
    const rates = inTurns(`A Fastify route on Node ${version}`, 'requests/s', 5, Object.fromEntries(measures));
    verdict('times as many as @fastify/awilix', rates.portwire / rates['@fastify/awilix'], { atLeast: 1 });
  }
}
