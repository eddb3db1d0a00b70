// Where the interpreter is in a program. Its parts call one another through `Interpreter`, and so import no circle.
import type { ts } from 'ts-morph';
import {
  and,
  type AnyOf,
  anyOf,
  type Condition,
  expectationOf,
  is,
  maybe,
  not,
  or,
  type Subject,
} from '../model/conditions.js';
import { isPast, Stage, step } from '../meter.js';
import { isLibrary } from '../packages/library.js';
import type { Project, Referent } from '../project/project.js';
import type { Relevance } from '../project/relevance.js';
import type { Budget } from './budget.js';
import {
  createUnit,
  type Doubt,
  type Effect,
  type Placed,
  type Provider,
  type Reading,
  type Router,
  type Unit,
} from '../model/model.js';
import { Overlap } from './overlap.js';
import {
  ALWAYS,
  type Caller,
  type Class,
  type Environment,
  type Key,
  type Opaque,
  type Option,
  type Path,
  type Struct,
  type Token,
  type Value,
} from './values/values.js';

/** The conditions under which a statement is left in each way but the usual one. */
export type Flow = Readonly<Record<'returns' | 'throws' | 'breaks' | 'continues', Condition>>;

/**
 * Who gets a value. Only the project's own code can reach one that is `present`, as a method is, or `kept`, as a service is.
 * A `lost` one went to code that could not be followed. A package gets it `passed`, or `handed` if it may use portwire.
 */
export type Escape = 'present' | 'kept' | 'lost' | 'passed' | 'handed';

export interface Interpreter {
  readonly project: Project;
  readonly relevance: Relevance;
  readonly state: State;
  /** Whether code of this program assigns to a property of that name, or to that variable from another function. */
  isAssigned(target: string | ts.Node): boolean;
  evaluate(node: ts.Node, frame: Frame): Value;
  /** Evaluates a condition. */
  test(node: ts.Node, frame: Frame): Condition;
  execute(statements: readonly ts.Statement[], frame: Frame): Flow;
  /** Gives a declaration, a pattern or what is assigned to its value. */
  bind(target: ts.Node, value: Value, frame: Frame): void;
  /** Calls or constructs. Which of the two follows from the callee. */
  call(callee: Value, args: readonly Value[], frame: Frame, awaited?: boolean): Value;
  operate(name: string, args: readonly Value[], frame: Frame, awaited: boolean): Value;
  /** Gives nothing unless one of the packages knows the call. */
  callPackage(callee: Opaque, args: readonly Value[], frame: Frame, awaited: boolean): Value | undefined;
  member(owner: Value, name: string | Value, frame: Frame): Value;
  /** Notes that code which is not followed now has the value, and may call whatever is in it. */
  escape(value: Value, frame: Frame, how: Escape, calls?: 'once' | 'often'): void;
  read(referent: Referent, frame: Frame): Value;
}

/** Code that runs once however often it is asked for, such as a file or a module. `asked` gains each asker's condition. */
export interface Shared {
  readonly unit: Unit;
  readonly asked: AnyOf | true;
}

