import type { ts } from 'ts-morph';
import type { ModelKey, Unit } from '../wiring/model.js';

export interface Injection {
  readonly key: ModelKey;
  readonly site: ts.Node;
  readonly optional: boolean;
  /** It happens before the units have finished. */
  readonly during: boolean;
  /** And does so on every way through them. */
  readonly always: boolean;
}

/** The injections in some units and in what they call. With `alsoLater`, those of the code that they leave behind too. */
export function injectionsOf(units: readonly Unit[], alsoLater = false, waited = true): Injection[] {
  const found: Injection[] = [];
  const ranks = new Map<Unit, number>();
  const pending = units.map((unit) => ({ unit, waited, during: true, always: true }));
  for (const { unit, ...way } of pending) {
    // A unit is looked at again only when it is reached in a more certain way.
    const rank = way.during ? 1 + Number(way.always) * 2 + Number(way.waited) : 0;
    if ((ranks.get(unit) ?? -1) >= rank) continue;
    ranks.set(unit, rank);
    for (const effect of unit.effects) {
      const during =
        way.during &&
        (way.waited || !effect.suspended) &&
        effect.type !== 'later' &&
        !(effect.type === 'demand' && effect.lazy);
      const always = during && way.always && !effect.conditional;
      if (!during && !alsoLater) continue;
      if (effect.type === 'demand')
        found.push({ key: effect.key, site: effect.site, during, always, optional: effect.optional });
      else if (effect.type === 'call')
        pending.push({ unit: effect.unit, waited: way.waited && effect.awaited, during, always });
      else if (effect.type === 'later' && !(effect.present && effect.unit().wires))
        pending.push({ unit: effect.unit(), waited: false, during, always });
    }
  }
  return found;
}
