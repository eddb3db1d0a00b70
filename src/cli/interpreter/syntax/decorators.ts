// Calls decorators as the language does, or as `experimentalDecorators` does. One from a package is taken to leave
// things as they are, and not to build the class by itself.
import { ts } from 'ts-morph';
import { hasDecorators, isDecorated, isStatic } from '../../project/survey.js';
import { at, type Frame } from '../frame.js';
import { propertyName, withThis } from '../values/members.js';
import {
  type Class,
  isOpaque,
  list,
  literal,
  operation,
  struct,
  UNDEFINED,
  type Value,
  withOwnScope,
} from '../values/values.js';

/** Gives the class that the name stands for afterwards. */
export function applyDecorators(type: Class, frame: Frame, initializeStatics: () => void): Value {
  const { run, path } = frame;
  const { node } = type;
  if (!isDecorated(node)) {
    initializeStatics();
    return type;
  }
  const isLegacy = !!run.project.optionsFor(node).experimentalDecorators;
  const [perInstance, once] = [list([], path), list([], path)];
  type.initializers.set(node, perInstance);

  /** Gives what each has returned, the innermost first. */
  const apply = (target: ts.HasDecorators, argumentsFor: () => Value[]): Value[] =>
    (ts.getDecorators(target) ?? []).toReversed().map(({ expression }) => {
      const decorator = run.evaluate(expression, frame);
      return isOpaque(decorator) ? UNDEFINED : run.call(decorator, argumentsFor(), at(frame, expression));
    });
  const context = (kind: string, name: Value, isOfClass: boolean): Value =>
    struct(node, path, {
      kind: literal(kind),
      name,
      static: literal(isOfClass),
      metadata: type.prototype,
      addInitializer: operation('append', isOfClass ? once : perInstance),
    });

  if (isLegacy) initializeStatics();
  for (const member of node.members) {
    const isOfClass = isStatic(member) || !member.name;
    const owner = isOfClass ? type : type.prototype;
    const parameters = ts.isFunctionLike(member) ? member.parameters : [];
    if (!hasDecorators(member)) continue;
    const key = member.name && propertyName(member.name, frame);
    const name = typeof key === 'object' ? key : literal(key);
    parameters.forEach((parameter, index) => apply(parameter, () => [owner, name, literal(index)]));
    if (key === undefined || !ts.canHaveDecorators(member)) continue;

    const method = ts.isPropertyDeclaration(member) ? UNDEFINED : (owner.properties.get(key) ?? UNDEFINED);
    withOwnScope(method);
    const descriptor = struct(member, path, { [ts.isGetAccessor(member) ? 'get' : 'value']: method });
    const kind = ts.isAutoAccessorPropertyDeclaration(member) ? 'accessor' : method === UNDEFINED ? 'field' : 'method';
    const results = apply(member, () =>
      isLegacy ? [owner, name, descriptor] : [method, context(kind, name, isOfClass)],
    );
    if (!isLegacy && kind !== 'method') {
      const initializers = results.map((result) => (kind === 'field' ? result : run.member(result, 'init', frame)));
      type.initializers.set(member, list(initializers.filter((one) => one.kind !== 'literal')));
    }
    // A wrapper is taken to call the method that it wraps, and is there beside it.
    const wrappers = list([descriptor, ...(kind === 'field' && !isLegacy ? [] : results)]);
    owner.properties.set(`decorated at ${member.pos}`, wrappers);
  }
  const replacements = apply(node, () => (isLegacy ? [type] : [type, context('class', literal(type.name), true)]));
  // A decorator that wraps a method may open a scope around it.
  if (replacements.length) type.prototype.properties.forEach(withOwnScope);
  if (!isLegacy) initializeStatics();
  for (const { value } of once.items) run.call(withThis(value, type), [], frame);
  return replacements.findLast(({ kind }) => kind === 'class') ?? type;
}
