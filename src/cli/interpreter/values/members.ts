// Reading and writing properties.
import { ts } from 'ts-morph';
import { and, type Condition, expectationOf, not, or } from '../../model/conditions.js';
import { isPast, Stage, step } from '../../meter.js';
import { carriesKey } from './contents.js';
import { isEnvironment, readVariable } from '../../packages/node/environment.js';
import { branch, type Frame, isOverworked, mayChange } from '../frame.js';
import { append, isExact, itemAt } from './lists.js';
import { settle } from '../../packages/portwire/providers.js';
import { shapeOf } from '../../packages/schemas/shapes.js';
import {
  ABSENT,
  ALWAYS,
  choose,
  type Class,
  type Closure,
  derived,
  equals,
  type Holder,
  isContainer,
  isKey,
  isNothing,
  isOpaque,
  lineOf,
  type List,
  literal,
  mapOptions,
  MAX_OPTIONS,
  MAX_PLAIN_OPTIONS,
  type Name,
  type Opaque,
  operation,
  optionsOf,
  soften,
  type Struct,
  struct,
  UNDEFINED,
  union,
  unknown,
  type Value,
  whenIs,
} from './values.js';
import { builtIn, external, stored } from '../variables.js';

const OTHERS = unknown();

export function closure(
  node: ts.FunctionLikeDeclaration,
  { environment, home, path }: Frame,
  self: Value | undefined,
): Closure {
  return {
    kind: 'function',
    node,
    environment,
    self,
    home,
    born: path,
    properties: new Map(),
    isGetter: ts.isGetAccessor(node),
  };
}

/** What `bind` gives. */
export function withThis(value: Value, self: Value): Value {
  const takesThis =
    value.kind === 'function' && !ts.isArrowFunction(value.node) && !isNothing(self) && value.self !== self;
  return takesThis ? { ...value, self, original: value.original ?? value } : value;
}

export function propertyName(name: ts.PropertyName, frame: Frame): Name {
  return ts.isComputedPropertyName(name) ? nameOf(frame.run.evaluate(name.expression, frame)) : name.text;
}

function nameOf(value: Value): Name {
  if (value.kind === 'literal') return String(value.value);
  return value.kind === 'union' || value.kind === 'service' ? unknown({ holds: [value] }) : value;
}

export function member(owner: Value, given: Name, frame: Frame): Value {
  step(5);
  if ((owner.kind === 'union' || typeof given !== 'string') && isOverworked(frame)) return unknown();
  if (owner.kind === 'union') {
    // A cache is not expected to have lost its value, and reading from nothing would throw.
    const present = owner.options.filter(({ value, when }) => !isNothing(value) || expectationOf(when) !== false);
    return mapOptions(union(present), (option, when) => member(option, given, branch(frame, when)));
  }
  const key = typeof given === 'string' ? given : settle(given, frame);
  if (typeof key !== 'string' && key.kind === 'union') return mapOptions(key, (option) => member(owner, option, frame));
  // Code that runs later may find any other text in a variable that changes.
  const isShifting = typeof key !== 'string' && key.kind === 'literal' && key.soft && frame.mode !== 'eager';
  const name = typeof key === 'string' ? key : isShifting ? unknown() : nameOf(key);
  const method = (prefix: string): Value | undefined => {
    const found = typeof name === 'string' ? builtIn(prefix + name, frame) : undefined;
    return found && operation('call', found, UNDEFINED, owner);
  };

  if (isEnvironment(owner) && !(owner.kind === 'object' && owner.properties.has(name))) readVariable(name, frame);
  switch (owner.kind) {
    case 'object':
    case 'class':
    case 'function':
      return (owner.kind === 'function' ? method('function.') : undefined) ?? ofHolder(owner, name, frame);
    case 'array':
      return method('array.') ?? ofList(owner, name);
    case 'promise':
      return method('promise.') ?? unknown({ holds: [owner] });
    case 'operation':
      return method('function.') ?? unknown();
    case 'token':
      return name === 'symbol' ? owner : name === 'name' && !owner.hasComputedName ? literal(owner.name) : unknown();
    case 'literal':
      if (typeof owner.value !== 'string') return isNothing(owner) ? literal(undefined, owner.soft) : unknown();
      return name === 'length'
        ? literal(owner.value.length, owner.soft)
        : typeof name === 'string'
          ? operation('text', owner, literal(name))
          : unknown();
    case 'namespace': {
      const { project } = frame.run;
      const read = (one: string): Value | undefined => {
        const referent = project.exportsOf(owner.symbol)(one);
        return referent && frame.run.read(referent, frame);
      };
      return typeof name === 'string'
        ? (read(name) ?? soften(UNDEFINED))
        : lookUp(project.exportNames(owner.symbol), name, owner, frame);
    }
    case 'service': {
      const found = member(settle(owner, frame), name, frame);
      return frame.mode === 'eager'
        ? found
        : mapOptions(found, (one) => (one.kind === 'function' ? operation('method', owner, one) : one));
    }
    default: {
      const shape = owner.schema && (name === 'shape' || name === 'entries') && shapeOf(owner);
      if (shape) return { ...struct(frame.site, frame.path), properties: new Map(shape.fields), open: shape.isOpen };
      // What a request holds is data, so whatever has these methods is an array.
      const isLoop = owner.origin === 'request' && (name === 'map' || name === 'forEach');
      return (owner.schema ? undefined : method(isLoop ? 'array.' : 'promise.')) ?? ofOpaque(owner, name, frame);
    }
  }
}

