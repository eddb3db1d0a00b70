// The order in which services stop.
import { bindingIn } from '../container/bindings.js';
import type { Container, ServiceRecord, Slot } from '../container/model.js';
import { State } from '../container/service-state.js';
import { findSlot } from '../container/slot.js';
import { components } from '../features/graph.js';
import { lazyUsesIn } from '../features/lazy.js';
import { hasIdentity, isStoppable, objectOf } from './stop-hook.js';

/**
 * Takes the singletons, or the services of one scope, in order of construction. Gives the records of each object, dependents
 * first. An object behind several keys comes once, at the place of the key that stops last.
 */
export function stopOrder(records: ServiceRecord[]): ServiceRecord[][] {
  // A construction ends after those of all that it injects. Only what is injected later can break that order.
  const dependenciesFirst = records.some(mayInjectLater) ? sortByUse(records) : records;
  const holders = new Map<unknown, ServiceRecord[]>();
  for (const record of dependenciesFirst) {
    const object = objectOf(record);
    if (isStoppable(record) || record.state >= State.Stopping)
      append(holders, hasIdentity(object) ? object : record, record);
  }
  return [...holders.values()].reverse();
}

/** The candidates that `selects` accepts, and all that depend on one of those, in the order of the candidates. */
export function withDependents(
  candidates: ServiceRecord[],
  selects: (record: ServiceRecord) => boolean,
): ServiceRecord[] {
  const found = new Set<ServiceRecord>();
  const isFound = (record: ServiceRecord): boolean =>
    selects(record) || keptDependenciesOf(record).some((dependency) => found.has(dependency));
  // A component comes after all that it depends on, and its members depend on one another.
  for (const component of components(candidates, keptDependenciesOf))
    if (component.some(isFound)) for (const record of component) found.add(record);
  return candidates.filter((record) => found.has(record));
}

/** The singletons and scoped services that it was given, directly or through async transients. */
export function keptDependenciesOf({ dependencies }: ServiceRecord): ServiceRecord[] {
  const isKept = ({ binding }: ServiceRecord): boolean => binding.lifetime !== 'transient';
  if (dependencies.every(isKept)) return dependencies;
  const found = new Set(dependencies);
  for (const record of found) if (!isKept(record)) for (const next of record.dependencies) found.add(next);
  return [...found].filter(isKept);
}

function mayInjectLater({ lazyDependencies, binding }: ServiceRecord): boolean {
  return lazyDependencies !== undefined || binding.recipe.onStart !== undefined;
}

/** Puts each service after all that it was given, and all that it may yet ask for. */
function sortByUse(records: ServiceRecord[]): ServiceRecord[] {
  const age = new Map(records.map((record, index) => [record, index]));
  const bySlot = new Map<Slot, ServiceRecord[]>();
  for (const record of records) append(bySlot, record.binding.slot, record);
  const mayUse = (record: ServiceRecord): ServiceRecord[] => [
    ...keptDependenciesOf(record).filter((dependency) => age.has(dependency)),
    ...withKeysBehind(record.lazyDependencies ?? [], record.binding.container).flatMap(
      (slot) => bySlot.get(slot) ?? [],
    ),
  ];
  const byAge = (a: ServiceRecord, b: ServiceRecord): number => Number(age.get(a)) - Number(age.get(b));
  // Lazy injection allows cycles. Within one, what was really given decides, and then the order of construction.
  const sortCycle = (cycle: ServiceRecord[]): ServiceRecord[] => {
    const members = new Set(cycle.sort(byAge));
    const given = (record: ServiceRecord): ServiceRecord[] =>
      keptDependenciesOf(record).filter((other) => members.has(other));
    return components(cycle, given).flatMap((component) => component.sort(byAge));
  };
  return components(records, mayUse).flatMap((component) => (component.length > 1 ? sortCycle(component) : component));
}

/** These keys and all behind them: an alias, a list, a transient or an unbuilt singleton stands for what it injects. */
function withKeysBehind(slots: Slot[], container: Container): Slot[] {
  const found = new Set(slots);
  for (const slot of found) {
    const binding = bindingIn(container, slot);
    if (binding?.lifetime === 'scoped' || (binding?.record && binding.record.state >= State.Built)) continue;
    for (const used of binding?.uses ?? []) found.add(used.slot);
    for (const key of (binding?.recipe ?? slot.fallback)?.dependencies ?? []) found.add(findSlot(key) ?? slot);
    for (const used of (binding && lazyUsesIn(container).get(binding)) ?? []) found.add(used);
  }
  return [...found];
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
