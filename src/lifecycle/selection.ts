// Which services a stop() or a rollback applies to. Hooks and other callers can build more while it is under way.
import { lifecycleOf, stopped } from '../async/lifecycle-state.js';
import { tasksIn } from '../async/task.js';
import { bindingsIn, clearCache } from '../container/bindings.js';
import { type Binding, type Container, createRecord, type ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { listenTo } from '../features/extensions.js';
import { openScopesIn } from '../scope/scope-store.js';
import { withDependents } from '../shutdown/order.js';
import { dropSelectedSingletons } from '../shutdown/ownership.js';
import { hasIdentity, isHandedOver } from '../shutdown/stop-hook.js';
import { markStopped } from '../shutdown/stop-object.js';

/**
 * A stop hook or an observer may build a singleton, whose own hook may build another. That second step is a renewal. After so
 * many renewals, or so many additions of any kind, nothing new is built.
 */
const MAX_RENEWALS = 10;
const MAX_ADDITIONS = 1000;

/** Gives the test for the services that a shutdown is about. Those that depend on one of them stop too. */
export type Selector = () => (record: ServiceRecord) => boolean;

export class Selection {
  /** In order of construction, with those that are still being built. */
  services: ServiceRecord[] = [];
  private readonly container: Container;
  private readonly selector: Selector;
  private revision: number | undefined;
  /** What was there when the shutdown began. */
  private original: Set<ServiceRecord> | undefined;
  private renewals = 0;
  private additions = 0;
  /** Present while builds are refused. */
  private stopRefusing: (() => void) | undefined;
  /** Nothing stops a transient, so it is enough to wait for those that are under way at first. */
  private withTransients = true;

  constructor(container: Container, selector: Selector) {
    this.container = container;
    this.selector = selector;
  }

  /** Whether something was built or injected since the last `update` that may belong to it, or change its order. */
  get isStale(): boolean {
    return this.revision !== this.container.revision;
  }

  /** Marks the services that it applies to now, and gives them. */
  mark(): ServiceRecord[] {
    const selects = this.selector();
    const found = withDependents(this.candidates(), (record) => record.isSelected || selects(record));
    for (const record of found) record.isSelected = true;
    return found;
  }

  /** Brings `services` up to date. `lastStopped` is the service whose stop came just before, if one did. */
  update(lastStopped: ServiceRecord | undefined): void {
    const known = new Set(this.services);
    const found = this.mark();
    if (this.original) {
      const isByOriginal = lastStopped !== undefined && this.original.has(lastStopped);
      this.limitAdditions(
        found.filter((record) => !known.has(record)),
        isByOriginal,
      );
    }
    this.services = found;
    this.original ??= new Set(found);
    this.withTransients &&= !found.some(({ binding }) => binding.lifetime === 'transient');
    this.revision = this.container.revision;
  }

  /** Takes the services out of the container, so that the next start builds new ones. */
  remove(): void {
    const { container, services } = this;
    this.stopRefusing?.();
    markStopped(services);
    clearCache(container);
    dropSelectedSingletons(container);
    for (const { binding } of services)
      if (binding.recipe.kind === 'useValue') lifecycleOf(container).droppedValues.delete(identityOfValue(binding));
    for (const binding of container.bindings.values()) {
      if (!binding.record?.isSelected) continue;
      binding.record = undefined;
      binding.wasStopped = true;
    }
  }

  /** What late requests have built since the last update counts once, however many they are. */
  private limitAdditions(added: ServiceRecord[], isByOriginal: boolean): void {
    const singletons = added.filter(({ scope }) => !scope).length;
    if (singletons > 0 && !isByOriginal) this.renewals++;
    this.additions += Math.max(singletons, Math.min(added.length, 1));
    if (this.renewals >= MAX_RENEWALS || this.additions >= MAX_ADDITIONS)
      this.stopRefusing ??= listenTo(this.container, 'beforeUse', refuseBuild);
  }

  private candidates(): ServiceRecord[] {
    const { container } = this;
    const scoped = [...openScopesIn(container)].flatMap(({ records }) => records);
    const underWay = [...tasksIn(container)]
      .flatMap((task) => (task.owner?.task === task ? [task.owner] : []))
      .filter(({ binding }) => this.withTransients || binding.lifetime !== 'transient');
    return [...new Set([...unusedValues(container), ...container.singletons, ...scoped, ...underWay])];
  }
}

function refuseBuild(binding: Binding): void {
  if (binding.lifetime !== 'transient' && (binding.record?.state ?? State.Empty) === State.Empty)
    throw stopped(binding, 'The stop hooks or observers keep building new services. Make them come to an end.');
}

/** The values that were registered with an `onStop`, and that nobody has injected. */
function unusedValues(container: Container): ServiceRecord[] {
  const present = bindingsIn(container).filter((binding) => !binding.implicit && isHandedOver(binding));
  const again = new Set(present.map(identityOfValue));
  const dropped = [...lifecycleOf(container).droppedValues.values()];
  return [...dropped.filter((binding) => !again.has(identityOfValue(binding))), ...present]
    .filter(({ wasStopped }) => !wasStopped)
    .map((binding) => (binding.record ??= createRecord(binding, undefined)))
    .filter(({ state }) => state === State.Empty);
}

/** What tells that two registrations hand over the same thing. */
export function identityOfValue({ recipe: { source }, slot }: Binding): unknown {
  return hasIdentity(source) ? source : slot;
}
