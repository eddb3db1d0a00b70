import { ts } from 'ts-morph';
import { and, type Condition, expectOthers, not, or, subjectsOf } from '../../model/conditions.js';
import { forEachValueNode } from '../../project/survey.js';
import { defineClass } from './classes.js';
import { disposeOfApp } from '../../packages/portwire/composition.js';
import { noteRequired } from '../../packages/node/environment.js';
import { giveUp } from './expressions.js';
import { goesOn, joined, ONWARD } from './flow.js';
import { abort, at, branch, changed, declare, doubt, emit, end, type Flow, type Frame } from '../frame.js';
import { attempt } from './try-catch.js';
import { loop } from './loops.js';
import { assignMember, closure, copyProperties, propertyName } from '../values/members.js';
import { combine, labelled, noteChoices } from './operators.js';
import { noteRejection } from '../calls/promises.js';
import { settle } from '../../packages/portwire/providers.js';
import { ALWAYS, equals, literal, struct, UNDEFINED, type Value } from '../values/values.js';
import { commonJsModule } from '../variables.js';

export function execute(statements: readonly ts.Statement[], start: Frame): Flow {
  const { budget } = start.run.state;
  for (const statement of statements)
    if (ts.isFunctionDeclaration(statement) && statement.body)
      declare(statement, closure(statement, start, undefined), start);
  let [frame, flow, isReached] = [start, ONWARD, true as Condition];
  const used: [ts.VariableStatement, Frame][] = [];
  budget.depth++;
  for (const statement of statements) {
    if (isAwaitUsing(statement)) used.push([statement, frame]);
    const next = budget.isTooDeep ? (giveUp(statement, frame), ONWARD) : step(statement, frame);
    if (next === ONWARD) continue;
    flow = joined(flow, isReached, next);
    isReached = and(isReached, goesOn(next));
    if (isReached === false) break;
    frame = branch(frame, goesOn(isRefusal(next, frame) ? { ...next, throws: false } : next));
  }
  for (const [{ declarationList }, where] of used)
    for (const { name } of declarationList.declarations) disposeOfApp(where.run.evaluate(name, where), at(where, name));
  budget.depth--;
  return flow;
}

function isAwaitUsing(node: ts.Statement): node is ts.VariableStatement {
  const bits: number = ts.NodeFlags.AwaitUsing;
  return ts.isVariableStatement(node) && (node.declarationList.flags & bits) === bits;
}

/**
 * Start-up ends here for some settings, and that is on record as an abort. Once such checks are about several settings, it is no
 * condition of the code that follows, as a row of them would multiply the cases of each registration.
 */
function isRefusal({ throws }: Flow, { caught, mode, begun, path }: Frame): boolean {
  if (typeof throws === 'boolean' || caught || mode !== 'eager' || begun !== ALWAYS) return false;
  const isOfSettings = [...subjectsOf(throws)].every(
    ({ origin, expected }) => origin === 'outside' || expected !== undefined,
  );
  return isOfSettings && subjectsOf(and(path.all, throws)).size > 3;
}

function step(node: ts.Statement, frame: Frame): Flow {
  const { run } = frame;
  if (ts.isExpressionStatement(node)) run.evaluate(node.expression, frame);
  else if (ts.isVariableStatement(node)) {
    for (const declaration of node.declarationList.declarations) {
      const isAmbient = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient;
      if (!isAmbient)
        run.bind(
          declaration,
          declaration.initializer ? run.evaluate(declaration.initializer, frame) : UNDEFINED,
          frame,
        );
    }
  } else if (ts.isReturnStatement(node)) {
    const value = node.expression ? run.evaluate(node.expression, frame) : UNDEFINED;
    const isIntact = frame.caught?.activation !== frame.activation || not(frame.caught.when);
    if (!(ts.findAncestor(node, ts.isFunctionLike) as ts.FunctionLikeDeclaration | undefined)?.asteriskToken)
      frame.activation.results.push({ value, when: and(frame.when, isIntact) });
    return { ...ONWARD, returns: true };
  } else if (ts.isThrowStatement(node)) {
    run.evaluate(node.expression, frame);
    abort(frame);
    end(frame);
    noteRejection(frame);
    noteRequired(frame);
    return { ...ONWARD, throws: true };
  } else if (ts.isIfStatement(node)) return choose(node, frame);
  else if (ts.isBlock(node)) return execute(node.statements, frame);
  else if (ts.isSwitchStatement(node)) return select(node, frame);
  else if (ts.isIterationStatement(node, false)) return loop(node, frame);
  else if (ts.isTryStatement(node)) return attempt(node, frame);
  else if (ts.isLabeledStatement(node)) return withLabel(node, frame);
  else if (ts.isBreakOrContinueStatement(node))
    return { ...ONWARD, [ts.isBreakStatement(node) ? 'breaks' : 'continues']: true };
  else if (ts.isClassDeclaration(node)) defineClass(node, frame);
  else if (ts.isEnumDeclaration(node)) declare(node, enumeration(node, frame), frame);
  else if (ts.isModuleDeclaration(node)) namespace(node, frame);
  else if (ts.isExportAssignment(node)) {
    const value = run.evaluate(node.expression, frame);
    if (node.isExportEquals) assignMember(commonJsModule(node.getSourceFile(), frame), 'exports', value, frame);
    else declare(node, value, frame);
  }
  return ONWARD;
}

