// What the checker knows of a value that the program would have at run time.
import type { ts } from 'ts-morph';
import { and, type Condition, is, maybe, not, or, probably, type Subject } from '../../model/conditions.js';
import { isPast, Stage, step } from '../../meter.js';
import type { Unread } from '../../project/resolution.js';
import type { Provider, Router, Unit } from '../../model/model.js';

/** The conditions under which some code runs, the innermost first. `all` is that all of them hold. */
export interface Path {
  readonly test: Condition;
  readonly all: Condition;
  readonly depth: number;
  readonly outer?: Path;
}

/** Something that can be changed. A change under a condition that its birth was not under leaves a choice of values. */
interface Mutable {
  readonly born: Path;
}

export interface Variable extends Mutable {
  value: Value;
}

/** Variables by their declaration. The outermost environment holds those of every file's top level. */
export interface Environment {
  readonly variables: Map<ts.Node, Variable>;
  readonly outer?: Environment;
  /** The call whose variables these are. */
  readonly caller?: Caller | undefined;
}

export interface Caller {
  readonly site: ts.Node;
  readonly callee?: ts.Node;
  readonly args: readonly Value[];
  readonly outer: Caller | undefined;
}

type Primitive = string | number | boolean | null | undefined;

/** A `soft` one came from something that code which was not followed may have changed. */
export interface Literal {
  readonly kind: 'literal';
  readonly value: Primitive;
  readonly soft: boolean;
}

/** A name that is no text, such as a token in a Map, stands for itself. */
export type Name = string | Value;

export interface Holder extends Mutable {
  readonly node: ts.Node;
  readonly properties: Map<Name, Value>;
  /** Its methods, with `this` bound to it. */
  bound?: Map<Closure, Closure>;
}

export interface Closure extends Holder {
  readonly kind: 'function';
  readonly node: ts.FunctionLikeDeclaration;
  readonly environment: Environment;
  /** Absent for a method that has not been taken from an object yet. */
  readonly self: Value | undefined;
  /** The class whose member it is, for `super`. */
  readonly home: Class | undefined;
  readonly isGetter: boolean;
  /** The function that `call` or `bind` made this one from. */
  readonly original?: Closure;
  /** The method as its class has it. */
  readonly method?: Closure;
  /** It may run in another scope than its caller's. */
  hasOwnScope?: boolean;
}

export interface Class extends Holder {
  readonly kind: 'class';
  readonly name: string;
  readonly node: ts.ClassLikeDeclaration;
  readonly environment: Environment;
  readonly base: Value | undefined;
  readonly prototype: Struct;
  /** What decorators left to be called for each instance: by field, and under the class's node for the whole. */
  readonly initializers: Map<ts.Node, List>;
  isShared?: boolean;
  /** tsyringe supplies its parameters. */
  isInjectable?: boolean;
  /** It takes the arguments that it is not given from tsyringe's global container. */
  isAutoInjectable?: boolean;
}

export interface Struct extends Holder {
  readonly kind: 'object';
  /** What it is an instance of. */
  readonly type?: Class;
  prototypeOf?: Class;
  /** It may have properties that are not known. */
  open: boolean;
  /** The input that has been spread into it, and has those. */
  input?: Opaque | undefined;
  role?: 'module' | 'root' | 'container';
  /** It is from a JSON file, and no code that is not followed has had it. */
  isJson?: boolean;
  /** The program has built it with `new`. */
  isPlain?: boolean;
  readonly caller?: Caller | undefined;
}

export interface Option {
  readonly value: Value;
  readonly when: Condition;
}

export interface List extends Mutable {
  readonly kind: 'array';
  readonly items: Option[];
  /** It is the `[]` that stands in for an absent list. */
  readonly isFallback?: boolean;
}

export interface Token {
  readonly kind: 'token';
  readonly name: string;
  readonly node: ts.Node;
  readonly hasComputedName: boolean;
  readonly multi: boolean;
  readonly isName?: boolean;
  isShared?: boolean;
  defaults: Provider[];
}

