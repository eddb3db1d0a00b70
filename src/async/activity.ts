// The container's phases, and what is going on in it.
import { currentPath } from '../container/context.js';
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
import { extensionsOf, listenTo, stateOf } from '../features/extensions.js';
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
  /** The values that a shutdown has stopped. Another does so again only if they were used in between. */
  readonly stoppedValues = new WeakSet<Binding>();
  /** Present while a start is under way. */
  changes: Change[] | undefined;
  /** The `stop()` under way, and the main task of each shutdown that runs hooks. */
  stopping: Promise<Failure[]> | undefined;
  readonly shutdowns = new Set<Work>();
  private readonly waiters = new Set<() => void>();

  constructor(container: Container) {
    this.container = container;
    extensionsOf(container).admit = admit;
    listenTo(container, 'beforeUse', (binding) => {
      if (this.phase === 'stopped') throw stopped(binding, 'Call start() or reset() first.');
    });
  }

  enter(next: Activity['phase']): void {
    if (!PHASES[this.phase].includes(next)) throw new Error(`portwire bug: phase ${this.phase} to ${next}`);
    this.phase = next;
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
    this.notify();
  }

  /** Oldest first. */
  scopes(): OpenScope[] {
    const scopes = [];
    for (let scope = this.lastScope; scope; scope = scope.previous) scopes.push(scope);
    return scopes.reverse();
  }

  /** Whether the condition comes true in time. It is asked again at each `notify`. */
  async until(condition: () => boolean, timeout: number): Promise<boolean> {
    let check!: () => void;
    const met = new Promise<void>((resolve) => {
      check = () => {
        if (condition()) resolve();
      };
    });
    this.waiters.add(check);
    check();
    const isInTime = await endsWithin(met, timeout);
    this.waiters.delete(check);
    return isInTime;
  }

  /** To be called when a scope has closed, a task has ended, one of them is spared, or a service has stopped. */
  notify(): void {
    if (this.waiters.size) for (const check of this.waiters) check();
  }
}

export function stopped(
  binding: Binding,
  remedy = 'Inject it when the service that needs it is built.',
): PortwireError {
  return fault('STOPPED', `${binding.slot.name} has stopped.`, currentPath(binding), remedy);
}

/** The one check between a service that is not ready and whoever wants it. It throws for one that has stopped. */
export function admit({ state, scope, raw, binding }: ServiceRecord, task: Work | undefined): boolean {
  if (state < State.Stopping) return !!task?.mayInjectUnstarted;
  // A service that is stopping is still there for its own hook. A closing scope runs hooks in no task.
  const isOwnHook = (task?.owner && task.owner.raw === raw) || (scope && 'isDisposing' in scope && scope.isDisposing);
  if (state === State.Stopping && isOwnHook) return true;
  throw stopped(binding);
}

const createActivity = (container: Container): Activity => new Activity(container);

export function activityOf(container: Container): Activity {
  return stateOf(container, createActivity);
}
