// What the checker knows of a value that the program would have at run time.
import type { ts } from 'ts-morph';
import type { Provider, Unit } from './model.js';

/** Variables by their declaration. The outermost environment holds those of every file's top level. */
export interface Environment {
  readonly variables: Map<ts.Node, Value>;
  readonly outer?: Environment;
}

type Primitive = string | number | boolean | null | undefined;

/** A `soft` one came from something that may change, so no branch is ruled out by it. */
export interface Literal {
  readonly kind: 'literal';
  readonly value: Primitive;
  readonly soft: boolean;
}

export interface Closure {
  readonly kind: 'function';
  readonly node: ts.FunctionLikeDeclaration;
  readonly environment: Environment;
  readonly self: Value;
  /** The class whose member it is, for `super`. */
  readonly home?: Class | undefined;
}

export interface Class {
  readonly kind: 'class';
  readonly name: string;
  readonly node: ts.ClassLikeDeclaration;
  readonly environment: Environment;
  readonly base: Value | undefined;
  isShared?: boolean;
  /** Its static fields. */
  readonly properties: Map<string, Value>;
}

export interface Struct {
  readonly kind: 'object';
  readonly node: ts.Node;
  readonly properties: Map<string, Value>;
  /** What it is an instance of. */
  readonly type?: Class;
  /** It may have properties that are not known. */
  open: boolean;
  role?: 'module' | 'root';
}

export interface List {
  readonly kind: 'array';
  readonly items: Value[];
  /** The items are all there, at these positions. */
  exact: boolean;
}

export interface Token {
  readonly kind: 'token';
  readonly name: string;
  readonly node: ts.Node;
  readonly hasComputedName: boolean;
  readonly multi: boolean;
  isShared?: boolean;
  defaults: Provider[];
}

/** A name from a package or from the runtime. There is one object for each. */
export interface External {
  readonly kind: 'external';
  readonly name: string;
}

export type Key = Token | Class | External;

export type Value =
  | Literal
  | Closure
  | Struct
  | List
  | Key
  /** `foreign` is what a package returned: it can hold the project's own keys only if it was given them. */
  | { readonly kind: 'unknown'; readonly foreign: boolean }
  | { readonly kind: 'union'; readonly options: readonly Value[] }
  | { readonly kind: 'namespace'; readonly symbol: ts.Symbol }
  | { readonly kind: 'service'; readonly key: Key }
  /** A function of portwire or of the language, whose effect the checker knows. */
  | { readonly kind: 'operation'; readonly name: string; readonly bound: readonly Value[] };

/** The outcome of running a function or a provider. */
export interface Outcome {
  readonly unit: Unit;
  value: Value;
}

export const UNKNOWN: Value = { kind: 'unknown', foreign: false };
export const FOREIGN: Value = { kind: 'unknown', foreign: true };
export const UNDEFINED = literal(undefined);

export function literal(value: Primitive, soft = false): Literal {
  return { kind: 'literal', value, soft };
}

export function soften(value: Value): Value {
  return value.kind === 'literal' ? literal(value.value, true) : value;
}

export function list(items: Value[], exact = true): List {
  return { kind: 'array', items, exact };
}

export function operation(name: string, ...bound: Value[]): Value {
  return { kind: 'operation', name, bound };
}

export function optionsOf(value: Value): readonly Value[] {
  return value.kind === 'union' ? value.options : [value];
}

export function union(values: readonly Value[]): Value {
  const options = new Map<unknown, Value>();
  for (const value of values.flatMap(optionsOf)) {
    if (value.kind !== 'literal') options.set(value, value);
    else if (value.soft || !options.has(value.value)) options.set(value.value, value);
  }
  const [first = UNDEFINED] = options.values();
  return options.size > 1 ? { kind: 'union', options: [...options.values()] } : first;
}

export function isNothing(value: Value): boolean {
  return value.kind === 'literal' && (value.value === undefined || value.value === null);
}

export function isKey(value: Value): value is Key {
  return value.kind === 'token' || value.kind === 'class' || value.kind === 'external';
}

export function textOf(value: Value | undefined): string | undefined {
  return value?.kind === 'literal' && !isNothing(value) ? String(value.value) : undefined;
}

/** Whether a condition holds, if that is certain. */
export function truthOf(value: Value): boolean | undefined {
  if (value.kind === 'literal') return value.soft ? undefined : !!value.value;
  return ['function', 'class', 'token', 'array', 'object'].includes(value.kind) ? true : undefined;
}

/** What a loop over the value would see. An item that may be absent is a union with `undefined`. */
export function itemsOf(value: Value): Value[] {
  if (value.kind === 'array') return value.items;
  if (value.kind === 'union') return value.options.flatMap(itemsOf).map((item) => union([item, UNDEFINED]));
  return value.kind === 'literal' && typeof value.value !== 'string'
    ? []
    : [value === FOREIGN || value.kind === 'external' ? FOREIGN : UNKNOWN];
}
