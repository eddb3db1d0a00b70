// What each kind of schema in zod and valibot demands of its input, and what it gives. Any other kind is opaque.
import { and, type Condition, not, or } from '../../model/conditions.js';
import { step } from '../../meter.js';
import { HARMLESS } from '../../project/resolution.js';
import type { Frame } from '../../interpreter/frame.js';
import { KEEPS, makerOf, shapeOf } from './shapes.js';
import {
  choose,
  derived,
  equals,
  isOpaque,
  list,
  type Name,
  type Opaque,
  operation,
  optionsOf,
  struct,
  truthOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

interface Applied {
  readonly value: Value;
  /** The input is refused unless all of these hold. */
  readonly demands: readonly Condition[];
  /** The value is the input itself, or its default. */
  readonly isLeaf?: boolean;
}

const FORMATS = /^(url|httpUrl|email|uuid|hostname|jwt)$/;
/** These refuse some values, and leave the others much as they are. */
const NARROWS = /^((min|max)(Length)?|length|regex|(starts|ends)With|non[eE]mpty|trim|toLowerCase|brand)$/;

export function opaqueWith(parts: Iterable<readonly [Name, Value]>): Opaque {
  return unknown({ origin: 'outside', unread: HARMLESS, parts: new Map(parts) });
}

/** What a schema that is not known makes of a variable. Each parse of that variable gives the same. */
export function unreadResult(input: Value): Value | undefined {
  const variable = optionsOf(input).find(({ value }) => isOpaque(value) && value.variable)?.value;
  return variable && derived(variable as Opaque, 'parsed', { isTyped: true });
}

export function applySchema(schema: Value, input: Value, frame: Frame): Applied | undefined {
  const { budget } = frame.run.state;
  step(5);
  if (!budget.hasRoomForCall) return undefined;
  budget.depth++;
  const applied = apply(schema, input, frame);
  budget.depth--;
  return applied;
}

function apply(schema: Value, input: Value, frame: Frame): Applied | undefined {
  const inner = (part: Value): Applied | undefined => applySchema(part, input, frame);
  if (schema.kind === 'union') return either(schema.options.map(({ value, when }) => demanding(inner(value), when)));
  const shape = shapeOf(schema);
  if (shape) return applyShape(shape.fields, input, frame);
  const { method, parts } = makerOf(schema);
  if (!method) return undefined;
  const [first = UNDEFINED, second = UNDEFINED] = parts;
  const isAbsent = equals(input, UNDEFINED);
  const text = { value: input, demands: [not(isAbsent)], isLeaf: true };

  switch (method) {
    case 'string':
      return text;
    case 'enum':
    case 'nativeEnum':
    case 'picklist':
    case 'literal': {
      const values = valuesIn(first);
      if (values.some(({ kind }) => kind !== 'literal')) return undefined;
      return { ...text, demands: [values.map((one) => equals(input, one)).reduce(or, false)] };
    }
    case 'optional':
    case 'nullish':
    case 'default': {
      // The versions of zod differ in whether a default is transformed.
      const present = inner(first);
      if (!present?.isLeaf || second.kind !== 'literal') return undefined;
      const demands = present.demands.map((demand) => or(isAbsent, demand));
      return { value: choose(isAbsent, second, present.value), demands, isLeaf: true };
    }
    case 'and':
    case 'intersection':
      return both(inner(first), inner(second));
    case 'or':
      return either([inner(first), inner(second)]);
    case 'union':
    case 'discriminatedUnion':
    case 'variant':
      return either(valuesIn(method === 'union' ? first : second).map(inner));
    case 'pipe':
      return parts.slice(1).reduce((before, action) => withAction(before, action, frame), inner(first));
    default:
      // zod has a format both as a method of a string and by itself.
      return withStep(FORMATS.test(method) && !isOpaque(first) ? text : inner(first), method, second, frame);
  }
}

/** The items of a list, the members of an enum, or the value itself. */
function valuesIn(source: Value): Value[] {
  if (source.kind === 'array') return source.items.map(({ value, when }) => (when === true ? value : unknown()));
  return source.kind === 'object' && !source.open ? [...source.properties.values()] : [source];
}

function applyShape(shape: ReadonlyMap<Name, Value>, input: Value, frame: Frame): Applied {
  const fields = [...shape].map(([name, schema]) => {
    const given = frame.run.member(input, name, frame);
    const applied = applySchema(schema, given, frame);
    const unread = (): Value => unreadResult(given) ?? (isOpaque(given) ? given : opaqueWith([]));
    return { name, value: applied?.value ?? unread(), demands: applied?.demands ?? [] };
  });
  return {
    value: opaqueWith(fields.map(({ name, value }) => [name, value])),
    demands: fields.flatMap(({ demands }) => demands),
  };
}

function demanding(applied: Applied | undefined, ...more: Condition[]): Applied | undefined {
  return applied && { ...applied, demands: [...applied.demands, ...more] };
}

function fieldsOf({ value, isLeaf }: Applied): ReadonlyMap<Name, Value> | undefined {
  return !isLeaf && value.kind === 'unknown' ? value.parts : undefined;
}

function both(one: Applied | undefined, other: Applied | undefined): Applied | undefined {
  const [own, more] = [one && fieldsOf(one), other && fieldsOf(other)];
  if (!one || !other || !own || !more) return undefined;
  return { value: opaqueWith([...own, ...more]), demands: [...one.demands, ...other.demands] };
}

function either(members: (Applied | undefined)[]): Applied | undefined {
  if (!members.length || !members.every((member) => !!member)) return undefined;
  return members.reduceRight((rest, one) => {
    const fits = one.demands.reduce(and, true);
    const [own, others] = [fieldsOf(one), fieldsOf(rest)];
    const names = own && others && [...new Set([...own.keys(), ...others.keys()])];
    const field = (name: Name): Value => choose(fits, own?.get(name) ?? UNDEFINED, others?.get(name) ?? UNDEFINED);
    return {
      value: names ? opaqueWith(names.map((name) => [name, field(name)])) : choose(fits, one.value, rest.value),
      demands: [or(fits, rest.demands.reduce(and, true))],
      isLeaf: !!one.isLeaf && !!rest.isLeaf,
    };
  });
}

/** One step of valibot's `pipe`. Its `check` is zod's `refine`. */
function withAction(before: Applied | undefined, action: Value, frame: Frame): Applied | undefined {
  const { method, parts } = makerOf(action);
  const [argument = UNDEFINED] = parts;
  if (method === 'forward') return withAction(before, argument, frame);
  return withStep(before, method === 'check' ? 'refine' : method, argument, frame);
}

function withStep(before: Applied | undefined, method: string, callback: Value, frame: Frame): Applied | undefined {
  if (!before || KEEPS.test(method)) return before;
  if (NARROWS.test(method) || FORMATS.test(method)) return narrowed(before);
  if (callback.kind !== 'function') return undefined;
  const issues = list([], frame.path);
  const context = struct(frame.site, frame.path, {
    value: before.value,
    issues,
    addIssue: operation('append', issues),
  });
  if (method === 'transform' && !before.isLeaf)
    return { ...before, value: frame.run.call(callback, [before.value, context], frame) };
  if (method === 'refine') return demanding(narrowed(before), truthOf(frame.run.call(callback, [before.value], frame)));
  if (method !== 'superRefine' && method !== 'check') return undefined;
  frame.run.call(callback, method === 'check' ? [context] : [before.value, context], frame);
  return demanding(narrowed(before), ...issues.items.map(({ when }) => not(when)));
}

function narrowed(applied: Applied): Applied {
  for (const { value } of applied.isLeaf ? optionsOf(applied.value) : []) if (isOpaque(value)) value.isNarrowed = true;
  return applied;
}
