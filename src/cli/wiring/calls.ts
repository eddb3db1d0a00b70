// Following calls. A function is read with its real arguments for as long as its allowance lasts. After that the arguments
// are widened, all but the keys, and one summary serves each call that looks the same.
import { ts } from 'ts-morph';
import { expectationOf, not } from '../conditions.js';
import { isPast, Stage } from '../meter.js';
import { isLanguage } from '../source/library.js';
import { HARMLESS } from '../source/resolution.js';
import { bindParameters, construct } from './classes.js';
import { carriesKey, touches } from './contents.js';
import { noteArguments, noteFallback, noteRequired } from './environment.js';
import { abort, branch, changed, doubt, emitCall, type Frame, idOf, isOverworked, mayThrow, record } from './frame.js';
import { isExact } from './lists.js';
import { createUnit } from './model.js';
import { promised } from './promises.js';
import { settle } from './providers.js';
import {
  type Class,
  type Closure,
  derived,
  isNothing,
  isOpaque,
  type List,
  list,
  mapOptions,
  type Opaque,
  optionsOf,
  promise,
  textOf,
  truthOf,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from './values.js';
import { external } from './variables.js';

/** Plain code is followed for the values that it gives, and no deeper than this. */
const MAX_PLAIN_DEPTH = 4;
const LOGS = /(^|\.)(log|trace|debug|info|warn|error|fatal|dir|table|assert|stringify|inspect|String)$/;
/** What a callback is given to if it serves each request, and if it runs once. */
const SERVES = /(^|\.)(createServer|serve|setInterval|get|post|put|patch|delete|all)$/;
const LISTENS = /(^|\.)(on|add(Event)?Listener)$/;
const EVENTS = /^(message|request|data|connection|fetch)$/;
const ASSERTS = /^(node:)?(assert(\/strict)?|(tiny-)?invariant)(\.(default|strict|ok))*$/;
const CALLS_ONCE =
  /(^|\.)(setTimeout|setImmediate|queueMicrotask|nextTick|listen|once|memoize|ready|action)(\.default)?$/;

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
      return callOpaque(isOpaque(callee) ? callee : unknown(), args, frame);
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

function callOpaque(callee: Opaque, args: readonly Value[], frame: Frame): Value {
  const { run, site } = frame;
  const { name, unread } = callee;
  if (name === 'Promise') return run.operate('execute', args, frame, false);
  if (name === 'Deno.env.get') return run.member(external('process.env', HARMLESS, frame), args[0] ?? unknown(), frame);
  // Fastify runs each plugin once, in their order.
  if (name === 'register' && unread && args[0]?.kind === 'function') {
    run.state.plugins++;
    const result = run.call(args[0], [unknown({ unread }), args[1] ?? unknown(), unknown({ unread })], frame, true);
    run.state.plugins--;
    return result;
  }
  // The timer of a `new Promise` is part of what its caller waits for.
  if (run.state.executors && /^set(Timeout|Immediate)$/.test(name))
    return run.operate('then', [unknown(), args[0] ?? UNDEFINED], frame, false);
  // The code that really calls a method has been followed with its real callback.
  const how =
    callee.parameter === 'probe' ? 'kept' : !unread ? 'lost' : unread.wires === 'no key' ? 'passed' : 'handed';
  const serves = SERVES.test(name) || (LISTENS.test(name) && EVENTS.test(String(textOf(args[0]))));
  const calls = serves ? 'often' : CALLS_ONCE.test(name) ? 'once' : undefined;
  for (const argument of args)
    if (!LOGS.test(name) || argument.kind === 'function') run.escape(argument, frame, how, calls);
  if (callee.holds) run.escape(callee, frame, 'lost');
  if (/^(require\.context|require\(\))$/.test(name) && /^\.(?!.*\.json$)/.test(textOf(args[0]) ?? '.'))
    doubt(frame, 'UNKNOWN_MODULE', 'This import is not followed, so what the file registers is not known.', {
      hides: 'registration',
    });
  if (/^(node:)?timers\/promises\.set(Timeout|Immediate)$/.test(name)) return promise(unknown());
  if (name === 'JSON.parse') mayThrow(frame);
  if (name.endsWith('.createRequire')) return unknown({ name: 'require()', unread });
  // A last `process.exit(0)` is no branch that ends early.
  const isLast = !Number(textOf(args[0]) ?? 0) && !ts.isStatement(ts.findAncestor(site, isBranching) ?? site);
  const ending =
    name === 'process.exit' && !isLast
      ? frame
      : ASSERTS.test(name) && branch(frame, not(truthOf(args[0] ?? UNDEFINED)));
  if (ending) {
    abort(ending, ending === frame);
    noteRequired(ending);
  }
  if (!LOGS.test(name)) noteArguments(name, args, frame);

  const source = args
    .flatMap((argument) => optionsOf(argument).map(({ value }) => value))
    .filter(isOpaque)
    .find(({ origin }) => origin);
  const isOfOurs = args.some(({ kind }) => kind === 'array' || kind === 'function');
  const fields = {
    origin: source?.origin ?? (isOfOurs ? undefined : callee.origin),
    variable: source?.variable ?? callee.variable,
  };
  const texts = args.map((one) =>
    one.kind === 'literal'
      ? JSON.stringify(one.value)
      : one.kind === 'object' || isOfOurs
        ? undefined
        : `#${idOf(one, run.state)}`,
  );
  return args.length && texts.includes(undefined)
    ? unknown({ ...fields, unread, holds: callee.holds })
    : derived(callee, `(${texts.join()})`, fields);
}

function isBranching(node: ts.Node): boolean {
  return ts.isFunctionLike(node) || ts.isIfStatement(node) || ts.isSwitchStatement(node) || ts.isTryStatement(node);
}

function follow(callee: Closure | Class, args: readonly Value[], outer: Frame, awaited: boolean): Value {
  const { state } = outer.run;
  const { budget } = state;
  const { node } = callee;
  if (isOverworked(outer)) return unknown();
  if (outer.callers ?? !ts.isSourceFile(outer.site)) state.usedByProgram.add(node);
  if (!budget.hasRoomForCall) {
    outer.run.escape(list([callee, ...args]), outer, 'lost', 'once');
    return unknown();
  }
  // What the language's own functions cost is counted in their loops.
  if (isLanguage(node.getSourceFile().fileName)) return enter(callee, args, outer, awaited).value;
  const isPlain = !touches([callee, ...args], outer);
  if (isPlain && outer.plainDepth >= (outer.mode !== 'eager' && isPast(Stage.DETAIL) ? 1 : MAX_PLAIN_DEPTH))
    return unknown({ holds: args });
  const callers = { site: outer.site, args, outer: outer.callers };
  const frame = changed(outer, { callers, plainDepth: isPlain ? outer.plainDepth + 1 : 0 });
  if (frame.mode !== 'probe') state.called.add(callee);

  // A recursion is followed for as long as the source decides its way.
  const isRecursing = (budget.active.get(node) ?? 0) >= (expectationOf(frame.when) === true ? 64 : 2);
  const size = node.end - node.pos;
  const isAfforded =
    !isRecursing && (budget.allows(node, size) || (budget.significant.has(node) && budget.affords(size)));
  return isAfforded ? enter(callee, args, frame, awaited).value : summarized(callee, args, frame, awaited, isRecursing);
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
