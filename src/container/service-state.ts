// The life of one service. Nothing else changes a service's state, and the architecture page draws these moves.

/** One bit for each state, so that a set of states is a number. */
const enum Bit {
  Empty = 1,
  Building = 2,
  Built = 4,
  Starting = 8,
  Ready = 16,
  Stopping = 32,
  Stopped = 64,
}

/* eslint-disable @typescript-eslint/prefer-literal-enum-member -- the members name their moves */
/**
 * A state's upper byte is its own bit, so states compare in the order of a life. Its lower byte is the set of states
 * that it may move to, so that the check of a move needs no lookup.
 */
export const enum State {
  /** A value needs no building to be ready in a scope, nor to be stopped if it was handed over with an `onStop`. */
  Empty = (Bit.Empty << 8) | Bit.Building | Bit.Ready | Bit.Stopping,
  /** Its constructor, factory or decorators are running. If one fails, it goes back and may be tried again. */
  Building = (Bit.Building << 8) | Bit.Built | Bit.Ready | Bit.Empty,
  /** It waits for its own `onStart`, or for that of a dependency. */
  Built = (Bit.Built << 8) | Bit.Starting | Bit.Ready | Bit.Stopping,
  /** Its `onStart` is running. If that fails, it goes back and may be tried again. */
  Starting = (Bit.Starting << 8) | Bit.Ready | Bit.Built,
  /** It and all that it depends on have started. `inject` gives it. */
  Ready = (Bit.Ready << 8) | Bit.Stopping,
  /** Its `onStop` or disposer is running. */
  Stopping = (Bit.Stopping << 8) | Bit.Stopped,
  /** For good: a later start makes a new record. */
  Stopped = Bit.Stopped << 8,
}
/* eslint-enable @typescript-eslint/prefer-literal-enum-member */

export function canMove({ state }: { state: State }, next: State): boolean {
  return (state & (next >> 8)) !== 0;
}

/** Any other move is a bug in portwire, such as a second stop. It must fail before it does harm. */
export function move(service: { state: State }, next: State): void {
  if (!canMove(service, next)) throw new Error(`portwire bug: state ${service.state} to ${next}`);
  service.state = next;
}