/** All that one run over one entry has found so far. */
export class State {
  readonly globals: Environment = { variables: new Map() };
  readonly files = new Map<unknown, Shared>();
  /** The entry, and the files that a call has loaded. */
  readonly loaded = new Set<ts.SourceFile>();
  /** The `module` of each CommonJS file. */
  readonly commonJs = new Map<ts.SourceFile, Struct>();
  readonly externals = new Map<unknown, Value>();
  readonly summaries = new WeakMap<Value, Map<string, { readonly unit: Unit; value: Value }>>();
  readonly escaped = new WeakMap<
    object,
    Partial<Record<Escape, { readonly unit: () => Unit; readonly asked: AnyOf }>>
  >();
  readonly called = new Set<Value>();
  /** The functions that the program itself calls or hands on. */
  readonly usedByProgram = new Set<ts.Node>();
  readonly touching = new WeakSet<Value>();
  /** The functions and classes that have been found to be plain. */
  readonly plain = new Set<ts.Node>();
  readonly overlap = new Overlap();
  readonly ids = new Map<unknown, number>();
  readonly sharedTokens = new Map<string, Value>();
  readonly providers = new Map<Key, Provider[]>();
  /** tsyringe's providers for the classes that nobody has registered, and its keys that are strings or symbols. */
  readonly implicit = new Map<Key, Provider>();
  readonly names = new Map<unknown, Token>();
  readonly tokenNames = new Set<string>();
  /** An imported package that uses tsyringe, and is not read. */
  tsyringePackage: string | undefined;
  readonly results = new Map<Provider, Value>();
  readonly modules = new Map<unknown, Shared>();
  /** What runs between the top level and the first request. */
  readonly beforeRequests: { readonly work: Value; readonly frame: Frame }[] = [];
  readonly readings: { readonly reading: Reading; readonly unit: Unit }[] = [];
  /** The conditions under which the program throws or exits. */
  readonly aborts: Condition[] = [];
  /** Each start of a root: its profile, when it happens, and when that is the profile that it names. */
  readonly starts: { profile: string; when: Condition; isNamed: Condition }[] = [];
  /** These grow with each registration, and with each token: a call that does either is never shared. */
  wirings = 0;
  creations = 0;
  classKeyUses = 0;
  epoch = 0;
  /** How many executors of a `new Promise` are running. */
  executors = 0;
  /** How many plugins of a framework are running. */
  plugins = 0;
  readonly configurations: Unit[] = [];
  /** Each with the `begun` of the code that has made it. */
  readonly routers = new Map<Router, Path>();
  /** The plugins of Fastify that nothing has waited for yet. */
  readonly waitingPlugins = new Map<Router, { load: (frame: Frame) => void; path: Path }[]>();
  /** Whether the program opens any scope, and whether it has code that would. */
  readonly opensScope = anyOf([]);
  mayOpenScope = false;
  readonly scopeNames = new Set<unknown>();
  hasUsedRoot = false;
  hasStopped = false;
  isCutOff = false;
  /** The profile of this run, and those that the entry may choose. */
  profile: string | undefined;
  readonly profiles = new Set<string>();

  /** `isForced`: the user asked for the profile, so it also replaces one that the entry names. */
  constructor(
    readonly budget: Budget,
    readonly chosen: string | undefined,
    readonly isForced: boolean,
  ) {}
}

/** One run of a function's body. */
export interface Activation {
  readonly unit: Unit;
  /** What it returns, or as a generator yields. */
  readonly results: Option[];
  suspended: boolean;
  /** What `super(...)` does. */
  initialize?: (args: readonly Value[], frame: Frame) => void;
}

/** When an input has made the code in a `try` throw, so far. */
export interface Caught {
  when: Condition;
  /** Its `catch` falls back. */
  readonly goesOn: boolean;
  /** Where it plainly expects a missing provider: anywhere if its `catch` asks for that, or else at the one call that it holds, if that injects. */
  readonly excuses: ts.Node | boolean | undefined;
  /** The run of the function that has the `try`. */
  readonly activation: Activation;
  /** Stands for a failure of what the source does not show, if the program is meant to do without that. */
  readonly failure: Condition;
  hasMetRisk?: boolean;
  readonly outer: Caught | undefined;
}

