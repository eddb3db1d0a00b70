// What a unit may do to a scope, for code that is not gone through in its order.
import { components } from '../../features/graph.js';
import { step } from '../meter.js';
import type { Demand, Effect, Registration, Unit } from './model.js';

const known = new WeakMap<Unit, ReadonlySet<Effect>>();

export function isSupply(effect: Effect): effect is Registration & { how: 'supply' } {
  return effect.type === 'registration' && effect.how === 'supply';
}

export function isStarter(effect: Effect): effect is Demand & { starts: 'itself' } {
  return effect.type === 'demand' && effect.starts === 'itself';
}

export function opensScope(effect: Effect): boolean {
  return effect.type === 'call' && !!effect.unit.scope;
}

/** Each supply, `injectAsync`, new scope and call of `next`: in the unit, in what it calls, and in what it leaves behind. */
export function scopeEffectsOf(first: Unit): Effect[] {
  const unitsIn = (unit: Unit): Unit[] =>
    unit.effects.flatMap((effect) =>
      effect.type === 'call' ? effect.unit : effect.type === 'later' ? effect.unit() : [],
    );
  for (const circle of components([first], (unit) => (known.has(unit) ? [] : unitsIn(unit)))) {
    if (circle.some((unit) => known.has(unit))) continue;
    const own = circle
      .flatMap(({ effects }) => effects)
      .filter((effect) => isSupply(effect) || isStarter(effect) || opensScope(effect) || effect.type === 'next');
    const all = new Set([...own, ...circle.flatMap(unitsIn).flatMap((unit) => [...(known.get(unit) ?? [])])]);
    step(1 + all.size);
    for (const unit of circle) known.set(unit, all);
  }
  return [...(known.get(first) ?? [])];
}
