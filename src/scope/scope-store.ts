// One scope: which services it sees, and how it closes.
import { DEFAULT_TIMEOUT } from '../async/deadline.js';
import { type Failure, lifecycleOf, type LifecycleState } from '../async/lifecycle-state.js';
import { runningTask } from '../async/task.js';
import {
  currentContainer,
  currentContext,
  currentPath,
  currentTask,
  outsideStack,
  runtime,
  within,
} from '../container/context.js';
import { noScope } from '../container/messages.js';
import {
  type Binding,
  type ContainerRef,
  type Context,
  createRecord,
  type ScopeView,
  type ServiceRecord,
  type Slot,
  type TaskView,
} from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { injectorOf } from '../container/registry.js';
import { State } from '../container/service-state.js';
import { perContainer } from '../features/extensions.js';
import { callUser } from '../features/thenable.js';
import { cancelTasks, tasksOn } from '../shutdown/cancel-tasks.js';
import { stopOrder } from '../shutdown/order.js';
import { keepsAlive, singletonsKeeping } from '../shutdown/ownership.js';
import type { ShutdownPlan } from '../shutdown/plan.js';
import { isHandedOver } from '../shutdown/stop-hook.js';
import { markStopped, stopObject } from '../shutdown/stop-object.js';
import {
  alreadyInScope,
  notScoped,
  notSupplied,
  registeredForAll,
  scopeClosed,
  scopesRefused,
  sharedByAll,
} from './messages.js';

const warnedOf = /* @__PURE__ */ new WeakSet<Slot>();

/** The scopes that have not closed, oldest first. A `stop()` forgets those that outlast it. */
export const openScopesIn = /* @__PURE__ */ perContainer(() => new Set<ScopeStore>());

export class ScopeStore implements ScopeView {
  state: 'open' | 'closing' | 'closed' = 'open';
  /** The services that it has built, in the order in which their construction ended. */
  records: ServiceRecord[] = [];
  parent: ScopeStore | undefined;
  /** A `stop()` has given up waiting for it. */
  isOverdue = false;
  /** What `takeNote` gave. It outlasts the scope's services. */
  note: object | undefined = undefined;
  /** The task that it was opened under. */
  readonly opener: TaskView | undefined;

  private readonly name: string | undefined;
  private readonly isDetached: boolean;
  private readonly ref: ContainerRef;
  private readonly lifecycle: LifecycleState;
  /** For each binding that it has used or supplies, the record: its own, or that of a scope around it. */
  private readonly used = new Map<Binding, ServiceRecord>();
  /** Values that it was given with an `onStop`. */
  private handedOver: ServiceRecord[] = [];
  /**
   * The keys that it supplies, and once it has closed also the keys and names of closed scopes around it. Work that
   * outlives them is told of the loss, and is not given an outer scope's value in silence.
   */
  private supplied: Binding[] = [];
  private outerNames: (string | undefined)[] = [];
  private readonly failures: Failure[] = [];

  constructor(name: string | undefined, detached: boolean | undefined, context: Context) {
    const around = currentScope(context);
    const isInOpenScope = !!around?.isInOpenScope();
    this.name = name;
    this.ref = context.ref;
    this.lifecycle = lifecycleOf(currentContainer(context));
    this.parent = isInOpenScope && !detached ? around : undefined;
    this.isDetached = this.parent?.isDetached ?? !!detached;
    // Work that stop() is waiting for may still open scopes, but nobody else.
    const { phase, container } = this.lifecycle;
    if (phase !== 'open' && (phase === 'stopped' || !(isInOpenScope || currentTask(context)))) throw scopesRefused();
    this.opener = context.task;
    openScopesIn(container).add(this);
  }

  run<R>(fn: () => R, from = currentContext()): R {
    if (this.state === 'closed') throw this.closedError();
    return within(this.contextInside(from), fn);
  }

  nearest(name: string | undefined): ScopeStore | undefined {
    return name === undefined || name === this.name || this.outerNames.includes(name)
      ? this
      : this.parent?.nearest(name);
  }

  encloses(other: ScopeStore | undefined): boolean {
    while (other && other !== this) other = other.parent;
    return other === this;
  }

  recordFor(binding: Binding): ServiceRecord {
    if (this.state === 'closed') throw this.closedError(binding);
    const record = this.used.get(binding) ?? this.adopt(binding);
    const home = record.scope as ScopeStore;
    if (home.state !== 'open') home.assertStillThere(record, binding);
    return record;
  }

