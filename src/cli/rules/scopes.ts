// Finds a scoped key that is injected where no scope is open, and a key that the open scope supplies never or twice.
// It judges only code whose callers are all known. A callback may run in the scope of whoever calls it.
import type { ts } from 'ts-morph';
import { and, type Condition } from '../conditions.js';
import { isPast, Stage, step } from '../meter.js';
import type { Demand, Effect, Provider, Registration, Unit } from '../wiring/model.js';
import type { Finding } from './finding.js';
import { Place, type Way } from './place.js';
import { append, type Reach } from './reach.js';
import { neverSupplied, outsideAll, partlySupplied, suppliedTooLate, type Use } from './scope-faults.js';
import { ENTRY, within } from './traverse.js';

const MAX_DEPTH = 300;

export function outOfScope(reach: Reach): Finding[] {
  if (![...reach.built.keys()].some(isScoped) || reach.hidesRegistrations) return [];
  // What a decorator does around a service's methods is not followed.
  if (effectsIn(reach.decorators()).some(isAboutScopes)) return [];
  return new ScopeWalk(reach).findings();
}

class ScopeWalk {
  private readonly found: Finding[] = [];
  /** `given` is when the key had a value at that moment. After an `await`, it is what the scope gets in all. */
  private readonly unsupplied: { use: Use; given: () => Condition }[] = [];
  /** The calls of `registerInScope` that it has come to. Any other has callers that are not known. */
  private readonly met = new Set<ts.Node>();
  private failures = 0;

  constructor(private readonly reach: Reach) {}

  findings(): Finding[] {
    const start = { place: new Place(false, true), when: true, trail: ENTRY, depth: 0, isJudged: true };
    for (const root of this.reach.wiring.outsideScopes()) this.walk(root, start);
    for (const { lifetime, onStart, key } of this.reach.built.keys()) {
      // A singleton sees no scope, whoever starts it.
      if (onStart && lifetime === 'singleton' && this.reach.providersOf(key).length === 1)
        this.walk(onStart(), { ...start, trail: within(ENTRY, key, false) });
    }
    return [...this.found, ...this.unsupplied.flatMap(({ use, given }) => this.lacking(use, given()))];
  }

  private lacking(use: Use, given: Condition): Finding[] {
    const { reach } = this;
    if (given !== false) return partlySupplied(use, given, reach);
    const knowsAll = reach.registrationsOf(use.key, 'supply').every(({ place }) => this.met.has(place));
    return neverSupplied(use, knowsAll, reach);
  }

  private walk(unit: Unit, outer: Way): void {
    const before = outer.place.walked.get(unit);
    if (before === true || before === outer.isJudged) {
      // One summary serves several calls, each under a condition of its own.
      if (!unit.scope && [...outer.place.supplied.values()].some((when) => when !== true))
        this.supplyAll(unit, [outer.place]);
      return;
    }
    outer.place.walked.set(unit, outer.isJudged);
    if (unit.scope === 'any' || outer.depth > MAX_DEPTH || isPast(Stage.COMPARING)) {
      this.supplyAll(unit, outer.place.line);
      return;
    }
    const place = unit.scope
      ? new Place(true, outer.when, unit.scope === 'new' ? outer.place : undefined)
      : outer.place;
    let { isJudged } = outer;
    for (const effect of unit.effects) {
      step();
      const { failures } = this;
      const when = and(outer.when, effect.when);
      const way = {
        place,
        when,
        trail: outer.trail,
        depth: outer.depth + 1,
        isJudged: isJudged && !effect.isTolerated,
      };
      this.visit(effect, way);
      // The rest of the `try` does not run.
      if (effect.isTolerated && this.failures > failures) isJudged = false;
    }
  }