/** A jump is read as one that has no label, which is exact only if no other loop or `switch` lies between. */
function withLabel({ label, statement }: ts.LabeledStatement, frame: Frame): Flow {
  const { wirings } = frame.run.state;
  const flow = execute([statement], frame);
  if (frame.run.state.wirings === wirings) return { ...flow, breaks: false };
  forEachValueNode(statement, (jump) => {
    if (!ts.isBreakOrContinueStatement(jump) || jump.label?.text !== label.text) return;
    const nearest = ts.findAncestor(
      jump,
      (node) => node === statement || ts.isIterationStatement(node, false) || ts.isSwitchStatement(node),
    );
    if (nearest !== statement)
      doubt(at(frame, jump), 'LIMIT_REACHED', 'This jump to a label is not followed.', { hides: 'registration' });
  });
  return { ...flow, breaks: false };
}

function enumeration(node: ts.EnumDeclaration, frame: Frame): Value {
  const result = struct(node, frame.path);
  let value = literal(-1);
  for (const { name, initializer } of node.members) {
    value = initializer ? frame.run.evaluate(initializer, frame) : combine('+', value, literal(1));
    result.properties.set(propertyName(name, frame), value);
  }
  return result;
}

/** One that has the name of a class, a function or an enum adds to that. */
function namespace(node: ts.ModuleDeclaration, frame: Frame): void {
  const { run } = frame;
  if (!node.body || !ts.isIdentifier(node.name) || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Ambient) return;
  execute(ts.isModuleBlock(node.body) ? node.body.statements : [node.body as ts.Statement], frame);
  const referent = run.project.referent(node.name);
  if ('declaration' in referent)
    copyProperties(run.read(referent, frame), run.read(run.project.namespaceOf(node), frame), frame);
}

/** A chain of `else if` may be long, and is gone through in a loop. */
function choose(first: ts.IfStatement, start: Frame): Flow {
  let [frame, flow, isReached] = [start, ONWARD, true as Condition];
  let node: ts.Statement | undefined = first;
  const { wirings } = start.run.state;
  for (; node && ts.isIfStatement(node) && isReached !== false; node = node.elseStatement) {
    const holds = frame.run.test(node.expression, frame);
    const asked = frame.activation.unit.effects.at(-1);
    const next = holds === false ? ONWARD : execute([node.thenStatement], branch(frame, holds));
    flow = joined(flow, and(isReached, holds), next);
    // `if (!isRegistered(key)) throw` needs the key, as an `inject` does.
    if (next.throws === true && asked?.type === 'question' && not(holds) === asked.answer)
      emit(changed(frame, { site: asked.site }), {
        type: 'demand',
        key: asked.key,
        place: asked.site,
        optional: false,
        lazy: false,
      });
    [frame, isReached] = [branch(frame, not(holds)), and(isReached, not(holds))];
  }
  if (!node || isReached === false) return flow;
  if (node !== first.elseStatement && frame.run.state.wirings > wirings) expectOthers(isReached);
  return joined(flow, isReached, execute([node], frame));
}

function select({ expression, caseBlock: { clauses } }: ts.SwitchStatement, frame: Frame): Flow {
  const { run } = frame;
  const subject = settle(run.evaluate(expression, frame), frame);
  noteChoices(labelled(subject, expression), expression, frame);
  let isUnmatched: Condition = true;
  const matches = clauses.map((clause) => {
    if (!ts.isCaseClause(clause)) return undefined;
    const match = and(isUnmatched, equals(subject, run.evaluate(clause.expression, frame), true));
    isUnmatched = and(isUnmatched, not(match));
    return match;
  });
  const { wirings } = run.state;
  let [flow, fallsThrough] = [ONWARD, false as Condition];
  for (const [index, { statements }] of clauses.entries()) {
    const when = or(fallsThrough, matches[index] ?? isUnmatched);
    const next = when === false ? ONWARD : execute(statements, branch(frame, when));
    flow = joined(flow, when, next);
    fallsThrough = and(when, goesOn(next));
  }
  if (run.state.wirings > wirings && clauses.some(ts.isDefaultClause)) expectOthers(isUnmatched);
  return { ...flow, breaks: false };
}
