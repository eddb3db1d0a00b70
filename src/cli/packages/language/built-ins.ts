// The few operations that the language's functions in models/language.ts are written with.
import type { ts } from 'ts-morph';
import { maybe } from '../../model/conditions.js';
import { HARMLESS } from '../../project/resolution.js';
import { callerArguments, isInBusinessLogic } from '../../interpreter/calls/calls.js';
import { touches } from '../../interpreter/values/contents.js';
import { isEnvironment, handOverEnvironment } from '../node/environment.js';
import { branch, emit, type Frame, mayChange, record, since } from '../../interpreter/frame.js';
import { append, isExact, itemsOf } from '../../interpreter/values/lists.js';
import { loadFile } from '../../interpreter/loads.js';
import { copyProperties, ownNames, withThis } from '../../interpreter/values/members.js';
import { createUnit } from '../../model/model.js';
import type { Operation } from '../package.js';
import { afterwards } from '../../interpreter/calls/promises.js';
import { settle } from '../portwire/providers.js';
import { parse } from '../schemas/validation.js';
import {
  derived,
  fromTruth,
  isNothing,
  isOpaque,
  list,
  literal,
  mapOptions,
  operation,
  type Option,
  optionsOf,
  promise,
  resolved,
  type Struct,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
  whenIs,
} from '../../interpreter/values/values.js';
import { builtIn } from '../../interpreter/variables.js';

const TEXT_METHODS =
  /^(to(Lower|Upper)Case|trim|startsWith|endsWith|includes|slice|split|replace|charAt|localeCompare|toString)$/;

