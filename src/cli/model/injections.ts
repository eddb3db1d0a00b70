import type { ts } from 'ts-morph';
import { and, type Condition } from './conditions.js';
import { step } from '../meter.js';
import type { Demand, ModelKey, Unit } from './model.js';

export interface Injection extends Pick<Demand, 'key' | 'from' | 'implicit'> {
  readonly place: ts.Node;
  /** The classes, built with a plain `new`, that it is inside. */
  readonly owners: readonly ModelKey[];
  readonly optional: boolean;
  /** It happens before the units have finished. */
  readonly during: boolean;
  /** The condition of the most certain way to it. */
  readonly when: Condition;
  /** It comes after an `await`. */
  readonly suspended: boolean;
}

/** The injections in some units and in what they call. With `alsoLater`, those of the code that they leave behind too. */
export function injectionsOf(units: readonly Unit[], alsoLater = false, waited = true): Injection[] {
  const found: Injection[] = [];
  const ranks = new Map<Unit, number>();
  const pending: (Omit<Injection, 'key' | 'place'> & { unit: Unit; waited: boolean })[] = units.map((unit) => ({
    unit,
    waited,
    owners: [],
    during: true,
    when: true,
    optional: false,
    suspended: false,
  }));
  for (const { unit, ...way } of pending) {
    // A unit is looked at again only when it is reached in a more certain way.
    const rank = way.during ? 1 + Number(!way.optional) * 4 + Number(way.when === true) * 2 + Number(way.waited) : 0;
    if ((ranks.get(unit) ?? -1) >= rank) continue;
    ranks.set(unit, rank);
    step(unit.effects.length);
    for (const effect of unit.effects) {
      const during =
        way.during &&
        (way.waited || !effect.suspended) &&
        effect.type !== 'later' &&
        !(effect.type === 'demand' && effect.lazy);
      if (!during && !alsoLater) continue;
      const owner = effect.type === 'call' && way.owners.length < 20 ? effect.owner : undefined;
      const next = {
        owners: owner && !way.owners.includes(owner) ? [...way.owners, owner] : way.owners,
        during,
        when: during && and(way.when, effect.when),
        optional: way.optional || effect.isTolerated,
        suspended: way.suspended || effect.suspended,
      };
      if (effect.type === 'demand')
        found.push({
          ...next,
          key: effect.key,
          from: effect.from,
          implicit: effect.implicit,
          place: effect.place,
          optional: next.optional || effect.optional,
        });
      // What a service's method injects is listed with that service.
      else if (effect.type === 'call' && !(effect.service && alsoLater))
        pending.push({ ...next, unit: effect.unit, waited: way.waited && effect.awaited });
      else if (effect.type === 'later' && !(effect.how === 'present' && effect.unit().wires))
        pending.push({ ...next, unit: effect.unit(), waited: false });
    }
  }
  return found;
}
