// portwire, set up as in a server and in each style of writing, against its peers. Every figure comes from processes of its own, in turns.
import { show, verdict } from './report.mjs';
import { sideBySide } from './side-by-side.mjs';

const STYLES = ['fields', 'deps', 'factory', 'classes'];
/** The ratios are to the fastest of these, each with its default settings. */
const FASTEST = ['inferdi', 'typed-inject', 'inversify'];
const OTHERS = ['tsyringe', 'awilix', 'needle-di'];

/** Each with its title, and the ratio to aim for. */
export const WORKLOADS = {
  cached: ['A cached singleton, rotating over 32 keys', 2],
  two: ['A transient with 2 singletons', 1],
  chain: ['A chain of 10 transients', 1],
  ten: ['A transient with 10 singletons', 1],
  cycle: ['The test cycle: reset, 40 registrations, 20 constructions with 2 dependencies each', 0.6],
  request: ['A request: a scope, a user, 3 scoped services on 4 singletons, an await, a disposal', 1],
};

export async function compare(workload) {
  const [title, aim] = WORKLOADS[workload];
  const isResolution = workload !== 'cycle' && workload !== 'request';
  // To generate code for each of its containers would only slow inversify down.
  const generating = isResolution ? ['inversify:jit'] : [];
  const libraries = [...STYLES.map((style) => `portwire:${style}`), ...FASTEST, ...OTHERS, ...generating, 'by-hand'];
  const runs = Object.fromEntries(libraries.map((library) => [library, [library, workload]]));
  const times = show(title, 'ns', await sideBySide('measure.mjs', runs));
  const [fastest] = FASTEST.filter((peer) => peer in times).sort((a, b) => times[a] - times[b]);

  for (const style of STYLES) {
    // The aim for the cache is for tokens. A class is looked up in a WeakMap.
    const atLeast = style === 'classes' ? Math.min(aim, 1) : aim;
    verdict(`${style}, times as fast as ${fastest}`, times[fastest] / times[`portwire:${style}`], { atLeast });
  }
}
