import { ts } from 'ts-morph';
import { type Arguments, at, branch, type Frame, nested } from './frame.js';
import { isStatic, membersOf, propertyName } from './members.js';
import { type Class, list, optionsOf, type Struct, UNDEFINED, UNKNOWN, type Value } from './values.js';

export function defineClass(node: ts.ClassLikeDeclaration, outer: Frame): Class {
  const { run } = outer;
  const frame = ts.isClassExpression(node) ? nested(outer) : outer;
  const parent = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const name = ts.getNameOfDeclaration(node);
  const type: Class = {
    kind: 'class',
    name: name && ts.isIdentifier(name) ? name.text : '(anonymous)',
    node,
    environment: frame.environment,
    base: parent && run.evaluate(parent, frame),
    properties: new Map(),
  };
  run.state.creations++;
  frame.environment.variables.set(node, type);

  const inside = { ...frame, self: type, home: type };
  for (const member of node.members) {
    if (ts.isClassStaticBlockDeclaration(member)) run.execute(member.body.statements, inside);
    else if (ts.isPropertyDeclaration(member) && isStatic(member)) initializeField(type, member, inside);
  }
  // A decorator from a package is taken to leave the class as it is, and not to build it by itself.
  for (const { expression } of ts.getDecorators(node) ?? []) {
    const decorator = run.evaluate(expression, frame);
    if (decorator.kind === 'function') run.call(decorator, [type], at(frame, expression));
  }
  return type;
}

export function construct(type: Class, args: Arguments, frame: Frame): Value {
  const instance: Struct = { kind: 'object', node: type.node, type, properties: new Map(), open: true };
  initialize(type, instance, args, frame);
  // Whoever holds the instance can call any method that is not private.
  for (const member of membersOf(instance, frame))
    if (!isPrivateMethod(member)) frame.run.escape(member, frame, 'present');
  return instance;
}

export function isPrivateMethod(value: Value): boolean {
  if (value.kind !== 'function' || !ts.isMethodDeclaration(value.node)) return false;
  return (
    ts.isPrivateIdentifier(value.node.name) || !!(ts.getCombinedModifierFlags(value.node) & ts.ModifierFlags.Private)
  );
}

function initialize(type: Class, instance: Struct, args: Arguments, outer: Frame): void {
  const { run } = outer;
  const constructor = type.node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  const activation = { ...outer.activation, returns: [] };
  const frame = nested({ ...outer, activation, environment: type.environment, self: instance, home: type });

  activation.initialize = (baseArgs, caller) => {
    const bases = type.base ? optionsOf(type.base) : [];
    for (const base of bases) {
      if (base.kind === 'class') initialize(base, instance, baseArgs, bases.length > 1 ? branch(caller) : caller);
      else run.escape(list([instance, ...(baseArgs ?? [])]), caller);
    }
    for (const parameter of constructor?.parameters ?? []) {
      if (ts.isParameterPropertyDeclaration(parameter, parameter.parent)) {
        instance.properties.set(parameter.name.text, frame.environment.variables.get(parameter) ?? UNKNOWN);
      }
    }
    for (const member of type.node.members)
      if (ts.isPropertyDeclaration(member) && !isStatic(member)) initializeField(instance, member, frame);
  };

  if (constructor)
    bindParameters(constructor, args?.length === 0 ? (decoratedArguments(constructor, frame) ?? args) : args, frame);
  if (!constructor || !type.base) activation.initialize(args, frame);
  if (constructor?.body) run.execute(constructor.body.statements, frame);
}

function initializeField(owner: Struct | Class, { name, initializer }: ts.PropertyDeclaration, frame: Frame): void {
  if (initializer)
    owner.properties.set(propertyName(name, frame) ?? `\0${name.pos}`, frame.run.evaluate(initializer, frame));
}

/** What tsyringe passes to a decorated class. Its own registrations may serve, so no key is missed for certain. */
function decoratedArguments({ parent, parameters }: ts.ConstructorDeclaration, frame: Frame): Arguments {
  if (!ts.getDecorators(parent)?.length) return undefined;
  return parameters.map((parameter) => {
    const [decorator] = ts.getDecorators(parameter) ?? [];
    const source =
      decorator?.expression ??
      (parameter.type && ts.isTypeReferenceNode(parameter.type) ? parameter.type.typeName : undefined);
    const key = source ? frame.run.evaluate(source, frame) : UNKNOWN;
    if (key.kind !== 'token' && key.kind !== 'class') return parameter.initializer ? UNDEFINED : UNKNOWN;
    return frame.run.operate(
      key.kind === 'token' && decorator ? 'inject' : 'injectOptional',
      [key],
      at(frame, parameter),
      false,
    );
  });
}

export function bindParameters({ parameters }: ts.FunctionLikeDeclaration, args: Arguments, frame: Frame): void {
  const declared = parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this');
  declared.forEach((parameter, index) => {
    frame.run.bind(
      parameter,
      args && (parameter.dotDotDotToken ? list(args.slice(index)) : (args[index] ?? UNDEFINED)),
      frame,
    );
  });
}