function ofList(owner: List, name: Name): Value {
  if (name === 'length') {
    const { items } = owner;
    if (isExact(owner)) return literal(items.length, true);
    // A list of what is wrong with the settings is asked whether it has any items.
    const hasAny = items.length < 50 && items.reduce((any: Condition, { when }) => or(any, when), false);
    return hasAny === false ? unknown() : choose(hasAny, unknown({ isPositive: true }), literal(0));
  }
  if (typeof name !== 'string') return itemAt(owner, undefined);
  return /^\d+$/.test(name) ? itemAt(owner, Number(name)) : unknown({ holds: [owner] });
}

function ofOpaque(owner: Opaque, name: Name, frame: Frame): Value {
  const known = owner.parts?.get(name);
  if (typeof name !== 'string') {
    const isFlag = /^(globalThis|global|window|self)$/.test(owner.name);
    return (
      known ??
      derived(owner, name, isFlag ? { expected: null } : isOpaque(name) && name.origin ? {} : { origin: undefined })
    );
  }
  if (!known && owner.kind === 'unknown' && frame.run.relevance.containerFields.has(name))
    return frame.run.operate('tsyringe.field', [literal(name)], frame, false);
  // The values that a setting is compared with are in that form already.
  if (owner.variable && (name === 'toLowerCase' || name === 'trim')) return operation('same', owner);
  // These tidy a list of names, such as `FEATURES=a, b`.
  if (owner.isNames && (name === 'map' || name === 'filter')) return operation('tidy', owner);
  if (owner.isNames && name !== 'includes' && name !== 'join') owner.isInspected = true;
  if (known || owner.kind === 'unknown' || !owner.unread || owner.name.length > 200)
    return (
      known ??
      derived(owner, name, {
        name,
        owner,
        parameter: owner.parameter,
        label: owner.label && `${owner.label}.${name}`.slice(-80),
      })
    );
  return external(`${owner.name}.${name}`, owner.unread, frame);
}

function ofHolder(owner: Struct | Class | Closure, name: Name, frame: Frame): Value {
  if (owner.kind === 'object' && (owner.role === 'root' || owner.role === 'container') && typeof name === 'string')
    return operation(`${owner.role}.${name}`, owner);
  const line = lineOf(owner);
  const found = line.find(({ properties }) => properties.has(name))?.properties.get(name);
  const isAssigned = typeof name !== 'string' || frame.run.isAssigned(name);
  if (found) return taken(isAssigned ? soften(found) : found, owner, frame);
  if (
    typeof name !== 'string' &&
    name.kind !== 'token' &&
    name.kind !== 'class' &&
    !(name.kind === 'external' && name.name.startsWith('Symbol.'))
  )
    return owner.properties.size > MAX_OPTIONS
      ? unknown({ holds: [owner] })
      : lookUp(namesOf(owner), name, owner, frame);
  if (owner.kind === 'class' && (name === 'name' || name === 'prototype'))
    return name === 'name' ? literal(owner.name) : owner.prototype;
  const type = owner.kind === 'object' && name === 'constructor' && (owner.type ?? owner.prototypeOf);
  if (type) return type;
  if (owner.kind === 'object' && owner.input) return ofOpaque(owner.input, name, frame);
  const isWhole = owner.kind === 'object' ? !owner.open : owner.kind === 'class' && !owner.prototype.open;
  if (isWhole) return literal(undefined, isAssigned || (typeof name === 'string' && name in Object.prototype));
  // Among the members whose names are computed, this may be one.
  return unknown({
    holds: [...owner.properties]
      .slice(0, MAX_OPTIONS)
      .flatMap(([key, value]) => (typeof key === 'string' ? [] : [value])),
  });
}

