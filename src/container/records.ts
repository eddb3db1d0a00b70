// What a construction writes on its service's record. `inject` and `injectAsync` both go through these.
import type { Binding, ServiceRecord } from './model.js';
import { nextMoment } from './moment.js';
import { move, State } from './service-state.js';

export function beginBuild(record: ServiceRecord): void {
  move(record, State.Building);
  record.builtAt = nextMoment();
}

export function finishBuild(record: ServiceRecord, raw: unknown, value: unknown): void {
  record.raw = raw;
  record.value = value;
  record.ownsObject = !isValue(record) && !isPassedOn(record);
  record.transients = undefined;
  const mustStart = record.binding.recipe.onStart !== undefined || record.dependencies.some(isUnstarted);
  move(record, mustStart ? State.Built : State.Ready);
}

/** Forgets what a construction that failed had injected, so that the next one begins afresh. */
export function failBuild(binding: Binding, record: ServiceRecord | undefined): void {
  if (!binding.wasBuilt) binding.uses = [];
  if (!record) return;
  record.dependencies = [];
  record.lazyDependencies = undefined;
  record.transients = undefined;
  if (record.state === State.Building) move(record, State.Empty);
}

/** Nobody gets an object whose decorator threw, but it has to be stopped. So it gets a record that no key leads to. */
export function orphanOf(record: ServiceRecord, raw: unknown): ServiceRecord {
  const orphan = { ...record, task: undefined };
  finishBuild(orphan, raw, undefined);
  return orphan;
}

/** Hands a service to its scope or to the container, which will stop it. Nothing stops a transient. */
export function keep(record: ServiceRecord): void {
  const { container, lifetime } = record.binding;
  if (record.scope) record.scope.keep(record);
  else if (lifetime === 'singleton') {
    container.singletons.push(record);
    container.revision++;
  }
}

export function addDependency(owner: ServiceRecord, dependency: ServiceRecord): void {
  // A hook may run for long, and open scopes of its own. It must not pile up entries.
  const isInHook = owner.state >= State.Built;
  if (isInHook && ((dependency.scope && dependency.scope !== owner.scope) || owner.dependencies.includes(dependency)))
    return;
  owner.dependencies.push(dependency);
  if (owner.task) owner.binding.container.revision++;
}

export function isUnstarted({ state }: ServiceRecord): boolean {
  return state < State.Ready;
}

export function isValue({ binding }: ServiceRecord): boolean {
  return binding.recipe.kind === 'useValue';
}

/**
 * Whether `holder` has the object of `record` only because somebody registered it as a value, after its provider had
 * begun to run. An object belongs to whoever had it first, so such a holder has no say in its disposal.
 */
export function isLaterValue(holder: ServiceRecord, record: ServiceRecord): boolean {
  return isValue(holder) && Number(holder.binding.recipe.givenAt) > record.builtAt;
}

/** Whether its provider returned something that it had injected. */
function isPassedOn(record: ServiceRecord): boolean {
  const { raw, transients, dependencies } = record;
  return (
    !!transients?.includes(raw) || dependencies.some((other) => other.value === raw && !isLaterValue(other, record))
  );
}
