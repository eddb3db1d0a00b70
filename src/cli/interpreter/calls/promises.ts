// Who waits for what. A promise knows the unit whose end it stands for.
import { expectationOf } from '../../model/conditions.js';
import { changed, emit, emitCall, type Frame, mayThrow, record } from '../frame.js';
import { createUnit, type Unit } from '../../model/model.js';
import { isOpaque, optionsOf, promise, unknown, type Value } from '../values/values.js';

/** An `await`: other code gets its turn. A brief one is over before any timer or I/O. */
export function pause(frame: Frame, awaited: Value = unknown()): void {
  const { activation } = frame;
  let [isBrief, mayFail, isOnRecord] = [true, false, true];
  for (const { value } of optionsOf(awaited)) {
    if (value.kind === 'promise' && value.unit) value.unit.isAwaited = true;
    // An application of Fastify loads its plugins when it is awaited.
    if (isFastify(value)) frame.run.operate('loadPlugins', [value], frame, true);
    // It may be any promise that the checker has lost track of.
    if (value.kind === 'unknown' && value.holds) frame.run.escape(value, frame, 'present');
    const isSlow =
      value.kind === 'promise' && (value.unit ? value.unit.isSlow || value.unit.isOpen : isOpaque(value.value));
    if (isSlow || isOpaque(value) || value.kind === 'service') isBrief = false;
    mayFail ||= mayReject(value);
    isOnRecord &&= value.kind === 'promise' && endsWiring(value.unit);
  }
  frame.run.state.overlap.await(expectationOf(frame.when) === true);
  activation.suspended = true;
  activation.unit.isSlow ||= !isBrief;
  if (mayFail) noteRejection(frame);
  const failsInto = mayFail && !isOnRecord ? frame.caught : undefined;
  if (failsInto) mayThrow(frame);
  const last = activation.unit.effects.at(-1);
  if (last?.type !== 'pause' || (last.isBrief && !isBrief) || failsInto)
    emit(frame, { type: 'pause', isBrief, failsInto });
}

/** The running function may fail here. */
export function noteRejection({ activation, caught }: Frame): void {
  activation.unit.mayReject ||= caught?.activation !== activation;
}

function isFastify(value: Value): boolean {
  return value.kind === 'unknown' && value.router?.framework === 'fastify';
}

function mayReject(value: Value): boolean {
  if (value.kind === 'promise') return !!value.unit?.mayReject;
  return value.kind === 'service' || isOpaque(value);
}

/** Whether the promise stands for code that registers, whose own `await`s are on record. */
function endsWiring(last: Unit | undefined): boolean {
  let unit = last;
  for (let links = 0; unit && !unit.wires && links < 10; links++) unit = unit.previous;
  return !!unit?.wires;
}

/** What an async function gives that ends here with `value`. */
export function promised(value: Value, frame: Frame): Value {
  const { unit } = frame.activation;
  if (optionsOf(value).some((option) => option.value.kind === 'promise' || isFastify(option.value)))
    pause(frame, value);
  unit.isAsync = true;
  // Whoever waits for a `new Promise` waits for what its executor has begun.
  unit.isAwaited ||= frame.run.state.executors > 0;
  return promise(value, unit);
}

/** Runs `body` as what follows an `await` of `value`, whose failure may be handled. */
export function afterwards(
  value: Value,
  frame: Frame,
  awaited: boolean,
  body: (inner: Frame) => Value,
  isHandled = false,
): Value {
  const unit = createUnit();
  unit.previous = value.kind === 'promise' ? value.unit : undefined;
  if (unit.previous) unit.previous.next ??= unit;
  const result = record(unit, frame, (inner) => {
    pause(isHandled ? changed(inner, { caught: undefined }) : inner, value);
    if (isHandled) unit.mayReject = false;
    return promised(body(inner), inner);
  });
  emitCall(frame, unit, awaited);
  return result;
}
