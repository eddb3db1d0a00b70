// The life of one service. Nothing else changes a service's state, and the architecture page draws these moves.

/** In the order of a life, so that `<` means "has not yet come to". */
export const State = {
  Empty: 0,
  /** Its constructor, factory or decorators are running. */
  Building: 1,
  /** It waits for its own `onStart`, or for that of a dependency. */
  Built: 2,
  /** Its `onStart` is running. */
  Starting: 3,
  /** It and all that it depends on have started. `inject` gives it. */
  Ready: 4,
  /** Its `onStop` or disposer is running. */
  Stopping: 5,
  /** For good: a later start makes a new record. */
  Stopped: 6,
} as const;
export type State = (typeof State)[keyof typeof State];

/** A construction or an `onStart` that fails moves back, and may be tried again. */
export const MOVES: Readonly<Record<State, readonly State[]>> = {
  // A value with an onStop is stopped even if nobody has injected it.
  [State.Empty]: [State.Building, State.Stopping],
  [State.Building]: [State.Ready, State.Built, State.Empty],
  [State.Built]: [State.Starting, State.Ready, State.Stopping],
  [State.Starting]: [State.Ready, State.Built],
  [State.Ready]: [State.Stopping],
  [State.Stopping]: [State.Stopped],
  [State.Stopped]: [],
};

export function canMove({ state }: { state: State }, next: State): boolean {
  return MOVES[state].includes(next);
}

/** Any other move is a bug in portwire, such as a second stop. It must fail before it does harm. */
export function move(service: { state: State }, next: State): void {
  if (!canMove(service, next)) throw new Error(`portwire bug: state ${nameOf(service.state)} to ${nameOf(next)}`);
  service.state = next;
}

export function nameOf(state: State): string {
  return String(Object.keys(State)[state]);
}
