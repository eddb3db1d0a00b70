import { ts } from 'ts-morph';
import { type Condition, expectOthers, not, TRUTHY } from '../../model/conditions.js';
import { step } from '../../meter.js';
import { isLibrary } from '../../packages/library.js';
import { HARMLESS } from '../../project/resolution.js';
import { headOf, isAssignment, isLoad, isWrapper } from '../../project/survey.js';
import { callerArguments } from '../calls/calls.js';
import { defineClass } from './classes.js';
import { noteFallback } from '../../packages/node/environment.js';
import { at, branch, changed, declare, doubt, type Frame, nested } from '../frame.js';
import { isDeliberatelyCaught, isSwallowed } from './try-catch.js';
import { itemsOf, spread } from '../values/lists.js';
import { load } from '../loads.js';
import { assignMember, closure, copyProperties, inherited, propertyName, withThis } from '../values/members.js';
import { binary, combine, labelled, noteChoices, unary } from './operators.js';
import { pause } from '../calls/promises.js';
import { settle } from '../../packages/portwire/providers.js';
import {
  choose,
  isNothing,
  isOpaque,
  list,
  literal,
  optionsOf,
  resolved,
  struct,
  type Struct,
  truthOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values.js';
import { commonJsModule, external, noteUnread, variableOf } from '../variables.js';

const { SyntaxKind: Kind } = ts;
const CONSTANTS = new Map([
  [Kind.TrueKeyword, literal(true)],
  [Kind.FalseKeyword, literal(false)],
  [Kind.NullKeyword, literal(null)],
  [Kind.OmittedExpression, UNDEFINED],
]);

/** A chain such as `a + b + c` or `a.b().c()` may be thousands long, and is gone through in a loop. */
export function evaluate(root: ts.Node, frame: Frame): Value {
  const { budget } = frame.run.state;
  if (budget.isTooDeep) return giveUp(root, frame);
  // A name is no chain, and needs no list.
  if (ts.isIdentifier(root)) return (step(5), identifier(root, frame));
  const chain: ts.Node[] = [];
  let first = root;
  for (let head = leftOf(first); head; head = leftOf(first)) {
    chain.push(first);
    first = head;
  }
  step(5 * (chain.length + 1));
  budget.depth++;
  let value = begin(first, frame);
  for (let node = chain.pop(); node; node = chain.pop()) value = proceed(node, value, frame);
  budget.depth--;
  return value;
}

export function giveUp(node: ts.Node, frame: Frame): Value {
  if (frame.run.relevance.touches(node))
    doubt(at(frame, node), 'LIMIT_REACHED', 'This code is nested too deeply to be read.', { hides: 'registration' });
  return unknown();
}

export function test(node: ts.Node, frame: Frame): Condition {
  const value = labelled(settle(evaluate(node, frame), frame), node);
  expectUnlisted(value);
  return truthOf(value);
}

/** Code that asks whether a table has a row for an input counts on names that the table lacks. */
function expectUnlisted(value: Value): void {
  for (const option of optionsOf(value)) if (isNothing(option.value)) expectOthers(option.when);
}

function leftOf(node: ts.Node): ts.Node | undefined {
  return ts.isBinaryExpression(node) && !isAssignment(node) ? node.left : headOf(node);
}

/** Evaluates the rest of an expression whose left part has the value `left`. */
function proceed(node: ts.Node, left: Value, frame: Frame): Value {
  if (ts.isOptionalChain(node) && !ts.isNonNullExpression(node) && node.questionDotToken) expectUnlisted(left);
  if (ts.isCallExpression(node)) return call(node, left, frame);
  if (ts.isBinaryExpression(node)) return binary(node, left, frame);
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) {
    const name = ts.isPropertyAccessExpression(node) ? node.name.text : evaluate(node.argumentExpression, frame);
    return node.expression.kind === Kind.SuperKeyword
      ? inherited(name, frame)
      : frame.run.member(left, name, frame.run.relevance.followsVariables ? at(frame, node) : frame);
  }
  if (ts.isAssertionExpression(node)) {
    noteType(left, node.type);
    noteChoices(left, node, frame);
  }
  return left;
}

/** A type other than `string` says that a setting has one of a few values. */
export function noteType(value: Value, type: ts.TypeNode | undefined): void {
  if (!type || /^(string|any|unknown)\b/.test(type.getText())) return;
  for (const option of optionsOf(value)) if (isOpaque(option.value)) option.value.isTyped = true;
}

