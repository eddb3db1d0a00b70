// The life of one service. Nothing else changes a service's state, and the architecture page draws this table.

/** In the order of a life, so that states can be compared. Each is one bit, so that a set of them is a number. */
export const enum State {
  Empty = 1,
  /** Its constructor, factory or decorators are running. */
  Building = 2,
  /** It waits for its own `onStart`, or for that of a dependency. */
  Built = 4,
  /** Its `onStart` is running. */
  Starting = 8,
  /** It and all that it depends on have started. `inject` gives it. */
  Ready = 16,
  /** Its `onStop` or disposer is running. */
  Stopping = 32,
  /** For good: a later start makes a new record. */
  Stopped = 64,
}

const MOVES: Readonly<Record<State, number>> = {
  // A value that was handed over with an onStop is stopped even if nobody injected it.
  [State.Empty]: State.Building | State.Stopping,
  // A construction or start that fails goes back one step, and may be tried again.
  [State.Building]: State.Built | State.Empty,
  [State.Built]: State.Starting | State.Ready | State.Stopping,
  [State.Starting]: State.Ready | State.Built,
  [State.Ready]: State.Stopping,
  [State.Stopping]: State.Stopped,
  [State.Stopped]: 0,
};

export function canMove({ state }: { state: State }, next: State): boolean {
  return (MOVES[state] & next) !== 0;
}

/** A move that the table lacks is a bug in portwire, such as a second stop. It must fail before it does harm. */
export function move(service: { state: State }, next: State): void {
  if (!canMove(service, next)) throw new Error(`portwire bug: state ${service.state} to ${next}`);
  service.state = next;
}
