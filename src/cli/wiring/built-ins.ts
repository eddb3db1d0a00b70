// The functions of the language that wiring code passes its keys, providers and modules through.
import { branch, emit, type Frame, record } from './frame.js';
import { append } from './members.js';
import { createUnit } from './model.js';
import { itemsOf, list, literal, operation, textOf, UNDEFINED, union, UNKNOWN, type Value } from './values.js';

export type Operation = (args: readonly Value[], frame: Frame, awaited: boolean) => Value;

/** Runs `body` as what follows an `await`. */
export function afterwards(frame: Frame, awaited: boolean, body: (inner: Frame) => Value): Value {
  const unit = createUnit();
  emit(frame, { type: 'call', unit, awaited });
  return record(unit, frame, (inner) => {
    inner.activation.suspended = true;
    return body(inner);
  });
}

function unknown(values: readonly Value[], frame: Frame): Value {
  return frame.run.call(UNKNOWN, values, frame);
}

const first: Operation = ([value = UNDEFINED]) => value;

function entries(pick: (name: Value, value: Value) => Value): Operation {
  return ([source = UNKNOWN], frame) => {
    const { run } = frame;
    const isWhole = source.kind === 'object' && !source.open;
    const names =
      source.kind === 'namespace'
        ? run.project.exportNames(source.symbol)
        : isWhole
          ? [...source.properties.keys()]
          : undefined;
    return names
      ? list(names.map((name) => pick(literal(name), run.member(source, name, frame))))
      : unknown([source], frame);
  };
}

const array: Operation = ([owner = UNKNOWN, method, ...args], frame, awaited) => {
  if (owner.kind !== 'array') return UNKNOWN;
  const [callback = UNKNOWN] = args;
  const each = (): Value[] =>
    [...owner.items].map((item) => frame.run.call(callback, [item, UNKNOWN], branch(frame, 'in a loop'), awaited));
  switch (textOf(method)) {
    case 'forEach':
    case 'map':
      return list(each(), owner.exact);
    case 'filter':
      each();
      return list(
        owner.items.map((item) => union([item, UNDEFINED])),
        false,
      );
    case 'concat':
      return list(
        [owner, ...args].flatMap((part) => (part.kind === 'object' ? [part] : itemsOf(part))),
        false,
      );
    case 'push':
    case 'unshift':
      append(owner, args);
      frame.run.escape(list([...args]), frame, 'present');
      return UNKNOWN;
    default:
      return unknown([owner, ...args], frame);
  }
};

export const BUILT_INS: Record<string, Operation> = {
  array,
  opaque: unknown,
  'Object.freeze': first,
  'Promise.all': first,
  'Promise.resolve': first,
  'Object.keys': entries((name) => name),
  'Object.values': entries((_, value) => value),
  'Object.entries': entries((name, value) => list([name, value])),

  call: ([callee = UNKNOWN, , ...args], frame, awaited) => frame.run.call(callee, args, frame, awaited),
  bind: ([callee = UNKNOWN, self = UNDEFINED, ...args]) =>
    args.length ? operation('call', callee, self, ...args) : callee,
  apply: ([callee = UNKNOWN, , args = list([])], frame, awaited) =>
    args.kind === 'array' && args.exact
      ? frame.run.call(callee, args.items, frame, awaited)
      : unknown([callee, args], frame),

  then: ([value = UNKNOWN, onValue = UNDEFINED, onError = UNDEFINED], frame, awaited) =>
    afterwards(frame, awaited, (inner) => {
      inner.run.escape(onError, inner);
      return inner.run.call(onValue, [value], inner, true);
    }),
  catch([value = UNKNOWN, callback = UNDEFINED], frame) {
    frame.run.escape(callback, frame);
    return value;
  },
  finally([value = UNKNOWN, callback = UNDEFINED], frame, awaited) {
    afterwards(frame, awaited, (inner) => inner.run.call(callback, [], inner, true));
    return value;
  },
};
