// Which answers of the inputs count as a branch of the program, and how a finding words them.
import { decide, subjectsOf, TRUTHY, type World } from '../conditions.js';
import type { Registration } from '../wiring/model.js';
import type { Reach } from './reach.js';

/** A `switch` over all values of a type needs no `default`. If it has one that registers, that is a branch like any other. */
export function isBeyondType(world: World, reach: Reach): boolean {
  return [...world].some(([subject, answer]) => {
    const values = [...(subject.tests?.keys() ?? [])].filter((value) => value !== null);
    const isFree =
      !subject.isTyped &&
      !subject.choices?.().length &&
      !!subject.variable &&
      !!subject.label?.endsWith(`env.${subject.variable}`);
    if (isFree || (answer !== TRUTHY && answer !== null) || values.length < 2) return false;
    const isOnThisBranch = ({ condition }: Registration): boolean =>
      subjectsOf(condition).has(subject) &&
      decide(condition, world) === true &&
      values.some((value) => decide(condition, new Map(world).set(subject, value)) === false);
    return ![...reach.registrations.values()].some((registrations) => registrations.some(isOnThisBranch));
  });
}

export function describe(world: World): string {
  const facts = [...world].flatMap(([{ origin, label = 'the condition', variable, tests }, answer]) => {
    const values = [...(tests?.keys() ?? [])].filter((value) => value !== null).map((value) => JSON.stringify(value));
    const [yes, no] = variable && label.endsWith(variable) ? ['set', 'not set'] : ['true', 'false'];
    if (!origin) return [];
    if (answer === TRUTHY && values.length) return [`${label} is not ${values.slice(0, 4).join(' or ')}`];
    return [`${label} is ${answer === TRUTHY ? yes : answer === null ? no : JSON.stringify(answer)}`];
  });
  return facts.slice(-3).join(' and ');
}