/** A member under a name that is not known: each one, for the case that the name is its own. */
function lookUp(names: readonly Name[], name: Value, owner: Value, frame: Frame): Value {
  const isTelling =
    (isOpaque(name) && !!(isPast(Stage.DETAIL) ? name.variable : name.origin)) || carriesKey(owner, false);
  if (names.length > (isTelling ? MAX_OPTIONS : MAX_PLAIN_OPTIONS)) return unknown({ holds: [owner] });
  if (isOpaque(name)) name.isNarrowed = true;
  const options = names.map((one) => ({
    value: member(owner, one, frame),
    when: equals(name, typeof one === 'string' ? literal(one) : one),
  }));
  const isOther = not(options.reduce((any: Condition, { when }) => or(any, when), false));
  return union([
    ...options,
    { value: owner.kind === 'object' && owner.open ? unknown() : soften(UNDEFINED), when: isOther },
  ]);
}

function namesOf(owner: Struct | Class | Closure): Name[] {
  const names = lineOf(owner).flatMap(({ properties }) => [...properties.keys()]);
  step(names.length);
  return [...new Set(names)];
}

/** Binds a method to its object, and calls a getter. */
function taken(value: Value, owner: Struct | Class | Closure, frame: Frame): Value {
  return mapOptions(value, (option, when) => {
    if (option.kind !== 'function') return option === ABSENT ? UNDEFINED : option;
    const method = bound(option, owner);
    return method.isGetter ? frame.run.call(method, [], branch(frame, when)) : method;
  });
}

function bound(method: Closure, owner: Struct | Class | Closure): Closure {
  if (method.self || (owner.kind === 'object' && !owner.type)) return method;
  const result = (owner.bound ??= new Map<Closure, Closure>()).get(method) ?? { ...method, self: owner, method };
  owner.bound.set(method, result);
  return result;
}

/** All that can be taken from the holder, with no getter called. */
export function membersOf(owner: Struct | Class | Closure): Value[] {
  const line = lineOf(owner);
  return namesOf(owner).flatMap((name) => {
    const value = line.find(({ properties }) => properties.has(name))?.properties.get(name) ?? UNDEFINED;
    return [...(typeof name === 'string' ? [] : [name]), value.kind === 'function' ? bound(value, owner) : value];
  });
}

/** `super[name]`. */
export function inherited(name: Name, frame: Frame): Value {
  const { self, home } = frame;
  if (!home || (self.kind !== 'object' && self.kind !== 'class')) return unknown();
  const line = self.kind === 'class' ? lineOf(home).slice(1) : lineOf(self, home).slice(2);
  return taken(line.find(({ properties }) => properties.has(name))?.properties.get(name) ?? unknown(), self, frame);
}

export function assignMember(target: Value, given: Name, value: Value, outer: Frame): void {
  if (isOverworked(outer)) return;
  for (const { value: owner, when } of optionsOf(settle(target, outer))) {
    for (const key of typeof given === 'string' ? [{ value: literal(given), when: true }] : optionsOf(given)) {
      const frame = branch(outer, and(when, key.when));
      const name = nameOf(key.value);
      const setter = setterOf(owner, name);
      if (setter) frame.run.call(setter, [value], frame);
      else if (owner.kind === 'array') assignItem(owner, name, value, frame);
      else if ('properties' in owner) {
        if (owner.kind === 'object' && key.value.kind === 'unknown' && mayChange(owner.born, frame)) owner.open = true;
        const isCrowded = typeof name !== 'string' && !isKey(name) && owner.properties.size >= MAX_PLAIN_OPTIONS;
        if (isCrowded && !owner.properties.has(name)) keepAside(owner, [name, value], frame);
        else assignProperty(owner, name, value, frame);
      } else if (isContainer(value) && typeof name === 'string' && frame.run.relevance.containerFields.has(name))
        frame.run.operate('tsyringe.assignField', [literal(name), value], frame, false);
      else {
        frame.run.escape(value, frame, isOpaque(owner) && owner.unread ? 'passed' : 'lost');
        if (isOpaque(owner) && (typeof name === 'string' || owner.kind === 'external'))
          assignOutside(owner, name, value, frame);
      }
    }
  }
}

