// The keys of a schema, and which of them it can do without. Only `portwire env` asks.
import { step } from '../../meter.js';
import { makerOf, makesShape, shapeOf } from './shapes.js';
import { UNDEFINED, type Value } from '../../interpreter/values/values.js';

export interface Field {
  /** Empty for a schema of one value. */
  readonly keys: readonly string[];
  /** It is `unclear` if only some members of a union need it, or if code that is not read decides. */
  readonly need: 'required' | 'optional' | 'default' | 'unclear';
  /** There may be keys below these: in a schema that is not `known`, or in one whose keys are `open`. */
  readonly extent: 'known' | 'not known' | 'open';
}

/** The packages whose schemas are read. Some packages hand on zod's `z`. */
export const SCHEMA_PACKAGES = /^(zod|valibot|arktype|envalid|astro\/zod)[./]|^[^.]+\.z\./;

const HAS_OPEN_KEYS = /^(record|lazy|catchall|objectWithRest)$/;
const IS_LIST = /^(array|tuple|set|map)$/;
const REFINES = /^(refine|superRefine|check|forward|narrow)$/;
const MAX_DEPTH = 100;

const OPEN: Field[] = [{ keys: [], need: 'unclear', extent: 'open' }];
const NOT_KNOWN: Field[] = [{ keys: [], need: 'unclear', extent: 'not known' }];

function leaf(need: Field['need']): Field[] {
  return [{ keys: [], need, extent: 'known' }];
}

/** What stands for a schema here: a plain `object` of schemas, or also a `text`, as in arktype. */
export function keysOfSchema(schema: Value, allows?: 'object' | 'text', depth = 0): Field[] {
  step(5);
  if (depth > MAX_DEPTH) return NOT_KNOWN;
  const { method, parts } = makerOf(schema);
  const [first = UNDEFINED, second = UNDEFINED] = parts;
  const isArkType = allows === 'text' || isOfArkType(schema);
  const of = (part: Value, inner = allows): Field[] => keysOfSchema(part, isArkType ? 'text' : inner, depth + 1);

  if (schema.kind === 'union') return neediest(schema.options.flatMap(({ value }) => of(value)));
  if (schema.kind === 'literal' && isArkType) return leaf(needInText(String(schema.value)));
  const shape = method || allows ? shapeOf(schema) : undefined;
  if (shape) {
    const fields = [...shape.fields].flatMap(([name, field]) => {
      if (typeof name !== 'string') return OPEN;
      // arktype has a spread, and a rule for other keys.
      if (name === '...' || name === '+') return name === '+' ? [] : of(field);
      const inner = name.endsWith('?') ? withNeed('optional', of(field, 'object')) : of(field, 'object');
      return inner.map((one) => ({ ...one, keys: [name.replace(/\?$/, ''), ...one.keys] }));
    });
    return shape.isOpen ? [...fields, ...OPEN] : fields;
  }
  if (!method) return NOT_KNOWN;
  if (HAS_OPEN_KEYS.test(method)) return OPEN;
  if (IS_LIST.test(method)) return leaf('required');

  switch (method) {
    case 'preprocess':
      return unclearIf('required', of(second));
    case 'undefined':
      return leaf('optional');
    // The versions of zod differ in whether it may be absent.
    case 'coerce.boolean':
      return leaf('unclear');
    case 'optional':
    case 'exactOptional':
    case 'nullish':
      return parts.length > 1 ? withDefault(second, of(first)) : withNeed('optional', of(first));
    case 'default':
    case '_default':
    case 'prefault':
      return withDefault(second, of(first));
    case 'catch':
    case 'fallback':
      return withNeed('default', of(first));
    case 'nonoptional':
    case 'nonOptional':
      return of(makerOf(first).method === 'optional' ? (makerOf(first).parts[0] ?? first) : first);
    case 'or':
    case 'union':
    case 'discriminatedUnion':
    case 'variant':
      return unite(membersOf(/^(or|union)$/.test(method) ? parts : [second]).map((one) => of(one)));
    case 'and':
    case 'intersect':
    case 'intersection':
      return membersOf(parts).flatMap((one) => of(one));
    case 'type':
      return of(first);
    default:
      if (makesShape(method)) return OPEN;
      if (!makerOf(first).method) return leaf(needInOptions(first));
      // A refinement or a later schema may demand what is optional.
      return REFINES.test(method) || (method === 'pipe' && parts.slice(1).some(mayDemand))
        ? unclearIf('optional', of(first))
        : of(first);
  }
}

function mayDemand(later: Value): boolean {
  const { method } = makerOf(later);
  return REFINES.test(method) || method === 'string';
}

/** envalid has these among its options. */
function needInOptions(options: Value): Field['need'] {
  if (options.kind !== 'object' || !options.properties.has('default')) return 'required';
  return options.properties.has('requiredWhen') ? 'unclear' : 'default';
}

function isOfArkType(schema: Value): boolean {
  let maker = makerOf(schema);
  for (let links = 0; maker.method && maker.method !== 'type' && links < MAX_DEPTH; links++)
    maker = makerOf(maker.parts[0]);
  return maker.method === 'type';
}

/** As in `'number = 3'` and `'string?'`. */
function needInText(text: string): Field['need'] {
  if (/^[^/'"]*[^<>=/'"]=(?!=)| = /.test(text)) return 'default';
  return text.endsWith('?') ? 'optional' : 'required';
}

function membersOf(parts: readonly Value[]): Value[] {
  return parts.flatMap((part) => (part.kind === 'array' ? part.items.map(({ value }) => value) : [part]));
}

function withNeed(need: Field['need'], fields: Field[]): Field[] {
  return fields.map((field) => (field.need === 'default' ? field : { ...field, need }));
}

/** The default of a section serves only the keys that it has. */
function withDefault(given: Value, fields: Field[]): Field[] {
  const lacks = ([key]: readonly string[]): boolean =>
    key !== undefined && given.kind === 'object' && !given.open && !given.properties.has(key);
  return fields.map((field) => (lacks(field.keys) ? field : { ...field, need: 'default' }));
}

function unclearIf(need: Field['need'], fields: Field[]): Field[] {
  return fields.map((field) => (field.need === need ? { ...field, need: 'unclear' } : field));
}

function nameOf({ keys, extent }: Field): string {
  return [extent, ...keys].join('.');
}

/** Of schemas that the program chooses between, the one counts that needs a key most. */
function neediest(fields: Field[]): Field[] {
  const rank = ({ need }: Field): number => ['default', 'optional', 'unclear', 'required'].indexOf(need);
  return [...new Map(fields.toSorted((a, b) => rank(a) - rank(b)).map((one) => [nameOf(one), one])).values()];
}

export function canBeAbsent({ need }: Field): boolean {
  return need === 'optional' || need === 'default';
}

/** A key is required only if each member requires it. One value can be absent if any member allows that. */
function unite(members: Field[][]): Field[] {
  const byName = new Map(members.flat().map((field) => [nameOf(field), field]));
  const isOptional = members.some((fields) => fields.some((one) => !one.keys.length && canBeAbsent(one)));
  return [...byName].map(([name, field]) => {
    const all = members.map((fields) => fields.find((one) => nameOf(one) === name));
    if (isOptional || all.every((one) => !one || canBeAbsent(one))) return { ...field, need: 'optional' };
    return { ...field, need: all.every((one) => one?.need === 'required') ? 'required' : 'unclear' };
  });
}