export const BUILT_INS: Record<string, Operation> = {
  /** Code of portwire's that calls what it is given at some later time. */
  opaque: (args, frame) => frame.run.call(unknown({ unread: HARMLESS, origin: 'outside' }), args, frame),
  notKnown: () => unknown(),
  isNumber: ([value = UNDEFINED]) => literal(value.kind === 'literal' && typeof value.value === 'number'),
  isInstance: ([value = UNDEFINED]) => literal(value.kind === 'object' && !!value.type),
  same: ([value = UNDEFINED]) => value,
  tidy: ([names = UNDEFINED, change = UNDEFINED], frame) =>
    touches([change], frame) ? frame.run.call(unknown({ unread: HARMLESS }), [change], frame) : names,
  isOwn: ([value = UNDEFINED]) => fromTruth(whenIs(value, (one) => !isOpaque(one) || !one.unread)),
  isNames: ([value = UNDEFINED]) => literal(optionsOf(value).some((one) => isOpaque(one.value) && one.value.isNames)),
  lose: (args, frame) => frame.run.call(unknown(), args, frame),
  parseSettings([schema = UNDEFINED, settings = UNDEFINED], frame) {
    const value = parse(schema, settings, frame) ?? settings;
    return isOpaque(value) ? Object.assign(value, { isSetting: true }) : value;
  },
  isArray: ([value = UNDEFINED]) => fromTruth(whenIs(value, (one) => (isOpaque(one) ? maybe() : one.kind === 'array'))),
  getter: ([value = UNDEFINED]) => (value.kind === 'function' ? { ...value, isGetter: true } : value),
  promise: ([value = UNDEFINED]) => promise(value),
  lazily: (args, frame) => frame.run.call(builtIn('lazily', frame) ?? UNDEFINED, args, frame),

  /** In the order in which they were added, as a Map has them. */
  names: ([source = UNDEFINED], frame) => namesOf(source, frame),
  /** Whole numbers come first, in their order. */
  keys: ([source = UNDEFINED], frame) =>
    mapOptions(namesOf(source, frame), (names) => {
      const rank = ({ value }: Option): number =>
        /^(0|[1-9]\d*)$/.test(textOf(value) ?? '') ? Number(textOf(value)) : 2 ** 32;
      return names.kind === 'array' ? { ...names, items: names.items.toSorted((a, b) => rank(a) - rank(b)) } : names;
    }),

  items: ([source = UNDEFINED], frame) => ({ ...list([]), items: [...itemsOf(source, frame)] }),

  copy([target = UNDEFINED, source = UNDEFINED], frame) {
    copyProperties(target, source, frame);
    return target;
  },

  append([target = UNDEFINED, item = UNDEFINED], frame) {
    for (const { value, when } of optionsOf(target))
      if (value.kind === 'array') append(value, item, branch(frame, when));
    return UNDEFINED;
  },

  /** `shift` and `pop`. */
  remove([owner = UNDEFINED, index], { path }) {
    if (owner.kind !== 'array' || !isExact(owner) || path !== owner.born) return unknown({ holds: [owner] });
    return owner.items.splice(Number(textOf(index)), 1)[0]?.value ?? UNDEFINED;
  },

  /** Puts the items of one list in place of another's. Under a condition it does nothing, and gives `false`. */
  refill([owner = UNDEFINED, source = UNDEFINED], frame) {
    if (owner.kind !== 'array' || source.kind !== 'array') return literal(false);
    if (since(owner.born, frame.path) !== true || !mayChange(owner.born, frame)) return literal(false);
    const items = [...source.items];
    owner.items.length = 0;
    for (const item of items) owner.items.push(item);
    return literal(true);
  },

  reversed: ([source = UNDEFINED], frame) => ({ ...list([], frame.path), items: itemsOf(source, frame).toReversed() }),

  /** Plain values whose order is not known become unknown. Keys and modules stay as they are, since all are still there. */
  sorted([source = UNDEFINED, order = UNDEFINED], frame) {
    const items = itemsOf(source, frame);
    const isWiring = touches([source], frame);
    const isFollowed =
      items.length > 1 && items.length < 100 && (isWiring || items.every(({ value }) => value.kind === 'literal'));
    if (!isFollowed) frame.run.escape(order, frame, 'lost');
    let isKnown = isFollowed || items.length < 2;
    const compare = (a: Option, b: Option): number => {
      const [left, right] = [textOf(a.value) ?? '', textOf(b.value) ?? ''];
      const result = isNothing(order)
        ? Number(left > right) - Number(left < right)
        : Number(textOf(frame.run.call(order, [a.value, b.value], frame)));
      isKnown &&= !Number.isNaN(result);
      return result || 0;
    };
    const result = isFollowed ? items.toSorted(compare) : [...items];
    const hidden = ({ when }: Option): Option => ({ value: unknown({ holds: [source] }), when });
    return { ...list([], frame.path), items: isKnown || isWiring ? result : result.map(hidden) };
  },

  /** A method of a string. */
  text([text = UNDEFINED, name, ...args], frame) {
    const method = String(textOf(name));
    const values = [text, ...args].flatMap((one) => (one.kind === 'literal' ? [one.value] : []));
    if (values.length <= args.length || !TEXT_METHODS.test(method))
      return frame.run.call(unknown({ unread: HARMLESS }), args, frame);
    const result = Reflect.apply(
      Reflect.get(String.prototype, method) as () => string | string[],
      values[0],
      values.slice(1),
    ) as string | string[];
    const soft = text.kind === 'literal' && text.soft;
    return Array.isArray(result)
      ? list(
          result.map((part) => literal(part, soft)),
          frame.path,
        )
      : literal(result, soft);
  },

  call: ([callee = UNDEFINED, self = UNDEFINED, ...args], frame, awaited) =>
    frame.run.call(withThis(callee, self), args, frame, awaited),
  bind: ([callee = UNDEFINED, self = UNDEFINED, ...args]) =>
    args.length ? operation('call', callee, self, ...args) : withThis(callee, self),
  apply([callee = UNDEFINED, self = UNDEFINED, args = UNDEFINED], frame, awaited) {
    const given = callerArguments({ ...list([]), items: [...itemsOf(args, frame)] }, frame);
    return frame.run.call(withThis(callee, self), given, frame, awaited);
  },

  /** A call of a service's method, which counts as the service's doing. */
  method([service, callee = UNDEFINED, ...args], frame, awaited) {
    // Each method of that service gets a probe of its own.
    if (frame.mode === 'probe' && isInBusinessLogic(frame) && !touches(args, frame)) return unknown();
    const unit = createUnit();
    const value = record(unit, frame, (inner) => inner.run.call(callee, args, inner, true));
    if (unit.effects.length && service?.kind === 'service')
      emit(frame, { type: 'call', unit, awaited, service: service.key });
    return value;
  },

  importFile([holder, name = UNDEFINED], frame) {
    const namespace = loadFile((holder as Struct).node as ts.SourceFile, frame);
    return textOf(name) === undefined ? namespace : frame.run.member(namespace, name, frame);
  },

  then: ([value = UNDEFINED, onValue = UNDEFINED, onError = UNDEFINED], frame, awaited) =>
    afterwards(
      value,
      frame,
      awaited,
      (inner) => {
        inner.run.escape(onError, inner, 'passed', 'once');
        const given = isOpaque(value) ? derived(value, 'await') : resolved(value);
        return onValue.kind === 'literal' ? given : inner.run.call(onValue, [given], inner, true);
      },
      onError.kind !== 'literal',
    ),

  execute([executor = UNDEFINED], frame) {
    frame.run.state.executors++;
    frame.run.call(executor, [operation('lose'), operation('lose')], frame);
    frame.run.state.executors--;
    // One that takes no `reject`, as a sleep does not, cannot fail.
    const isFallible = executor.kind !== 'function' || executor.node.parameters.length > 1;
    return isFallible
      ? promise(unknown(), { ...createUnit(), isOpen: false, isSlow: true, mayReject: true })
      : promise(unknown());
  },
};

function namesOf(source: Value, frame: Frame): Value {
  return mapOptions(settle(source, frame), (owner) => {
    if (isEnvironment(owner)) handOverEnvironment(frame);
    if (owner.kind === 'array') return isExact(owner) ? list(owner.items.map((_, index) => literal(index))) : unknown();
    if (!('properties' in owner) && owner.kind !== 'namespace')
      return owner.kind === 'literal' ? list([]) : unknown({ holds: [owner] });
    const size = owner.kind === 'namespace' ? 0 : owner.properties.size;
    if (size > 100 && !frame.run.state.budget.affords(size)) return unknown({ holds: [owner] });
    const others = owner.kind === 'object' && owner.open ? itemsOf(unknown(), frame) : [];
    return { ...list([]), items: [...ownNames(owner, frame), ...others] };
  });
}
