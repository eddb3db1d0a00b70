import { ANY, list, nullable, oneOf, optional, pipe, record, section, type Shape, text, union } from './shape.js';

/** A schema, or an action in its pipe. */
export interface Valibot extends Record<'wrapped' | 'item' | 'key' | 'value', Valibot> {
  readonly kind: string;
  readonly type: string;
  readonly pipe?: Valibot[];
  readonly entries: Record<string, Valibot>;
  readonly rest?: Valibot;
  readonly items: Valibot[];
  readonly options: Valibot[];
  readonly literal: unknown;
  getter(input: unknown): Valibot;
  readonly operation: (input: unknown) => unknown;
}

export function readValibot(schema: Valibot): Shape {
  const later = schema.pipe?.slice(1) ?? [];
  const shape = later.reduce((before, step) => pipe(before, () => readStep(step)), readBase(schema));
  return 'fallback' in schema ? optional(shape) : shape;
}

function readStep(step: Valibot): Shape {
  if (step.kind === 'schema') return readValibot(step);
  if (step.type === 'transform') return { kind: 'preprocess', fn: step.operation, inner: ANY };
  if (step.type === 'to_boolean') return optional({ kind: 'boolean' });
  // Another transformation, such as parseJson, gives later steps something else than the input.
  return step.kind === 'transformation' ? { kind: 'text', accepts: () => true } : ANY;
}

function readBase(schema: Valibot): Shape {
  switch (schema.type) {
    case 'any':
    case 'unknown':
      return ANY;
    case 'number':
    case 'boolean':
      return { kind: schema.type };
    case 'null':
      return oneOf([null]);
    case 'undefined':
      return oneOf([undefined]);
    case 'literal':
      return oneOf([schema.literal]);
    case 'picklist':
    case 'enum':
      return oneOf(schema.options);
    case 'optional':
    case 'exact_optional':
    case 'undefinedable':
      return optional(readValibot(schema.wrapped));
    case 'nullable':
      return nullable(readValibot(schema.wrapped));
    case 'nullish':
      return optional(nullable(readValibot(schema.wrapped)));
    case 'non_optional':
    case 'non_nullable':
    case 'non_nullish':
      return readValibot(schema.wrapped);
    case 'lazy':
      return { kind: 'chosen', choose: (input) => readValibot(schema.getter(input)) };
    case 'object':
    case 'loose_object':
    case 'strict_object':
    case 'object_with_rest':
      return section(schema.entries, readValibot, schema.rest);
    case 'record':
      return record(readValibot(schema.key), () => readValibot(schema.value));
    case 'array':
      return list([], schema.item, readValibot);
    case 'tuple':
    case 'loose_tuple':
    case 'strict_tuple':
    case 'tuple_with_rest':
      return list(schema.items, schema.rest, readValibot);
    case 'union':
    case 'variant':
      return union(schema.options.map(readValibot));
    case 'intersect':
      return { kind: 'intersection', members: schema.options.map(readValibot) };
    default:
      return text(schema);
  }
}