function begin(node: ts.Node, frame: Frame): Value {
  if (ts.isIdentifier(node)) return identifier(node, frame);
  if (ts.isStringLiteralLike(node)) return literal(node.text);
  if (ts.isNumericLiteral(node)) return literal(Number(node.text));
  if (node.kind === Kind.ThisKeyword) return frame.self;
  if (ts.isArrowFunction(node)) return closure(node, frame, frame.self);
  if (ts.isObjectLiteralExpression(node)) return objectLiteral(node, frame);
  if (ts.isArrayLiteralExpression(node))
    return isFallback(node) ? { ...list([], frame.path), isFallback: true } : spread(node.elements, frame);
  if (ts.isNewExpression(node)) return call(node, evaluate(node.expression, frame), frame);
  if (ts.isBinaryExpression(node))
    return binary(node, node.operatorToken.kind === Kind.EqualsToken ? UNDEFINED : evaluate(node.left, frame), frame);
  if (isLoad(node)) return load(node, at(frame, node), isAwaited(node));
  if (ts.isClassExpression(node)) return defineClass(node, nested(frame));
  if (ts.isMetaProperty(node)) return node.name.text === 'meta' ? external('import.meta', HARMLESS, frame) : unknown();
  if (ts.isFunctionExpression(node)) {
    const inner = nested(frame);
    const value = closure(node, inner, undefined);
    declare(node, value, inner);
    return value;
  }
  if (ts.isAwaitExpression(node)) {
    const value = evaluate(node.expression, frame);
    pause(frame, value);
    return resolved(value);
  }
  if (ts.isYieldExpression(node)) {
    const value = node.expression ? evaluate(node.expression, frame) : UNDEFINED;
    for (const item of node.asteriskToken ? itemsOf(value, frame) : [{ value, when: true }])
      frame.activation.results.push({ value: item.value, when: branch(frame, item.when).when });
    return unknown();
  }
  if (ts.isConditionalExpression(node)) {
    const holds = test(node.condition, frame);
    const side = (part: ts.Node, when: Condition): Value =>
      when === false ? UNDEFINED : evaluate(part, branch(frame, when));
    return noteFallback(choose(holds, side(node.whenTrue, holds), side(node.whenFalse, not(holds))), frame);
  }
  if (ts.isTemplateExpression(node)) {
    const parts = node.templateSpans.flatMap((span) => [evaluate(span.expression, frame), literal(span.literal.text)]);
    return parts.reduce((text, part) => combine('+', text, part), literal(node.head.text));
  }
  return CONSTANTS.get(node.kind) ?? unary(node, frame) ?? other(node, frame);
}

function isFallback({ elements, parent }: ts.ArrayLiteralExpression): boolean {
  const isDefault = ts.isBindingElement(parent) || (ts.isParameter(parent) && !parent.modifiers);
  return !elements.length && (isDefault || (ts.isBinaryExpression(parent) && !isAssignment(parent)));
}

function identifier(node: ts.Identifier, frame: Frame): Value {
  const { run } = frame;
  if (node.text === 'undefined') return UNDEFINED;
  if (node.text === 'arguments') return argumentsAt(node, frame);
  const referent = run.project.referent(node);
  // In `exports.a = b`, the compiler takes `exports` for `b`.
  const isDeclared = (): boolean =>
    'declaration' in referent && ts.getNameOfDeclaration(referent.declaration)?.getText() === node.text;
  if ((node.text !== 'module' && node.text !== 'exports') || isDeclared()) return run.read(referent, frame);
  const module = commonJsModule(node.getSourceFile(), frame);
  return node.text === 'module' ? module : run.member(module, 'exports', frame);
}

function argumentsAt(node: ts.Node, { environment }: Frame): Value {
  const owner = ts.findAncestor(node, (one) => ts.isFunctionLike(one) && !ts.isArrowFunction(one));
  const body = (owner as ts.FunctionLikeDeclaration | undefined)?.body;
  return (body && variableOf(body, environment)?.value) ?? unknown();
}

/** JSX, tagged templates and the like pass their parts on to code that is not followed. */
function other(node: ts.Node, frame: Frame): Value {
  if (ts.isTypeNode(node) || ts.isJsxClosingElement(node) || node.kind === Kind.JsxNamespacedName) return unknown();
  if (ts.isQualifiedName(node)) return frame.run.member(evaluate(node.left, frame), node.right.text, frame);
  const isTag = ts.isJsxOpeningLikeElement(node) && !/^[a-z][^.]*$/.test(node.tagName.getText());
  node.forEachChild((child) => {
    const isLabel =
      (ts.isJsxAttribute(node) && child === node.name) ||
      (ts.isJsxOpeningLikeElement(node) && child === node.tagName && !isTag);
    if (!isLabel) frame.run.escape(evaluate(child, frame), frame, 'lost');
  });
  return unknown();
}

