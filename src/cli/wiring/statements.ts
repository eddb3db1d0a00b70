import { ts } from 'ts-morph';
import { defineClass } from './classes.js';
import { branch, type Completion, type Frame, nested } from './frame.js';
import { closure, propertyName } from './members.js';
import {
  isNothing,
  itemsOf,
  list,
  literal,
  optionsOf,
  soften,
  truthOf,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

export function execute(statements: readonly ts.Statement[], start: Frame): Completion {
  let frame = start;
  for (const statement of statements) {
    if (ts.isFunctionDeclaration(statement) && statement.body)
      frame.environment.variables.set(statement, closure(statement, frame, UNKNOWN));
  }
  for (const statement of statements) {
    const completion = step(statement, frame);
    if (completion === 'exit') return completion;
    if (completion === 'maybe') frame = branch(frame);
  }
  return frame === start ? 'normal' : 'maybe';
}

function step(node: ts.Statement, frame: Frame): Completion {
  const { run, environment } = frame;
  if (ts.isExpressionStatement(node) || ts.isThrowStatement(node)) run.evaluate(node.expression, frame);
  else if (ts.isVariableStatement(node)) declare(node.declarationList, frame);
  else if (ts.isClassDeclaration(node)) defineClass(node, frame);
  else if (ts.isExportAssignment(node)) environment.variables.set(node, run.evaluate(node.expression, frame));
  else if (ts.isEnumDeclaration(node)) environment.variables.set(node, enumeration(node, frame));
  else if (ts.isBlock(node) || ts.isModuleBlock(node)) return execute(node.statements, frame);
  else if (ts.isModuleDeclaration(node) && node.body) return step(node.body as ts.Statement, frame);
  else if (ts.isLabeledStatement(node)) return step(node.statement, frame) === 'normal' ? 'normal' : 'maybe';
  else if (ts.isBreakOrContinueStatement(node)) return 'exit';
  else if (ts.isIfStatement(node)) return choose(node, frame);
  else if (ts.isSwitchStatement(node))
    return leavesByReturn(frame, () => {
      select(node, frame);
    });
  else if (ts.isIterationStatement(node, false))
    return leavesByReturn(frame, () => {
      loop(node, frame);
    });
  else if (ts.isTryStatement(node)) return attempt(node, frame);
  else if (ts.isReturnStatement(node)) {
    frame.activation.returns.push(node.expression ? run.evaluate(node.expression, frame) : UNDEFINED);
    return 'exit';
  }
  // A throw ends the program rather than one way through it, so what follows a guard is not conditional.
  return 'normal';
}

function declare({ declarations, flags }: ts.VariableDeclarationList, frame: Frame): void {
  for (const declaration of declarations) {
    const isAmbient = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient;
    if (isAmbient) continue;
    const value = declaration.initializer ? frame.run.evaluate(declaration.initializer, frame) : UNDEFINED;
    frame.run.bind(declaration, flags & ts.NodeFlags.Constant ? value : soften(value), frame);
  }
}

/** Gives a name or a pattern its value. Without a value, the caller is not known, and may leave it out. */
export function bind(
  node: ts.BindingElement | ts.VariableDeclaration | ts.ParameterDeclaration,
  given: Value | undefined,
  frame: Frame,
): void {
  const { run } = frame;
  let value = given ?? UNKNOWN;
  if (node.initializer && !ts.isVariableDeclaration(node)) {
    const passed = optionsOf(value).filter((option) => !isNothing(option));
    if (!passed.length) value = run.evaluate(node.initializer, frame);
    else if (!given || passed.length < optionsOf(value).length)
      value = union([...passed, run.evaluate(node.initializer, branch(frame))]);
  }
  const { name } = node;
  if (ts.isIdentifier(name)) {
    frame.environment.variables.set(node, value);
    return;
  }
  name.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    const key = ts.isArrayBindingPattern(name)
      ? String(index)
      : propertyName(element.propertyName ?? (element.name as ts.Identifier), frame);
    // The rest of an object is taken for the whole of it.
    const rest = value.kind === 'array' ? list(value.items.slice(index), value.exact) : value;
    const part = element.dotDotDotToken ? rest : run.member(value, key, frame);
    bind(element, !given && part === UNKNOWN ? undefined : part, frame);
  });
}

