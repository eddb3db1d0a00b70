// What a schema declares of its input: which keys it has, and which type each wants. The other files here read that from each library.

import { lettersAndDigits } from '../words.js';

export type Shape =
  /** It takes anything, or nothing is known of it. */
  | { readonly kind: 'anything' }
  /** The key may be left out. */
  | { readonly kind: 'absent' }
  | { readonly kind: 'number' | 'boolean' }
  | { readonly kind: 'literal'; readonly value: unknown }
  /** A string, or a type that JSON lacks, such as a date. In a union, `accepts` tells whether a variable's text is meant for it. */
  | { readonly kind: 'text'; readonly accepts: (text: string) => boolean }
  | Section
  | { readonly kind: 'list'; readonly item: (index: number) => Shape }
  | { readonly kind: 'union' | 'intersection'; readonly members: readonly Shape[] }
  /** The author's function chooses the schema by the input. */
  | { readonly kind: 'chosen'; readonly choose: (input: unknown) => Shape }
  | Preprocess;

/** The shapes inside are read on demand, since a schema may hold itself. */
export interface Section {
  readonly kind: 'section';
  readonly fields: ReadonlyMap<string, () => Shape>;
  /** For the other keys, as in a record. */
  readonly rest?: ((key: string) => Shape) | undefined;
}

/** The author's function gets the input, and `inner` its result. */
export interface Preprocess {
  readonly kind: 'preprocess';
  readonly fn: (input: unknown) => unknown;
  readonly inner: Shape;
  /** It stands for one key of a section's function, and gives what that has given for the key. */
  readonly isConstant?: boolean;
}

export const ANY: Shape = { kind: 'anything' };

export function union(members: readonly Shape[]): Shape {
  return { kind: 'union', members };
}

export function optional(shape: Shape): Shape {
  return union([shape, { kind: 'absent' }]);
}

export function oneOf(values: readonly unknown[]): Shape {
  return union(values.map((value) => (value === undefined ? { kind: 'absent' } : { kind: 'literal', value })));
}

export function nullable(shape: Shape): Shape {
  return union([shape, oneOf([null])]);
}

/** `read` gives the shape of a field or of `rest`. */
export function section<T>(fields: Readonly<Record<string, T>>, read: (schema: T) => Shape, rest?: T): Section {
  return {
    kind: 'section',
    fields: new Map(Object.entries(fields).map(([key, field]) => [key, () => read(field)])),
    rest: rest ? () => read(rest) : undefined,
  };
}

/** The keys that a record lists are spelt as an object's are. */
export function record(key: Shape, value: () => Shape): Section {
  const listed = (shape: Shape): string[] => {
    if (shape.kind === 'union') return shape.members.flatMap(listed);
    return shape.kind === 'literal' ? [String(shape.value)] : [];
  };
  return { kind: 'section', fields: new Map(listed(key).map((name) => [name, () => optional(value())])), rest: value };
}

export function list<T>(items: readonly T[], rest: T | undefined | null, read: (schema: T) => Shape): Shape {
  return {
    kind: 'list',
    item(index) {
      const item = items[index] ?? rest;
      return item ? read(item) : ANY;
    },
  };
}

/** Of the steps of a pipe, the first that says anything of the input counts. */
export function pipe(first: Shape, next: () => Shape): Shape {
  if (first.kind === 'anything') return next();
  if (first.kind === 'preprocess') return { ...first, inner: pipe(first.inner, next) };
  if (first.kind === 'union' && first.members.length === 1) return pipe(first.members[0] as Shape, next);
  return first.kind === 'section' ? withKeysOf(first, next()) : first;
}

/** A section may pass on keys that only the next step declares. */
function withKeysOf(first: Section, next: Shape): Section {
  if (next.kind === 'union') return next.members.reduce(withKeysOf, first);
  if (next.kind !== 'section') return first;
  const own = new Set([...first.fields.keys()].map(lettersAndDigits));
  const later = [...next.fields]
    .filter(([key]) => !own.has(lettersAndDigits(key)))
    .map(([key, field]) => [key, () => optional(pipe(first.rest?.(key) ?? ANY, field))] as const);
  return { ...first, fields: new Map([...first.fields, ...later]) };
}

/** For a part of a schema that is a Standard Schema itself. */
export function text(schema: unknown): Shape {
  const standard = (schema as { '~standard': { validate(value: unknown): unknown } })['~standard'];
  return {
    kind: 'text',
    accepts(value) {
      try {
        const result = standard.validate(value) as { issues?: unknown } | Promise<unknown>;
        if (!('then' in result)) return !result.issues;
        result.then(undefined, () => undefined);
      } catch {
        // The run of the whole schema reports that.
      }
      return true;
    },
  };
}
