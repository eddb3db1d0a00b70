// Which pieces of start-up code run one after another, and which side by side.

/** Code whose steps follow one another. What comes after an `await` that nobody waits for is a thread of its own. */
export interface Thread {
  pauses: number;
  /** Those of the pauses that may wait for a timer or I/O. */
  slowPauses: number;
  readonly parent?: Thread;
  /** The parent's counts when this one began. Until the parent pauses again, this one cannot run. */
  readonly begunAt?: Pick<Thread, 'pauses' | 'slowPauses'> | undefined;
  /** Some code may wait for its end. */
  isAwaited?: boolean;
  /** An export that is no handler. Its caller may register first. */
  readonly isOptional?: boolean;
}

export function threadFrom(parent: Thread): Thread {
  return { pauses: 0, slowPauses: 0, parent, begunAt: { ...parent } };
}

/** That of a callback. Unless it is scheduled, it may run at once. Whether the program waits for it is not known. */
export function callbackFrom(parent: Thread, isScheduled: boolean): Thread {
  return { pauses: 0, slowPauses: 0, parent, begunAt: isScheduled ? { ...parent } : undefined, isAwaited: true };
}

export function follows(thread: Thread | undefined, earlier: Thread): boolean {
  return !!thread && (thread === earlier || follows(thread.parent, earlier));
}

/** Whether a thread is still waiting for its turn, because the one that runs has not paused since it began, or not for long enough. */
export function isWaiting(thread: Thread, running: Thread, isSlow: boolean): boolean {
  const count = isSlow ? 'slowPauses' : 'pauses';
  if (follows(running, thread)) return false;
  // One that has not paused so is still at the time when it began.
  let [own, now] = [running, running[count]];
  while (!follows(thread, own) && !now && own.parent && own.begunAt) [own, now] = [own.parent, own.begunAt[count]];
  let child: Thread | undefined = thread;
  while (child && child.parent !== own) child = child.parent;
  return !!child && !follows(running, child) && child.begunAt?.[count] === now;
}

/** Whether a thread runs beside another one, and nothing waits for its end. */
export function isLoose(thread: Thread | undefined, running: Thread): boolean {
  return !!thread && !follows(running, thread) && (!thread.isAwaited || isLoose(thread.parent, running));
}
