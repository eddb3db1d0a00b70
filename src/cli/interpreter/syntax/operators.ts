import { ts } from 'ts-morph';
import { type Condition, maybe, not } from '../../model/conditions.js';
import { isAssignment } from '../../project/survey.js';
import { isEnvironment, noteFallback } from '../../packages/node/environment.js';
import { at, branch, type Frame } from '../frame.js';
import { settle } from '../../packages/portwire/providers.js';
import {
  ABSENT,
  choose,
  derived,
  equals,
  fromTruth,
  isNothing,
  isOpaque,
  lineOf,
  literal,
  mapOptions,
  MAX_OPTIONS,
  MAX_PLAIN_OPTIONS,
  optionsOf,
  textOf,
  truthOf,
  UNDEFINED,
  union,
  unknown,
  type Value,
  whenIs,
} from '../values/values.js';

const { SyntaxKind: Kind } = ts;
const NUMBERS = /^(Number|(Number\.)?parse(Int|Float))$/;
const ARITHMETIC: Partial<Record<string, (a: number, b: number) => number | boolean>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '%': (a, b) => a % b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

export function binary(node: ts.BinaryExpression, given: Value, frame: Frame): Value {
  const { run } = frame;
  const assigns = isAssignment(node);
  const operator = String(ts.tokenToString(node.operatorToken.kind)).slice(0, assigns ? -1 : undefined);
  // A number that is NaN is not nothing.
  if (operator === '??' && ts.isCallExpression(node.left) && NUMBERS.test(node.left.expression.getText())) return given;
  if (operator === '&&' || operator === '||' || operator === '??') {
    const left = labelled(settle(given, frame), node.left);
    const goesOn = operator === '??' ? equals(left, UNDEFINED) : operator === '&&' ? truthOf(left) : not(truthOf(left));
    if (goesOn === false) return given;
    const inner = branch(frame, goesOn);
    const right = labelled(run.evaluate(node.right, inner), node.right);
    if (assigns) run.bind(node.left, right, inner);
    // What is left of the left side is falsy after `&&`, and something after the others.
    const kept = optionsOf(given).filter(({ value }) =>
      operator === '&&' ? value.kind === 'literal' || isOpaque(value) : !isNothing(value),
    );
    if (!kept.length && operator !== '&&') return right;
    const result = choose(goesOn, right, union(kept));
    // `a === b || …` joins two tests, and gives a variable no other value.
    const isTest = kept.every(({ value }) => value.kind === 'literal' && typeof value.value === 'boolean');
    return isTest ? result : noteFallback(result, frame);
  }
  const right = run.evaluate(node.right, frame);
  if (operator === 'in' && isEnvironment(right))
    return fromTruth(not(equals(run.member(right, given, at(frame, node)), UNDEFINED)));
  if (right.kind === 'literal' && /^[!=]=/.test(operator)) noteChoices(labelled(given, node.left), node.left, frame);
  const value =
    operator === '' || operator === ',' ? right : compare(operator, settle(given, frame), settle(right, frame));
  if (assigns) run.bind(node.left, value, frame);
  return value;
}

/** A finding names an opaque value as the first code that tests it does. */
export function labelled(value: Value, node: ts.Node): Value {
  for (const option of optionsOf(value))
    if (isOpaque(option.value) && option.value.origin)
      option.value.label ??= node.getText().replace(/\s+/g, ' ').slice(0, 80);
  return value;
}

/** An input whose type is an enum or a union may have each of its values, also one that no code compares it with. */
export function noteChoices(value: Value, node: ts.Node, { run: { project } }: Frame): void {
  for (const { value: option } of optionsOf(value)) {
    if (!isOpaque(option) || option.origin !== 'outside') continue;
    const uses = (option.uses ??= []);
    if (uses.length < 8 && !uses.includes(node)) uses.push(node);
    option.choices ??= () => uses.map(project.valuesOf).find(({ length }) => length) ?? [];
  }
}

