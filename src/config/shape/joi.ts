// Joi converts numbers and booleans itself. It copies its input before it looks for keys, so those come from `describe()`.
import { ANY, list, optional, section, type Shape, union } from './shape.js';

export interface JoiDescription {
  readonly type: string;
  readonly flags?: { readonly presence?: string; readonly default?: unknown };
  readonly keys?: Record<string, JoiDescription>;
  readonly renames?: { readonly from: unknown }[];
  readonly patterns?: { readonly rule: JoiDescription }[];
  readonly items?: JoiDescription[];
  readonly ordered?: JoiDescription[];
  readonly matches?: (Condition & { readonly schema?: JoiDescription })[];
  readonly whens?: Condition[];
}

interface Condition {
  readonly then?: JoiDescription;
  readonly otherwise?: JoiDescription;
  readonly switch?: Condition[];
}

/** In Joi all is optional unless it says otherwise, but a token's own section is not meant to be. */
export function readJoi(root: JoiDescription): Shape {
  return root.flags?.presence === 'optional' || root.flags?.default !== undefined ? read(root) : readType(root);
}

function read(description: JoiDescription): Shape {
  const shape = readType(description);
  return description.flags?.presence === 'required' ? shape : optional(shape);
}

/** Any branch of a condition may apply, so a section has the keys of all. */
function readType(description: JoiDescription): Shape {
  const all = withBranches(description);
  const objects = all.filter(({ type }) => type === 'object');
  const others = all.filter(({ type }) => type !== 'object').map(readOther);
  if (objects.length === 0) return union(others);
  const fields = new Map<string, JoiDescription>();
  for (const object of objects) {
    for (const { from } of object.renames ?? [])
      if (typeof from === 'string' && !fields.has(from)) fields.set(from, { type: 'any' });
    for (const [key, field] of Object.entries(object.keys ?? {})) {
      const known = fields.get(key);
      const isOwn = object === description;
      fields.set(key, isOwn ? field : { type: 'any', ...known, whens: [...(known?.whens ?? []), { then: field }] });
    }
  }
  return union([section(Object.fromEntries(fields), read, objects[0]?.patterns?.[0]?.rule), ...others]);
}

function readOther({ type, items, ordered = [], matches = [] }: JoiDescription): Shape {
  if (type === 'array') return list(ordered, items?.[0], read);
  if (type === 'alternatives') return union(matches.flatMap(({ schema }) => (schema ? [readType(schema)] : [])));
  return type === 'any' ? ANY : { kind: 'text', accepts: () => true };
}

function withBranches(description: JoiDescription): JoiDescription[] {
  const { whens = [], matches = [] } = description;
  const conditions = [...whens, ...matches].flatMap((one) => [one, ...(one.switch ?? [])]);
  const branches = conditions.flatMap(({ then, otherwise }) => [then ?? [], otherwise ?? []].flat());
  return [description, ...branches.flatMap(withBranches)];
}
