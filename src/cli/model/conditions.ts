// Conditions over what the source does not tell, and the search for the cases in which they hold.
import { isPast, Stage, step } from '../meter.js';

/** Any truthy value that the subject is never compared with. */
export const TRUTHY = Symbol('truthy');
/** `null` stands for `undefined` too. */
export type Answer = string | number | boolean | null | typeof TRUTHY;

/** A value that is only known at run time. Identity counts: two tests of one subject agree. */
export interface Subject {
  /** Where it comes from. Without an origin the checker has lost track of it, and it is never the ground of an error. */
  readonly origin?: 'outside' | 'request' | undefined;
  /** The environment variable that it is made from. */
  readonly variable?: string | undefined;
  label?: string | undefined;
  /** Its type is taken to allow only the values that it is compared with. */
  isTyped?: boolean;
  /** It chooses a row of a table, or has to fit a pattern. The values that it is not compared with are taken to fail. */
  isNarrowed?: boolean;
  /** The program has code for values that it is not compared with, such as a `default`. */
  hasOthers?: boolean;
  /** It tells whether this list in a variable has some name. Unless the program does more with the list, that says nothing of other names. */
  readonly memberOf?: { readonly isInspected?: boolean } | undefined;
  /** The values of its type, if that is an enum or a union. */
  choices?: () => readonly Answer[];
  /** What it is, unless code that was not followed has changed it. */
  expected?: Answer | undefined;
  /** For "this code runs": who calls it, and how a note words that. */
  readonly caller?: 'handler' | 'export' | 'callback';
  readonly why?: string;
  /** It says that a list in a request has items. */
  readonly isItemOfRequest?: boolean;
  /** It says that a service is built. */
  readonly isConstruction?: boolean;
  /** It is the answer of `hasScope`. */
  readonly isAboutScope?: boolean;
  /** It says that a `try` has failed whose `catch` lets the program go on. That is not expected, but has to work. */
  readonly isFailure?: boolean;
  truth?: Test;
  /** By the values that it is compared with. */
  tests?: Map<Answer, Test>;
}

interface Node {
  readonly depth: number;
  /** Whether it holds if each subject is as expected. */
  readonly expected: boolean | undefined;
  /** It depends on an input or on the entry's exports, and so may tell one branch of the wiring from another. */
  readonly isTelling: boolean;
  negation?: Condition;
}
type Test = Node & { readonly op: 'is'; readonly subject: Subject; readonly answer: Answer };
/** Holds if one of its cases does. More may be added. */
export type AnyOf = Node & { readonly op: 'any'; readonly cases: Condition[] };
export type Condition =
  | boolean
  | Test
  | AnyOf
  | (Node & { readonly op: 'not'; readonly of: Condition })
  | (Node & { readonly op: 'and'; readonly left: Condition; readonly right: Condition });

/** Answers for some subjects. */
export type World = ReadonlyMap<Subject, Answer>;
/** Answers for the subjects that a world leaves open. */
export type Presumption = (subject: Subject) => Answer | undefined;

export const AS_EXPECTED: Presumption = ({ expected }) => expected;
export const NOTHING_PRESUMED: Presumption = () => undefined;
/** Why a turn of a loop over what is not known may not run. */
export const IN_A_LOOP = 'in a loop';
export const ANY_WORLD: World = new Map();

/** A deeper condition is replaced by one about which nothing is known but what is expected. */
const MAX_DEPTH = 300;
const MAX_DEPTH_UNLESS_TELLING = 16;
const MAX_STEPS = 2000;
const TOO_DEEP = maybe();

const depthOf = (condition: Condition): number => (typeof condition === 'boolean' ? 0 : condition.depth);

export function is(subject: Subject, answer: Answer = TRUTHY): Condition {
  const { origin, caller, expected } = subject;
  const test = (answer === TRUTHY ? subject.truth : subject.tests?.get(answer)) ?? {
    op: 'is',
    subject,
    answer,
    depth: 1,
    expected: expected === undefined ? undefined : matches(expected, answer),
    isTelling: !!origin || caller === 'handler' || caller === 'export',
  };
  if (answer === TRUTHY) subject.truth = test;
  else (subject.tests ??= new Map<Answer, Test>()).set(answer, test);
  return test;
}

function matches(answer: Answer, wanted: Answer): boolean {
  return wanted === TRUTHY ? !!answer : answer === wanted;
}

/** Whether it is an environment variable as it stands, and nothing that is made from one. */
export function isVariableItself({ variable, label }: Subject): boolean {
  return !!variable && !!label?.endsWith(`env.${variable}`);
}

/** What is expected of the condition. Unlike `decide`, this takes no time. */
export function expectationOf(condition: Condition): boolean | undefined {
  return typeof condition === 'boolean' ? condition : condition.expected;
}

/** A condition about which nothing is known. */
export function maybe(why = 'under a condition that could not be followed'): Condition {
  return is({ why });
}

/** A condition that is known, unless code that was not followed has changed that. */
export function probably(truth: boolean): Condition {
  return is({ expected: truth ? TRUTHY : null });
}

