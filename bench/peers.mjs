// portwire against its peers. Every figure comes from processes of its own, and the libraries take turns.
import { inTurns, run, verdict } from './report.mjs';

const PEERS = ['tsyringe', 'inversify', 'inversify-jit', 'awilix', 'typed-inject', 'needle-di'];

export const WORKLOADS = {
  warm: ['A cached singleton, rotating over 32 tokens', 3],
  fields: ['A new object with five injected singletons', 4],
  transient: ['A graph of ten transients', 1],
  scope: ['Open a scope, inject three scoped services, close it', 2],
  cycle: ['Reset, 40 registrations, resolve 20', 0.8],
};

export function compare(workload) {
  const [title, atLeast] = WORKLOADS[workload];
  const libraries = ['map', 'portwire', ...(workload === 'warm' ? ['portwire-used', 'portwire-class'] : []), ...PEERS];
  const measures = libraries.map((library) => [library, () => parseFloat(run('measure.mjs', library, workload))]);
  const times = inTurns(title, 'ns', 5, Object.fromEntries(measures));
  const [fastest] = PEERS.filter((peer) => peer in times).sort((a, b) => times[a] - times[b]);
  verdict(`times as fast as ${fastest}`, times[fastest] / times.portwire, { atLeast });
}
