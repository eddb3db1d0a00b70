// A loop over what the source spells out is followed turn by turn. Any other, and any that outlasts its budget, is read as
// one turn that stands for all.
import { ts } from 'ts-morph';
import { and, type Condition, expectationOf, IN_A_LOOP, maybe, probably } from '../../model/conditions.js';
import { isLanguage } from '../../packages/library.js';
import { carriesKey } from '../values/contents.js';
import { goesOn, joined, ONWARD } from './flow.js';
import { branch, changed, doubt, type Flow, type Frame, isOverworked, nested } from '../frame.js';
import { itemsOf, widened } from '../values/lists.js';
import { pause } from '../calls/promises.js';
import { isOpaque, list, optionsOf, resolved, unknown, type Value } from '../values/values.js';

class Loop {
  flow = ONWARD;
  /** Whether no turn so far has left the loop. */
  private isRunning: Condition = true;
  /** The loops of the language's own functions count as those of their caller. */
  private readonly owner: ts.Node;
  private readonly size: number;

  constructor(
    private readonly node: ts.IterationStatement,
    public frame: Frame,
  ) {
    const isOwn = !isLanguage(node.getSourceFile().fileName);
    this.owner = isOwn ? node : frame.site;
    this.size = isOwn ? node.end - node.pos : 20;
  }

  get hasEnded(): boolean {
    return this.isRunning === false || isOverworked(this.frame);
  }

  get isCertain(): boolean {
    return this.isRunning === true;
  }

  mayTurn(item?: Value): boolean {
    const { budget } = this.frame.run.state;
    if (budget.allows(this.owner, this.size, 8)) return true;
    const isWiring = budget.significant.has(this.owner);
    if (!isWiring && !(item && carriesKey(item))) return false;
    if (budget.affords(this.size)) return true;
    if (isWiring)
      doubt(this.frame, 'LIMIT_REACHED', 'This loop has too many turns for each to be followed.', {
        hides: 'registration',
      });
    return false;
  }

  turn(when: Condition, prepare: (inner: Frame) => void, more: Partial<Frame> = {}): void {
    const { run } = this.frame;
    const { state } = run;
    const before = state.wirings + state.creations;
    const inner = nested(changed(branch(this.frame, when), more));
    prepare(inner);
    const flow = { ...run.execute([this.node.statement], inner), continues: false };
    if (ts.isForStatement(this.node) && this.node.incrementor) run.evaluate(this.node.incrementor, inner);
    if (state.wirings + state.creations > before) state.budget.significant.add(this.owner);
    const stays = goesOn(joined(ONWARD, when, flow));
    this.flow = joined(this.flow, and(this.isRunning, when), { ...flow, breaks: false });
    this.isRunning = and(this.isRunning, stays);
    this.frame = branch(this.frame, stays);
  }

  /** The second turn sees what the first has assigned, and registers again what that has. */
  anyTurns(when: Condition, prepare: (inner: Frame) => void, again = this.frame.again): void {
    this.turn(when, prepare, { isLooping: true, again });
    const { budget } = this.frame.run.state;
    if (!again && !this.hasEnded && !this.frame.plainDepth && budget.allows(this.owner, this.size))
      this.turn(when, prepare, { isLooping: true, again: 'maybe' });
  }
}

export function loop(node: ts.IterationStatement, frame: Frame): Flow {
  const running = new Loop(node, nested(frame));
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) overItems(node, running);
  else whileTrue(node as ts.ForStatement | ts.WhileStatement | ts.DoStatement, running);
  return running.flow;
}

function overItems(node: ts.ForInOrOfStatement, running: Loop): void {
  const { frame } = running;
  const { run } = frame;
  const source = run.evaluate(node.expression, frame);
  for (const { value } of isLanguage(node.getSourceFile().fileName) ? [] : optionsOf(source))
    if (isOpaque(value)) value.isInspected = true;
  const isAsync = ts.isForOfStatement(node) && !!node.awaitModifier;
  if (isAsync) pause(frame);
  const items = itemsOf(ts.isForInStatement(node) ? run.operate('keys', [source], frame, false) : source, frame);
  const binding = (item: Value) => (inner: Frame) => {
    if (isAsync) pause(inner, item);
    run.bind(node.initializer, isAsync ? resolved(item) : item, inner);
  };
  // Code that is read later may fill the list.
  if (!items.length && !(source.kind === 'array' && source.isFallback))
    running.turn(probably(false), binding(unknown()));
  // Items that the loop itself adds come last, as at run time.
  for (let index = 0, item = items[0]; item && !running.hasEnded; item = items[++index]) {
    if (!running.mayTurn(item.value)) {
      running.anyTurns(
        maybe(IN_A_LOOP),
        binding(widened([{ value: { ...list([]), items: items as never }, when: true }]).value),
      );
      return;
    }
    if (item.value.kind === 'unknown' && item.when !== true) running.anyTurns(item.when, binding(item.value));
    else running.turn(item.when, binding(item.value));
  }
}

function whileTrue(node: ts.ForStatement | ts.WhileStatement | ts.DoStatement, running: Loop): void {
  const { run } = running.frame;
  const { initializer, condition } = ts.isForStatement(node)
    ? node
    : { initializer: undefined, condition: node.expression };
  const counters = initializer && ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
  for (const counter of counters)
    run.bind(
      counter,
      counter.initializer ? run.evaluate(counter.initializer, running.frame) : unknown(),
      running.frame,
    );
  if (initializer && !counters.length) run.evaluate(initializer, running.frame);
  const isCounted = !!condition && (ts.isBinaryExpression(condition) || condition.getText().endsWith('.length'));

  for (let turns = 0; !running.hasEnded; turns++) {
    const test = !condition || (ts.isDoStatement(node) && !turns) || run.test(condition, running.frame);
    const holds = expectationOf(test);
    if (holds === false) {
      if (!turns && test !== false) running.turn(test, String);
      return;
    }
    if (holds !== true || (turns && !(isCounted && running.isCertain)) || !running.mayTurn()) {
      for (const counter of counters) run.bind(counter, unknown(), running.frame);
      running.anyTurns(maybe(IN_A_LOOP), String, turns && !isCounted ? 'maybe' : undefined);
      return;
    }
    running.turn(true, String);
  }
}
