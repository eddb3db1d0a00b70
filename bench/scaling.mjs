// How portwire's costs grow with the application.
import { inTurns, run, verdict } from './report.mjs';

const measures = (workload, sizes) =>
  Object.fromEntries(sizes.map((size) => [size, () => Number(run('measure-scaling.mjs', workload, size))]));

export function scaling() {
  const scopes = inTurns(
    'Open and close a scope, by number of scoped registrations',
    'ns',
    5,
    measures('scope', [10, 10_000]),
  );
  verdict('10,000 against 10', scopes[10_000] / scopes[10], { atMost: 1.2 });

  const starts = inTurns(
    'Start and stop, by number of services with 10 dependencies each',
    'ms',
    5,
    measures('start', [2000, 20_000]),
  );
  verdict('20,000 against 2,000', starts[20_000] / starts[2000], { atMost: 12 });

  const stops = inTurns('Stop, by number of scopes that stay open', 'ms', 5, measures('stop', [1000, 10_000]));
  verdict('10,000 against 1,000', stops[10_000] / stops[1000], { atMost: 12 });

  const hooks = inTurns('Start, by number of independent 50 ms hooks', 'ms', 5, measures('hooks', [1, 20]));
  verdict('20 against 1', hooks[20] / hooks[1], { atMost: 1.2 });
}