  /** Whether it is certain that neither this scope nor one around it supplies the binding. */
  lacks(binding: Binding): boolean {
    return this.state !== 'closed' && !this.supplier(binding);
  }

  /** Gives this scope its own record for a binding. */
  supply(binding: Binding, local: Binding): void {
    if (binding.recipe.lifetime !== 'scoped') throw notScoped(binding.slot.name, binding.recipe.kind === 'multi');
    if (this.state !== 'open') throw this.closedError(binding);
    const present = this.used.get(binding);
    if (present !== undefined) this.assertUnused(binding, present);
    this.supplied.push(binding);
    this.used.set(binding, this.own(local));
    // A registration that replaced the binding now would cut the scope off from its value.
    binding.injectedBy ??= 'registerInScope()';
  }

  /** Makes a record that this scope will stop. */
  own(local: Binding): ServiceRecord {
    const record = createRecord(local, this);
    if (isHandedOver(local)) this.handedOver.push(record);
    return record;
  }

  keep(record: ServiceRecord): void {
    // This is asked now as well as at the close, since by then the other holder may have stopped and be forgotten.
    if (record.ownsObject && this.isHeldElsewhere(record)) record.ownsObject = false;
    this.records.push(record);
    if (!this.isOverdue) return;
    // The service may use a singleton, so this stop or the next has to look at the scope again.
    openScopesIn(this.lifecycle.container).add(this);
    this.lifecycle.container.revision++;
  }

  isHeldElsewhere(record: ServiceRecord): boolean {
    for (let scope = this.parent; scope; scope = scope.parent)
      if (scope.records.some((holder) => keepsAlive(holder, record))) return true;
    return singletonsKeeping(this.lifecycle.container, record).length > 0;
  }

  /** A request that changes the container gives its data to all. That has to keep working, so it is a warning. */
  beforeSharedChange({ slot, recipe }: Binding, present: Binding | undefined): void {
    const isList = recipe.kind === 'multi';
    const isPerScope = slot.fallback?.lifetime === 'scoped' || present?.lifetime === 'scoped';
    if (!isList && (!isPerScope || recipe.kind === 'fromScope')) return;
    if (present && (!present.implicit || injectorOf(present))) throw registeredForAll(slot.name);
    // A request that comes to a server which a hook has opened is no part of the start, though it has its task.
    if (warnedOf.has(slot) || (runningTask()?.start && !this.isDetached)) return;
    warnedOf.add(slot);
    console.warn(sharedByAll(isList ? 'contribute' : 'register', slot.name));
  }

  /** Stops its services, and gives what failed. If no hook is async, it has closed when this returns. */
  close(outcome: StopOutcome, from: Context): Promise<Failure[]> {
    if (this.state === 'open') {
      this.state = 'closing';
      return outsideStack(() => {
        this.takeNote(from);
        return this.shutDown(this.planFor(outcome, from));
      });
    }
    // A disposer that closes its own scope must not wait for itself.
    if (disposingScope(from) === this) return Promise.resolve([]);
    return this.lifecycle.waitFor([this], () => this.state === 'closed', Infinity).then(() => this.failures);
  }

  closedError(binding?: Binding): Error {
    return scopeClosed(this.name, binding ? currentPath(binding) : []);
  }

  private takeNote(from: Context): void {
    const { takeNote } = this.lifecycle.container.extensions;
    try {
      if (takeNote) this.note = this.run(takeNote, from);
    } catch {
      // A note is no part of the scope's work, and must not fail it.
    }
  }

  private async shutDown(plan: ShutdownPlan): Promise<Failure[]> {
    const tasks = tasksOn([...this.used.values()].filter(({ scope }) => scope === this));
    if (tasks.length > 0) await cancelTasks(this.lifecycle, tasks, this.closedError(), undefined);

    const services = [...this.handedOver.filter(({ state }) => state === State.Empty), ...this.records];
    for (const holders of stopOrder(services)) {
      const stopping = stopObject(holders, plan);
      if (stopping) await stopping;
    }
    markStopped(services);
    this.markClosed();
    return plan.failures;
  }

  /** A scope's hooks run in the scope, and have no time limit. */
  private planFor(outcome: StopOutcome, closer: Context): ShutdownPlan {
    const { failures } = this;
    return {
      failures,
      outcomeFor: () => outcome,
      isHeldElsewhere: (record) => this.isHeldElsewhere(record),
      timeoutFor: () => DEFAULT_TIMEOUT,
      runHook: ({ binding }, hook) => {
        const fail = (error: unknown): void => void failures.push({ name: binding.slot.name, error });
        try {
          return within(this.contextInside(closer, this), () => callUser(hook)).promise?.catch(fail);
        } catch (error) {
          fail(error);
          return undefined;
        }
      },
    };
  }