export interface Frame {
  readonly run: Interpreter;
  readonly activation: Activation;
  readonly environment: Environment;
  readonly self: Value;
  readonly home: Class | undefined;
  /** The nearest place in the user's own code. */
  readonly site: ts.Node;
  /** The conditions since the program began, and `when` those since the unit began. */
  readonly path: Path;
  readonly when: Condition;
  /** `eager` code runs at start-up or in a construction. A `probe` reads a method that nobody is known to call. */
  readonly mode: 'eager' | 'later' | 'probe';
  /** The path at the beginning of the code that runs later. What was born before that is not its own. */
  readonly begun: Path;
  /** The nearest `try` that has a `catch`. */
  readonly caught: Caught | undefined;
  /** A `try` of this unit falls back if an injection fails: anywhere in it, or at that one call. */
  readonly tolerated: ts.Node | boolean | undefined;
  /** This is a second run of code that runs often, or that may. */
  readonly again: 'surely' | 'maybe' | undefined;
  /** It is in a loop whose turns are not followed one by one. */
  readonly isLooping: boolean;
  /** How many calls of plain code it is inside. */
  readonly plainDepth: number;
  /** The calls that it is inside, the innermost first. */
  readonly callers: Caller | undefined;
  readonly isInScope: boolean;
  readonly module: string | undefined;
  readonly profile: string | undefined;
}

/** Like `{ ...frame, ...changes }`, but all frames get one shape in the JavaScript engine, which is faster to copy. */
export function changed(frame: Frame, changes: Partial<Frame>): Frame {
  const copy: Frame = {
    run: frame.run,
    activation: frame.activation,
    environment: frame.environment,
    self: frame.self,
    site: frame.site,
    path: frame.path,
    when: frame.when,
    mode: frame.mode,
    plainDepth: frame.plainDepth,
    begun: frame.begun,
    home: frame.home,
    caught: frame.caught,
    tolerated: frame.tolerated,
    again: frame.again,
    isLooping: frame.isLooping,
    callers: frame.callers,
    isInScope: frame.isInScope,
    module: frame.module,
    profile: frame.profile,
  };
  return Object.assign(copy, changes);
}

type Unplaced<E> = E extends Effect ? Omit<E, keyof Placed> : never;

export function emit(frame: Frame, effect: Unplaced<Effect>): void {
  const { site, tolerated, activation } = frame;
  const when = and(frame.when, hasNotThrown(frame));
  const isTolerated = tolerated === true || tolerated === site;
  step(10);
  const excuses = frame.caught?.excuses;
  const isDeliberate = isTolerated && (excuses === true || (excuses === site && effect.type === 'demand'));
  activation.unit.effects.push(
    Object.assign(effect, { site, when, isTolerated, isDeliberate, suspended: activation.suspended }),
  );
}

export function hasNotThrown({ caught }: Frame): Condition {
  let condition: Condition = true;
  for (let one = caught; one; one = one.outer) condition = and(condition, not(one.when));
  return condition;
}

export function emitCall(frame: Frame, unit: Unit, awaited: boolean): void {
  if (unit.isOpen || unit.effects.some(({ type }) => type !== 'pause')) emit(frame, { type: 'call', unit, awaited });
}

export function doubt(
  frame: Frame,
  code: Doubt['code'],
  message: string,
  more?: Pick<Doubt, 'hides' | 'needsLostKey' | 'remedy'>,
): void {
  if (expectationOf(frame.path.all) !== false) emit(frame, { type: 'doubt', code, message, ...more });
}

/** The program throws or exits here. */
export function abort({ caught, mode, path: { all, test }, run }: Frame, exits = false): void {
  if (mode === 'probe') return;
  if (exits || !caught) run.state.aborts.push(all);
  else if (mode === 'eager' && typeof test !== 'boolean' && test.isTelling) caught.when = or(caught.when, all);
}

/** What follows a `throw` or an exit does not come after an earlier stop. */
export function end(frame: Frame): void {
  if (frame.run.state.hasStopped) emit(frame, { type: 'end' });
}

/** Code that is not followed may throw here. */
export function mayThrow({ caught, mode, when }: Frame): void {
  if (caught && mode === 'eager' && expectationOf(when) !== false && !caught.hasMetRisk) {
    caught.hasMetRisk = true;
    caught.when = or(caught.when, caught.failure);
  }
}

/** Whether the entry has used up its steps. From then on no code is followed, and any key may have been registered. */
export function isOverworked(frame: Frame): boolean {
  if (!isPast(Stage.READING)) return false;
  frame.run.state.isCutOff = true;
  return true;
}

