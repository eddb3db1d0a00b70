import { ts } from 'ts-morph';
import { isStatic } from '../../project/survey.js';
import { applyDecorators } from './decorators.js';
import { branch, changed, declare, type Frame, nested } from '../frame.js';
import { itemsOf } from '../values/lists.js';
import { closure, propertyName, withThis } from '../values/members.js';
import {
  type Class,
  derived,
  isNothing,
  list,
  optionsOf,
  type Struct,
  struct,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values.js';

export function defineClass(node: ts.ClassLikeDeclaration, frame: Frame): Value {
  const { run, environment, path } = frame;
  const parent = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  const base = parent && run.evaluate(parent, frame);
  const name = ts.getNameOfDeclaration(node);
  const type: Class = {
    kind: 'class',
    name: name && ts.isIdentifier(name) ? name.text : '(anonymous)',
    node,
    environment,
    base,
    born: path,
    properties: new Map(),
    prototype: { ...struct(node, path), open: !!base && (base.kind !== 'class' || base.prototype.open) },
    initializers: new Map(),
  };
  type.prototype.prototypeOf = type;
  declare(node, type, frame);

  const inside = changed(frame, { self: type, home: type });
  for (const member of node.members) {
    if (!(ts.isMethodDeclaration(member) || ts.isAccessor(member)) || !member.body) continue;
    const key = ts.isSetAccessor(member) ? `set ${member.name.getText()}` : propertyName(member.name, frame);
    (isStatic(member) ? type : type.prototype).properties.set(key, closure(member, inside, undefined));
  }
  const result = applyDecorators(type, frame, () => {
    for (const member of node.members) {
      if (ts.isClassStaticBlockDeclaration(member)) run.execute(member.body.statements, inside);
      else if (ts.isPropertyDeclaration(member) && isStatic(member)) initializeField(type, type, member, inside);
    }
  });
  declare(node, result, frame);
  return result;
}

export function construct(type: Class, args: readonly Value[], frame: Frame): Value {
  const instance: Struct = { ...struct(type.node, frame.path), type, open: type.prototype.open, caller: frame.callers };
  initialize(type, instance, args, frame);
  // Whoever holds the instance can call any method that is not private.
  if (!frame.plainDepth) frame.run.escape(instance, frame, 'present');
  return instance;
}

function initialize(type: Class, instance: Struct, given: readonly Value[], outer: Frame): void {
  const { run } = outer;
  const more = type.isAutoInjectable
    ? run.operate('tsyringe.moreArguments', [type, ...given], outer, false)
    : undefined;
  const args = more ? [...given, ...itemsOf(more, outer).map(({ value }) => value)] : given;
  const constructor = type.node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body);
  run.state.budget.active.set(type.node, run.state.budget.active.get(type.node) ?? 0);
  const activation = { ...outer.activation, results: [] };
  const frame = nested(changed(outer, { activation, environment: type.environment, self: instance, home: type }));

  activation.initialize = (baseArgs, caller) => {
    for (const { value: base, when } of type.base && run.state.budget.hasRoomForCall ? optionsOf(type.base) : []) {
      run.state.budget.depth++;
      if (base.kind === 'class') initialize(base, instance, baseArgs, branch(caller, when));
      else run.escape(list([instance, ...baseArgs]), caller, 'passed');
      run.state.budget.depth--;
    }
    for (const parameter of constructor?.parameters ?? []) {
      if (ts.isParameterPropertyDeclaration(parameter, parameter.parent))
        instance.properties.set(parameter.name.text, frame.environment.variables.get(parameter)?.value ?? UNDEFINED);
    }
    for (const { value } of itemsOf(type.initializers.get(type.node) ?? UNDEFINED, frame))
      run.call(withThis(value, instance), [], frame);
    for (const member of type.node.members)
      if (ts.isPropertyDeclaration(member) && !isStatic(member)) initializeField(type, instance, member, frame);
  };

  if (constructor) bindParameters(constructor, args, frame);
  if (!constructor || !type.base) activation.initialize(args, frame);
  if (constructor?.body) run.execute(constructor.body.statements, frame);
}

function initializeField(type: Class, owner: Struct | Class, field: ts.PropertyDeclaration, frame: Frame): void {
  const { run } = frame;
  let value = field.initializer ? run.evaluate(field.initializer, frame) : UNDEFINED;
  for (const item of type.initializers.get(field)?.items ?? [])
    value = run.call(withThis(item.value, owner), [value], frame);
  if (field.initializer || !isNothing(value)) owner.properties.set(propertyName(field.name, frame), value);
}

/** An argument with a `rest` stands for all from there on. */
export function bindParameters(
  { parameters, body }: ts.FunctionLikeDeclaration,
  args: readonly Value[],
  frame: Frame,
): void {
  const last = args.at(-1);
  const tail = last?.kind === 'unknown' && last.rest ? last : undefined;
  const sure = args.length - Number(!!tail);
  // `arguments` is kept under the body.
  if (body) declare(body, tail ? unknown({ holds: args }) : list(args, frame.path), frame);
  const declared = parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this');
  declared.forEach((parameter, index) => {
    const stranger = tail && derived(tail, `argument ${index - sure}`, { parameter: tail.parameter });
    if (!parameter.dotDotDotToken)
      frame.run.bind(parameter, (index < sure ? args[index] : stranger) ?? UNDEFINED, frame);
    else {
      const rest = list(args.slice(index, sure), frame.path);
      const items = tail?.rest?.items.length && index <= sure ? tail.rest.items : itemsOf(stranger ?? UNDEFINED, frame);
      frame.run.bind(parameter, { ...rest, items: [...rest.items, ...items] }, frame);
    }
  });
}
