// Which services depend on which, for a shutdown.
import { bindingIn } from '../container/bindings.js';
import type { Container, ServiceRecord, Slot } from '../container/model.js';
import { State } from '../container/service-state.js';
import { findSlot } from '../container/slot.js';
import { components } from '../features/graph.js';
import { lazyUsesIn } from '../features/lazy.js';

/** These keys and all behind them: an alias, a list, a transient or an unbuilt singleton stands for what it injects. */
function withKeysBehind(slots: Slot[], container: Container, isLazy: boolean): Slot[] {
  const found = new Set(slots);
  for (const slot of found) {
    const binding = bindingIn(container, slot);
    if (binding?.lifetime === 'scoped' || (binding?.record && binding.record.state >= State.Built)) continue;
    for (const used of binding?.uses ?? []) found.add(used.slot);
    if (!isLazy) continue;
    for (const key of (binding?.recipe ?? slot.fallback)?.needs ?? []) found.add(findSlot(key) ?? slot);
    for (const used of (binding && lazyUsesIn(container).get(binding)) ?? []) found.add(used);
  }
  return [...found];
}

/** The services that it was given, directly or through transients. */
export function keptNeedsOf({ needs = [] }: ServiceRecord): ServiceRecord[] {
  const isKept = ({ binding }: ServiceRecord): boolean => binding.lifetime !== 'transient';
  if (needs.every(isKept)) return needs;
  const found = new Set(needs);
  for (const need of found) if (!isKept(need)) for (const next of need.needs ?? []) found.add(next);
  return [...found].filter(isKept);
}

/** A scoped service takes singletons from the cache unrecorded, so its first construction tells those. */
function needsOf(record: ServiceRecord): ServiceRecord[] {
  const needs = keptNeedsOf(record);
  const { uses, container } = record.binding;
  if (!record.scope || !uses) return needs;
  const used = withKeysBehind(
    uses.map(({ slot }) => slot),
    container,
    false,
  );
  return [...needs, ...used.flatMap((slot) => bindingIn(container, slot)?.record ?? [])];
}

/** The candidates that `isChosen` accepts, and all that depend on one of those, in the order of the candidates. */
export function withDependents(
  candidates: ServiceRecord[],
  isChosen: (record: ServiceRecord) => boolean,
): ServiceRecord[] {
  const found = new Set<ServiceRecord>();
  // A component comes after all that it depends on, and its members depend on one another.
  for (const component of components(candidates, needsOf)) {
    if (component.some((record) => isChosen(record) || needsOf(record).some((need) => found.has(need))))
      for (const record of component) found.add(record);
  }
  return candidates.filter((record) => found.has(record));
}

/** Sorts services, which come in order of construction, so that each comes after all that it may use. */
export function dependenciesFirst(records: ServiceRecord[]): ServiceRecord[] {
  // A construction ends after those of all that it injects. Only what is injected later can break that order.
  return records.some(mayInjectLater) ? sortByUse(records) : records;
}

function mayInjectLater({ lazyNeeds, binding }: ServiceRecord): boolean {
  return lazyNeeds !== undefined || binding.recipe.onStart !== undefined;
}

function sortByUse(records: ServiceRecord[]): ServiceRecord[] {
  const age = new Map(records.map((record, index) => [record, index]));
  const bySlot = new Map<Slot, ServiceRecord[]>();
  for (const record of records) append(bySlot, record.binding.slot, record);
  const mayUse = (record: ServiceRecord): ServiceRecord[] => [
    ...needsOf(record).filter((need) => age.has(need)),
    ...withKeysBehind(record.lazyNeeds ?? [], record.binding.container, true)
      .flatMap((slot) => bySlot.get(slot) ?? [])
      .filter(({ scope }) => !scope || scope === record.scope),
  ];
  const byAge = (a: ServiceRecord, b: ServiceRecord): number => Number(age.get(a)) - Number(age.get(b));
  // Lazy injection allows cycles. Within one, what was really given decides, and then the order of construction.
  const untangle = (cycle: ServiceRecord[]): ServiceRecord[] => {
    const members = new Set(cycle.sort(byAge));
    return components(cycle, (record) => needsOf(record).filter((need) => members.has(need))).flatMap((knot) =>
      knot.sort(byAge),
    );
  };
  return components(records, mayUse).flatMap((component) => (component.length > 1 ? untangle(component) : component));
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
