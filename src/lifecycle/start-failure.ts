// Tells, from the failures of a start's tasks, who is to blame and what else went wrong.
import type { Failure } from '../async/lifecycle-state.js';
import type { Change } from '../async/task.js';
import { PortwireError } from '../container/errors.js';
import { startFailed } from './messages.js';

export class StartFailure {
  readonly cause: unknown;
  /** What the start's tasks are cancelled with. */
  readonly reason: Error;
  private readonly culprit: string | undefined;
  private readonly pending: string;
  /** The errors that need no further mention. */
  private readonly known: Set<unknown>;
  private readonly others: Failure[] = [];

  /** `pending` says what was running, unless the cause does. */
  constructor(cause: unknown, reason: Error, changes: Change[], pending: string) {
    this.pending = pending;
    const failures = failuresIn(changes);
    // An error passes through every task that waited for it. The first is where it came from.
    const index = failures.findIndex(({ error }) => error === cause);
    // What failed before that, and did not end the start, was handled by somebody.
    const handled = index < 0 ? failures : failures.slice(0, index);
    this.cause = cause;
    this.reason = reason;
    this.culprit = failures[index]?.name;
    this.known = new Set([cause, reason, ...handled.map(({ error }) => error)]);
  }

  /** Notes what has failed since, unless that only passed on the cancellation. */
  addLater(changes: Change[]): void {
    for (const failure of failuresIn(changes)) {
      const { error } = failure;
      if (!this.known.has(error) && (Object(error) as Error).cause !== this.reason) this.others.push(failure);
      this.known.add(error);
    }
  }

  /** What `start` rejects with. */
  toError(ofRollback: Failure[]): unknown {
    const { cause, reason, culprit } = this;
    const others = [...this.others, ...ofRollback];
    // A fault in the composition or the settings is told best as it is.
    const speaksForItself =
      cause instanceof PortwireError && (cause.code === 'INVALID_CONFIG' || (!culprit && cause !== reason));
    return speaksForItself && !others.length ? cause : startFailed(cause, culprit, others, this.pending);
  }
}

function failuresIn(changes: Change[]): Failure[] {
  return changes.flatMap(({ task, failure }) => (failure ? { name: task.label, error: failure.error } : []));
}
