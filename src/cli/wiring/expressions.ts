import { ts } from 'ts-morph';
import { isAsset } from '../source/resolution.js';
import { defineClass } from './classes.js';
import { at, branch, doubt, type Frame, nested } from './frame.js';
import { assignMember, closure, inherited, propertyName } from './members.js';
import { assignVariable } from './variables.js';
import {
  FOREIGN,
  isNothing,
  itemsOf,
  list,
  type List,
  literal,
  optionsOf,
  soften,
  type Struct,
  textOf,
  truthOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

const { SyntaxKind: Kind } = ts;
const CONSTANTS = new Map([
  [Kind.TrueKeyword, literal(true)],
  [Kind.FalseKeyword, literal(false)],
  [Kind.NullKeyword, literal(null)],
]);

export function evaluate(node: ts.Node, frame: Frame): Value {
  const { run } = frame;
  if (ts.isIdentifier(node)) return node.text === 'undefined' ? UNDEFINED : run.read(run.project.referent(node), frame);
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return call(node, frame);
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) return access(node, frame);
  if (ts.isStringLiteralLike(node)) return literal(node.text);
  if (ts.isNumericLiteral(node)) return literal(Number(node.text));
  if (ts.isArrowFunction(node)) return closure(node, frame, frame.self);
  if (ts.isObjectLiteralExpression(node)) return struct(node, frame);
  if (ts.isArrayLiteralExpression(node)) return spread(node.elements, frame);
  if (ts.isBinaryExpression(node)) return binary(node, frame);
  if (ts.isClassExpression(node)) return defineClass(node, frame);
  if (node.kind === Kind.ThisKeyword) return frame.self;
  if (isWrapper(node)) return evaluate(node.expression, frame);
  if (ts.isFunctionExpression(node)) {
    const inner = nested(frame);
    const value = closure(node, inner, UNKNOWN);
    inner.environment.variables.set(node, value);
    return value;
  }
  if (ts.isAwaitExpression(node)) {
    // A promise is taken for its value.
    const value = evaluate(node.expression, frame);
    frame.activation.suspended = true;
    return value;
  }
  if (ts.isConditionalExpression(node)) {
    const holds = truthOf(evaluate(node.condition, frame));
    if (holds !== undefined) return evaluate(holds ? node.whenTrue : node.whenFalse, frame);
    return union([evaluate(node.whenTrue, branch(frame)), evaluate(node.whenFalse, branch(frame))]);
  }
  if (ts.isTemplateExpression(node)) {
    return concatenate([
      literal(node.head.text),
      ...node.templateSpans.flatMap((span) => [evaluate(span.expression, frame), literal(span.literal.text)]),
    ]);
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const holds = truthOf(evaluate(node.operand, frame));
    if (node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken)
      assign(node.operand, UNKNOWN, frame);
    return node.operator === Kind.ExclamationToken && holds !== undefined ? literal(!holds) : UNKNOWN;
  }
  if (ts.isVoidExpression(node) || ts.isTypeOfExpression(node)) {
    evaluate(node.expression, frame);
    return UNKNOWN;
  }
  return CONSTANTS.get(node.kind) ?? other(node, frame);
}

function isWrapper(node: ts.Node): node is ts.Node & { expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  );
}

/** JSX, `yield`, tagged templates and the like pass their parts on to code that is not followed. */
function other(node: ts.Node, frame: Frame): Value {
  if (ts.isTypeNode(node) || ts.isJsxClosingElement(node) || ts.isMetaProperty(node)) return UNKNOWN;
  const isTag = ts.isJsxOpeningLikeElement(node) && !/^[a-z][^.]*$/.test(node.tagName.getText());
  node.forEachChild((child) => {
    const isLabel =
      (ts.isJsxAttribute(node) && child === node.name) ||
      (ts.isJsxOpeningLikeElement(node) && child === node.tagName && !isTag);
    if (!isLabel) frame.run.escape(evaluate(child, frame), frame);
  });
  return UNKNOWN;
}

function access(node: ts.PropertyAccessExpression | ts.ElementAccessExpression, frame: Frame): Value {
  const isSuper = node.expression.kind === Kind.SuperKeyword;
  const owner = isSuper ? UNKNOWN : evaluate(node.expression, frame);
  const names = ts.isPropertyAccessExpression(node)
    ? [node.name.text]
    : keysOf(evaluate(node.argumentExpression, frame));
  return union(names.map((name) => (isSuper ? inherited(name, frame) : frame.run.member(owner, name, frame))));
}

/** A key that may have changed, as a loop's counter has, is any key. */
function keysOf(value: Value): (string | undefined)[] {
  return optionsOf(value).map((option) => (option.kind === 'literal' && option.soft ? undefined : textOf(option)));
}

function call(node: ts.CallExpression | ts.NewExpression, outer: Frame): Value {
  const frame = at(outer, node);
  const { expression } = node;
  const [first] = node.arguments ?? [];
  const isRequire = ts.isIdentifier(expression) && expression.text === 'require';
  if (first && (expression.kind === Kind.ImportKeyword || isRequire)) return load(first, frame);

  const callee = expression.kind === Kind.SuperKeyword ? undefined : evaluate(expression, frame);
  const { items, exact } = spread(node.arguments ?? [], frame);
  if (!exact) frame.run.escape(list(items), frame, 'handed');
  const args = exact ? items : Array<Value>(8).fill(UNKNOWN);
  if (callee) return frame.run.call(callee, args, frame, isAwaited(node));
  frame.activation.initialize?.(args, frame);
  return UNDEFINED;
}