function compare(operator: string, left: Value, right: Value): Value {
  if (/^[!=]=/.test(operator)) {
    const isEqual = equals(left, right, operator.length === 3);
    return fromTruth(operator.startsWith('!') ? not(isEqual) : isEqual);
  }
  if (operator === 'in' && left.kind === 'union') return mapOptions(left, (one) => compare(operator, one, right));
  if (operator === 'in' && right.kind === 'object' && !right.open && !(left.kind === 'unknown' && !left.origin)) {
    const has = (name: string | Value): Condition => {
      const found = lineOf(right)
        .map(({ properties }) => properties.get(name))
        .find(Boolean);
      return whenIs(found ?? ABSENT, (option) => option !== ABSENT);
    };
    if (!isOpaque(left) || right.properties.has(left)) return fromTruth(has(textOf(left) ?? left));
    const names = [...right.properties.keys()];
    if (names.length > (left.origin ? MAX_OPTIONS : MAX_PLAIN_OPTIONS)) return unknown();
    return names.reduce(
      (found: Value, name) =>
        choose(equals(left, typeof name === 'string' ? literal(name) : name), literal(true), found),
      literal(false),
    );
  }
  if (operator === 'instanceof' && right.kind === 'class')
    return fromTruth(
      whenIs(left, (one) => (isOpaque(one) ? maybe() : one.kind === 'object' && lineOf(one).includes(right.prototype))),
    );
  return combine(operator, left, right);
}

export function combine(operator: string, left: Value, right: Value): Value {
  if (optionsOf(left).length * optionsOf(right).length > 16) return unknown();
  const compute = ARITHMETIC[operator];
  return mapOptions(left, (a) =>
    mapOptions(right, (b) => {
      // Texts are added and compared by the same operators.
      if (a.kind === 'literal' && b.kind === 'literal' && compute)
        return literal(compute(a.value as number, b.value as number), a.soft || b.soft);
      const [source, other] = isOpaque(a) ? [a, b] : [b, a];
      if (!isOpaque(source)) return unknown();
      if (source.isPositive && other.kind === 'literal' && compute) {
        const [least, most] = [1, Infinity].map((count) =>
          source === a ? compute(count, other.value as number) : compute(other.value as number, count),
        );
        if (least === most) return literal(least);
      }
      return other.kind === 'literal'
        ? derived(source, `${operator} ${String(other.value)}`)
        : unknown({ origin: isOpaque(other) && other.origin ? source.origin : undefined });
    }),
  );
}

/** Gives nothing for a node that is no such expression. */
export function unary(node: ts.Node, frame: Frame): Value | undefined {
  const { run } = frame;
  if (ts.isVoidExpression(node)) return (run.evaluate(node.expression, frame), UNDEFINED);
  if (ts.isTypeOfExpression(node)) return mapOptions(settle(run.evaluate(node.expression, frame), frame), typeOf);
  if (ts.isDeleteExpression(node)) return (run.bind(node.expression, ABSENT, frame), unknown());
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return undefined;
  if (node.operator === Kind.ExclamationToken) return fromTruth(not(run.test(node.operand, frame)));
  const before = run.evaluate(node.operand, frame);
  if (node.operator === Kind.MinusToken) return combine('-', literal(0), before);
  if (node.operator !== Kind.PlusPlusToken && node.operator !== Kind.MinusMinusToken)
    return combine('as a number', before, UNDEFINED);
  const after = combine('+', before, literal(node.operator === Kind.PlusPlusToken ? 1 : -1));
  run.bind(node.operand, after, frame);
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

function typeOf(value: Value): Value {
  if (isOpaque(value)) return derived(value, 'typeof ');
  if (value.kind === 'literal') return literal(typeof value.value, value.soft);
  return literal(['function', 'class', 'operation'].includes(value.kind) ? 'function' : 'object');
}
