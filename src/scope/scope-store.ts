// One scope: which services it sees, and how it closes.
import { type Activity, activityOf, type Failure, type OpenScope } from '../async/activity.js';
import { runningTask } from '../async/task.js';
import { currentContainer, currentContext, currentPath, currentTask, runtime, within } from '../container/context.js';
import { noScope } from '../container/messages.js';
import {
  type Binding,
  type ContainerRef,
  type Context,
  createRecord,
  type ServiceRecord,
  type Slot,
} from '../container/model.js';
import type { StopOutcome } from '../container/recipe.js';
import { injectorOf } from '../container/registry.js';
import { construct, withItem } from '../container/resolve.js';
import { move, State } from '../container/service-state.js';
import { outsideStack } from '../features/extensions.js';
import { callUser } from '../features/thenable.js';
import { type Selection, SUCCEEDED } from '../shutdown/selection.js';
import { shutDown } from '../shutdown/shut-down.js';
import { isHandedOver, isSingleton } from '../shutdown/stop-hook.js';
import { injectAgain } from './inject-again.js';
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

/** A binding that a scope has used, and its record: the scope's own, or an outer scope's. */
interface Use {
  readonly binding: Binding;
  readonly record: ServiceRecord;
  readonly previous: Use | undefined;
}

/** A scope is also the selection that shuts it down. */
export class Store implements OpenScope, Selection {
  state: OpenScope['state'] = 'open';
  records: ServiceRecord[] = [];
  parent: Store | undefined;
  readonly activity: Activity;
  readonly opener: OpenScope['opener'];
  previous: OpenScope | undefined = undefined;
  next: OpenScope | undefined = undefined;

  private readonly name: string | undefined;
  private readonly isDetached: boolean;
  private readonly ref: ContainerRef;
  /** The latest of the bindings that it has used. A linked list beats a Map at a scope's size. */
  private lastUse: Use | undefined = undefined;
  /** Values that it was given with an `onStop`. */
  private handedOver: ServiceRecord[] | undefined = undefined;
  /**
   * The keys that it supplies, and once it has closed also the keys and names of closed scopes around it. Work that
   * outlives them is told of the loss, and is not given an outer scope's value in silence.
   */
  private supplied: Binding[] | undefined = undefined;
  private outerNames: (string | undefined)[] | undefined = undefined;
  private outcome = SUCCEEDED;
  private closer: Context | undefined = undefined;
  private closing: Failure[] | Promise<Failure[]> | undefined = undefined;

  constructor(name: string | undefined, detached: boolean | undefined, context: Context) {
    const around = context.scope as Store | undefined;
    const isInOpenScope = !!around?.isInOpenScope();
    this.name = name;
    this.ref = context.ref;
    this.activity = activityOf(currentContainer(context));
    this.parent = isInOpenScope && !detached ? around : undefined;
    this.isDetached = this.parent?.isDetached ?? !!detached;
    // Work that stop() is waiting for may still open scopes, but nobody else.
    const { phase } = this.activity;
    if (phase !== 'open' && (phase === 'stopped' || !(isInOpenScope || currentTask(context)))) throw scopesRefused();
    this.opener = context.task;
    this.activity.addScope(this);
  }

  run<A, R>(fn: (argument: A) => R, argument: A, from = currentContext()): R {
    if (this.state === 'closed') throw this.reason();
    return within(this.contextInside(from), fn, argument);
  }

  nearest(name: string | undefined): Store | undefined {
    return name === undefined || name === this.name || this.outerNames?.includes(name)
      ? this
      : this.parent?.nearest(name);
  }

  recordFor(binding: Binding): ServiceRecord {
    if (this.state === 'closed') throw this.reason(binding);
    const record = this.recordOf(binding) ?? this.adopt(binding);
    const home = record.scope as Store;
    if (record.state === State.Empty && record.binding.recipe.kind === 'fromScope') home.takeUpValue(record);
    if (home.state !== 'open') home.assertStillThere(record, binding);
    return record;
  }

  get injectAgain(): (slot: Slot) => unknown {
    return injectAgain;
  }

