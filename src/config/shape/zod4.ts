// zod 4 has Standard JSON Schema only from 4.2 on, and not in zod/mini. It also throws on a `.catch` with a function or a
// bigint as a default, and hides `preprocess`. So this reads the definitions that zod documents for libraries.
import { ANY, list, nullable, oneOf, optional, pipe, record, section, type Shape, text, union } from './shape.js';

export interface Zod4 {
  readonly _zod: { readonly def: Definition };
}

interface Definition
  extends
    Record<'innerType' | 'element' | 'keyType' | 'valueType' | 'left' | 'right' | 'in' | 'out', Zod4>,
    Record<'options' | 'items', Zod4[]> {
  readonly type: string;
  readonly shape: Record<string, Zod4>;
  readonly catchall?: Zod4;
  readonly rest?: Zod4 | null;
  readonly values: unknown[];
  readonly entries: Record<string, unknown>;
  getter(): Zod4;
  transform(input: unknown, context: object): unknown;
}

export function readZod4(schema: Zod4): Shape {
  const { def } = schema._zod;
  switch (def.type) {
    case 'any':
    case 'unknown':
      return ANY;
    case 'number':
    case 'boolean':
      return { kind: def.type };
    case 'null':
      return oneOf([null]);
    case 'undefined':
      return oneOf([undefined]);
    case 'literal':
      return oneOf(def.values);
    case 'enum':
      return oneOf(enumValues(def.entries));
    case 'optional':
    case 'default':
    case 'prefault':
    case 'catch':
      return optional(readZod4(def.innerType));
    case 'nullable':
      return nullable(readZod4(def.innerType));
    case 'readonly':
    case 'nonoptional':
      return readZod4(def.innerType);
    case 'lazy':
      return readZod4(def.getter());
    case 'object':
      return section(def.shape, readZod4, def.catchall);
    case 'record':
      return record(readZod4(def.keyType), () => readZod4(def.valueType));
    case 'array':
      return list([], def.element, readZod4);
    case 'tuple':
      return list(def.items, def.rest, readZod4);
    case 'union':
      return union(def.options.map(readZod4));
    case 'intersection':
      return { kind: 'intersection', members: [readZod4(def.left), readZod4(def.right)] };
    case 'pipe':
      return pipe(readZod4(def.in), () => readZod4(def.out));
    case 'transform':
      return { kind: 'preprocess', fn: (input) => def.transform(input, { issues: [], addIssue: String }), inner: ANY };
    default:
      return text(schema);
  }
}

/** An enum of numbers also maps each number back to its name. */
export function enumValues(entries: Record<string, unknown>): unknown[] {
  return Object.values(entries).filter(
    (value) => typeof value === 'number' || typeof entries[String(value)] !== 'number',
  );
}