/** Whether the code around a call waits for it, or leaves that to its own caller. */
function isAwaited(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isAwaitExpression(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) return true;
  const isChained =
    ts.isPropertyAccessExpression(parent) ||
    (ts.isCallExpression(parent) && (parent.expression === node || parent.expression.getText() === 'Promise.all'));
  return (isChained || isWrapper(parent) || ts.isArrayLiteralExpression(parent)) && isAwaited(parent);
}

function load(specifier: ts.Expression, frame: Frame): Value {
  const { run } = frame;
  const target = run.project.target(specifier);
  if (typeof target === 'object') {
    run.importFile(target, frame);
    const symbol = run.project.namespaceOf(target);
    return symbol ? { kind: 'namespace', symbol } : UNKNOWN;
  }
  const text = ts.isTemplateExpression(specifier)
    ? specifier.templateSpans.at(-1)?.literal.text
    : textOf(evaluate(specifier, frame));
  const isPackage = target === 'external' || (ts.isStringLiteralLike(specifier) && !specifier.text.startsWith('.'));
  if (isPackage) return run.read({ external: String(text) }, frame);
  if (isAsset(text ?? '')) return FOREIGN;
  doubt(
    frame,
    'UNKNOWN_MODULE',
    'This import is not followed, so what the file registers is not known.',
    'registration',
  );
  return UNKNOWN;
}

function spread(elements: readonly ts.Expression[], frame: Frame): List {
  const result = list([]);
  for (const element of elements) {
    const value = evaluate(ts.isSpreadElement(element) ? element.expression : element, frame);
    if (!ts.isSpreadElement(element)) result.items.push(value);
    else {
      result.items.push(...itemsOf(value));
      result.exact &&= value.kind === 'array' && value.exact;
    }
  }
  return result;
}

function struct(node: ts.ObjectLiteralExpression, frame: Frame): Struct {
  const result: Struct = { kind: 'object', node, properties: new Map(), open: false };
  const { properties } = result;
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const options = optionsOf(evaluate(property.expression, frame));
      for (const source of options) {
        if (source.kind !== 'object' && source.kind !== 'literal') frame.run.escape(source, frame);
        result.open ||= source.kind === 'object' ? source.open || !!source.type : source.kind !== 'literal';
        if (source.kind !== 'object') continue;
        for (const [name, value] of source.properties)
          properties.set(name, options.length > 1 ? union([properties.get(name) ?? UNDEFINED, value]) : value);
      }
      continue;
    }
    const name = propertyName(property.name, frame);
    const source = ts.isPropertyAssignment(property)
      ? property.initializer
      : ts.isShorthandPropertyAssignment(property)
        ? property.name
        : undefined;
    const value = source ? evaluate(source, frame) : closure(property as ts.MethodDeclaration, frame, result);
    if (name === undefined) result.open = true;
    // Under a name that no code can spell, it still answers to a key that is not known.
    properties.set(name === undefined || ts.isSetAccessor(property) ? `\0${properties.size}` : name, value);
  }
  return result;
}

function binary(node: ts.BinaryExpression, frame: Frame): Value {
  const operator = node.operatorToken.kind;
  if (operator === Kind.EqualsToken) return assign(node.left, evaluate(node.right, frame), frame);
  const left = evaluate(node.left, frame);
  const text = node.operatorToken.getText();
  const isAssignment = operator >= Kind.FirstAssignment && operator <= Kind.LastAssignment;

  if (/^(&&|\|\||\?\?)/.test(text)) {
    const holds = truthOf(left);
    const isSettled =
      holds === undefined ? undefined : text.startsWith('??') ? !isNothing(left) : holds === text.startsWith('||');
    if (isSettled && !isAssignment) return left;
    const inner = isSettled === false ? frame : branch(frame);
    const right = evaluate(node.right, inner);
    if (isAssignment) assign(node.left, right, inner);
    if (isSettled === false) return right;
    // What `&&` leaves of its left side is falsy, and what the others leave is something.
    return union([
      ...(text.startsWith('&&') ? [soften(UNDEFINED)] : optionsOf(left).filter((option) => !isNothing(option))),
      soften(right),
    ]);
  }

  const right = evaluate(node.right, frame);
  if (isAssignment) return assign(node.left, UNKNOWN, frame);
  if (operator === Kind.CommaToken) return right;
  if (operator === Kind.PlusToken && left.kind === 'literal' && typeof left.value === 'string')
    return concatenate([left, right]);
  if (/^[!=]==$/.test(text) && left.kind === 'literal' && right.kind === 'literal') {
    return literal((left.value === right.value) === (text === '==='), left.soft || right.soft);
  }
  return UNKNOWN;
}

function concatenate(parts: Value[]): Value {
  const texts = parts.map(textOf);
  return texts.includes(undefined)
    ? UNKNOWN
    : literal(
        texts.join(''),
        parts.some((part) => truthOf(part) === undefined),
      );
}

function assign(target: ts.Node, value: Value, frame: Frame): Value {
  if (ts.isIdentifier(target)) assignVariable(frame.run.project.referent(target), value, frame);
  else if (isWrapper(target)) assign(target.expression, value, frame);
  else if (ts.isPropertyAccessExpression(target))
    assignMember(evaluate(target.expression, frame), target.name.text, value, frame);
  else if (ts.isElementAccessExpression(target)) {
    const names = keysOf(evaluate(target.argumentExpression, frame));
    assignMember(evaluate(target.expression, frame), names.length > 1 ? undefined : names[0], value, frame);
  } else {
    // A pattern: its variables are no longer known.
    frame.run.escape(value, frame, 'handed');
    target.forEachChild((child) => void assign(child, UNKNOWN, frame));
  }
  return value;
}