  /** Whether it is certain that neither this scope nor one around it supplies the binding. */
  lacks(binding: Binding): boolean {
    return this.state !== 'closed' && !this.supplier(binding);
  }

  /** Gives this scope its own record for a binding. */
  supply(binding: Binding, local: Binding): ServiceRecord {
    if (binding.recipe.lifetime !== 'scoped') throw notScoped(binding.slot.name, binding.recipe.kind === 'multi');
    if (this.state !== 'open') throw this.reason(binding);
    const present = this.recordOf(binding);
    if (present !== undefined) this.assertUnused(binding, present);
    const record = this.own(local);
    this.supplied = withItem(this.supplied, binding);
    this.addUse(binding, record);
    // A registration that replaced the binding now would cut the scope off from its value.
    binding.injectedBy ??= 'registerInScope()';
    return record;
  }

  /** Gives this scope the value of a `fromScope` binding. No code has to run for it, so it needs no provider. */
  supplyValue(binding: Binding, value: unknown): void {
    const record = this.supply(binding, binding);
    record.raw = value;
    record.value = value;
  }

  /** Makes a record that this scope will stop. */
  own(local: Binding): ServiceRecord {
    const record = createRecord(local, this);
    if (isHandedOver(local)) (this.handedOver ??= []).push(record);
    return record;
  }

