// A `try` that registers and then waits may fail with its keys registered. Whatever runs after that must not register them again.
import { ts } from 'ts-morph';
import { and, type Condition, is, isPossible, not, type Subject, TRUTHY } from '../../model/conditions.js';
import { exceeds, step } from '../../meter.js';
import { goesOn } from './flow.js';
import { branch, type Caught, changed, emit, type Flow, type Frame, nested, record } from '../frame.js';
import { createUnit, type Effect, type Registration, type Unit } from '../../model/model.js';
import { unknown } from '../values/values.js';

interface Step {
  readonly effect: Effect;
  /** Its condition, since the first of the effects. */
  readonly when: Condition;
}

/** The effects, with those of each call that registers in its place. */
function stepsOf(effects: readonly Effect[], outer: Condition = true, seen = new Set<Unit>()): Step[] {
  return effects.flatMap((effect) => {
    const when = and(outer, effect.when);
    if (effect.type !== 'call') return { effect, when };
    const { unit } = effect;
    // A file runs once, and a start that fails takes back what its modules have registered.
    if (!unit.wires || unit.isShared || seen.has(unit)) return [];
    return stepsOf(unit.effects, when, seen.add(unit));
  });
}

function isRegister(effect: Effect): effect is Registration {
  return effect.type === 'registration' && effect.how === 'register';
}

/** The registrations after which an `await` may fail into the `try`. */
function leftByFailure(effects: readonly Effect[], caught: Caught): Registration[] {
  const steps = stepsOf(effects);
  const failures: Condition[] = [];
  return steps.reverse().flatMap(({ effect, when }) => {
    if (
      effect.type === 'pause' &&
      effect.failsInto === caught &&
      !exceeds(failures.length + 1, 20, 'awaits in a try that registers')
    )
      failures.push(when);
    return isRegister(effect) && failures.some((failure) => isPossible(and(when, failure))) ? [effect] : [];
  });
}

export function loopAround(node: ts.Node): ts.IterationStatement | undefined {
  const found = ts.findAncestor(node, (one) => ts.isIterationStatement(one, false) || ts.isFunctionLike(one));
  return found && ts.isIterationStatement(found, false) ? found : undefined;
}

/** Whether the loop ends when the `try` succeeds, and turns again when it fails. */
function isRetried(node: ts.TryStatement, loop: ts.IterationStatement, tried: Flow, recovery: Flow): boolean {
  if (goesOn(recovery) === false && recovery.continues === false) return false;
  return tried.breaks !== false || tried.returns !== false || setsFlagOf(loop, node.tryBlock);
}

/** As `isUp = true` does at the end of a `try` in `while (!isUp)`. */
function setsFlagOf(loop: ts.IterationStatement, { statements }: ts.Block): boolean {
  const test = ts.isForStatement(loop)
    ? loop.condition
    : ts.isWhileStatement(loop) || ts.isDoStatement(loop)
      ? loop.expression
      : undefined;
  const names: string[] = test?.getText().match(/(?<=!)[\w$.]+/g) ?? [];
  return statements.some(
    (one) =>
      ts.isExpressionStatement(one) &&
      ts.isBinaryExpression(one.expression) &&
      names.includes(one.expression.left.getText()),
  );
}

/** What runs from the end of the `catch` to the end of the next turn's `try`. It stays out of the model. */
function nextTurnOf(loop: ts.IterationStatement, node: ts.TryStatement, frame: Frame): Effect[] {
  const { run } = frame;
  const body = ts.isBlock(loop.statement) ? loop.statement.statements : [loop.statement];
  const index = body.indexOf(node);
  if (index < 0) return [];
  const unit = createUnit();
  const { epoch } = run.state;
  const [providers, modules] = [[...run.state.providers], [...run.state.modules]];
  record(unit, changed(nested(frame), { again: 'maybe' }), (inner) => {
    const rest = run.execute([...(node.finallyBlock ? [node.finallyBlock] : []), ...body.slice(index + 1)], inner);
    if (goesOn(rest) === false) return;
    if (ts.isForStatement(loop) && loop.incrementor) run.evaluate(loop.incrementor, inner);
    if (ts.isForOfStatement(loop) || ts.isForInStatement(loop)) run.bind(loop.initializer, unknown(), inner);
    run.execute([...body.slice(0, index), node.tryBlock], inner);
  });
  // A `reset` in there has not happened unless the `try` has failed.
  run.state.epoch = epoch;
  for (const [key, known] of providers) run.state.providers.set(key, known);
  for (const [module, known] of modules) run.state.modules.set(module, known);
  return unit.effects;
}

/** `failure` stands for whether the `catch` runs. */
export function refuseSecondTry(
  node: ts.TryStatement,
  tried: { flow: Flow; effects: readonly Effect[]; caught: Caught },
  recovery: { flow: Flow; effects: readonly Effect[]; failure: Subject },
  frame: Frame,
): void {
  const left = leftByFailure(tried.effects, tried.caught);
  if (!left.length) return;
  const loop = loopAround(node);
  const isTriedAgain = loop && !frame.again && isRetried(node, loop, tried.flow, recovery.flow);
  const again = isTriedAgain ? nextTurnOf(loop, node, branch(frame, is(recovery.failure))) : [];

  const hasFailed = new Map([[recovery.failure, TRUTHY] as const]);
  for (const second of stepsOf([...recovery.effects, ...again])
    .map(({ effect }) => effect)
    .filter(isRegister)) {
    step(left.length);
    const first = left.find(({ key, epoch }) => key === second.key && epoch === second.epoch);
    if (!first || !isPossible(first.condition) || isPossible(and(first.condition, not(second.condition)), hasFailed))
      continue;
    emit(changed(frame, { site: second.place }), {
      type: 'fault',
      code: 'ALREADY_REGISTERED',
      problem: `${first.key.name} is still registered when this runs after a failure.`,
      remedy: 'Register it before the try, or after the last step that can fail.',
    });
  }
}
