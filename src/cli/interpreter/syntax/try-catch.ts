// `try`, `.catch` and the like: when the fallback runs, and whether it lets the program go on without a key.
import { ts } from 'ts-morph';
import { type Condition, is, not, or, type Subject } from '../../model/conditions.js';
import { forEachValueNode } from '../../project/survey.js';
import { joined, ONWARD } from './flow.js';
import { branch, changed, type Flow, type Frame } from '../frame.js';
import type { Effect } from '../../model/model.js';
import { loopAround, refuseSecondTry } from './retries.js';
import { unknown } from '../values/values.js';

/** How a consumer tells its queue that a message has failed. */
const FAILS_MESSAGE = /\b(batchItemFailures|itemIdentifier)\b|\.(nack|nak)\(/;

/** The `catch` is not expected to run, unless the source shows a `throw`. */
export function attempt(node: ts.TryStatement, frame: Frame): Flow {
  const { tryBlock, catchClause, finallyBlock } = node;
  const { run } = frame;
  let flow: Flow;
  if (catchClause) {
    const tolerance = toleranceOf(catchClause.block, catchClause.variableDeclaration, tryBlock);
    const failure: Subject = { expected: null, isFailure: true, why: 'in a try whose catch goes on without it' };
    // A loop tries again.
    const isLastTry = !loopAround(node) && tolerance === true;
    const caught = {
      when: false as Condition,
      goesOn: tolerance === true,
      excuses:
        asksFor('MISSING_PROVIDER', catchClause.block) ||
        (!asksFor('NO_SCOPE', catchClause.block) && soleExpressionOf(tryBlock)),
      activation: frame.activation,
      failure: isLastTry && is(failure),
      outer: frame.caught,
    };
    const { effects } = frame.activation.unit;
    const start = effects.length;
    const { wirings } = run.state;
    flow = run.execute(tryBlock.statements, changed(frame, { caught, tolerated: tolerance || frame.tolerated }));
    if (tolerance === true && frame.tolerated !== true) tolerateFirst(effects.slice(start), tryBlock);
    const throws = or(flow.throws, caught.when);
    const tried = run.state.wirings > wirings ? { flow, effects: effects.slice(start), caught } : undefined;
    const inner = branch(frame, or(throws, is(failure)));
    const recoveryStart = effects.length;
    if (catchClause.variableDeclaration) run.bind(catchClause.variableDeclaration, unknown(), inner);
    const recovery = run.execute(catchClause.block.statements, inner);
    if (tried) refuseSecondTry(node, tried, { flow: recovery, effects: effects.slice(recoveryStart), failure }, frame);
    const succeeded = joined(ONWARD, not(caught.when), { ...flow, throws: false });
    flow = joined(succeeded, flow.returns === true ? caught.when : throws, recovery);
  } else flow = run.execute(tryBlock.statements, frame);
  return finallyBlock ? joined(flow, true, run.execute(finallyBlock.statements, frame)) : flow;
}

/** Whether it compares with the error code, and does not pass the error on in that case. */
function asksFor(code: string, handler: ts.Node): boolean {
  let asks = false;
  forEachValueNode(handler, (node) => {
    if (!ts.isStringLiteralLike(node) || node.text !== code || !ts.isBinaryExpression(node.parent)) return;
    const test = ts.findAncestor(node, ts.isIfStatement);
    let isEqual = !node.parent.operatorToken.getText().startsWith('!');
    for (let outer: ts.Node = node; test && outer !== test; outer = outer.parent)
      if (ts.isPrefixUnaryExpression(outer)) isEqual = !isEqual;
    const branch = isEqual ? test?.thenStatement : test?.elseStatement;
    asks ||= !branch || toleranceOf(branch, undefined) === true;
  });
  return asks;
}

function isInjection(node: ts.Node): boolean {
  return ts.isCallExpression(node) && /\binject(Async)?$/.test(node.expression.getText());
}

/** What a block of one statement computes, without the assignment or `await` around it. */
function soleExpressionOf({ statements: [only, ...rest] }: ts.Block): ts.Node | undefined {
  if (!only || rest.length) return undefined;
  let node: ts.Node | undefined = ts.isVariableStatement(only)
    ? only.declarationList.declarations[0]?.initializer
    : (only as ts.ReturnStatement).expression;
  while (node && (ts.isBinaryExpression(node) || ts.isAwaitExpression(node)))
    node = ts.isBinaryExpression(node) ? node.right : node.expression;
  return node;
}

/** Whether this is an `injectAsync` with a `.catch` of its own, or has one that asks whether a provider is missing. */
export function isDeliberatelyCaught(call: ts.Node): boolean {
  const { parent } = call;
  return ts.isPropertyAccessExpression(parent) && (isInjection(call) || asksFor('MISSING_PROVIDER', parent.parent));
}

/** A `try` falls back for the first statement that injects. A failure after that would cut the work off halfway. */
function tolerateFirst(effects: Effect[], { statements }: ts.Block): void {
  const injecting = effects.filter(({ type }) => type === 'demand' || type === 'call');
  const first = statements.find(({ end }) => end >= (injecting[0]?.site.end ?? 0));
  for (const effect of injecting)
    if (effect.site.end > (first?.end ?? Infinity)) Object.assign(effect, { isTolerated: false });
}

/** Whether the promise of this call goes to `Promise.allSettled`, or to a `.catch` that goes on without the key. */
export function isSwallowed(call: ts.Node): boolean {
  let { parent } = call;
  if (ts.isArrayLiteralExpression(parent) && ts.isCallExpression(parent.parent))
    return parent.parent.expression.getText() === 'Promise.allSettled';
  for (; ts.isPropertyAccessExpression(parent) && ts.isCallExpression(parent.parent); parent = parent.parent.parent) {
    const [handler] = parent.parent.arguments;
    if (parent.name.text === 'catch' && handler && (ts.isArrowFunction(handler) || ts.isFunctionExpression(handler)))
      return toleranceOf(handler.body, handler.parameters[0]) === true;
    if (parent.name.text !== 'then' && parent.name.text !== 'finally') break;
  }
  return false;
}

/** Whether a handler goes on without the key. One that reports the error does so only for a call that has the `try` to itself. */
function toleranceOf(handler: ts.Node, error: ts.NamedDeclaration | undefined, tried?: ts.Block): ts.Node | boolean {
  const names = new Set<string>();
  const does = { throws: false, leaves: false, fails: false };
  forEachValueNode(handler, (node) => {
    if (ts.isIdentifier(node) || ts.isStringLiteralLike(node)) names.add(node.text);
    else if (ts.isPropertyAccessExpression(node)) names.add(`.${node.name.text}`);
    const handsErrorOn = ts.isCallExpression(node) && node.arguments.length > 0 && node.expression.getText() === 'next';
    does.throws ||= ts.isThrowStatement(node) || handsErrorOn;
    does.leaves ||= ts.isReturnStatement(node) || ts.isBreakOrContinueStatement(node);
    does.fails ||= ts.isNumericLiteral(node) && /^5\d\d$/.test(node.text) && isStatus(node);
  });
  const has = (...some: string[]): boolean => some.some((name) => names.has(name));
  const last = ts.isBlock(handler) ? handler.statements.at(-1) : undefined;
  if (last && ts.isThrowStatement(last) && !does.leaves) return false;
  if (has('.exit', '.exitCode', 'reject', '.reject') || FAILS_MESSAGE.test(handler.getText())) return false;
  if (['MISSING_PROVIDER', 'NO_SCOPE'].some((code) => has(code) && asksFor(code, handler))) return true;
  if (does.throws) return false;
  const passesErrorOn = !!error?.name && has(error.name.getText()) && !has('.warn', '.info', '.debug');
  if (!does.fails && !passesErrorOn && !has('.error', '.fatal')) return true;

  let node = tried && soleExpressionOf(tried);
  // A helper may give the outcome of its callback as a value, as in `{ ok: true, value: work() }`.
  if (node && does.leaves && !does.fails) node = callOfParameter(node) ?? node;
  // An answer with an error is no way to do without a key, unless the `try` is there for that one `inject`.
  return node && (!does.fails || isInjection(node)) ? node : false;
}

function callOfParameter(expression: ts.Node): ts.Node | undefined {
  const names = ts.findAncestor(expression, ts.isFunctionLike)?.parameters.map(({ name }) => name.getText()) ?? [];
  let found: ts.Node | undefined;
  forEachValueNode(expression, (node) => {
    if (ts.isCallExpression(node) && names.includes(node.expression.getText())) found = node;
  });
  return found;
}

/** Whether the number goes into an answer: as in `response.status(500)`, or `return { statusCode: 500 }`. */
function isStatus({ parent }: ts.Node): boolean {
  const isReturned = ts.isReturnStatement(ts.findAncestor(parent, ts.isStatement) ?? parent);
  if (ts.isPropertyAssignment(parent)) return isReturned && /status|code/i.test(parent.name.getText());
  if (ts.isCallExpression(parent)) return isReturned || /status|code|head/i.test(parent.expression.getText());
  return /status|code/i.test(parent.getText());
}
