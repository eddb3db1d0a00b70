import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PHASES } from '../../src/async/activity';
import { canMove, move, State } from '../../src/container/service-state';
import { ROOT } from '../support';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const drawn = [...read('docs/architecture.md').matchAll(/^ {2}(\w+ --> \w+)/gm)].map(([, arrow]) => arrow);

test('the page on the architecture draws the moves that the two tables allow, and no others', () => {
  const states = Object.entries({
    Empty: State.Empty,
    Building: State.Building,
    Built: State.Built,
    Starting: State.Starting,
    Ready: State.Ready,
    Stopping: State.Stopping,
    Stopped: State.Stopped,
  });
  // A const enum cannot be listed, so the source tells whether one is missing above.
  const declared = [...read('src/container/service-state.ts').matchAll(/^ {2}(\w+) = .*<< 8/gm)];
  expect(states.map(([name]) => name)).toEqual(declared.map(([, name]) => name));
  const moves = states.flatMap(([from, state]) =>
    states.filter(([, next]) => canMove({ state }, next)).map(([to]) => `${from} --> ${to}`),
  );
  const phases = Object.entries(PHASES).flatMap(([from, next]) => next.map((to) => `${from} --> ${to}`));
  expect(drawn.toSorted()).toEqual([...moves, ...phases].sort());
  expect(() => move({ state: State.Stopped }, State.Empty)).toThrow('portwire bug');
});
