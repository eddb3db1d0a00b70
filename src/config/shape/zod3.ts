import { ANY, list, nullable, oneOf, optional, pipe, record, section, type Shape, text, union } from './shape.js';
import { enumValues } from './zod4.js';

export interface Zod3 {
  readonly _def: Definition;
}

interface Definition
  extends
    Record<
      'innerType' | 'type' | 'schema' | 'catchall' | 'keyType' | 'valueType' | 'left' | 'right' | 'in' | 'out',
      Zod3
    >,
    Record<'options' | 'items', Zod3[]> {
  readonly typeName: string;
  readonly rest: Zod3 | null;
  readonly value: unknown;
  readonly values: Record<string, unknown>;
  readonly effect: { readonly type: string; transform(input: unknown, context: object): unknown };
  shape(): Record<string, Zod3>;
  getter(): Zod3;
}

export function readZod3(schema: Zod3): Shape {
  const def = schema._def;
  switch (def.typeName) {
    case 'ZodAny':
    case 'ZodUnknown':
      return ANY;
    case 'ZodNumber':
      return { kind: 'number' };
    case 'ZodBoolean':
      return { kind: 'boolean' };
    case 'ZodNull':
      return oneOf([null]);
    case 'ZodUndefined':
      return oneOf([undefined]);
    case 'ZodLiteral':
      return oneOf([def.value]);
    case 'ZodEnum':
      return oneOf(Object.values(def.values));
    case 'ZodNativeEnum':
      return oneOf(enumValues(def.values));
    case 'ZodOptional':
    case 'ZodDefault':
    case 'ZodCatch':
      return optional(readZod3(def.innerType));
    case 'ZodNullable':
      return nullable(readZod3(def.innerType));
    case 'ZodReadonly':
      return readZod3(def.innerType);
    case 'ZodBranded':
      return readZod3(def.type);
    case 'ZodLazy':
      return readZod3(def.getter());
    case 'ZodObject':
      return section(def.shape(), readZod3, def.catchall);
    case 'ZodRecord':
      return record(readZod3(def.keyType), () => readZod3(def.valueType));
    case 'ZodArray':
      return list([], def.type, readZod3);
    case 'ZodTuple':
      return list(def.items, def.rest, readZod3);
    case 'ZodUnion':
    case 'ZodDiscriminatedUnion':
      return union(def.options.map(readZod3));
    case 'ZodIntersection':
      return { kind: 'intersection', members: [readZod3(def.left), readZod3(def.right)] };
    case 'ZodPipeline':
      return pipe(readZod3(def.in), () => readZod3(def.out));
    case 'ZodEffects':
      return readEffect(def);
    default:
      return text(schema);
  }
}

function readEffect({ effect, schema }: Definition): Shape {
  const inner = readZod3(schema);
  const fn = (input: unknown): unknown => effect.transform(input, { path: [], addIssue: String });
  if (effect.type === 'preprocess') return { kind: 'preprocess', fn, inner };
  return effect.type === 'transform' ? pipe(inner, () => ({ kind: 'preprocess', fn, inner: ANY })) : inner;
}
