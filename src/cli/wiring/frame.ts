// Where the interpreter is in a program. Its parts call one another through `Interpreter`, and so import no circle.
import type { ts } from 'ts-morph';
import { isLibrary } from '../source/library.js';
import type { Project, Referent } from '../source/project.js';
import { type Branch, createUnit, type DoubtCode, type Effect, type Provider, type Unit } from './model.js';
import type { Class, Environment, Key, Outcome, Struct, Value } from './values.js';

/** `maybe`: on some ways through, the code after it is skipped. */
export type Completion = 'normal' | 'maybe' | 'exit';

/** Absent arguments are those of a caller that is not known. */
export type Arguments = readonly Value[] | undefined;

export interface Interpreter {
  readonly project: Project;
  readonly state: State;
  evaluate(node: ts.Node, frame: Frame): Value;
  execute(statements: readonly ts.Statement[], frame: Frame): Completion;
  bind(
    declaration: ts.BindingElement | ts.VariableDeclaration | ts.ParameterDeclaration,
    value: Value | undefined,
    frame: Frame,
  ): void;
  /** Calls or constructs. Which of the two follows from the callee. */
  call(callee: Value, args: Arguments, frame: Frame, awaited?: boolean): Value;
  operate(name: string, args: readonly Value[], frame: Frame, awaited: boolean): Value;
  member(owner: Value, name: string | undefined, frame: Frame): Value;
  /** Notes that code which is not followed now has the value, and may call whatever is in it. */
  escape(value: Value, frame: Frame, how?: 'present' | 'handed'): void;
  read(referent: Referent, frame: Frame): Value;
  importFile(file: ts.SourceFile, frame: Frame): void;
}

/** All that one run over one entry has found so far. */
export class State {
  readonly globals: Environment = { variables: new Map() };
  readonly files = new Map<ts.SourceFile, Unit>();
  readonly externals = new Map<string, Value>();
  readonly calls = new Map<Value, Map<string, Outcome>>();
  readonly callsAt = new Map<ts.Node, number>();
  readonly escaped = new Map<string, () => Unit>();
  readonly ids = new Map<unknown, number>();
  readonly providers = new Map<Key, Provider[]>();
  readonly sharedTokens = new Map<string, Value>();
  readonly results = new Map<Provider, Value>();
  readonly modules = new Set<Struct>();
  /** Loaded modules whose hooks no start has run yet. */
  readonly unstarted: Struct[] = [];
  readonly stack: ts.Node[] = [];
  /** These grow with each registration, and with each value that has an identity: such calls are never shared. */
  wirings = 0;
  creations = 0;
  epoch = 0;
  hasUsedRoot = false;
  /** The profile of this run, and those that the entry may choose. */
  profile: string | undefined;
  readonly profiles = new Set<string>();

  /** `isForced`: the user asked for the profile, so it also replaces one that the entry names. */
  constructor(
    readonly chosen: string | undefined,
    readonly isForced: boolean,
  ) {}
}

/** One run of a function's body. */
export interface Activation {
  readonly unit: Unit;
  readonly returns: Value[];
  /** The keys that it has asked `isRegistered` about. */
  readonly guarded: Set<Key>;
  suspended: boolean;
  /** What `super(...)` does. */
  initialize?: (args: Arguments, frame: Frame) => void;
}

export interface Frame {
  readonly run: Interpreter;
  readonly activation: Activation;
  readonly environment: Environment;
  readonly self: Value;
  readonly home: Class | undefined;
  /** The nearest place in the user's own code. */
  readonly site: ts.Node;
  /** A call that has a `try` all to itself, and so is expected to fail at times. */
  readonly tolerated?: ts.Node | undefined;
  readonly conditional: boolean;
  readonly branch: Branch | undefined;
  /** This code runs at start-up or in a construction, where it matters when a service's method injects. */
  readonly eager: boolean;
  readonly module: string | undefined;
  readonly profile: string | undefined;
}

type Unplaced<E> = E extends Effect ? Omit<E, 'site' | 'conditional' | 'suspended'> : never;

export function emit<E extends Unplaced<Effect>>(
  frame: Frame,
  effect: E,
): E & Pick<Effect, 'site' | 'conditional' | 'suspended'> {
  const placed = Object.assign(effect, {
    site: frame.site,
    conditional: frame.conditional,
    suspended: frame.activation.suspended,
  });
  frame.activation.unit.effects.push(placed);
  return placed;
}

export function doubt(frame: Frame, code: DoubtCode, message: string, hides?: 'registration' | 'injection'): void {
  emit(frame, { type: 'doubt', code, message, hides });
}

export function at(frame: Frame, node: ts.Node): Frame {
  return isLibrary(node.getSourceFile().fileName) ? frame : { ...frame, site: node };
}

export function branch(frame: Frame, why = 'under a condition'): Frame {
  return { ...frame, conditional: true, branch: { why } };
}

export function nested(frame: Frame): Frame {
  return { ...frame, environment: { variables: new Map(), outer: frame.environment } };
}

/** Runs `body` as a unit of its own. */
export function record(unit: Unit, frame: Frame, body: (inner: Frame) => Value): Value {
  const { state } = frame.run;
  const before = state.wirings;
  const value = body({
    ...frame,
    conditional: false,
    activation: { unit, returns: [], guarded: new Set(), suspended: false },
  });
  unit.wires = state.wirings > before;
  return value;
}

/** A unit that is recorded when it is first asked for, by which time the variables that it reads have their values. */
export function recordLater(frame: Frame, body: (inner: Frame) => Value): () => Unit {
  let unit: Unit | undefined;
  return () => {
    if (!unit) record((unit = createUnit()), frame, body);
    return unit;
  };
}

export function idOf(value: unknown, { ids }: State): number {
  const id = ids.get(value) ?? ids.size;
  ids.set(value, id);
  return id;
}
