// Who waits for what. A promise knows the unit whose end it stands for.
import { emit, emitCall, type Frame, record } from './frame.js';
import { createUnit } from './model.js';
import { isOpaque, optionsOf, promise, unknown, type Value } from './values.js';

/** An `await`: other code gets its turn. A brief one is over before any timer or I/O. */
export function pause(frame: Frame, awaited: Value = unknown()): void {
  const { activation } = frame;
  let isBrief = true;
  for (const { value } of optionsOf(awaited)) {
    if (value.kind === 'promise' && value.unit) value.unit.isAwaited = true;
    // It may be any promise that the checker has lost track of.
    if (value.kind === 'unknown' && value.holds) frame.run.escape(value, frame, 'present');
    const isSlow =
      value.kind === 'promise' && (value.unit ? value.unit.isSlow || value.unit.isOpen : isOpaque(value.value));
    if (isSlow || isOpaque(value) || value.kind === 'service') isBrief = false;
  }
  activation.suspended = true;
  activation.unit.isSlow ||= !isBrief;
  const last = activation.unit.effects.at(-1);
  if (last?.type !== 'pause' || (last.isBrief && !isBrief)) emit(frame, { type: 'pause', isBrief });
}

/** What an async function gives that ends here with `value`. */
export function promised(value: Value, frame: Frame): Value {
  const { unit } = frame.activation;
  if (optionsOf(value).some((option) => option.value.kind === 'promise')) pause(frame, value);
  unit.isAsync = true;
  // Whoever waits for a `new Promise` waits for what its executor has begun.
  unit.isAwaited ||= frame.run.state.executors > 0;
  return promise(value, unit);
}

/** Runs `body` as what follows an `await` of `value`. */
export function afterwards(value: Value, frame: Frame, awaited: boolean, body: (inner: Frame) => Value): Value {
  const unit = createUnit();
  const result = record(unit, frame, (inner) => {
    pause(inner, value);
    return promised(body(inner), inner);
  });
  emitCall(frame, unit, awaited);
  return result;
}
