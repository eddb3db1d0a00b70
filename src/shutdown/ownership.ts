// One object may stand behind several keys. The records that have it are its holders, and one of them stops it.
import type { Container, ServiceRecord } from '../container/model.js';
import { isLaterValue, isValue } from '../container/records.js';
import { perContainer } from '../features/extensions.js';
import { append } from './order.js';
import { hasDisposer } from './stop-hook.js';

/** The holder whose hook or disposer stops the object, if it needs stopping. An `onStop` comes before a disposer. */
export function stopperAmong(holders: ServiceRecord[]): ServiceRecord | undefined {
  const withHook = holders.find(({ binding }) => binding.recipe.onStop);
  if (withHook) return withHook;
  const maker = holders.find(({ ownsObject }) => ownsObject);
  if (!maker || !hasDisposer(maker.raw)) return undefined;
  // What the application had registered as a value before is the application's to close, whichever factory returns it.
  return holders.some((holder) => isValue(holder) && !isLaterValue(holder, maker)) ? undefined : maker;
}

/** Whether `holder`, which lives longer than `record`, has its object too and so keeps it from being disposed of. */
export function keepsAlive(holder: ServiceRecord, record: ServiceRecord): boolean {
  if (holder.raw !== record.raw && holder.value !== record.raw) return false;
  return !!holder.binding.recipe.onStop || !isLaterValue(holder, record);
}

/** The singletons that keep the record's object from being disposed of. */
export function singletonsKeeping(container: Container, record: ServiceRecord): ServiceRecord[] {
  return (
    singletonsByObject(container)
      .get(record.raw)
      ?.filter((holder) => keepsAlive(holder, record)) ?? []
  );
}

const indexOf = /* @__PURE__ */ perContainer(() => ({ count: 0, byObject: new Map<unknown, ServiceRecord[]>() }));

/** Each scope asks this, so it is kept up to date and not made anew. */
function singletonsByObject(container: Container): Map<unknown, ServiceRecord[]> {
  const index = indexOf(container);
  for (; index.count < container.singletons.length; index.count++) {
    const record = container.singletons[index.count] as ServiceRecord;
    for (const object of new Set([record.raw, record.value])) append(index.byObject, object, record);
  }
  return index.byObject;
}

/** Lets go of the singletons that a shutdown has stopped. */
export function dropSelectedSingletons(container: Container): void {
  container.singletons = container.singletons.filter(({ isSelected }) => !isSelected);
  indexOf(container).count = 0;
  indexOf(container).byObject.clear();
}
