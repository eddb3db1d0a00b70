// portwire, in each style of writing, against its peers. Every figure comes from processes of its own, in turns.
import { show, verdict } from './report.mjs';
import { sideBySide } from './side-by-side.mjs';

const STYLES = ['fields', 'deps', 'factory', 'classes'];
/** The ratios are to the faster of these. */
const FASTEST = ['inferdi', 'typed-inject'];
const OTHERS = ['tsyringe', 'inversify', 'awilix', 'needle-di'];

/** Each with its title, and the least ratio for token keys and for class keys. */
export const WORKLOADS = {
  cached: ['A cached singleton, rotating over 32 keys', 2.5, 1],
  two: ['A transient with 2 singletons', 1, 1],
  chain: ['A chain of 10 transients', 1, 1],
  ten: ['A transient with 10 singletons', 1, 1],
  cycle: ['The test cycle: reset, 40 registrations, 20 constructions', 0.7, 0.7],
  request: ['A request: a scope, a user, 3 scoped services on 4 singletons, an await, a disposal', 1, 1],
};

export async function compare(workload) {
  const [title, forTokens, forClasses] = WORKLOADS[workload];
  const isResolution = workload !== 'cycle' && workload !== 'request';
  // To generate code for each of its containers would only slow inversify down.
  const generating = isResolution ? ['inversify:jit'] : [];
  const libraries = [...STYLES.map((style) => `portwire:${style}`), ...FASTEST, ...OTHERS, ...generating, 'by-hand'];
  const runs = Object.fromEntries(libraries.map((library) => [library, [library, workload]]));
  const times = show(title, 'ns', await sideBySide('measure.mjs', runs));
  const fastestOf = (peers) => Math.min(...peers.flatMap((peer) => times[peer] ?? []));

  for (const style of STYLES) {
    const atLeast = style === 'classes' ? forClasses : forTokens;
    verdict(`${style}, times as fast as the faster peer`, fastestOf(FASTEST) / times[`portwire:${style}`], { atLeast });
  }
  if (!isResolution) return;
  verdict('fields, against all other peers', fastestOf(OTHERS) / times['portwire:fields'], { atLeast: 1 });
  verdict("fields, time against inversify's generated code", times['portwire:fields'] / times['inversify:jit'], {
    atMost: 1.15,
  });
}
