// The container's phase between start and stop, and the waits of a shutdown.
import { currentOwner, currentPath } from '../container/context.js';
import type { PortwireError } from '../container/errors.js';
import { fault } from '../container/messages.js';
import type { Binding, Container, ServiceRecord, TaskView } from '../container/model.js';
import { State } from '../container/service-state.js';
import { listenTo, perContainer } from '../features/extensions.js';
import { endsWithin } from './deadline.js';

/** Each phase, with those that may follow it. Nothing else changes the phase, and the architecture page draws this table. */
export const PHASES = {
  /** Takes all work. It goes straight back to stopped if a start after a stop fails. */
  open: ['draining', 'stopped'],
  /** Refuses new scopes, but for those that work under way opens. */
  draining: ['stopping'],
  /** Refuses async factories and `onStart` hooks as well. */
  stopping: ['stopped'],
  /** Refuses every injection, until a start. */
  stopped: ['open'],
};

/** A hook that failed, and whose it was. */
export interface Failure {
  readonly name: string;
  readonly error: unknown;
}

export class LifecycleState {
  phase: keyof typeof PHASES = 'open';
  readonly container: Container;
  /** The `stop()` under way. */
  stopping: Promise<Failure[]> | undefined;
  /** The scopes and tasks that are waiting for `stop()`, which therefore must not wait for them. */
  readonly stopCallers = new Set<unknown>();
  /** The values with an `onStop` that nobody used before a rollback took their registration back. `stop()` stops them. */
  readonly droppedValues = new Map<unknown, Binding>();
  private stopRefusing: (() => void) | undefined;
  private readonly waiters = new Map<unknown, Set<() => void>>();

  constructor(container: Container) {
    this.container = container;
    container.extensions.admitToPlainInject = admitToPlainInject;
  }

  enter(next: LifecycleState['phase']): void {
    if (!PHASES[this.phase].includes(next)) throw new Error(`portwire bug: phase ${this.phase} to ${next}`);
    this.phase = next;
    this.stopRefusing?.();
    this.stopRefusing = next === 'stopped' ? listenTo(this.container, 'beforeUse', refuse) : undefined;
  }

  /** Whether each scope, task or service is over in time. One is asked again when `notify` names it. */
  async waitFor<T>(subjects: Iterable<T>, isOver: (subject: T) => boolean, timeout: number): Promise<boolean> {
    let stopWaiting: (() => void) | undefined;
    const waitForAll = async (): Promise<void> => {
      for (const subject of subjects)
        while (!isOver(subject)) await new Promise<void>((wake) => (stopWaiting = this.addWaiter(subject, wake)));
    };
    const isInTime = await endsWithin(waitForAll(), timeout);
    stopWaiting?.();
    return isInTime;
  }

  notify(subject: unknown): void {
    const waiters = this.waiters.get(subject);
    if (!waiters) return;
    this.waiters.delete(subject);
    for (const wake of waiters) wake();
  }

  /** `stop()` must not wait for its callers, or for tasks that wait on them. So every wait is looked at again. */
  addStopCallers(callers: unknown[]): void {
    for (const caller of callers) this.stopCallers.add(caller);
    for (const subject of this.waiters.keys()) this.notify(subject);
  }

  private addWaiter(subject: unknown, wake: () => void): () => void {
    const waiters = (this.waiters.get(subject) ?? new Set()).add(wake);
    this.waiters.set(subject, waiters);
    return () => {
      waiters.delete(wake);
      if (this.waiters.get(subject)?.size === 0) this.waiters.delete(subject);
    };
  }
}

export const lifecycleOf = /* @__PURE__ */ perContainer((container) => new LifecycleState(container));

export function stopped(
  binding: Binding,
  remedy = 'Inject it when the service that needs it is built.',
): PortwireError {
  return fault('STOPPED', `${binding.slot.name} has stopped.`, currentPath(binding), remedy);
}

function refuse(binding: Binding): never {
  throw stopped(binding, 'Call start() or reset() first.');
}

/**
 * Whether the task may have a service that is not ready. A start's constructors may have one that has yet to start, and a
 * stop hook its own object. It throws for any other that is stopping or has stopped.
 */
export function admit({ state, raw, binding }: ServiceRecord, task: TaskView | undefined): boolean {
  if (state < State.Stopping) return !!task?.mayInjectUnstarted;
  if (state === State.Stopping && task?.owner && task.owner.raw === raw) return true;
  throw stopped(binding);
}

/** A stop hook may wait for work that still injects its service, as when a queue drains. But nothing new may hold that. */
function admitToPlainInject(record: ServiceRecord, task: TaskView | undefined): boolean {
  const owner = currentOwner(task);
  const isDraining = record.state === State.Stopping && !record.isOutOfService;
  return (isDraining && (!owner || owner.state >= State.Stopping)) || admit(record, task);
}
