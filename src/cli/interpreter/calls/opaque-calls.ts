// Calls of code that is not read: what may become of the arguments, and what is known of the result.
import { ts } from 'ts-morph';
import { not } from '../../model/conditions.js';
import { HARMLESS } from '../../project/resolution.js';
import { noteArguments, noteRequired } from '../../packages/node/environment.js';
import { abort, branch, doubt, emit, end, type Frame, idOf, mayThrow } from '../frame.js';
import { chainedApp } from '../../packages/servers/frameworks.js';
import { callSchemaPackage } from '../../packages/schemas/validation.js';
import {
  derived,
  isOpaque,
  type Opaque,
  optionsOf,
  promise,
  textOf,
  truthOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../values/values.js';
import { external } from '../variables.js';

const LOGS = /(^|\.)(log|trace|debug|info|warn|error|fatal|dir|table|assert|stringify|inspect|String)$/;
/** What a callback is given to if it serves each request, and if it runs once. */
const SERVES = /(^|\.)(createServer|serve|setInterval|get|post|put|patch|delete|all)$/;
const LISTENS = /(^|\.)(on|add(Event)?Listener)$/;
const EVENTS = /^(message|request|data|connection|fetch)$/;
/** These call back only after the code that calls them has paused, and in its scope. */
const SCHEDULES =
  /^(set(Timeout|Interval|Immediate)|queueMicrotask|process\.nextTick|(node:)?https?(\.default)?\.createServer)$/;
const ASSERTS = /^(node:)?(assert(\/strict)?|(tiny-)?invariant)(\.(default|strict|ok))*$/;
const CALLS_ONCE =
  /(^|\.)(setTimeout|setImmediate|queueMicrotask|nextTick|listen|once|memoize|ready|action)(\.default)?$/;

export function callOpaque(callee: Opaque, args: readonly Value[], frame: Frame, awaited = false): Value {
  const { run, site } = frame;
  const { name, unread } = callee;
  if (name === 'Promise') return run.operate('execute', args, frame, false);
  if (name === 'Deno.env.get') return run.member(external('process.env', HARMLESS, frame), args[0] ?? unknown(), frame);
  const known = run.callPackage(callee, args, frame, awaited);
  if (known) return known;
  if (callee.parameter === 'passed' && !name && !args.length) emit(frame, { type: 'next' });
  // The timer of a `new Promise` is part of what its caller waits for.
  if (run.state.executors && /^set(Timeout|Immediate)$/.test(name))
    return run.operate('then', [unknown(), args[0] ?? UNDEFINED], frame, false);
  handOver(callee, args, frame);
  if (callee.holds) run.escape(callee, frame, 'lost');
  if (/^(require\.context|require\(\))$/.test(name) && /^\.(?!.*\.json$)/.test(textOf(args[0]) ?? '.'))
    doubt(frame, 'UNKNOWN_MODULE', 'This import is not followed, so what the file registers is not known.', {
      hides: 'registration',
    });
  if (/^(node:)?timers\/promises\.set(Timeout|Immediate)$/.test(name)) return promise(unknown());
  if (name === 'JSON.parse') mayThrow(frame);
  if (name.endsWith('.createRequire')) return unknown({ name: 'require()', unread });
  if (/^process\.(exit|kill|abort)$/.test(name)) end(frame);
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
  if (!LOGS.test(name) || /(?<!console\.)assert$/.test(name)) noteArguments(callee, args, frame);
  return chainedApp(callee) ?? callSchemaPackage(callee, args, frame) ?? resultOf(callee, args, frame);
}

function handOver({ name, unread, parameter }: Opaque, args: readonly Value[], frame: Frame): void {
  const { run } = frame;
  const [first = UNDEFINED] = args;
  // The code that really calls a method has been followed with its real callback.
  const how = parameter === 'probe' ? 'kept' : !unread ? 'lost' : unread.wires === 'no key' ? 'passed' : 'handed';
  const serves = SERVES.test(name) || (LISTENS.test(name) && EVENTS.test(String(textOf(first))));
  const callsItself = name === 'setTimeout' && first.kind === 'function' && !!run.state.budget.active.get(first.node);
  const calls = serves || callsItself ? 'often' : CALLS_ONCE.test(name) ? 'once' : undefined;
  const isScheduled =
    SCHEDULES.test(name) ||
    (name === 'listen' && first.kind !== 'function') ||
    (/^process\.on(ce)?$/.test(name) && !!textOf(first)?.startsWith('SIG')) ||
    (name === 'addHook' && textOf(first) === 'onReady');
  const { effects } = frame.activation.unit;
  const callback = args.find(({ kind }) => kind === 'function');
  for (const argument of args) {
    const count = effects.length;
    if (!LOGS.test(name) || argument.kind === 'function') run.escape(argument, frame, how, calls);
    const given = effects[count];
    if (given?.type === 'later' && argument === callback) given.isScheduled = isScheduled;
  }
}

/** The same call with the same arguments gives the same subject. */
function resultOf(callee: Opaque, args: readonly Value[], { run }: Frame): Value {
  const { name, unread, owner } = callee;
  const source = args
    .flatMap((argument) => optionsOf(argument).map(({ value }) => value))
    .filter(isOpaque)
    .find(({ origin }) => origin);
  const isOfOurs = args.some(({ kind }) => kind === 'array' || kind === 'function');
  const fields = {
    origin: source?.origin ?? (isOfOurs ? undefined : callee.origin),
    variable: source?.variable ?? callee.variable,
    isMadeByPackage: callee.kind === 'external' && !/path|url|conf|env|String/i.test(name),
    isNames: /(^|\.)split$/.test(name) && !!callee.variable,
    memberOf: name === 'includes' && owner?.isNames ? owner : undefined,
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
