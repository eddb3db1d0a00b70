// Joi converts numbers and booleans itself. It copies its input before it looks for keys, so those come from `describe()`.
import { ANY, list, optional, section, type Shape, union } from './shape.js';

export interface JoiDescription {
  readonly type: string;
  readonly flags?: { readonly presence?: string };
  readonly keys?: Record<string, JoiDescription>;
  readonly renames?: { readonly from: unknown }[];
  readonly patterns?: { readonly rule: JoiDescription }[];
  readonly items?: JoiDescription[];
  readonly ordered?: JoiDescription[];
  readonly matches?: Partial<Record<'schema' | 'then' | 'otherwise', JoiDescription>>[];
}

export function readJoi(description: JoiDescription): Shape {
  const shape = readType(description);
  return description.flags?.presence === 'required' ? shape : optional(shape);
}

function readType({ type, keys, renames = [], patterns, items, ordered = [], matches = [] }: JoiDescription): Shape {
  if (type === 'array') return list(ordered, items?.[0], readJoi);
  if (type === 'alternatives')
    return union(
      matches.flatMap(({ schema, then, otherwise }) =>
        [schema, then, otherwise].flatMap((one) => (one ? readType(one) : [])),
      ),
    );
  if (type !== 'object') return type === 'any' ? ANY : { kind: 'text', accepts: () => true };
  const formerNames = renames.flatMap(({ from }) =>
    typeof from === 'string' ? [[from, { type: 'any' }] as const] : [],
  );
  return section({ ...Object.fromEntries(formerNames), ...keys }, readJoi, patterns?.[0]?.rule);
}