export function at(frame: Frame, node: ts.Node): Frame {
  return isLibrary(node.getSourceFile().fileName) ? frame : changed(frame, { site: node });
}

export function extend(outer: Path, test: Condition): Path {
  return test === true ? outer : { test, all: and(outer.all, test), depth: outer.depth + 1, outer };
}

export function branch(frame: Frame, test: Condition): Frame {
  step(5);
  return test === true ? frame : changed(frame, { path: extend(frame.path, test), when: and(frame.when, test) });
}

/** The conditions of a path that an earlier one was not under. */
export function since(earlier: Path, path: Path): Condition {
  let condition: Condition = true;
  for (let [mine, other, steps] = [path, earlier, 0]; mine !== other; steps++) {
    if (steps > 200) return maybe();
    if (other.depth > mine.depth) other = other.outer ?? ALWAYS;
    else [condition, mine] = [and(mine.test, condition), mine.outer ?? ALWAYS];
  }
  return condition;
}

/** A probe is no real call, so it leaves alone what was there before it. */
export function mayChange(born: Path, { mode, begun }: Frame): boolean {
  return mode !== 'probe' || since(born, begun) === true;
}

export function nested(frame: Frame): Frame {
  return changed(frame, { environment: { variables: new Map(), outer: frame.environment } });
}

export function declare(declaration: ts.Node, value: Value, frame: Frame): void {
  frame.environment.variables.set(declaration, { value, born: frame.path });
}

/** Runs `body` as a unit of its own. */
export function record<R>(unit: Unit, frame: Frame, body: (inner: Frame) => R): R {
  const { state } = frame.run;
  const before = state.wirings;
  const activation = { unit, results: [], suspended: false };
  state.budget.depth++;
  const result = body(changed(frame, { when: true, tolerated: false, isLooping: false, activation }));
  state.budget.depth--;
  unit.wires = state.wirings > before;
  unit.isOpen = false;
  return result;
}

/**
 * A unit for code that may run at any later time. It is recorded when it is first asked for, by which time the variables
 * that it reads have their values. `runs` stands for whether it ever does.
 */
export function recordLater(frame: Frame, runs: Subject | undefined, body: (inner: Frame) => unknown): () => Unit {
  const unit = createUnit(runs);
  let pending: [Frame, typeof body] | undefined = [frame, body];
  return () => {
    if (!pending) return unit;
    const [outer, work] = pending;
    pending = undefined;
    const path = extend(outer.path, runs ? is(runs) : true);
    const fresh = { callers: undefined, isInScope: false, again: undefined, caught: undefined, plainDepth: 0 };
    outer.run.state.overlap.aside(() => record(unit, changed(outer, { ...fresh, path, begun: path }), work));
    return unit;
  };
}

export function runOnce(
  known: Map<unknown, Shared>,
  key: unknown,
  frame: Frame,
  body: (inner: Frame) => unknown,
): void {
  // A file runs once. A module that is new in a second run of some code is as doubtful as that run.
  const again = known === frame.run.state.modules && frame.again === 'maybe' ? frame.again : undefined;
  const { all } = frame.path;
  let shared = known.get(key);
  if (shared && shared.asked !== true && !shared.asked.cases.includes(all)) shared.asked.cases.push(all);
  if (!shared) {
    known.set(key, (shared = { unit: { ...createUnit(), isShared: true }, asked: all === true || anyOf([all]) }));
    const mode = frame.mode === 'probe' ? 'later' : frame.mode;
    record(shared.unit, changed(frame, { path: extend(ALWAYS, shared.asked), mode, again, plainDepth: 0 }), body);
    frame.run.state.overlap.finishAll();
  }
  emitCall(frame, shared.unit, true);
}

export function idOf(value: unknown, { ids }: State): number {
  const id = ids.get(value) ?? ids.size;
  ids.set(value, id);
  return id;
}
