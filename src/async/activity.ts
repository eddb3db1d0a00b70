// The container's phases, and what is going on in it.
import { currentOwner, currentPath } from '../container/context.js';
import type { PortwireError } from '../container/errors.js';
import { fault } from '../container/messages.js';
import {
  type Binding,
  type Container,
  type ScopeStore,
  type ServiceRecord,
  type Slot,
  type Work,
} from '../container/model.js';
import { State } from '../container/service-state.js';
import { extensionsOf, listenTo, perContainer } from '../features/extensions.js';
import { endsWithin } from './deadline.js';

/** Each phase, with those that may follow it. Nothing else changes the phase, and the architecture page draws this table. */
export const PHASES = {
  /** Takes all work. It goes straight back to stopped if a start after a stop fails. */
  open: ['draining', 'stopped'],
  /** Refuses new scopes, but for those that work under way opens. */
  draining: ['stopping'],
  /** Refuses asynchronous constructions and starts as well. */
  stopping: ['stopped'],
  /** Refuses every injection, until a start. */
  stopped: ['open'],
};

/** A hook that failed, and whose it was. */
export interface Failure {
  readonly name: string;
  readonly error: unknown;
}

/** One thing that a task did during a start, for a rollback to find. */
export interface Change {
  readonly task: Work;
  readonly installed?: Binding;
  readonly replaced?: Binding | undefined;
  readonly injected?: Binding;
  readonly undo?: () => void;
  /** It changed this key's provider in another way than by a registration. */
  readonly slot?: Slot | undefined;
  /** It built or started this service. */
  readonly record?: ServiceRecord;
  readonly failure?: { readonly error: unknown };
}

export interface OpenScope extends ScopeStore {
  readonly state: 'open' | 'closing' | 'closed';
  /** The task that it was opened under. */
  readonly opener: Work | undefined;
  previous: OpenScope | undefined;
  next: OpenScope | undefined;
}

export class Activity {
  phase: keyof typeof PHASES = 'open';
  readonly container: Container;
  /** The tasks that have neither ended nor been given up on, and how many have come or gone so far. */
  readonly tasks = new Set<Work>();
  taskChanges = 0;
  /** The open scope that was opened last. A linked list costs a request far less than a Set. */
  private lastScope: OpenScope | undefined;
  /** The scopes and tasks that are waiting for `stop()`, which therefore must not wait for them. */
  readonly spared = new Set<unknown>();
  /** The services that a shutdown has chosen. No new work on them may begin. */
  readonly chosen = new WeakSet<ServiceRecord>();
  /** The stopping services that nobody else may have: they never were ready, or their hook has just ended. */
  readonly outOfService = new WeakSet<ServiceRecord>();
  /** The values that a shutdown has stopped. Another does so again only if they were used in between. */
  readonly stoppedValues = new WeakSet<Binding>();
  /** The values with an `onStop` that nobody used before their registration was taken back. `stop()` stops them. */
  readonly droppedValues = new Map<unknown, Binding>();
  /** Present while a start is under way. */
  changes: Change[] | undefined;
  /** The `stop()` under way, and the main task of each shutdown that runs hooks. */
  stopping: Promise<Failure[]> | undefined;
  readonly shutdowns = new Set<Work>();
  private stopRefusing: (() => void) | undefined;
  private readonly waiters = new Map<unknown, (() => void)[]>();

  constructor(container: Container) {
    this.container = container;
    extensionsOf(container).admit = admitAtOnce;
  }

  enter(next: Activity['phase']): void {
    if (!PHASES[this.phase].includes(next)) throw new Error(`portwire bug: phase ${this.phase} to ${next}`);
    this.phase = next;
    this.stopRefusing?.();
    this.stopRefusing = next === 'stopped' ? listenTo(this.container, 'beforeUse', refuse) : undefined;
  }

  addScope(scope: OpenScope): void {
    scope.previous = this.lastScope;
    if (this.lastScope) this.lastScope.next = scope;
    this.lastScope = scope;
  }

  removeScope(scope: OpenScope): void {
    const { previous, next } = scope;
    if (previous) previous.next = next;
    if (next) next.previous = previous;
    else this.lastScope = previous;
    scope.previous = undefined;
    scope.next = undefined;
    this.notify(scope);
  }

  /** Oldest first. */
  scopes(): OpenScope[] {
    const scopes = [];
    for (let scope = this.lastScope; scope; scope = scope.previous) scopes.push(scope);
    return scopes.reverse();
  }

  /** Whether each scope, task or service is over in time. One is asked again when `notify` names it. */
  async waitFor<T>(subjects: Iterable<T>, isOver: (subject: T) => boolean, timeout: number): Promise<boolean> {
    let wake: (() => void) | undefined;
    let current: unknown;
    const waitForAll = async (): Promise<void> => {
      for (const subject of subjects) {
        current = subject;
        while (!isOver(subject)) {
          await new Promise<void>((resolve) => {
            wake = resolve;
            this.waiters.set(subject, [...(this.waiters.get(subject) ?? []), resolve]);
          });
        }
      }
    };
    const isInTime = await endsWithin(waitForAll(), timeout);
    const others = this.waiters.get(current)?.filter((other) => other !== wake) ?? [];
    if (others.length) this.waiters.set(current, others);
    else this.waiters.delete(current);
    return isInTime;
  }

  notify(subject: unknown): void {
    if (this.waiters.size > 0) this.wakeWaitersOf(subject);
  }

  private wakeWaitersOf(subject: unknown): void {
    for (const wake of this.waiters.get(subject) ?? []) wake();
    this.waiters.delete(subject);
  }

  /** What waits for a spared task is spared too, so every wait is looked at again. */
  spare(callers: unknown[]): void {
    for (const caller of callers) this.spared.add(caller);
    for (const subject of this.waiters.keys()) this.notify(subject);
  }
}

export function stopped(
  binding: Binding,
  remedy = 'Inject it when the service that needs it is built.',
): PortwireError {
  return fault('STOPPED', `${binding.slot.name} has stopped.`, currentPath(binding), remedy);
}

function refuse(binding: Binding): never {
  throw stopped(binding, 'Call start() or reset() first.');
}

/** The one check between a service that is not ready and whoever wants it. It throws for one that has stopped. */
export function admit({ state, raw, binding }: ServiceRecord, task: Work | undefined): boolean {
  if (state < State.Stopping) return !!task?.mayInjectUnstarted;
  if (state === State.Stopping && task?.owner && task.owner.raw === raw) return true;
  throw stopped(binding);
}

/** A stop hook may wait for work that still uses its service, as when a queue drains. But nothing new may hold that. */
function admitAtOnce(record: ServiceRecord, task: Work | undefined): boolean {
  const owner = currentOwner(task);
  const isDraining = record.state === State.Stopping && !activityOf(record.binding.container).outOfService.has(record);
  return (isDraining && (!owner || owner.state >= State.Stopping)) || admit(record, task);
}

export const activityOf = /* @__PURE__ */ perContainer((container) => new Activity(container));