/** A setter is kept under `set ` and its name. */
function setterOf(owner: Value, name: Name): Closure | undefined {
  if (typeof name !== 'string' || (owner.kind !== 'object' && owner.kind !== 'class')) return undefined;
  const key = `set ${name}`;
  const setter = lineOf(owner)
    .find(({ properties }) => properties.has(key))
    ?.properties.get(key);
  return setter?.kind === 'function' ? bound(setter, owner) : undefined;
}

function assignProperty({ properties, born }: Holder, name: Name, value: Value, frame: Frame): void {
  const cell = {
    get value(): Value {
      return properties.get(name) ?? ABSENT;
    },
    set value(next) {
      properties.set(name, next);
    },
  };
  frame.run.state.overlap.assign(cell, stored(value, cell.value, born, frame));
}

/** All further members whose names are not known become one. */
function keepAside(owner: Struct | Class | Closure, values: Value[], frame: Frame): void {
  if (owner.kind === 'object') owner.open = true;
  const before = owner.properties.get(OTHERS) ?? ABSENT;
  owner.properties.set(OTHERS, stored(unknown({ holds: [...values, before] }), before, frame.path, frame));
}

function assignItem(owner: List, name: Name, value: Value, frame: Frame): void {
  const before = typeof name === 'string' && isExact(owner) ? owner.items[Number(name)] : undefined;
  if (before) owner.items[Number(name)] = { value: stored(value, before.value, owner.born, frame), when: true };
  else if (name !== 'length') append(owner, value, frame);
}

/** What the program itself sets on `globalThis` or the like, as a once-guard does, was not there before. */
function assignOutside(owner: Opaque, name: Name, value: Value, frame: Frame): void {
  const before = ofOpaque(owner, name, frame);
  if (isOpaque(before) && !before.variable && owner.origin !== 'request') before.expected ??= null;
  (owner.parts ??= new Map<Name, Value>()).set(name, stored(soften(value), before, ALWAYS, frame));
}

/** `{ ...source }` and `Object.assign`. */
export function copyProperties(target: Value, given: Value, outer: Frame): void {
  for (const { value: source, when } of optionsOf(settle(given, outer))) {
    const frame = branch(outer, when);
    const size = source.kind === 'object' ? source.properties.size : 0;
    const isKnown =
      (source.kind === 'object' || source.kind === 'namespace') && (size < 100 || frame.run.state.budget.affords(size));
    if (isKnown)
      for (const name of ownNames(source, frame))
        assignMember(target, name.value, member(source, name.value, frame), branch(frame, name.when));
    else if (source.kind !== 'literal') frame.run.escape(source, frame, 'lost');
    if (target.kind !== 'object' || source.kind === 'literal') continue;
    target.open ||= !isKnown || (source.kind === 'object' && source.open);
    const input = source.kind === 'object' ? source.input : source;
    if (input && isOpaque(input) && input.origin === 'outside') overlay(target, input, frame);
  }
}

/** An input, such as `process.env`, may replace each default that the object has. */
function overlay(target: Struct, input: Opaque, frame: Frame): void {
  target.input = target.input && target.input !== input ? unknown() : input;
  for (const [name, value] of [...target.properties].slice(0, MAX_OPTIONS)) {
    const given = value.kind === 'literal' ? ofOpaque(input, name, frame) : UNDEFINED;
    if (given === UNDEFINED) continue;
    if (isEnvironment(input)) readVariable(name, frame, true);
    assignMember(target, name, given, branch(frame, not(equals(given, UNDEFINED))));
  }
}

/** `Object.keys`, but each name is given as it was written. */
export function ownNames(
  owner: Struct | Class | Closure | (Value & { kind: 'namespace' }),
  frame: Frame,
): List['items'] {
  if (owner.kind === 'namespace')
    return frame.run.project.exportNames(owner.symbol).map((name) => ({ value: literal(name), when: true }));
  return [...owner.properties]
    .filter(([, value]) => value.kind !== 'function' || !ts.isSetAccessor(value.node))
    .map(([name, value]) => ({
      value: typeof name === 'string' ? literal(name) : name,
      when: whenIs(value, (option) => option !== ABSENT),
    }))
    .filter(({ when }) => when !== false);
}
