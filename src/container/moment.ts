let moment = 0;

/** A number that grows with each call. It tells which came first: a value's registration, or a construction. */
export function nextMoment(): number {
  return ++moment;
}
