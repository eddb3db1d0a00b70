// Goes through code in its order, and keeps track of which scope is open and of what that has been given.
import type { ts } from 'ts-morph';
import { and, type Condition } from '../model/conditions.js';
import { exceeds, isPast, Stage, step } from '../meter.js';
import type { Demand, Effect, Later, Provider, Registration, Unit } from '../model/model.js';
import type { Finding } from './finding.js';
import { Place, type Way } from '../model/scope-state.js';
import { append, type Reach } from '../model/reach.js';
import { isStarter, isSupply, scopeEffectsOf } from '../model/scope-effects.js';
import {
  neverSupplied,
  notStartedHere,
  outsideAll,
  partlySupplied,
  suppliedTooLate,
  type Use,
} from './scope-faults.js';
import { ENTRY, within } from '../model/traverse.js';
import { startedBy } from './not-started.js';

const MAX_DEPTH = 300;

/** A call of `next`, where it is made, and that place as the next handler finds it. */
interface Handover {
  readonly effect: Effect;
  readonly place: Place;
  readonly next: Place;
}

export class ScopeWalk {
  private readonly found: Finding[] = [];
  /** The faults that can be judged only when all code has been gone through. */
  private readonly suspects: (() => Finding[])[] = [];
  /** The calls of `registerInScope` and `injectAsync` that it has come to. Any other has callers that are not known. */
  private readonly met = new Set<ts.Node>();
  /** The places of the callbacks whose callers are not known. What happens there may happen in any request. */
  readonly strays: Place[] = [];
  private handovers: Handover[] = [];
  private failures = 0;
  private pauses = 0;

  constructor(private readonly reach: Reach) {}

  /** To be asked when all code has been gone through. */
  findings(): Finding[] {
    return [...this.found, ...this.suspects.flatMap((judge) => judge())];
  }

  /** Goes through code that begins in this place, and tells where it calls `next`. */
  through(unit: Unit, place: Place, how: Partial<Pick<Way, 'trail' | 'isJudged' | 'isShared'>> = {}): Handover[] {
    this.handovers = [];
    this.walk(unit, { place, when: true, trail: ENTRY, depth: 0, isJudged: true, isShared: false, ...how });
    return this.handovers;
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
    const isTooFar =
      exceeds(outer.depth, MAX_DEPTH, 'nested calls in a scope') ||
      exceeds(Number(isPast(Stage.COMPARING)), 0, 'steps to follow its scopes');
    if (unit.scope === 'any' || isTooFar) this.supplyAll(unit, outer.place.line);
    if (isTooFar) return;
    const place = placeOf(unit, outer);
    let { isJudged } = outer;
    for (const effect of unit.effects) {
      step();
      const { failures } = this;
      const when = and(outer.when, effect.when);
      const way = {
        place,
        when,
        trail: outer.trail,
        isShared: outer.isShared,
        looseSince: outer.place.isScope ? outer.looseSince : undefined,
        depth: outer.depth + 1,
        // The handlers behind a `next` may have supplied anything.
        isJudged: isJudged && !effect.isTolerated && !(place.isScope && this.handovers.length),
      };
      this.visit(effect, way);
      // The rest of the `try` does not run.
      if (effect.isTolerated && this.failures > failures) isJudged = false;
    }
  }

  private visit(effect: Effect, way: Way): void {
    const { place } = way;
    if (effect.type === 'pause') {
      this.pauses++;
      for (const scope of place.line) scope.hasPaused = true;
    } else if (effect.type === 'demand') {
      if (isStarter(effect)) this.start(effect, [place]);
      this.inject(effect, effect.lazy ? { ...way, isJudged: false } : way);
    } else if (isSupply(effect)) {
      if (place.isScope) this.supply(effect, way);
      else this.supplyOutside(effect, way);
    } else if (effect.type === 'call') {
      this.walk(effect.unit, {
        ...way,
        looseSince: way.looseSince ?? (effect.awaited && !effect.isGathered ? undefined : this.pauses),
        trail: within(way.trail, effect.service ?? effect.owner, !effect.service, effect.site),
      });
    } else if (effect.type === 'next') {
      this.handovers.push({ effect, place, next: place.handedOn(way.when === true) });
    } else if (effect.type === 'later') this.leave(effect, way);
  }

  /** The code leaves a callback or an instance behind. */
  private leave({ unit, how, isScheduled }: Later, way: Way): void {
    const { wiring, doubts } = this.reach;
    const { place } = way;
    if (place.kind === 'scope' || (place.kind === 'unknown' && isScheduled)) this.supplyAll(unit(), place.line);
    // In a program that opens no scope at all, no callback can be in one.
    if (place.kind !== 'none' || how !== 'given' || !(isScheduled || (!wiring.mayOpenScope && !doubts.length))) return;
    const { handovers } = this;
    this.handovers = [];
    this.walk(unit(), way);
    this.handovers = handovers;
  }

  private supply({ key, place: site, hasOptions, again }: Registration, way: Way): void {
    const { place } = way;
    this.met.add(site);
    for (const scope of hasOptions ? place.line : [place]) scope.give(key, way.when);
    if (hasOptions || again || !way.isJudged) return;
    this.found.push(...suppliedTooLate({ key, site, way }, this.reach));
    append(place.fixed, key, { site, when: way.when, how: 'supplied' });
  }

