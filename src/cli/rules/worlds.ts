// Which answers of the inputs count as a branch of the program, and how a finding words them.
import {
  and,
  anyOf,
  type Condition,
  decide,
  isPossible,
  not,
  type Presumption,
  type Subject,
  subjectsOf,
  TRUTHY,
  type World,
  worldsWhere,
} from '../conditions.js';
import type { Registration } from '../wiring/model.js';
import { AS_DEPLOYED, type Reach } from './reach.js';

/** How many checks of the settings are weighed together. */
const MAX_CHECKS = 50;

/** A factory that checks the settings is taken to run. */
const AS_BUILT: Presumption = ({ isConstruction, expected }) => (isConstruction ? TRUTHY : expected);

/** A case of the settings and arguments in which the condition holds, whatever else is not known. */
export function branchWhere(condition: Condition, reach: Reach): World | undefined {
  if (!isPossible(condition, undefined, AS_DEPLOYED)) return undefined;
  const own = subjectsOf(condition);
  for (const world of worldsWhere(and(reach.wiring.assumed, condition), undefined, AS_DEPLOYED)) {
    if (!world || [...world.keys()].some((subject) => own.has(subject) && !isSetting(subject))) continue;
    if (isConsistent(world) && !isRuledOut(world, reach)) return world;
  }
  return undefined;
}

function isSetting({ variable, label }: Subject): boolean {
  return !!variable || !!label?.startsWith('process.argv');
}

/** Two views of one variable, such as its text and its length, may contradict each other. */
export function isConsistent(world: World): boolean {
  const variables = [...world].flatMap(([{ variable, isMembership }]) => (variable && !isMembership ? [variable] : []));
  return new Set(variables).size === variables.length;
}

/** The program refuses these inputs, or their types do. */
export function isRuledOut(world: World, reach: Reach): boolean {
  return world.size > 0 && (isAborted(world, reach.wiring.aborts) || isBeyondType(world, reach));
}

function isAborted(world: World, aborts: readonly Condition[]): boolean {
  const open: Condition[] = [];
  for (const abort of aborts) {
    const result = decide(abort, world, AS_BUILT);
    if (result === true && decide(abort, undefined, AS_BUILT) !== true) return true;
    if (typeof result !== 'boolean' && result.origin === 'outside' && open.length < MAX_CHECKS) open.push(abort);
  }
  // A later check runs only if the earlier ones have passed, so it may take them all to refuse a case.
  const passes = not(anyOf(open));
  const isConcerned = [...subjectsOf(passes)].some((subject) => world.has(subject));
  return isConcerned && !isPossible(passes, world, AS_BUILT) && isPossible(passes, undefined, AS_BUILT);
}

/** A `switch` over all values of a type needs no `default`. If it has one that registers, that is a branch like any other. */
export function isBeyondType(world: World, reach: Reach): boolean {
  return [...world].some(([subject, answer]) => {
    const values = [...(subject.tests?.keys() ?? [])].filter((value) => value !== null);
    if (isFree(subject) || (answer !== TRUTHY && answer !== null) || values.length < 2) return false;
    const isOnThisBranch = ({ condition }: Registration): boolean =>
      subjectsOf(condition).has(subject) &&
      decide(condition, world) === true &&
      values.some((value) => decide(condition, new Map(world).set(subject, value)) === false);
    return ![...reach.registrations.values()].some((registrations) => registrations.some(isOnThisBranch));
  });
}

/** Whether it may be any text. What a package makes of a variable may not, unless the program says so. */
function isFree({ isTyped, choices, variable, label, isLookedUp, hasOthers }: Subject): boolean {
  if (!variable || isTyped || choices?.().length) return false;
  return hasOthers ?? (!isLookedUp && !!label?.endsWith(`env.${variable}`));
}

/** Adds the branch to a sentence. */
export function onBranch(sentence: string, world: World | undefined, link = ' when '): string {
  const branch = world && describe(world);
  return branch ? `${sentence.slice(0, -1)}${link}${branch}.` : sentence;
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
