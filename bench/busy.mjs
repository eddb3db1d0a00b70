// What a cached inject costs in a test suite and in a server, where the cache alone cannot answer.
import { inTurns, run } from './report.mjs';

export function busy() {
  const states = ['isolate', 'pending', 'observer'];
  const measures = ['plain', 'storage', ...states].map((state) => [
    state,
    () => Number(run('measure-busy.mjs', state)),
  ]);
  const title = 'A cached inject: alone, a read of a storage, in an isolate, beside an async factory, with an observer';
  const times = inTurns(title, 'ns', 5, Object.fromEntries(measures));
  for (const state of states) console.log(`${state}: ${(times[state] / times.plain).toFixed(1)} times a plain one`);
}
