// The fields of an object's schema, after `extend`, `pick`, `partial` and the like.
import { step } from '../../meter.js';
import { isOpaque, type Name, textOf, unknown, type Value } from '../../interpreter/values/values.js';

export interface Shape {
  readonly fields: ReadonlyMap<Name, Value>;
  /** It may have more. */
  readonly isOpen: boolean;
}

/** These change nothing that matters here. */
export const KEEPS = /^(describe|description|meta|strict|strip|passthrough|loose|readonly)$/;
const MAKES_OBJECT = /^(object|(strict|loose)Object|type)$/;
const EXTENDS = /^(extend|safeExtend|merge)$/;
const CHOOSES = /^(pick|omit|partial|required)$/;
const MAX_DEPTH = 100;

/** The call of a package that has made the value, if it is a schema. */
export function makerOf(value: Value | undefined): { method: string; parts: readonly Value[] } {
  return (value && isOpaque(value) && value.schema) || { method: '', parts: [] };
}

/** Whether a call of this name decides which fields its result has. */
export function makesShape(method: string): boolean {
  return MAKES_OBJECT.test(method) || EXTENDS.test(method) || CHOOSES.test(method);
}

export function shapeOf(schema: Value | undefined, depth = 0): Shape | undefined {
  step();
  if (schema?.kind === 'object') return { fields: schema.properties, isOpen: schema.open };
  const { method, parts } = makerOf(schema);
  const hasFields = makesShape(method) || KEEPS.test(method);
  const own = hasFields && depth < MAX_DEPTH ? shapeOf(parts[0], depth + 1) : undefined;
  if (!own || MAKES_OBJECT.test(method) || KEEPS.test(method)) return own;
  if (EXTENDS.test(method)) {
    const more = shapeOf(parts[1], depth + 1);
    return more && { fields: new Map([...own.fields, ...more.fields]), isOpen: own.isOpen || more.isOpen };
  }

  const chosen = namesIn(parts.slice(1));
  if (!chosen) return undefined;
  const fields = [...own.fields].flatMap(([name, field]): [Name, Value][] => {
    const isChosen = parts.length === 1 || chosen.includes(name);
    if (method === 'pick' || method === 'omit') return isChosen === (method === 'pick') ? [[name, field]] : [];
    const change = method === 'partial' ? 'optional' : 'nonoptional';
    return [[name, isChosen ? unknown({ origin: 'outside', schema: { method: change, parts: [field] } }) : field]];
  });
  return { ...own, fields: new Map(fields) };
}

/** zod takes `{ port: true }`, valibot `['port']`, and arktype `'port'`. */
function namesIn(args: readonly Value[]): Name[] | undefined {
  const names = args.flatMap((one): (Name | undefined)[] => {
    if (one.kind === 'object') return one.open ? [undefined] : [...one.properties.keys()];
    return one.kind === 'array' ? one.items.map(({ value }) => textOf(value)) : [textOf(one)];
  });
  return names.every((name) => name !== undefined) ? names : undefined;
}
