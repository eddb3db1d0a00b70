// Which answers of the inputs count as a branch of the program, and how a finding words them.
import {
  and,
  anyOf,
  type Condition,
  decide,
  isMembership,
  isPossible,
  isVariableItself,
  not,
  type Presumption,
  type Subject,
  subjectsOf,
  TRUTHY,
  type World,
  worldsWhere,
} from './conditions.js';
import { capped, step } from '../meter.js';
import { cached } from '../project/cache.js';
import type { Registration } from './model.js';
import { AS_DEPLOYED, type Reach } from './reach.js';

/** How many checks of the settings are weighed together, and how many ways to pass them are tried. */
const MAX_CHECKS = 50;
const CHECKS = 'checks of the same settings';
const MAX_CASES = 10;

/** A factory that checks the settings is taken to run. */
const AS_BUILT: Presumption = ({ isConstruction, expected }) => (isConstruction ? TRUTHY : expected);

/** A case of the settings and arguments in which the condition holds, whatever else is not known. */
export function branchWhere(condition: Condition, reach: Reach): World | undefined {
  if (!isPossible(condition, undefined, AS_DEPLOYED)) return undefined;
  const own = subjectsOf(condition);
  for (const world of worldsWhere(and(reach.wiring.assumed, condition), undefined, AS_DEPLOYED)) {
    if (!world || [...world.keys()].some((subject) => own.has(subject) && !isSetting(subject))) continue;
    if (isConsistent(world, reach) && !isRuledOut(world, reach)) return world;
  }
  return undefined;
}

/** Whether the condition holds in some case that the program does not refuse. */
export function canOccur(condition: Condition, reach: Reach): boolean {
  let count = 0;
  for (const world of worldsWhere(and(reach.wiring.assumed, condition)))
    if (!world || ++count > MAX_CHECKS || !isAborted(world, reach.wiring.aborts)) return true;
  return false;
}

function isSetting({ variable, label }: Subject): boolean {
  return !!variable || !!label?.startsWith('process.argv');
}

/** Two views of one variable, such as its text and its length, may contradict each other. So may a check of the other view. */
export function isConsistent(world: World, { wiring }: Reach): boolean {
  const views = [...world].filter(([subject]) => subject.variable && !isMembership(subject));
  if (new Set(views.map(([{ variable }]) => variable)).size < views.length) return false;
  const unnamed = views.filter(
    ([{ tests }, answer]) => answer === null || (answer === TRUTHY && Number(tests?.size) > 1),
  );
  const checked = unnamed.length ? wiring.aborts.flatMap((abort) => [...subjectsIn(abort)]) : [];
  const isOtherView = (one: Subject): boolean =>
    !world.has(one) && !isMembership(one) && unnamed.some(([{ variable }]) => variable === one.variable);
  return !checked.some(isOtherView);
}

/** The ways in which the world passes the checks that are about it. Each tells more, such as that a flag must be off. */
export function* casesOf(world: World, { wiring: { aborts } }: Reach): Generator<World> {
  const checks = checksAbout(new Set(world.keys()), openChecks(world, aborts));
  let count = 0;
  for (const one of worldsWhere(not(anyOf([...checks])), world, AS_BUILT)) {
    if (!one || count > MAX_CASES) break;
    if (one.size > world.size && isAborted(one, aborts)) continue;
    count++;
    yield one;
  }
  if (!count) yield world;
}

/** The program refuses these inputs, or their types do. */
export function isRuledOut(world: World, reach: Reach): boolean {
  return isAborted(world, reach.wiring.aborts) || isBeyondType(world, reach);
}

function isAborted(world: World, aborts: readonly Condition[]): boolean {
  const refuses = (abort: Condition): boolean =>
    decide(abort, world, AS_BUILT) === true && decide(abort, undefined, AS_BUILT) !== true;
  const touched = checksAbout(new Set(world.keys()), aborts, Infinity);
  if (touched.some(refuses)) return true;
  // Several checks may refuse a case only together. It takes those that are about the case, and about what they add.
  const near = capped(openChecks(world, touched), MAX_CHECKS, CHECKS);
  if (!near.length) return false;
  const about = new Set(near.flatMap((check) => [...subjectsIn(check)]));
  // Those with the fewest subjects come first, as they end a search soonest.
  const all = checksAbout(about, openChecks(world, aborts)).toSorted((a, b) => subjectsIn(a).size - subjectsIn(b).size);
  const passes = not(anyOf(all));
  return !isPossible(passes, world, AS_BUILT) && isPossible(passes, undefined, AS_BUILT);
}

/** Those that hang on settings which the world does not tell. */
function openChecks(world: World, aborts: readonly Condition[]): Condition[] {
  return aborts.filter((abort) => {
    const result = decide(abort, world, AS_BUILT);
    return typeof result !== 'boolean' && result.origin === 'outside';
  });
}

function checksAbout(
  subjects: ReadonlySet<Subject>,
  checks: readonly Condition[],
  most = MAX_CHECKS,
): readonly Condition[] {
  step(checks.length);
  return capped(
    checks.filter((check) => [...subjectsIn(check)].some((one) => subjects.has(one))),
    most,
    CHECKS,
  );
}

const subjectsOfCheck = cached((check: Exclude<Condition, boolean>) => subjectsOf(check), new WeakMap());

function subjectsIn(check: Condition): ReadonlySet<Subject> {
  return typeof check === 'boolean' ? new Set() : subjectsOfCheck(check);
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
function isFree(subject: Subject): boolean {
  const { isTyped, choices, variable, isNarrowed, hasOthers } = subject;
  if (!variable || isTyped || choices?.().length) return false;
  return hasOthers ?? (!isNarrowed && isVariableItself(subject));
}

/** In words, the settings that make one condition hold and not its rival. What both need, such as a check at start-up, is left out. */
export function choiceOf(condition: Condition, rival: Condition, reach: Reach): string | undefined {
  const allowsRival = (facts: World): boolean =>
    [...worldsWhere(rival, facts, AS_DEPLOYED)].some((world) => !world || !isRuledOut(world, reach));
  const cases = new Set<string>();
  for (const world of worldsWhere(condition, undefined, AS_DEPLOYED)) {
    if (!world || isRuledOut(world, reach)) continue;
    const needed = new Map(world);
    for (const [subject, answer] of world)
      if (needed.delete(subject) && allowsRival(needed)) needed.set(subject, answer);
    const words = describe(needed);
    if (!words || allowsRival(needed)) return undefined;
    if (cases.add(words).size > 1) break;
  }
  const [first] = cases;
  return cases.size > 1 ? `${String(first)}, among other cases` : first;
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