function call(node: ts.CallExpression | ts.NewExpression, callee: Value, outer: Frame): Value {
  const frame = at(outer, node);
  const args = callerArguments(spread(node.arguments ?? [], frame), frame);
  if (args[0] && node.arguments?.[0]) noteChoices(args[0], node.arguments[0], frame);
  if (node.expression.kind === Kind.SuperKeyword) {
    frame.activation.initialize?.(args, changed(frame, { callers: { site: frame.site, args, outer: frame.callers } }));
    return UNDEFINED;
  }
  const statement = ts.isAwaitExpression(node.parent) ? node.parent.parent : node.parent;
  if (
    callee.kind === 'external' &&
    callee.unread?.isStranger &&
    !args.length &&
    ts.isCallExpression(node) &&
    ts.isExpressionStatement(statement)
  )
    noteUnread(callee.unread, callee.name.replace(/\.\w+$/, ''), frame);
  const { effects } = frame.activation.unit;
  const before = effects.length;
  const { overlap } = frame.run.state;
  const { mark } = overlap;
  const result = frame.run.call(callee, args, frame, isAwaited(node));
  if (!isLastStep(node)) overlap.goOn(mark);
  if (ts.isNewExpression(node) && result.kind === 'object')
    result.isPlain = !isLibrary(result.node.getSourceFile().fileName);
  const instance = ts.isNewExpression(node) ? result : callee.kind === 'function' ? callee.self : undefined;
  const last = effects.length > before ? effects.at(-1) : undefined;
  if (
    last?.type === 'call' &&
    instance?.kind === 'object' &&
    instance.isPlain &&
    instance.type?.name !== '(anonymous)' &&
    instance.type
  )
    last.owner = instance.type;
  if (last?.type === 'call' && ts.isArrayLiteralExpression(node.parent)) last.isGathered = true;
  // A handler that reports an error, or that of a promise, is no fallback for one key if it is around all the wiring.
  if (frame.tolerated === node && last?.type === 'call' && last.unit.wires) Object.assign(last, { isTolerated: false });
  // A failure in an async function is one of its promise.
  for (const effect of result.kind === 'promise' ? effects.slice(before) : []) {
    if (effect.type !== 'call') continue;
    if (!effect.unit.wires && isSwallowed(node))
      Object.assign(effect, { isTolerated: true, isDeliberate: isDeliberatelyCaught(node) });
    else if (!effect.awaited || ts.isReturnStatement(node.parent)) Object.assign(effect, { isTolerated: false });
  }
  if (ts.isNewExpression(node) && isOpaque(result)) result.expected = TRUTHY;
  return result;
}

/** Whether no more code of its function runs before the call's promise is awaited or handed back. */
function isLastStep({ parent }: ts.Node): boolean {
  return ts.isAwaitExpression(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent);
}

/** Whether the code around a call waits for it, or leaves that to its own caller. */
function isAwaited(call: ts.Node): boolean {
  for (let [node, steps] = [call, 0]; steps < 50; [node, steps] = [node.parent, steps + 1]) {
    const { parent } = node;
    if (isLastStep(node)) return true;
    const isGathered =
      ts.isCallExpression(parent) && (parent.expression === node || /^Promise\.\w+$/.test(parent.expression.getText()));
    const isPassedOn =
      isWrapper(parent) ||
      ts.isArrayLiteralExpression(parent) ||
      ts.isConditionalExpression(parent) ||
      ts.isBinaryExpression(parent);
    if (!isGathered && !isPassedOn && !ts.isPropertyAccessExpression(parent)) break;
  }
  return false;
}

function objectLiteral(node: ts.ObjectLiteralExpression, frame: Frame): Struct {
  const result = struct(node, frame.path);
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      copyProperties(result, evaluate(property.expression, frame), frame);
      continue;
    }
    const name = ts.isSetAccessor(property) ? `set ${property.name.getText()}` : propertyName(property.name, frame);
    const source = ts.isPropertyAssignment(property)
      ? property.initializer
      : ts.isShorthandPropertyAssignment(property)
        ? property.name
        : undefined;
    const value = source ? evaluate(source, frame) : closure(property as ts.MethodDeclaration, frame, result);
    const own = source && ts.isFunctionExpression(source) ? withThis(value, result) : value;
    if (typeof name === 'string') result.properties.set(name, own);
    else assignMember(result, name, own, frame);
  }
  return result;
}