  /** A service sees its own scope and no inner one, and a singleton none. Its timers inherit that. */
  constructOutside(record: ServiceRecord, context: Context): unknown {
    return within({ ...context, scope: record.scope }, () => construct(record.binding, record));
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

  close(outcome: StopOutcome, from: Context): Failure[] | Promise<Failure[]> {
    if (this.state === 'open') {
      this.state = 'closing';
      this.outcome = outcome;
      this.closer = from;
      this.closing = outsideStack(shutDown, this);
    } else if (disposingScope(from) === this) {
      // A disposer that closes its own scope must not wait for itself.
      return [];
    }
    return this.closing ?? [];
  }

  reason(binding?: Binding): Error {
    return scopeClosed(this.name, binding ? currentPath(binding) : []);
  }

  outcomeFor(): StopOutcome {
    return this.outcome;
  }

  services(): ServiceRecord[] {
    return this.handedOver === undefined && this.activity.tasks.size === 0 ? this.records : this.withUnbuilt();
  }

  livesOn(object: unknown): boolean {
    return isSingleton(this.activity.container, object) || !!this.parent?.holds(object);
  }

  runHook({ binding }: ServiceRecord, hook: () => unknown, failures: Failure[]): Promise<unknown> | undefined {
    const { name } = binding.slot;
    try {
      const { promise } = within(this.contextInside(this.closer ?? currentContext(), this), callUser, hook);
      return promise?.catch((error: unknown) => failures.push({ name, error }));
    } catch (error) {
      failures.push({ name, error });
      return undefined;
    }
  }

  finish(): void {
    this.state = 'closed';
    this.records = [];
    this.lastUse = undefined;
    this.handedOver = undefined;
    this.closer = undefined;
    while (this.parent?.state === 'closed') this.takePlaceOf(this.parent);
    this.activity.removeScope(this);
  }

  /** Jobs that schedule one another would otherwise grow an endless chain of closed scopes. */
  private takePlaceOf({ supplied = [], name, outerNames = [], parent }: Store): void {
    this.supplied = [...new Set([...(this.supplied ?? []), ...supplied])];
    this.outerNames = [...new Set([...(this.outerNames ?? []), name, ...outerNames])];
    this.parent = parent;
  }

  /** Its services, with the values that nobody injected and those that are still being built. */
  private withUnbuilt(): ServiceRecord[] {
    const underWay: ServiceRecord[] = [];
    for (let use = this.lastUse; use !== undefined; use = use.previous) {
      const { record } = use;
      if (record.task && record.scope === this && record.state < State.Built) underWay.unshift(record);
    }
    const unused = this.handedOver?.filter(({ state }) => state === State.Empty) ?? [];
    return [...unused, ...this.records, ...underWay];
  }

  private contextInside(context: Context, disposing?: Store): Context & { disposing: Store | undefined } {
    const task = context.ref === this.ref ? context.task : undefined;
    return { ref: this.ref, scope: this, task, disposing: disposing ?? disposingScope(context) };
  }

  /** A value joins the services when it is first asked for. Until then it has no say in when its object stops. */
  private takeUpValue(record: ServiceRecord): void {
    move(record, State.Ready);
    this.records.push(record);
  }

  /** While a scope closes, its disposers may use what is still there, and build nothing. */
  private assertStillThere({ state, binding }: ServiceRecord, asked: Binding): void {
    const isThere = state === State.Empty ? binding.recipe.kind === 'useValue' : state !== State.Stopped;
    if (this.state === 'closed' || !isThere) throw this.reason(asked);
  }

  private assertUnused(binding: Binding, { state, task }: ServiceRecord): void {
    if (this.supplied?.includes(binding)) throw alreadyInScope(binding.slot.name, 'it was supplied before');
    if (state !== State.Empty || task) throw alreadyInScope(binding.slot.name, 'it was injected before');
  }

  private isInOpenScope(): boolean {
    return this.state !== 'closed' || !!this.parent?.isInOpenScope();
  }

  private recordOf(binding: Binding): ServiceRecord | undefined {
    for (let use = this.lastUse; use !== undefined; use = use.previous) if (use.binding === binding) return use.record;
    return undefined;
  }

  private addUse(binding: Binding, record: ServiceRecord): void {
    this.lastUse = { binding, record, previous: this.lastUse };
  }

  private supplier(binding: Binding): Store | undefined {
    return this.supplied?.includes(binding) ? this : this.parent?.supplier(binding);
  }

  /** Finds or makes the record of a binding that this scope has not used yet. */
  private adopt(binding: Binding): ServiceRecord {
    const home = this.parent === undefined ? this.nearest(binding.scope) : this.homeOf(binding, this.parent);
    if (home !== this) return this.borrow(binding, home);
    const record = this.create(binding);
    this.addUse(binding, record);
    return record;
  }

  private borrow(binding: Binding, home: Store | undefined): ServiceRecord {
    if (home === undefined) throw noScope(currentPath(binding), binding.scope, binding.recipe, runtime.lostScopeHint);
    const record = home.lend(binding);
    this.remember(binding, record);
    return record;
  }

  /** Decides in which scope a binding's record lives. */
  private homeOf(binding: Binding, parent: Store): Store | undefined {
    const natural = this.nearest(binding.scope);
    const supplier = parent.supplier(binding);
    // An outer scope's provider serves, unless the named scope in between had built its own before that came.
    const isTooLate = supplier !== undefined && supplier === natural?.supplier(binding) && natural.recordOf(binding);
    return isTooLate ? natural : (supplier ?? natural);
  }

  /** Its own record, for a scope inside it. */
  private lend(binding: Binding): ServiceRecord {
    if (this.state === 'closed') throw this.reason(binding);
    return this.recordOf(binding) ?? this.create(binding);
  }

  private create(binding: Binding): ServiceRecord {
    if (binding.recipe.kind === 'fromScope') throw notSupplied(currentPath(binding), binding.recipe.suppliedBy);
    return createRecord(binding, this);
  }

  /** Notes the use in every scope on the way to the record's own, so that none of them supplies the key afterwards. */
  private remember(binding: Binding, record: ServiceRecord): void {
    if (this.state !== 'closed' && this.recordOf(binding) !== record) this.addUse(binding, record);
    if (record.scope !== this) this.parent?.remember(binding, record);
  }

  private holds(object: unknown): boolean {
    return this.records.some(({ raw, value }) => raw === object || value === object) || !!this.parent?.holds(object);
  }
}

/** The scope whose stop hook the code is a part of, also from scopes that the hook has opened. */
function disposingScope(context: Context & { disposing?: Store | undefined }): Store | undefined {
  return context.disposing;
}

export function currentScope(context = currentContext()): Store | undefined {
  return context.scope as Store | undefined;
}
