// Following calls. A call that neither registers nor makes a key is followed once for the same arguments, so the
// work stays in proportion to the source.
import { ts } from 'ts-morph';
import { bindParameters, construct, isPrivateMethod } from './classes.js';
import {
  type Arguments,
  branch,
  doubt,
  emit,
  type Frame,
  idOf,
  nested,
  record,
  recordLater,
  type State,
} from './frame.js';
import { membersOf } from './members.js';
import { createUnit } from './model.js';
import {
  type Class,
  type Closure,
  FOREIGN,
  isKey,
  list,
  type Outcome,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values.js';

/** Past these, a call is followed without its arguments, or left for later. That can only lose a fault's certainty. */
const MAX_VARIANTS_AT_A_SITE = 32;
const MAX_DEPTH = 120;

export function call(callee: Value, args: Arguments, frame: Frame, awaited = false): Value {
  switch (callee.kind) {
    case 'function':
    case 'class':
      return follow(callee, args, frame, awaited);
    case 'operation':
      return frame.run.operate(callee.name, [...callee.bound, ...(args ?? [UNKNOWN, UNKNOWN])], frame, awaited);
    case 'union':
      return union(
        callee.options
          .filter(({ kind }) => kind !== 'literal')
          .map((option) => call(option, args, branch(frame), awaited)),
      );
    case 'literal':
      // `callback?.()` with no callback. A property may have got one since.
      if (!callee.soft) return UNDEFINED;
      break;
    case 'service': {
      const instance = frame.run.member(callee, 'call', frame);
      if (instance.kind === 'operation') return call(instance, args && [UNDEFINED, ...args], frame, awaited);
      break;
    }
    default:
  }
  for (const argument of args ?? []) escape(argument, frame, 'handed');
  const isFromPackage =
    callee === FOREIGN ||
    (callee.kind === 'external' && !/^(Object|Array|Map|Set|Promise|Reflect)\b/.test(callee.name));
  return isFromPackage ? FOREIGN : UNKNOWN;
}

function follow(callee: Closure | Class, given: Arguments, frame: Frame, awaited: boolean): Value {
  const { state } = frame.run;
  const known = state.calls.get(callee) ?? new Map<string, Outcome>();
  state.calls.set(callee, known);
  const signature = (args: Arguments): string =>
    `${String(frame.eager)}(${String(args?.map((value) => signatureOf(value, state)).join())})`;

  let args = given;
  const depth = state.stack.filter((node) => node === callee.node).length;
  const isWornOut = (state.callsAt.get(frame.site) ?? 0) >= MAX_VARIANTS_AT_A_SITE && !given?.some(isKey);
  if (given && !known.has(signature(given)) && (isWornOut || depth >= 3)) {
    for (const argument of given) escape(argument, frame, 'handed');
    args = given.map(() => UNKNOWN);
  }

  const id = signature(args);
  let outcome = known.get(id);
  if (!outcome) {
    if (state.stack.length >= MAX_DEPTH || depth >= 5) {
      escape(list([callee, ...(args ?? [])]), frame, 'handed');
      return UNKNOWN;
    }
    // It is known from now on, so that a recursive call ends.
    known.set(id, (outcome = { unit: createUnit(), value: UNKNOWN }));
    const { creations } = state;
    state.stack.push(callee.node);
    outcome.value = record(outcome.unit, frame, (inner) =>
      callee.kind === 'class' ? construct(callee, args, inner) : runBody(callee, args, inner),
    );
    state.stack.pop();
    if (outcome.unit.wires || state.creations > creations) known.delete(id);
    else state.callsAt.set(frame.site, (state.callsAt.get(frame.site) ?? 0) + 1);
  }
  emit(frame, { type: 'call', unit: outcome.unit, awaited });
  return outcome.value;
}

function runBody({ node, environment, self, home }: Closure, args: Arguments, outer: Frame): Value {
  const frame = nested({ ...outer, environment, self, home });
  const { run, activation } = frame;
  bindParameters(node, args, frame);
  if (!node.body) return UNKNOWN;
  if (!ts.isBlock(node.body)) return run.evaluate(node.body, frame);
  // A generator does nothing until it is asked for a value.
  activation.suspended ||= !!node.asteriskToken;
  run.execute(node.body.statements, frame);
  return node.asteriskToken ? UNKNOWN : union(activation.returns);
}

/** Equal for values that a function cannot tell apart. */
function signatureOf(value: Value, state: State): string {
  if (value.kind === 'literal')
    return `${value.soft ? '~' : ''}${typeof value.value}${JSON.stringify(String(value.value))}`;
  return value.kind === 'service'
    ? `service${idOf(value.key, state)}`
    : String(idOf(value.kind === 'namespace' ? value.symbol : value, state));
}

/**
 * `present`: the value is kept where known code can get at it. `handed`: code that is not read gets it, and so may
 * register or inject the keys in it.
 */
export function escape(value: Value, frame: Frame, how?: 'present' | 'handed'): void {
  const { state } = frame.run;
  if (['literal', 'unknown', 'service', 'external'].includes(value.kind)) return;
  if (how === 'handed' && isKey(value)) emit(frame, { type: 'handover', key: value });
  if (value.kind === 'token') return;
  // An instance's methods are present from its construction on.
  if (how === 'present' && value.kind === 'object' && (value.type ?? value.role)) return;

  const isCode = value.kind === 'function';
  const id = `${isCode ? '' : String(how)}${signatureOf(value, state)}`;
  const later = { ...frame, eager: false, branch: { why: 'in a function that may run any number of times' } };
  const unit = state.escaped.get(id) ?? recordLater(later, (inner) => release(value, inner, how));
  state.escaped.set(id, unit);
  emit(frame, { type: 'later', unit, present: isCode && how === 'present' });
}

/** Does all that a stranger could do with the value. */
function release(value: Value, frame: Frame, how: 'present' | 'handed' | undefined): Value {
  const { run } = frame;
  let parts: readonly Value[] = [];
  if (value.kind === 'array') parts = value.items;
  else if (value.kind === 'union') parts = value.options;
  else if (value.kind === 'namespace') parts = [run.member(value, undefined, frame)];
  else if (value.kind === 'object' && value.role) run.operate(`${value.role}.escape`, [value], frame, true);
  else if (value.kind === 'object') parts = membersOf(value, frame);
  else if (value.kind === 'class') parts = [call(value, undefined, frame), ...membersOf(value, frame)];
  else if (value.kind === 'function') escape(call(value, undefined, frame, true), frame);
  else if (value.kind === 'operation') {
    parts = value.bound;
    if (value.name === 'register')
      doubt(frame, 'UNKNOWN_KEY', 'register itself is passed on here, so its keys are not known.', 'registration');
    else if (value.name === 'inject')
      doubt(frame, 'UNKNOWN_KEY', 'inject itself is passed on here, so its keys are not known.', 'injection');
  }
  // What an instance keeps in its fields is its own affair.
  const inner = value.kind === 'object' && value.type && how === 'handed' ? undefined : how;
  for (const part of parts) if (!isPrivateMethod(part)) escape(part, frame, inner);
  return UNDEFINED;
}