  private visit(effect: Effect, way: Way): void {
    const { place } = way;
    const { wiring, doubts } = this.reach;
    if (effect.type === 'pause') {
      for (const scope of place.line) scope.hasPaused = true;
    } else if (effect.type === 'demand') {
      this.inject(effect, effect.lazy ? { ...way, isJudged: false } : way);
    } else if (isSupply(effect)) {
      if (place.isScope) this.supply(effect, way);
      else this.failOutside(effect, {}, way);
    } else if (effect.type === 'call') {
      this.walk(effect.unit, {
        ...way,
        trail: within(way.trail, effect.service ?? effect.owner, !effect.service, effect.site),
      });
    } else if (effect.type === 'later' && place.isScope) {
      this.supplyAll(effect.unit(), place.line);
    } else if (effect.type === 'later' && effect.how === 'given' && !wiring.mayOpenScope && !doubts.length) {
      // In a program that opens no scope at all, no callback can be in one.
      this.walk(effect.unit(), way);
    }
  }

  private supply({ key, place: site, hasOptions, again }: Registration, way: Way): void {
    const { place } = way;
    this.met.add(site);
    for (const scope of hasOptions ? place.line : [place]) scope.give(key, way.when);
    if (hasOptions || again || !way.isJudged) return;
    this.found.push(...suppliedTooLate({ key, site, way }, this.reach));
    append(place.fixed, key, { site, when: way.when, how: 'supplied' });
  }

  /** For code that is not gone through in its order. */
  private supplyAll(unit: Unit, scopes: Place[]): void {
    for (const { key, place } of effectsIn([unit]).filter(isSupply)) {
      this.met.add(place);
      for (const scope of scopes) scope.give(key, true);
    }
  }

  private inject(demand: Demand, way: Way): void {
    const { reach } = this;
    const { key } = demand;
    const { place } = way;
    // Code that has asked may act on the answer.
    if (demand.optional) {
      place.give(key, true);
      place.asked.add(key);
    }
    const given = place.has(key);
    if (given === true || reach.mayBeRegisteredUnseen(key)) return;
    const all = reach.providersOf(key);
    const providers = all.filter((provider) => !reach.isSupplied(provider));
    const needsValue = providers.every(({ kind }) => kind === 'fromScope');
    // What nothing provides, or no scope ever supplies, has a finding of its own.
    if (needsValue && !(providers.length && providers.length < all.length)) return;
    if (!place.isScope && providers.every(isScoped)) {
      this.failOutside(demand, providers[0] as Provider, way);
    } else if (needsValue) {
      if (given === false) this.failures++;
      const hasPaused = place.line.some((one) => one.isScope && one.hasPaused);
      const use = { key, site: demand.place, way };
      if (way.isJudged) this.unsupplied.push({ use, given: () => (hasPaused ? place.has(key) : given) });
    } else if (given === false) {
      if (way.isJudged && !place.hasPaused && providers.every(isScoped))
        append(place.fixed, key, { site: demand.place, when: way.when, how: 'injected' });
      // A singleton that injects a scoped key is a captive.
      for (const provider of providers.filter((one) => one.lifetime !== 'singleton' && reach.built.has(one))) {
        const isJudged = way.isJudged && (providers.length === 1 ? reach.isSure(provider) : !!key.multi);
        const trail = within(way.trail, key, false, demand.place);
        for (const unit of reach.constructionOf(provider)) this.walk(unit, { ...way, isJudged, trail });
      }
    }
  }

  private failOutside({ key, place }: Demand | Registration, provider: { kind?: string }, way: Way): void {
    this.failures++;
    if (way.isJudged) this.found.push(...outsideAll({ key, site: place, way }, provider, this.reach));
  }
}

function isScoped({ lifetime }: Provider): boolean {
  return lifetime === 'scoped';
}

function isSupply(effect: Effect): effect is Registration & { how: 'supply' } {
  return effect.type === 'registration' && effect.how === 'supply';
}

function isAboutScopes(effect: Effect): boolean {
  return isSupply(effect) || (effect.type === 'call' && !!effect.unit.scope);
}

/** Those of the units, of what they call, and of what they leave behind. */
function effectsIn(first: Unit[]): Effect[] {
  const units = new Set(first);
  for (const { effects } of units) {
    step(effects.length);
    for (const effect of effects) {
      if (effect.type === 'call') units.add(effect.unit);
      else if (effect.type === 'later') units.add(effect.unit());
    }
  }
  return [...units].flatMap(({ effects }) => effects);
}
