// Gives a value to a declaration or to what is assigned to, either of which may be a pattern.
import { ts } from 'ts-morph';
import { type Condition, is } from '../../model/conditions.js';
import { isWrapper } from '../../project/survey.js';
import { noteFallback } from '../../packages/node/environment.js';
import { noteType } from './expressions.js';
import { at, branch, declare, type Frame } from '../frame.js';
import { itemsOf } from '../values/lists.js';
import { assignMember, copyProperties, propertyName } from '../values/members.js';
import {
  choose,
  isContainer,
  equals,
  isOpaque,
  type Name,
  optionsOf,
  struct,
  UNDEFINED,
  union,
  type Value,
  whenIs,
} from '../values/values.js';
import { assignVariable } from '../variables.js';

export function bind(target: ts.Node, value: Value, frame: Frame): void {
  const { run } = frame;
  if (ts.isVariableDeclaration(target) || ts.isParameter(target) || ts.isBindingElement(target)) {
    const own = ts.isVariableDeclaration(target) ? value : withDefault(value, target.initializer, frame);
    if (!ts.isBindingElement(target)) noteType(own, target.type);
    if (ts.isIdentifier(target.name)) declare(target, own, frame);
    else bind(target.name, own, frame);
  } else if (ts.isIdentifier(target)) assignVariable(run.project.referent(target), value, frame);
  else if (ts.isVariableDeclarationList(target))
    for (const declaration of target.declarations) bind(declaration, value, frame);
  else if (isWrapper(target) || ts.isSpreadElement(target) || ts.isSpreadAssignment(target))
    bind(target.expression, value, frame);
  else if (ts.isPropertyAssignment(target)) bind(target.initializer, value, frame);
  else if (ts.isShorthandPropertyAssignment(target))
    bind(target.name, withDefault(value, target.objectAssignmentInitializer, frame), frame);
  else if (ts.isBinaryExpression(target)) bind(target.left, withDefault(value, target.right, frame), frame);
  else if (ts.isPropertyAccessExpression(target) || ts.isElementAccessExpression(target)) {
    const owner = run.evaluate(target.expression, frame);
    assignMember(
      owner,
      ts.isPropertyAccessExpression(target) ? target.name.text : run.evaluate(target.argumentExpression, frame),
      value,
      isContainer(value) ? at(frame, target) : frame,
    );
  } else if (ts.isArrayBindingPattern(target) || ts.isArrayLiteralExpression(target)) {
    const source: Value =
      value.kind === 'object' ? { kind: 'array', items: [...itemsOf(value, frame)], born: frame.path } : value;
    target.elements.forEach((element, index) => {
      const rest = (): Value => ({ kind: 'array', items: itemsOf(source, frame).slice(index), born: frame.path });
      bind(element, isRest(element) ? rest() : run.member(source, String(index), frame), frame);
    });
  } else if (ts.isObjectBindingPattern(target)) bindProperties(target.elements, value, frame);
  else if (ts.isObjectLiteralExpression(target)) bindProperties(target.properties, value, frame);
}

function bindProperties(
  elements: readonly (ts.BindingElement | ts.ObjectLiteralElement)[],
  value: Value,
  frame: Frame,
): void {
  const names: Name[] = [];
  for (const element of elements) {
    if (isRest(element)) {
      const rest = struct(element, frame.path);
      copyProperties(rest, value, frame);
      for (const name of names) rest.properties.delete(name);
      bind(element, isOpaque(value) ? value : rest, frame);
    } else {
      const name = propertyName(
        ((ts.isBindingElement(element) && element.propertyName) || element.name) as ts.PropertyName,
        frame,
      );
      names.push(name);
      bind(
        element,
        frame.run.member(value, name, frame.run.relevance.followsVariables ? at(frame, element) : frame),
        frame,
      );
    }
  }
}

function isRest(node: ts.Node): boolean {
  return (
    ts.isSpreadElement(node) || ts.isSpreadAssignment(node) || (ts.isBindingElement(node) && !!node.dotDotDotToken)
  );
}

/** A value that is merely not known was passed. A setting, or the argument of a caller that is not known, may be absent. */
function withDefault(value: Value, initializer: ts.Expression | undefined, frame: Frame): Value {
  if (!initializer) return value;
  const isAbsent = (one: Value): Condition =>
    isOpaque(one)
      ? (!!one.parameter || (one.kind === 'external' && !!one.variable)) && is(one, null)
      : equals(one, UNDEFINED, true);
  const when = whenIs(value, isAbsent);
  if (when === false) return value;
  const given = optionsOf(value).filter(({ value: one }) => one.kind !== 'literal' || one.value !== undefined);
  const fallback = frame.run.evaluate(initializer, given.length ? branch(frame, when) : frame);
  return given.length ? noteFallback(choose(when, fallback, union(given)), frame) : fallback;
}
