import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PHASES } from '../../src/async/lifecycle-state';
import { move, MOVES, nameOf, State } from '../../src/container/service-state';
import { ROOT } from '../support';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const drawn = [...read('docs/contributing/architecture.md').matchAll(/^ {2}(\w+ --> \w+)/gm)].map(([, arrow]) => arrow);

test('the page on the architecture draws the moves that the two tables allow, and no others', () => {
  const moves = Object.entries(MOVES).flatMap(([from, next]) =>
    next.map((to) => `${nameOf(Number(from) as State)} --> ${nameOf(to)}`),
  );
  const phases = Object.entries(PHASES).flatMap(([from, next]) => next.map((to) => `${from} --> ${to}`));
  expect(drawn.toSorted()).toEqual([...moves, ...phases].sort());
  expect(() => move({ state: State.Stopped }, State.Empty)).toThrow('portwire bug');
});
