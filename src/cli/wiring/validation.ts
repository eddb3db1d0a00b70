// What a schema of zod or valibot lets through, so that a setting which it refuses is no branch of the program.
// A part of a schema that is not known here gives an opaque value, as any call of a package does.
import { and, type Condition, not, or } from '../conditions.js';
import { step } from '../meter.js';
import { HARMLESS } from '../source/resolution.js';
import { isEnvironment } from './environment.js';
import { abort, branch, type Frame } from './frame.js';
import {
  choose,
  equals,
  isOpaque,
  type Name,
  type Opaque,
  operation,
  optionsOf,
  promise,
  struct,
  truthOf,
  UNDEFINED,
  unknown,
  type Value,
} from './values.js';

interface Checked {
  readonly value: Value;
  readonly isValid: Condition;
  /** It is one value, which nothing transforms. The versions of zod give other defaults to other steps. */
  readonly keepsInput?: boolean;
}

const MAX_DEPTH = 20;
const PACKAGES = /^(zod|valibot)[./]/;
const PARSES = /^(safeP|p)arse(Async)?$/;
/** These refuse some values, and leave the others as they are. */
const NARROWS = /^(min|max|url|email|uuid|regex|startsWith|nonempty|describe|strict|strip|passthrough|readonly)$/;

/** Gives a schema, or what one has parsed. Any other call gives nothing. */
export function callSchemaPackage(callee: Opaque, args: readonly Value[], frame: Frame): Value | undefined {
  const receiver = callee.owner?.schema && callee.owner;
  // `portwire env` reads schemas of any package from their source.
  if (!(receiver ?? PACKAGES.test(callee.name)) || frame.run.relevance.followsVariables) return undefined;
  const method = callee.name.slice(callee.name.lastIndexOf('.') + 1);
  // zod chains its calls, and valibot nests them.
  const parts = receiver ? [receiver, ...args] : args;
  if (!PARSES.test(method)) return unknown({ origin: 'outside', unread: callee.unread, schema: { method, parts } });

  const [schema = UNDEFINED, input = UNDEFINED] = parts;
  const value = isSetting(input) ? parse(schema, input, frame) : undefined;
  if (!value) return undefined;
  const result = method.startsWith('safe') ? opaqueWith(Object.entries({ data: value, output: value })) : value;
  return method.endsWith('Async') ? promise(result) : result;
}

/** The program is taken to end if the schema refuses the input. */
export function parse(schema: Value, input: Value, frame: Frame): Value | undefined {
  const checked = check(schema, input, frame, 0);
  if (checked && typeof checked.isValid !== 'boolean') abort(branch(frame, not(checked.isValid)), true);
  return checked?.value;
}

function isSetting(input: Value): boolean {
  const parts = input.kind === 'object' ? [input, ...input.properties.values()] : [input];
  return parts.flatMap(optionsOf).some(({ value }) => isEnvironment(value) || (isOpaque(value) && value.variable));
}

function opaqueWith(parts: Iterable<readonly [Name, Value]>): Opaque {
  return unknown({ origin: 'outside', unread: HARMLESS, parts: new Map(parts) });
}

function check(schema: Value, input: Value, frame: Frame, depth: number): Checked | undefined {
  step(5);
  const inner = (part: Value, given = input): Checked | undefined => check(part, given, frame, depth + 1);
  if (depth > MAX_DEPTH) return undefined;
  if (schema.kind === 'object') return checkFields(schema.properties, input, frame, inner);
  if (!isOpaque(schema) || !schema.schema) return undefined;
  const { method, parts } = schema.schema;
  const [first = UNDEFINED, second = UNDEFINED] = parts;
  const isAbsent = equals(input, UNDEFINED);

  switch (method) {
    case 'string':
      return { value: input, isValid: not(isAbsent), keepsInput: true };
    case 'enum':
    case 'nativeEnum':
    case 'picklist':
    case 'literal': {
      const values = valuesIn(first);
      if (values.some(({ kind }) => kind !== 'literal')) return undefined;
      return { value: input, isValid: values.map((one) => equals(input, one)).reduce(or, false), keepsInput: true };
    }
    case 'object':
    case 'strictObject':
    case 'looseObject':
      return inner(first);
    case 'optional':
    case 'nullish':
    case 'default': {
      const present = inner(first);
      if (!present?.keepsInput || second.kind !== 'literal') return undefined;
      return { ...present, value: choose(isAbsent, second, present.value), isValid: or(isAbsent, present.isValid) };
    }
    case 'extend':
    case 'merge':
    case 'and':
    case 'intersection':
      return both(inner(first), inner(second));
    case 'or':
      return either([inner(first), inner(second)]);
    case 'union':
    case 'discriminatedUnion':
    case 'variant':
      return either(valuesIn(method === 'union' ? first : second).map((member) => inner(member)));
    case 'refine':
    case 'superRefine':
    case 'transform':
      return withCallback(method, inner(first), second, frame);
    default:
      return NARROWS.test(method) ? narrowed(inner(first)) : undefined;
  }
}