function enumeration(node: ts.EnumDeclaration, frame: Frame): Value {
  const members = node.members.map(({ name, initializer }): [string, Value] => [
    String(propertyName(name, frame)),
    initializer && ts.isStringLiteralLike(initializer) ? literal(initializer.text) : UNKNOWN,
  ]);
  return { kind: 'object', node, properties: new Map(members), open: true };
}

function choose({ expression, thenStatement, elseStatement }: ts.IfStatement, frame: Frame): Completion {
  const holds = truthOf(frame.run.evaluate(expression, frame));
  const take = (statement: ts.Statement | undefined, where: Frame): Completion =>
    statement ? step(statement, where) : 'normal';
  if (holds !== undefined) return take(holds ? thenStatement : elseStatement, frame);
  const first = take(thenStatement, branch(frame));
  return first === take(elseStatement, branch(frame)) ? first : 'maybe';
}

/** `break` and `continue` end within the statement, so only a `return` in it bears on what follows. */
function leavesByReturn({ activation: { returns } }: Frame, body: () => void): Completion {
  const before = returns.length;
  body();
  return returns.length > before ? 'maybe' : 'normal';
}

function select({ expression, caseBlock: { clauses } }: ts.SwitchStatement, frame: Frame): void {
  const values = [expression, ...clauses.filter(ts.isCaseClause).map((clause) => clause.expression)].map((node) =>
    frame.run.evaluate(node, frame),
  );
  const known = values.flatMap((value) => (value.kind === 'literal' && !value.soft ? [value.value] : []));
  if (known.length < values.length) {
    for (const clause of clauses) execute(clause.statements, branch(frame));
    return;
  }
  const match = clauses.filter(ts.isCaseClause)[known.indexOf(known[0], 1) - 1] ?? clauses.find(ts.isDefaultClause);
  if (match)
    execute(
      clauses.slice(clauses.indexOf(match)).flatMap((clause) => clause.statements),
      frame,
    );
}

function loop(node: ts.IterationStatement, frame: Frame): void {
  const { run } = frame;
  const turn = (): Frame => nested(branch(frame, 'in a loop'));
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const source = run.evaluate(node.expression, frame);
    if (ts.isForOfStatement(node) && source.kind !== 'array') run.escape(source, frame);
    for (const item of ts.isForOfStatement(node) ? itemsOf(source) : [UNKNOWN]) {
      const inner = turn();
      if (ts.isVariableDeclarationList(node.initializer))
        for (const variable of node.initializer.declarations) bind(variable, item, inner);
      step(node.statement, inner);
    }
    return;
  }
  const inner = turn();
  node.forEachChild((child) => {
    if (child === node.statement) return;
    if (ts.isVariableDeclarationList(child)) declare(child, inner);
    else run.evaluate(child, inner);
  });
  step(node.statement, inner);
}

function attempt({ tryBlock, catchClause, finallyBlock }: ts.TryStatement, frame: Frame): Completion {
  const isSwallowed = catchClause && !catchClause.block.statements.some(ts.isThrowStatement);
  const completion = step(tryBlock, { ...frame, tolerated: isSwallowed ? soleCall(tryBlock) : undefined });
  const recovery = catchClause && step(catchClause.block, branch(frame));
  if (finallyBlock) step(finallyBlock, frame);
  return completion === 'exit' && recovery && recovery !== 'exit' ? 'maybe' : completion;
}

function soleCall({ statements: [only, ...rest] }: ts.Block): ts.Node | undefined {
  const expression =
    only && !rest.length && (ts.isReturnStatement(only) || ts.isExpressionStatement(only))
      ? only.expression
      : undefined;
  return expression && ts.isBinaryExpression(expression) ? expression.right : expression;
}
