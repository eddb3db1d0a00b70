// Finds a scoped key that is injected where no scope is open or before it has started, and a key that the open scope
// supplies never or twice. A callback may run in the scope of whoever calls it, unless it is that of a timer or a route.
import type { ts } from 'ts-morph';
import { and, type Condition } from '../conditions.js';
import { isPast, Stage, step } from '../meter.js';
import type { Demand, Effect, Later, Provider, Registration, Router, Unit } from '../wiring/model.js';
import type { Finding } from './finding.js';
import { Place, type Way } from './place.js';
import { append, type Reach } from './reach.js';
import { chainsOf, handlersOf, type Link } from './requests.js';
import { isStarter, isSupply, opensScope, scopeEffectsOf } from './scope-effects.js';
import {
  neverSupplied,
  notStartedHere,
  outsideAll,
  partlySupplied,
  suppliedTooLate,
  type Use,
} from './scope-faults.js';
import { ENTRY, type Trail, within } from './traverse.js';
import { startedBy } from './unstarted.js';

const MAX_DEPTH = 300;

export function outOfScope(reach: Reach): Finding[] {
  if (![...reach.built.keys()].some(isScoped) || reach.hidesRegistrations) return [];
  // What a decorator does around a service's methods is not followed.
  const ofDecorators = reach.decorators().flatMap(scopeEffectsOf);
  if (ofDecorators.some((effect) => isSupply(effect) || opensScope(effect))) return [];
  return new ScopeWalk(reach).findings();
}

class ScopeWalk {
  private readonly found: Finding[] = [];
  /** The faults that can be judged only when all code has been gone through. */
  private readonly suspects: (() => Finding[])[] = [];
  /** The calls of `registerInScope` and `injectAsync` that it has come to. Any other has callers that are not known. */
  private readonly met = new Set<ts.Node>();
  /** The places of the callbacks whose callers are not known. What happens there may happen in any request. */
  private readonly strays: Place[] = [];
  /** Where the handler that is being gone through has called `next`, and the place as it was then. */
  private handovers: { effect: Effect; place: Place; next: Place }[] = [];
  private failures = 0;
  private pauses = 0;
  private readonly startedBy;

  constructor(private readonly reach: Reach) {
    this.startedBy = startedBy(reach);
  }

  findings(): Finding[] {
    const { reach } = this;
    const outside = new Place('none');
    for (const root of reach.wiring.outsideScopes()) this.begin(root, outside);
    for (const { lifetime, onStart, key } of reach.built.keys()) {
      // A singleton sees no scope, whoever starts it.
      if (onStart && lifetime === 'singleton' && reach.providersOf(key).length === 1)
        this.begin(onStart(), outside, within(ENTRY, key, false));
    }
    if (reach.wiring.mayOpenScope) this.walkCallbacks();
    return [...this.found, ...this.suspects.flatMap((judge) => judge())];
  }

  private walkCallbacks(): void {
    const { callbacks, wiring } = this.reach;
    const apps = wiring.applications().map((app) => ({ app, chains: [...chainsOf(app)] }));
    const linked = new Set(apps.flatMap(({ app }) => handlersOf(app)));
    for (const { unit } of linked) this.supplyAll(unit(), []);
    let hasStrayScope = false;
    for (const [callback, trail] of callbacks) {
      if (linked.has(callback)) continue;
      const place = new Place('unknown');
      // What a timer supplies has counted for the scope that it was set in.
      if (!callback.isScheduled) this.strays.push(place);
      this.begin(callback.unit(), place, trail);
      hasStrayScope ||= this.handovers.some((one) => one.place !== place);
    }
    for (const { app, chains } of apps) {
      // A request is known to begin in no scope only if middleware opens the scopes, and all of that is in its place.
      const isKnown = !hasStrayScope && chains.flat().some(({ handler }) => handler && wrapsNext(handler));
      for (const chain of chains)
        chain.reduce((place, link) => this.pass(link, place, app), new Place(isKnown ? 'none' : 'unknown'));
    }
  }

  /** Goes through one handler of a request, and gives the place of the next. */
  private pass({ handler, isCertain, isShared }: Link, place: Place, { framework }: Router): Place {
    if (!handler) return new Place('unknown');
    const trail = this.reach.callbacks.get(handler) ?? ENTRY;
    this.handovers = [];
    this.walk(handler.unit(), { place, when: true, trail, depth: 0, isJudged: isCertain, isShared });
    const { handovers } = this;
    const effects = scopeEffectsOf(handler.unit());
    const last = handovers.at(-1);
    const isPlain =
      handovers.every((one) => one.place === last?.place) &&
      effects.every((effect) => effect.type !== 'next' || handovers.some((one) => one.effect === effect));
    if (last && isPlain && (isCertain || last.place === place)) return last.next;
    // A hook of Fastify passes each request on by itself.
    return effects.some(opensScope) ? new Place('unknown') : place.handedOn(framework === 'fastify');
  }

  private begin(unit: Unit, place: Place, trail: Trail = ENTRY): void {
    this.handovers = [];
    this.walk(unit, { place, when: true, trail, depth: 0, isJudged: true, isShared: false });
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
    const isTooFar = outer.depth > MAX_DEPTH || isPast(Stage.COMPARING);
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
    for (const scope of scopes) for (const provider of this.startedBy(starter)) scope.started.add(provider);
  }

  /** For code that is not gone through in its order. */
  private supplyAll(unit: Unit, scopes: Place[]): void {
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
    const isOfRequest = way.place.line.some(({ isHandedOn }) => isHandedOn);
    this.suspects.push(() => {
      const given = hasPaused ? way.place.has(key) : sofar;
      const knowsAll =
        reach.registrationsOf(key, 'supply').every(({ place }) => this.met.has(place)) &&
        !this.strays.some(({ supplied }) => supplied.has(key));
      if (isOfRequest && !knowsAll) return [];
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
      const starters = [...this.reach.demands.keys()].filter((one) => one.starts && this.startedBy(one).has(provider));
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

function isScoped({ lifetime }: Provider): boolean {
  return lifetime === 'scoped';
}

function wrapsNext({ unit }: Later): boolean {
  const callsNext = (effect: Effect): boolean =>
    effect.type === 'call' && opensScope(effect) && scopeEffectsOf(effect.unit).some(({ type }) => type === 'next');
  return scopeEffectsOf(unit()).some(callsNext);
}

/** A request has one scope, however many `requestScope()` it passes. */
function placeOf({ scope, scopeName }: Unit, { place, when }: Way): Place {
  if (scope === 'any') return new Place('unknown');
  if (!scope || (scope === 'request' && place.line.some(({ name }) => name === 'request'))) return place;
  if (scope === 'request' && !place.isKnown) return new Place('unknown', when, place);
  return new Place('scope', when, scope === 'new' ? place : undefined, scopeName);
}