  /** That the routes behind it lack the value is the same fault. */
  private supplyOutside(supply: Registration, way: Way): void {
    const lost = new Place('unknown');
    lost.give(supply.key, true);
    this.strays.push(lost);
    this.failOutside(supply, {}, way);
  }

  private start(starter: Demand, scopes: Place[]): void {
    this.met.add(starter.place);
    for (const scope of scopes) for (const provider of startedBy(starter, this.reach)) scope.started.add(provider);
  }

  /** For code that is not gone through in its order. */
  supplyAll(unit: Unit, scopes: Place[]): void {
    for (const effect of scopeEffectsOf(unit)) {
      if (isStarter(effect)) this.start(effect, scopes);
      if (!isSupply(effect)) continue;
      this.met.add(effect.place);
      for (const scope of scopes) scope.give(effect.key, true);
    }
  }

  private inject(demand: Demand, way: Way): void {
    const { reach } = this;
    const { key } = demand;
    const { place } = way;
    const use = { key, site: demand.place, way };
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
    // A name counts only if the entry is seen to open a scope that has it, and no scope supplies the key.
    const isElsewhere = ({ scopeName: name }: Provider): boolean =>
      !!name && reach.wiring.scopeNames.has(name) && all.length === providers.length && !place.mayBeInside(name);
    const isOutside = (provider: Provider): boolean => isScoped(provider) && (!place.isScope || isElsewhere(provider));
    if (providers.every(isOutside)) {
      this.failOutside(demand, providers[0] as Provider, way);
    } else if (needsValue) {
      if (place.isKnown) this.requireValue(use, given);
    } else if (given === false) {
      if (all.length === 1 && !demand.starts) this.requireStarted(use, providers[0] as Provider);
      if (way.isJudged && place.isKnown && !place.hasPaused && providers.every(isScoped))
        append(place.fixed, key, { site: demand.place, when: way.when, how: 'injected' });
      // A singleton that injects a scoped key is a captive.
      for (const provider of providers.filter((one) => one.lifetime !== 'singleton' && reach.built.has(one))) {
        const isJudged = way.isJudged && (providers.length === 1 ? reach.isSure(provider) : !!key.multi);
        const trail = within(way.trail, key, false, demand.place);
        for (const unit of reach.constructionOf(provider)) this.walk(unit, { ...way, isJudged, trail });
      }
    }
  }

  /** After an `await` in a call that its caller does not wait for, code that comes later in the source may have run first. */
  private mayBeOvertaken({ looseSince }: Way): boolean {
    return looseSince !== undefined && this.pauses > looseSince;
  }

  /** `sofar` is when the key has a value at this moment. */
  private requireValue(use: Use, sofar: Condition): void {
    const { reach } = this;
    const { key, way } = use;
    if (sofar === false) this.failures++;
    if (!way.isJudged) return;
    const hasPaused = this.mayBeOvertaken(way);
    this.suspects.push(() => {
      const given = hasPaused ? way.place.has(key) : sofar;
      const knowsAll =
        reach.registrationsOf(key, 'supply').every(({ place }) => this.met.has(place)) &&
        !this.strays.some(({ supplied }) => supplied.has(key));
      if (way.place.isBehindMiddleware && !knowsAll) return [];
      return given === false ? neverSupplied(use, knowsAll, reach) : partlySupplied(use, given, reach);
    });
  }

  /** Each scope has to start its own. If nothing does so anywhere, that has a finding of its own. */
  private requireStarted(use: Use, provider: Provider): void {
    const { place, isJudged } = use.way;
    if (!isJudged || !provider.mustWait || !isScoped(provider) || !this.reach.isSure(provider)) return;
    const scopes = provider.scopeName === undefined ? [place] : place.line;
    const mayHaveStarted = ({ kind, started }: Place): boolean => kind === 'unknown' || started.has(provider);
    if (scopes.some(mayHaveStarted)) return;
    const hasPaused = this.mayBeOvertaken(use.way);
    this.suspects.push(() => {
      const starters = [...this.reach.demands.keys()].filter(
        (one) => one.starts && startedBy(one, this.reach).has(provider),
      );
      const isOpen =
        (hasPaused && scopes.some(mayHaveStarted)) ||
        this.strays.some(({ started }) => started.has(provider)) ||
        starters.some((starter) => !this.met.has(starter.place));
      return isOpen || !starters.length ? [] : notStartedHere(use, provider, this.reach);
    });
  }

  private failOutside({ key, place }: Demand | Registration, provider: Partial<Provider>, way: Way): void {
    this.failures++;
    if (way.isJudged) this.found.push(...outsideAll({ key, site: place, way }, provider, this.reach));
  }
}

export function isScoped({ lifetime }: Provider): boolean {
  return lifetime === 'scoped';
}

/** A request has one scope, however many `requestScope()` it passes. */
function placeOf({ scope, scopeName }: Unit, { place, when }: Way): Place {
  if (scope === 'any') return new Place('unknown');
  if (!scope || (scope === 'request' && place.line.some(({ name }) => name === 'request'))) return place;
  if (scope === 'request' && !place.isKnown) return new Place('unknown', when, place);
  return new Place('scope', when, scope === 'new' ? place : undefined, scopeName);
}