export function not(of: Condition): Condition {
  if (typeof of === 'boolean') return !of;
  const { depth, expected, isTelling } = of;
  return (of.negation ??= {
    op: 'not',
    of,
    depth,
    expected: expected === undefined ? undefined : !expected,
    isTelling,
    negation: of,
  });
}

export function and(left: Condition, right: Condition): Condition {
  step();
  if (typeof left === 'boolean') return left && right;
  if (typeof right === 'boolean') return right && left;
  if (left === right || left.negation === right) return left === right && left;
  const depth = Math.max(left.depth, right.depth) + 1;
  const isTelling = left.isTelling || right.isTelling;
  const expected = right.expected !== false && left.expected && right.expected;
  if (depth <= (isTelling ? MAX_DEPTH : MAX_DEPTH_UNLESS_TELLING))
    return { op: 'and', left, right, depth, expected, isTelling };
  return expected === undefined ? maybe() : probably(expected);
}

export function or(left: Condition, right: Condition): Condition {
  return not(and(not(left), not(right)));
}

/** Unlike `or`, it is never reduced to a constant, so the code on both sides of it is read. */
export function anyOf(cases: Condition[], isTelling = true): AnyOf {
  const depth = cases.reduce((most: number, one) => Math.max(most, depthOf(one)), 0) + 1;
  return { op: 'any', cases, depth, expected: cases.some(expectationOf) || undefined, isTelling };
}

/** Whether the condition holds, or else a subject on which that depends. */
export function decide(condition: Condition, world = ANY_WORLD, presume = AS_EXPECTED): boolean | Subject {
  return typeof condition === 'boolean' ? condition : deciderFor(world, presume)(condition);
}

/** Like `decide`, for many conditions with parts in common. */
export function deciderFor(world: World, presume = AS_EXPECTED): (condition: Condition) => boolean | Subject {
  const known = new Map<Condition, boolean | Subject>();
  const visit = (node: Condition, depth: number): boolean | Subject => {
    step();
    if (typeof node === 'boolean') return node;
    if (node.op === 'is') {
      const answer = world.has(node.subject) ? world.get(node.subject) : presume(node.subject);
      if (answer === undefined) return node.subject;
      return matches(answer, node.answer);
    }
    if (depth > 3 * MAX_DEPTH) return visit(TOO_DEEP, 0);
    let result = known.get(node);
    if (result !== undefined) return result;
    // A case that depends on its own list adds nothing to it.
    known.set(node, false);
    if (node.op === 'not') {
      const inner = visit(node.of, depth + 1);
      result = typeof inner === 'boolean' ? !inner : inner;
    } else {
      const settling = node.op === 'any';
      result = !settling;
      for (const part of node.op === 'any' ? node.cases : [node.left, node.right]) {
        const outcome = visit(part, depth + 1);
        if (outcome === settling || result === !settling) result = outcome;
        if (outcome === settling) break;
      }
    }
    known.set(node, result);
    return result;
  };
  return (condition) => visit(condition, 0);
}

/** The worlds that make the condition hold, each with just the answers that it needs. `undefined` ends a search that is cut off. */
export function* worldsWhere(
  condition: Condition,
  start = ANY_WORLD,
  presume = AS_EXPECTED,
): Generator<World | undefined> {
  const pending = [start];
  for (let steps = 0, world = pending.pop(); world; world = pending.pop()) {
    if (++steps > (isPast(Stage.COMPARING) ? 1 : MAX_STEPS)) {
      yield undefined;
      return;
    }
    const result = decide(condition, world, presume);
    if (result === true) yield world;
    else if (result !== false)
      for (const answer of new Set<Answer>([
        TRUTHY,
        null,
        ...(result.tests?.keys() ?? []),
        ...(result.choices?.() ?? []),
      ]))
        pending.push(new Map(world).set(result, answer));
  }
}

export function isPossible(condition: Condition, world = ANY_WORLD, presume = AS_EXPECTED): boolean {
  return typeof condition === 'boolean' ? condition : !worldsWhere(condition, world, presume).next().done;
}

/** Whether one of the two holds whenever the other does. */
export function areNested(a: Condition, b: Condition): boolean {
  return !isPossible(and(a, not(b))) || !isPossible(and(b, not(a)));
}

/** Notes that the program has code for the case that the condition's variables have none of the values it names. */
export function expectOthers(condition: Condition): void {
  if (typeof condition === 'boolean' || !condition.isTelling) return;
  for (const subject of subjectsOf(condition)) if (subject.variable) subject.hasOthers = true;
}

export function isMembership({ memberOf }: Subject): boolean {
  return !!memberOf && !memberOf.isInspected;
}

export function subjectsOf(condition: Condition): Set<Subject> {
  const subjects = new Set<Subject>();
  const nodes = new Set([condition]);
  for (const node of nodes) {
    step();
    if (typeof node === 'boolean') continue;
    if (node.op === 'is') subjects.add(node.subject);
    else
      for (const part of node.op === 'any' ? node.cases : node.op === 'not' ? [node.of] : [node.left, node.right])
        nodes.add(part);
  }
  return subjects;
}
