// Reading and writing properties.
import { ts } from 'ts-morph';
import type { Frame } from './frame.js';
import {
  type Class,
  type Closure,
  FOREIGN,
  type Key,
  type List,
  operation,
  literal,
  optionsOf,
  soften,
  type Struct,
  textOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

const BUILT_INS = ['Object.freeze', 'Object.values', 'Object.entries', 'Object.keys', 'Promise.all', 'Promise.resolve'];
const MAX_DEPTH = 100;

export function closure(
  node: ts.FunctionLikeDeclaration,
  { environment, home }: Pick<Frame, 'environment' | 'home'>,
  self: Value,
): Closure {
  return { kind: 'function', node, environment, self, home };
}

export function propertyName(name: ts.PropertyName, frame: Frame): string | undefined {
  return ts.isComputedPropertyName(name) ? textOf(frame.run.evaluate(name.expression, frame)) : name.text;
}

/** Without a name, it is any of the owner's members. */
export function member(owner: Value, name: string | undefined, frame: Frame): Value {
  const { run } = frame;
  const own = owner.kind === 'object' && name !== undefined && owner.properties.has(name);
  if (!own && owner.kind !== 'union' && (name === 'then' || name === 'catch' || name === 'finally'))
    return operation(name, owner);
  switch (owner.kind) {
    case 'union':
      return union(
        owner.options.filter((option) => option.kind !== 'literal').map((option) => member(option, name, frame)),
      );
    case 'object':
    case 'class':
      return name === undefined ? anyMember(owner, frame) : namedMember(owner, name, frame);
    case 'array':
      return element(owner, name);
    case 'namespace': {
      const names = name === undefined ? run.project.exportNames(owner.symbol) : [name];
      return union(names.map((each) => run.read(run.project.exported(owner.symbol, each), frame)));
    }
    case 'external': {
      const external = `${owner.name}.${String(name)}`;
      return name === undefined
        ? FOREIGN
        : BUILT_INS.includes(external)
          ? operation(external)
          : run.read({ external }, frame);
    }
    case 'token':
      return name === 'symbol' ? owner : name === 'name' ? literal(owner.name) : UNKNOWN;
    case 'service':
      return member(instanceOf(owner.key, frame), name, frame);
    case 'function':
    case 'operation':
      return name === 'bind' || name === 'call' || name === 'apply' ? operation(name, owner) : UNKNOWN;
    default:
      return owner === FOREIGN ? FOREIGN : UNKNOWN;
  }
}

function element(owner: List, name: string | undefined): Value {
  if (name === 'length') return UNKNOWN;
  if (name !== undefined && !/^\d+$/.test(name)) return operation('array', owner, literal(name));
  return soften(name !== undefined && owner.exact ? (owner.items[Number(name)] ?? UNDEFINED) : union(owner.items));
}

function namedMember(owner: Struct | Class, name: string, frame: Frame): Value {
  if (owner.kind === 'object' && owner.role === 'root') return operation(`root.${name}`, owner);
  if (owner.kind === 'object' && owner.type && name === 'constructor') return owner.type;
  let value = owner.properties.get(name);
  const type = owner.kind === 'class' ? owner : owner.type;
  if (!value && type) {
    value = methodsOf(type, owner, frame).get(name);
    if (value) owner.properties.set(name, value);
  }
  if (value)
    return value.kind === 'function' && ts.isGetAccessor(value.node) ? frame.run.call(value, [], frame) : soften(value);
  if (owner.kind === 'class')
    return name === 'name' ? literal(owner.name) : owner.base ? member(owner.base, name, frame) : UNKNOWN;
  if (!owner.open) return soften(UNDEFINED);
  // Among the members whose names are computed, this may be one.
  return union([
    UNKNOWN,
    ...[...owner.properties].flatMap(([key, unnamed]) => (key.startsWith('\0') ? [unnamed] : [])),
  ]);
}

function anyMember(owner: Struct | Class, frame: Frame): Value {
  return union([...membersOf(owner, frame).map(soften), ...(owner.kind === 'object' && !owner.open ? [] : [UNKNOWN])]);
}

export function membersOf(owner: Struct | Class, frame: Frame): Value[] {
  const type = owner.kind === 'class' ? owner : owner.type;
  if (type)
    for (const [name, method] of methodsOf(type, owner, frame))
      if (!owner.properties.has(name)) owner.properties.set(name, method);
  return [...owner.properties.values()];
}

/** The methods that `self` gets from a class and its bases: the static ones if it is a class itself. */
function methodsOf(
  type: Value | undefined,
  self: Value,
  frame: Frame,
  found = new Map<string, Value>(),
): Map<string, Value> {
  for (const home of type ? optionsOf(type) : []) {
    if (home.kind !== 'class') continue;
    for (const node of home.node.members) {
      if (
        !(ts.isMethodDeclaration(node) || ts.isAccessor(node)) ||
        !node.body ||
        isStatic(node) !== (self.kind === 'class')
      )
        continue;
      const named = ts.isSetAccessor(node)
        ? undefined
        : propertyName(node.name, { ...frame, environment: home.environment });
      const name = named ?? `\0${home.name}:${node.pos}`;
      if (!found.has(name)) found.set(name, closure(node, { environment: home.environment, home }, self));
    }
    methodsOf(home.base, self, frame, found);
  }
  return found;
}

export function isStatic(node: ts.Declaration): boolean {
  return !!(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static);
}

/** `super[name]`. */
export function inherited(name: string | undefined, frame: Frame): Value {
  return methodsOf(frame.home?.base, frame.self, frame).get(String(name)) ?? UNKNOWN;
}

/** What a key gives, where the moment of a call matters and one provider stands behind the key. */
function instanceOf(key: Key, frame: Frame): Value {
  const { providers, results, stack } = frame.run.state;
  const [provider, rival] = providers.get(key) ?? (key.kind === 'token' ? key.defaults : []);
  if (!frame.eager || !provider || rival || stack.length > MAX_DEPTH || (key.kind === 'token' && key.multi))
    return UNKNOWN;
  provider.unit();
  // An alias gives a service in turn, and aliases may go in a circle.
  const result = results.get(provider) ?? UNKNOWN;
  results.delete(provider);
  const instance = result.kind === 'service' ? instanceOf(result.key, frame) : result;
  if (result !== UNKNOWN) results.set(provider, result);
  return instance.kind === 'union' ? UNKNOWN : instance;
}

export function assignMember(target: Value, name: string | undefined, value: Value, frame: Frame): void {
  for (const owner of optionsOf(target)) {
    const isKnown = owner.kind === 'object' || owner.kind === 'class' || owner.kind === 'array';
    frame.run.escape(value, frame, isKnown ? 'present' : 'handed');
    if (owner.kind === 'array') append(owner, [value]);
    else if (owner.kind === 'object' || owner.kind === 'class') {
      if (name === undefined && owner.kind === 'object') owner.open = true;
      const key = name ?? '\0';
      const before = owner.properties.get(key) ?? (frame.conditional ? UNDEFINED : undefined);
      owner.properties.set(key, before ? union([before, value]) : value);
    }
  }
}

export function append(owner: List, values: readonly Value[]): void {
  owner.items.push(...values.map((value) => union([value, UNDEFINED])));
  owner.exact = false;
}
