// One object may stand behind several keys. It stops once, when the last of its records does.
import type { ServiceRecord } from '../container/model.js';
import { State } from '../container/service-state.js';
import { append } from './order.js';
import { hasIdentity, hasStopHook, isStoppable, isValue, madeItsObject, objectOf } from './stop-hook.js';

/** A shorter list is searched, which is quicker than to make an index. */
export const WORTH_AN_INDEX = 17;

export function indexByObject(records: ServiceRecord[]): Map<unknown, ServiceRecord[]> {
  const index = new Map<unknown, ServiceRecord[]>();
  for (const record of records) append(index, objectOf(record), record);
  return index;
}

export function isShared(record: ServiceRecord, candidates: ServiceRecord[]): boolean {
  const object = objectOf(record);
  if (!hasIdentity(object)) return false;
  for (let i = 0; i < candidates.length; i++)
    if (candidates[i] !== record && objectOf(candidates[i] as ServiceRecord) === object) return true;
  return false;
}

/** The candidates of the record's scope that hold its object, itself included. */
export function holdersOf(record: ServiceRecord, candidates: ServiceRecord[]): ServiceRecord[] {
  const object = objectOf(record);
  return candidates.filter(
    (other) =>
      objectOf(other) === object &&
      other.scope === record.scope &&
      (isStoppable(other) || other.state >= State.Stopping),
  );
}

/**
 * The holder whose hook stops the object, unless that has been stopped. An instance that portwire made with `new` is
 * its own. A factory may only have passed on the application's object, so a holder that has it as a value prevails.
 */
export function deciderAmong(holders: ServiceRecord[]): ServiceRecord | undefined {
  const decider =
    holders.find(({ binding }) => binding.recipe.onStop) ??
    holders.find(isOwnInstance) ??
    holders.find(isValue) ??
    holders.find(madeItsObject);
  return decider && hasStopHook(decider) && holders.every(isStoppable) ? decider : undefined;
}

/** A constructor can return another object than its own. */
function isOwnInstance(record: ServiceRecord): boolean {
  const { kind, source } = record.binding.recipe;
  return kind === 'useClass' && record.raw instanceof (source as new () => unknown) && madeItsObject(record);
}