/** The items of a list, the members of an enum, or the value itself. */
function valuesIn(source: Value): Value[] {
  if (source.kind === 'array') return source.items.map(({ value, when }) => (when === true ? value : unknown()));
  return source.kind === 'object' && !source.open ? [...source.properties.values()] : [source];
}

function checkFields(
  shape: ReadonlyMap<Name, Value>,
  input: Value,
  frame: Frame,
  checkOne: (schema: Value, given: Value) => Checked | undefined,
): Checked {
  const fields = [...shape].map(([name, schema]) => ({
    name,
    ...checkOne(schema, frame.run.member(input, name, frame)),
  }));
  return {
    value: opaqueWith(fields.map(({ name, value = opaqueWith([]) }) => [name, value])),
    isValid: fields.map(({ isValid = true }) => isValid).reduce(and, true),
  };
}

function both(one: Checked | undefined, other: Checked | undefined): Checked | undefined {
  if (one?.value.kind !== 'unknown' || other?.value.kind !== 'unknown' || one.keepsInput) return undefined;
  const value = opaqueWith([...(one.value.parts ?? []), ...(other.value.parts ?? [])]);
  return { value, isValid: and(one.isValid, other.isValid) };
}

function either(members: (Checked | undefined)[]): Checked | undefined {
  if (!members.length || !members.every((member) => !!member)) return undefined;
  return members.reduceRight((rest, { value, isValid, keepsInput }) => ({
    value: keepsInput ? choose(isValid, value, rest.value) : chooseFields(isValid, value, rest.value),
    isValid: or(isValid, rest.isValid),
    keepsInput: !!keepsInput && !!rest.keepsInput,
  }));
}

function chooseFields(condition: Condition, yes: Value, no: Value): Value {
  if (yes.kind !== 'unknown' || no.kind !== 'unknown' || !yes.parts || !no.parts) return choose(condition, yes, no);
  const names = new Set([...yes.parts.keys(), ...no.parts.keys()]);
  const fieldOf = ({ parts }: Opaque, name: Name): Value => parts?.get(name) ?? UNDEFINED;
  return opaqueWith([...names].map((name) => [name, choose(condition, fieldOf(yes, name), fieldOf(no, name))]));
}

/** Which values pass is not known, so it is taken to be those that the program compares the setting with. */
function narrowed(checked: Checked | undefined): Checked | undefined {
  for (const { value } of checked?.keepsInput ? optionsOf(checked.value) : [])
    if (isOpaque(value)) value.isTyped = true;
  return checked;
}

function withCallback(
  method: string,
  checked: Checked | undefined,
  callback: Value,
  frame: Frame,
): Checked | undefined {
  if (!checked || checked.keepsInput) return method === 'transform' ? undefined : narrowed(checked);
  if (callback.kind !== 'function') return undefined;
  const context = struct(frame.site, frame.path, { addIssue: operation('refuse') });
  const result = frame.run.call(callback, [checked.value, context], frame);
  if (method === 'transform') return { value: result, isValid: checked.isValid };
  return method === 'refine' ? { ...checked, isValid: and(checked.isValid, truthOf(result)) } : checked;
}
