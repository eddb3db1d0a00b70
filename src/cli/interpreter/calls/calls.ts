// Following calls. A function is read with its real arguments for as long as its allowance lasts. After that the arguments
// are widened, all but the keys, and one summary serves each call that looks the same.
import { ts } from 'ts-morph';
import { expectationOf, not } from '../../model/conditions.js';
import { isPast, Stage } from '../../meter.js';
import { isLanguage } from '../../packages/library.js';
import { bindParameters, construct } from '../syntax/classes.js';
import { carriesKey, touches } from '../values/contents.js';
import { noteFallback, noteRequired } from '../../packages/node/environment.js';
import { branch, changed, doubt, emitCall, type Frame, idOf, isOverworked, record } from '../frame.js';
import { isExact } from '../values/lists.js';
import { createUnit } from '../../model/model.js';
import { callOpaque } from './opaque-calls.js';
import { promised } from './promises.js';
import { settle } from '../../packages/portwire/providers.js';
import {
  type Class,
  type Closure,
  isNothing,
  isOpaque,
  type List,
  list,
  mapOptions,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from '../values/values.js';

/** Plain code is followed for the values that it gives, and no deeper than this. */
const MAX_PLAIN_DEPTH = 4;

export function call(callee: Value, args: readonly Value[], frame: Frame, awaited = false): Value {
  switch (callee.kind) {
    case 'function':
    case 'class':
      return follow(callee, args, frame, awaited);
    case 'operation':
      return frame.run.operate(callee.name, [...callee.bound, ...args], frame, awaited);
    case 'union':
      return mapOptions(callee, (option, when) => call(option, args, branch(frame, when), awaited));
    case 'service':
      return call(
        frame.mode === 'eager'
          ? settle(callee, frame)
          : { kind: 'operation', name: 'method', bound: [callee, settle(callee, frame)] },
        args,
        frame,
        awaited,
      );
    case 'literal':
      // `callback?.()` with no callback. A property may have got one since.
      if (callee.soft) for (const argument of args) frame.run.escape(argument, frame, 'kept');
      return callee.soft ? unknown() : UNDEFINED;
    default:
      return callOpaque(isOpaque(callee) ? callee : unknown(), args, frame, awaited);
  }
}

/** The arguments of a call. From the first that may be absent, their positions are not known. */
export function callerArguments(given: List, frame: Frame): Value[] {
  if (isExact(given)) return given.items.map(({ value }) => value);
  const sure = given.items.findIndex(({ when }) => when !== true);
  return [
    ...given.items.slice(0, sure).map(({ value }) => value),
    unknown({ rest: { ...given, items: given.items.slice(sure), born: frame.path }, holds: [given] }),
  ];
}

function follow(callee: Closure | Class, given: readonly Value[], outer: Frame, awaited: boolean): Value {
  const { state, relevance } = outer.run;
  const { budget } = state;
  const { node } = callee;
  if (isOverworked(outer)) return unknown();
  if (outer.callers ?? !ts.isSourceFile(outer.site)) state.usedByProgram.add(node);
  if (!budget.hasRoomForCall) {
    outer.run.escape(list([callee, ...given]), outer, 'lost', 'once');
    return unknown();
  }
  // What the language's own functions cost is counted in their loops.
  if (isLanguage(node.getSourceFile().fileName)) return enter(callee, given, outer, awaited).value;
  const isPlain = !touches([callee, ...given], outer);
  if (isPlain && outer.plainDepth >= (outer.mode !== 'eager' && isPast(Stage.DETAIL) ? 1 : MAX_PLAIN_DEPTH))
    return unknown({ holds: given });
  const isBusiness = isInBusinessLogic(outer) && !relevance.touches(node);
  if (isBusiness && isPlain) return unknown();
  const args = isBusiness ? given.map((argument) => withoutData(argument, outer)) : given;
  const callers = { site: outer.site, callee: node, args, outer: outer.callers };
  const frame = changed(outer, { callers, plainDepth: isPlain ? outer.plainDepth + 1 : 0 });
  if (frame.mode !== 'probe') state.called.add(callee);

  // A recursion is followed for as long as the source decides its way.
  const isRecursing = (budget.active.get(node) ?? 0) >= (expectationOf(frame.when) === true ? 64 : 2);
  const size = node.end - node.pos;
  // One summary serves all calls that business logic makes with nothing but data.
  const isShared = isBusiness && !budget.significant.has(node) && !touches(args, frame);
  const isAfforded =
    !isRecursing && !isShared && (budget.allows(node, size) || (budget.significant.has(node) && budget.affords(size)));
  const value = isAfforded
    ? enter(callee, args, frame, awaited).value
    : summarized(callee, args, frame, awaited, isRecursing);
  return isBusiness ? withoutData(value, outer) : value;
}

/** Code that runs after start-up, and from which no chain of names leads to portwire. It has keys only through the services that it holds. */
export function isInBusinessLogic({ mode, callers, run }: Frame): boolean {
  return mode !== 'eager' && !!callers?.callee && !run.relevance.touches(callers.callee);
}

/** What business logic passes around has no bearing on the wiring, and its cases would multiply with each call. */
function withoutData(value: Value, frame: Frame): Value {
  if (value.kind === 'promise') return { ...value, value: withoutData(value.value, frame) };
  const isData = value.kind === 'object' || value.kind === 'array' || value.kind === 'union';
  return isData && !touches([value], frame) ? unknown() : value;
}

function summarized(
  given: Closure | Class,
  args: readonly Value[],
  frame: Frame,
  awaited: boolean,
  isRecursing: boolean,
): Value {
  const { run } = frame;
  const { state } = run;
  const { budget } = state;
  const callee = given.kind === 'function' ? withoutReceiver(given, frame) : given;
  const summaries = state.summaries.get(callee) ?? new Map<string, never>();
  state.summaries.set(callee, summaries);
  const isProbe = frame.mode === 'probe';
  budget.hasSummarized ||= !isProbe;

  const isSmall = (one: Value): boolean =>
    one.kind === 'literal' && !one.soft && (isNothing(one) || typeof one.value === 'boolean');
  const takesClasses =
    !budget.isFrugal || budget.withClassKeys.has(callee.node) || callee.node.end - callee.node.pos < 100;
  const isKept = (one: Value): boolean =>
    isRecursing || isProbe ? one.kind === 'token' : carriesKey(one, takesClasses);
  const signatureOf = (kept: (Value | undefined)[]): string =>
    String(isProbe) +
    kept.map((one) => (one?.kind === 'literal' ? String(one.value) : one ? idOf(one, state) : '?')).join();
  let kept = args.map((one, index) => ((isSmall(one) && index < 6) || isKept(one) ? one : undefined));
  const needsFuel = !summaries.has(signatureOf(kept)) && summaries.size >= 3;
  const isCutOff = needsFuel && !budget.affords(callee.node.end - callee.node.pos);
  if (isCutOff) kept = [];
  if (
    !isRecursing &&
    (isCutOff || budget.significant.has(callee.node)) &&
    (budget.significant.has(callee.node) || args.some((one) => carriesKey(one, false)))
  )
    doubt(frame, 'LIMIT_REACHED', 'This is called too often for each call to be followed.', { hides: 'registration' });
  for (const [index, argument] of args.entries())
    if (!kept[index]) run.escape(argument, frame, isProbe ? 'kept' : 'lost');
  if (given !== callee && given.kind === 'function' && given.self) run.escape(given.self, frame, 'kept');

  const signature = signatureOf(kept);
  const known = summaries.get(signature);
  if (known) emitCall(frame, known.unit, awaited);
  if (known?.unit.wires) state.wirings++;
  const widenedArgs = isCutOff
    ? [unknown({ rest: list([]) })]
    : kept.map((one) => one ?? unknown({ parameter: isProbe ? 'probe' : undefined }));
  const again = isRecursing ? 'maybe' : frame.again;
  return (
    known ??
    enter(callee, widenedArgs, changed(frame, { again }), awaited, (summary) => summaries.set(signature, summary))
  ).value;
}

/** In a large program, one summary of a method serves all instances that hold no key, unless it uses portwire itself. */
function withoutReceiver(callee: Closure, { run: { relevance } }: Frame): Closure {
  const { method, self, node } = callee;
  const isShared = method && self && isPast(Stage.DETAIL) && !carriesKey(self, false) && !relevance.usesPortwire(node);
  return isShared ? method : (callee.original ?? callee);
}

/** `onBegin` makes the outcome known before it is complete, so that a recursive call ends. */
function enter(
  callee: Closure | Class,
  args: readonly Value[],
  frame: Frame,
  awaited: boolean,
  onBegin?: (outcome: { unit: ReturnType<typeof createUnit>; value: Value }) => void,
): { value: Value } {
  const { state } = frame.run;
  const { active, significant, withClassKeys } = state.budget;
  const { node } = callee;
  const { creations, classKeyUses } = state;
  const outcome = { unit: createUnit(), value: unknown() as Value };
  // A generator runs where it is asked for its values.
  if (callee.kind === 'function' && (callee.hasOwnScope ?? callee.node.asteriskToken)) outcome.unit.scope = 'any';
  onBegin?.(outcome);
  active.set(node, (active.get(node) ?? 0) + 1);
  outcome.value = record(outcome.unit, frame, (inner) =>
    callee.kind === 'class' ? construct(callee, args, inner) : runBody(callee, args, inner),
  );
  active.set(node, (active.get(node) ?? 1) - 1);
  const makesClassOfName = outcome.value.kind === 'class' && args.length === 1 && args[0]?.kind === 'literal';
  if (outcome.unit.wires || state.creations > creations || makesClassOfName) significant.add(node);
  if (state.classKeyUses > classKeyUses) withClassKeys.add(node);
  emitCall(frame, outcome.unit, awaited);
  if (outcome.unit.alwaysThrows) noteRequired(frame);
  return outcome;
}

function runBody({ node, environment, self, home }: Closure, args: readonly Value[], outer: Frame): Value {
  const own = { variables: new Map(), outer: environment, caller: outer.callers };
  const frame = changed(outer, { environment: own, self: self ?? unknown(), home });
  const { run, activation } = frame;
  bindParameters(node, args, frame);
  if (!node.body) return unknown();
  const isAsync = !!(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async);
  const give = (value: Value, source: ts.Node | undefined): Value => {
    // A package's promise that is handed on without an `await`.
    if (isOpaque(value) && source && ts.isCallExpression(source)) activation.unit.mayReject = true;
    return isAsync ? promised(value, frame) : value;
  };
  if (!ts.isBlock(node.body)) return give(run.evaluate(node.body, frame), node.body);
  // A generator does nothing until it is asked for a value.
  activation.suspended = !!node.asteriskToken;
  const { returns, throws } = run.execute(node.body.statements, frame);
  activation.unit.alwaysThrows = throws === true;
  if (node.asteriskToken) return { kind: 'array', items: activation.results, born: frame.path };
  const last = node.body.statements.at(-1) ?? node;
  const fallsOff = !ts.isReturnStatement(last) && throws !== true && not(returns);
  const value = noteFallback(union([...activation.results, { value: UNDEFINED, when: fallsOff }]), frame);
  return give(value, ts.isReturnStatement(last) ? last.expression : undefined);
}