  private markClosed(): void {
    this.state = 'closed';
    this.records = [];
    this.handedOver = [];
    this.used.clear();
    while (this.parent?.state === 'closed') this.takePlaceOf(this.parent);
    openScopesIn(this.lifecycle.container).delete(this);
    this.lifecycle.notify(this);
  }

  /** Jobs that schedule one another would otherwise grow an endless chain of closed scopes. */
  private takePlaceOf({ supplied, name, outerNames, parent }: ScopeStore): void {
    this.supplied = [...new Set([...this.supplied, ...supplied])];
    this.outerNames = [...new Set([...this.outerNames, name, ...outerNames])];
    this.parent = parent;
  }

  private contextInside(context: Context, disposing?: ScopeStore): Context & { disposing: ScopeStore | undefined } {
    const task = context.ref === this.ref ? context.task : undefined;
    return {
      ref: this.ref,
      scope: this,
      task,
      observerDepth: context.observerDepth,
      disposing: disposing ?? disposingScope(context),
    };
  }

  /** While a scope closes, its disposers may use what is still there, and build nothing. */
  private assertStillThere({ state, binding }: ServiceRecord, asked: Binding): void {
    const isThere = state === State.Empty ? binding.recipe.kind === 'useValue' : state !== State.Stopped;
    if (this.state === 'closed' || !isThere) throw this.closedError(asked);
  }

  private assertUnused(binding: Binding, { state, task }: ServiceRecord): void {
    if (this.supplied.includes(binding)) throw alreadyInScope(binding.slot.name, 'it was supplied before');
    if (state !== State.Empty || task) throw alreadyInScope(binding.slot.name, 'it was injected before');
  }

  private isInOpenScope(): boolean {
    return this.state !== 'closed' || !!this.parent?.isInOpenScope();
  }

  private supplier(binding: Binding): ScopeStore | undefined {
    return this.supplied.includes(binding) ? this : this.parent?.supplier(binding);
  }

  /** Finds or makes the record of a binding that this scope has not used yet. */
  private adopt(binding: Binding): ServiceRecord {
    const home = this.parent === undefined ? this.nearest(binding.scope) : this.homeOf(binding, this.parent);
    if (home !== this) return this.borrow(binding, home);
    const record = this.create(binding);
    this.used.set(binding, record);
    return record;
  }

  private borrow(binding: Binding, home: ScopeStore | undefined): ServiceRecord {
    if (home === undefined) throw noScope(currentPath(binding), binding.scope, binding.recipe, runtime.lostScopeHint);
    const record = home.lend(binding);
    this.remember(binding, record);
    return record;
  }

  /** Decides in which scope a binding's record lives. */
  private homeOf(binding: Binding, parent: ScopeStore): ScopeStore | undefined {
    const natural = this.nearest(binding.scope);
    const supplier = parent.supplier(binding);
    // An outer scope's provider serves, unless the named scope in between had built its own before that came.
    const isTooLate = supplier !== undefined && supplier === natural?.supplier(binding) && natural.used.get(binding);
    return isTooLate ? natural : (supplier ?? natural);
  }

  /** Its own record, for a scope inside it. */
  private lend(binding: Binding): ServiceRecord {
    if (this.state === 'closed') throw this.closedError(binding);
    return this.used.get(binding) ?? this.create(binding);
  }

  private create(binding: Binding): ServiceRecord {
    if (binding.recipe.kind === 'fromScope') throw notSupplied(currentPath(binding), binding.recipe.suppliedBy);
    return createRecord(binding, this);
  }

  /** Notes the use in every scope on the way to the record's own, so that none of them supplies the key afterwards. */
  private remember(binding: Binding, record: ServiceRecord): void {
    if (this.state !== 'closed' && this.used.get(binding) !== record) this.used.set(binding, record);
    if (record.scope !== this) this.parent?.remember(binding, record);
  }
}

/** The scope whose stop hook the code is a part of, also from scopes that the hook has opened. */
function disposingScope(context: Context & { disposing?: ScopeStore | undefined }): ScopeStore | undefined {
  return context.disposing;
}

export function currentScope(context = currentContext()): ScopeStore | undefined {
  return context.scope as ScopeStore | undefined;
}
