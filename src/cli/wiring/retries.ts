// A `try` that registers and then waits may fail with its keys registered. Whatever runs after that must not register them again.
import { ts } from 'ts-morph';
import { and, isPossible, not, type Subject, TRUTHY } from '../conditions.js';
import { step } from '../meter.js';
import { goesOn } from './flow.js';
import { emit, type Flow, type Frame, record } from './frame.js';
import { createUnit, type Effect, type Registration } from './model.js';

/** Each registration among the effects and in what they call, and whether an `await` that may fail comes after it. */
function registrationsIn(effects: readonly Effect[]): { registration: Registration; mayFailAfter: boolean }[] {
  const found = [];
  const [pending, seen] = [[...effects], new Set<unknown>()];
  let mayFailAfter = false;
  // From the last to the first.
  for (let effect = pending.pop(); effect; effect = pending.pop()) {
    step();
    if (effect.type === 'pause') mayFailAfter ||= effect.mayFail;
    else if (effect.type === 'registration' && effect.how === 'register')
      found.push({ registration: effect, mayFailAfter });
    else if (effect.type === 'call' && !seen.has(effect.unit)) {
      seen.add(effect.unit);
      // A file runs once, and a start that fails takes back what its modules have registered.
      if (!effect.unit.isOpen && !effect.unit.isShared) for (const inner of effect.unit.effects) pending.push(inner);
    }
  }
  return found;
}

export function loopAround(node: ts.Node): ts.IterationStatement | undefined {
  const found = ts.findAncestor(node, (one) => ts.isIterationStatement(one, false) || ts.isFunctionLike(one));
  return found && ts.isIterationStatement(found, false) ? found : undefined;
}

/** Whether the `try` is in a loop that ends when it succeeds, and turns again when it fails. */
function isRetried(node: ts.TryStatement, tried: Flow, recovery: Flow): boolean {
  const loop = loopAround(node);
  if (!loop || (goesOn(recovery) === false && recovery.continues === false)) return false;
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

/** `failure` stands for whether the `catch` runs. */
export function refuseSecondTry(
  node: ts.TryStatement,
  tried: { flow: Flow; effects: readonly Effect[] },
  recovery: { flow: Flow; effects: readonly Effect[]; failure: Subject },
  frame: Frame,
): void {
  const left = registrationsIn(tried.effects).flatMap((one) => (one.mayFailAfter ? [one.registration] : []));
  if (!left.length) return;
  const nextTurn = createUnit();
  if (!frame.again && isRetried(node, tried.flow, recovery.flow))
    record(nextTurn, { ...frame, again: 'maybe' }, (inner) => frame.run.execute(node.tryBlock.statements, inner));

  const hasFailed = new Map([[recovery.failure, TRUTHY] as const]);
  for (const { registration: second } of registrationsIn([...recovery.effects, ...nextTurn.effects])) {
    step(left.length);
    const first = left.find(({ key, epoch }) => key === second.key && epoch === second.epoch);
    if (!first || !isPossible(first.condition) || isPossible(and(first.condition, not(second.condition)), hasFailed))
      continue;
    emit(
      { ...frame, site: second.place },
      {
        type: 'fault',
        code: 'ALREADY_REGISTERED',
        problem: `${first.key.name} is still registered when this runs after a failure.`,
        remedy: 'Register it before the try, or after the last step that can fail.',
      },
    );
  }
}