/** A value that is not looked into. An `external` one is a name from a package or the runtime, and may be a key. */
export interface Opaque extends Subject {
  readonly kind: 'unknown' | 'external';
  readonly name: string;
  readonly isSetting?: boolean;
  /** The code that it comes from. Without that, it may be anything of the project's own. */
  readonly unread?: Unread | undefined;
  /** The first expressions that have it as their value, which may tell its type. */
  uses?: ts.Node[];
  /** It was widened from these. */
  readonly holds?: readonly Value[] | undefined;
  /** A parameter of a function that is read with no caller. A `probe` is one that only the project's own code can call. */
  readonly parameter?: 'passed' | 'probe' | undefined;
  /** As the last argument of a call, it stands for any number. These are the ones that are known. */
  readonly rest?: List;
  /** What it is a member of. */
  readonly owner?: Opaque;
  /** It is what a package's function gives, as a middleware is. */
  readonly isMadeByPackage?: boolean;
  readonly router?: Router;
  /** What stands before each path that is added to the router, or `null` if that is computed. */
  readonly basePath?: string | null;
  /** The call that has made this schema. */
  readonly schema?: { readonly method: string; readonly parts: readonly Value[] };
  /** It is a variable's text, split into a list. */
  readonly isNames?: boolean;
  isInspected?: boolean;
  /** It is a symbol, with this description. */
  readonly symbolName?: string;
  /** It is a number above 0, or a symbol, and so is truthy. */
  readonly isPositive?: boolean;
  /** What has been derived from it, so that the same expression is the same subject. */
  parts?: Map<Name, Value>;
}

export type Key = Token | Class | (Opaque & { kind: 'external' });

export type Value =
  | Literal
  | Closure
  | Struct
  | List
  | Token
  | Class
  | Opaque
  | { readonly kind: 'union'; readonly options: readonly Option[] }
  | { readonly kind: 'promise'; readonly value: Value; readonly unit: Unit | undefined }
  | { readonly kind: 'namespace'; readonly symbol: ts.Symbol; readonly file: ts.SourceFile }
  | { readonly kind: 'service'; readonly key: Key }
  /** A function of portwire or of the language, whose effect the checker knows. */
  | { readonly kind: 'operation'; readonly name: string; readonly bound: readonly Value[] };

/** A wider choice is widened to one opaque value. One that is among no keys, and that no input decides, is widened early. */
export const MAX_OPTIONS = 256;
export const MAX_PLAIN_OPTIONS = 6;
const MAX_TEXT = 2000;

export const ALWAYS: Path = { test: true, all: true, depth: 0 };
export const UNDEFINED = literal(undefined);
/** What a property was before a conditional assignment made it. */
export const ABSENT = literal(undefined);

export function literal(value: Primitive, soft = false): Value {
  return typeof value === 'string' && value.length > MAX_TEXT ? unknown() : { kind: 'literal', value, soft };
}

export function unknown(fields?: Partial<Opaque>): Opaque {
  return { kind: 'unknown', name: '', ...fields };
}

/** A value that is made from an opaque one, in the way that `how` names. */
export function derived(from: Opaque, how: Name, fields?: Partial<Opaque>): Value {
  const { origin, variable, unread, holds } = from;
  const part =
    (from.parts ??= new Map<Name, Value>()).get(how) ?? unknown({ origin, variable, unread, holds, ...fields });
  from.parts.set(how, part);
  return part;
}

export function list(values: readonly Value[], born = ALWAYS): List {
  return { kind: 'array', items: values.map((value) => ({ value, when: true })), born };
}

export function struct(node: ts.Node, born: Path, properties?: Record<string, Value>): Struct {
  return { kind: 'object', node, born, properties: new Map(properties && Object.entries(properties)), open: false };
}

export function operation(name: string, ...bound: Value[]): Value {
  return { kind: 'operation', name, bound };
}

/** A promise is truthy whatever it is a promise of. */
export function promise(value: Value, unit?: Unit): Value {
  return { kind: 'promise', value: resolved(value), unit };
}

export function resolved(value: Value): Value {
  return mapOptions(value, (option) => (option.kind === 'promise' ? option.value : option));
}

export function optionsOf(value: Value): readonly Option[] {
  step(value.kind === 'union' ? value.options.length : 1);
  return value.kind === 'union' ? value.options : [{ value, when: true }];
}

export function union(all: readonly Option[]): Value {
  const [first] = all;
  if (all.length === 1 && first?.when === true && first.value.kind !== 'union') return first.value;
  const merged = new Map<unknown, Option>();
  for (const outer of all) {
    for (const { value, when: inner } of optionsOf(outer.value)) {
      const when = and(outer.when, inner);
      const id = value.kind === 'literal' && value !== ABSENT && !value.soft ? value.value : value;
      if (when !== false) merged.set(id, { value, when: or(merged.get(id)?.when ?? false, when) });
    }
  }
  const options = [...merged.values()];
  if (options.length > 3 && options.length > widthFor(options))
    return unknown({ holds: options.map(({ value }) => value) });
  return options.length > 1 ? { kind: 'union', options } : (options[0]?.value ?? UNDEFINED);
}

function widthFor(options: readonly Option[]): number {
  const isCoarse = isPast(Stage.DETAIL);
  const matters = ({ value, when }: Option): boolean =>
    value.kind === 'token' ||
    (typeof when !== 'boolean' && when.isTelling && (!isCoarse || value.kind === 'class' || 'role' in value));
  if (options.some(matters)) return MAX_OPTIONS;
  return isCoarse ? 3 : MAX_PLAIN_OPTIONS;
}

export function choose(condition: Condition, yes: Value, no: Value): Value {
  if (typeof condition === 'boolean') return condition ? yes : no;
  return union([
    { value: yes, when: condition },
    { value: no, when: not(condition) },
  ]);
}

/** One of these, and nothing tells which. */
export function oneOf(values: readonly Value[]): Value {
  if (values.length > (values[0]?.kind === 'token' ? MAX_OPTIONS : MAX_PLAIN_OPTIONS))
    return unknown({ holds: values });
  const choice = { why: 'under one of several keys' };
  return union(values.map((value, index) => ({ value, when: is(choice, index) })));
}

export function mapOptions(value: Value, change: (option: Value, when: Condition) => Value): Value {
  if (value.kind !== 'union') return change(value, true);
  return union(value.options.map((option) => ({ value: change(option.value, option.when), when: option.when })));
}

/** The condition under which the value passes a test. */
export function whenIs(value: Value, test: (option: Value) => Condition): Condition {
  const results = optionsOf(value).map((option) => test(option.value));
  if (results.every((result) => result === results[0])) return results[0] ?? false;
  return optionsOf(value).reduce(
    (all: Condition, { when }, index) => or(all, and(when, results[index] ?? false)),
    false,
  );
}

export function soften(value: Value): Value {
  return mapOptions(value, (option) => (option.kind === 'literal' ? literal(option.value, true) : option));
}

export function isNothing(value: Value): boolean {
  return value.kind === 'literal' && (value.value === undefined || value.value === null);
}

/** A property as the object holds it, with no getter called. */
export function propertyOf(owner: Value, name: string): Value {
  return (owner.kind === 'object' && owner.properties.get(name)) || UNDEFINED;
}

/** One of tsyringe's. */
export function isContainer(value: Value): boolean {
  return value.kind === 'object' && value.role === 'container';
}

export function isOpaque(value: Value): value is Opaque {
  return value.kind === 'unknown' || value.kind === 'external';
}

export function isKey(value: Value): value is Key {
  return value.kind === 'token' || value.kind === 'class' || (value.kind === 'external' && !value.variable);
}

export function textOf(value: Value | undefined): string | undefined {
  return value?.kind === 'literal' && !isNothing(value) ? String(value.value) : undefined;
}

/** A text that is optional: `null` if it is computed. */
export function optionalText(value: Value): string | null | undefined {
  return isNothing(value) ? undefined : (textOf(value) ?? null);
}

export function truthOf(value: Value): Condition {
  return whenIs(value, (option) => {
    if (option.kind === 'literal') return option.soft ? probably(!!option.value) : !!option.value;
    return !isOpaque(option) || !!option.isPositive || is(option);
  });
}

export function fromTruth(condition: Condition): Value {
  return choose(condition, literal(true), literal(false));
}

/** `null` and `undefined` count as equal, unless it `isStrict` and both values are known. */
export function equals(left: Value, right: Value, isStrict = false): Condition {
  if (optionsOf(left).length * optionsOf(right).length > MAX_OPTIONS) return maybe();
  const same = (a: Value, b: Value): Condition => {
    if (a.kind === 'literal' && b.kind === 'literal') {
      const truth = isStrict ? a.value === b.value : (a.value ?? null) === (b.value ?? null);
      return a.soft || b.soft ? probably(truth) : truth;
    }
    if (a === b || !isOpaque(a)) return a === b || (isOpaque(b) && same(b, a));
    if (a.isPositive && b.kind === 'literal' && !b.value) return false;
    return b.kind === 'literal'
      ? is(a, b.value ?? null)
      : truthOf(derived(a, b, isOpaque(b) ? {} : { origin: undefined }));
  };
  return whenIs(left, (a) => whenIs(right, (b) => same(a, b)));
}

/** The holder and those that it inherits from, the nearest first. */
export function lineOf(
  owner: Struct | Class | Closure,
  first = owner.kind === 'object' ? owner.type : undefined,
): Holder[] {
  const classes = new Set(owner.kind === 'class' ? [owner] : first ? [first] : []);
  for (const { base } of classes)
    for (const { value } of base ? optionsOf(base) : []) if (value.kind === 'class') classes.add(value);
  step(classes.size);
  return owner.kind === 'class' ? [...classes] : [owner, ...[...classes].map(({ prototype }) => prototype)];
}

export function withOwnScope(work: Value): Value {
  for (const { value } of optionsOf(work)) if (value.kind === 'function') value.hasOwnScope = true;
  return work;
}
