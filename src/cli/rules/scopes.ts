// Finds a scoped key that is injected where no scope is open, and a key that the open scope supplies never or twice.
// It judges only code whose callers are all known. A callback may run in the scope of whoever calls it.
import type { ts } from 'ts-morph';
import { noScope } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import { and, anyOf, type Condition, IN_A_LOOP, isPossible, not, or, subjectsOf, worldsWhere } from '../conditions.js';
import { isPast, Stage, step } from '../meter.js';
import { locationOf, placeOf } from '../source/location.js';
import type { Demand, Effect, ModelKey, Provider, Registration, Unit } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import { append, isCertain, type Reach } from './reach.js';
import { ENTRY, pathOf, traceOf, type Trail, within } from './traverse.js';
import { describe, isBeyondType } from './worlds.js';

const MAX_DEPTH = 300;
const MAX_CLASHES = 30;

/** One scope, or the code outside all. */
class Place {
  /** The keys that it may have been given so far, and when. */
  readonly supplied = new Map<ModelKey, Condition>();
  /** What has surely happened to a key in this very scope, after which it cannot be supplied. */
  readonly fixed = new Map<ModelKey, { site: ts.Node; when: Condition; how: 'supplied' | 'injected' }[]>();
  /** The keys that its code has asked for with `injectOptional`. */
  readonly asked = new Set<ModelKey>();
  /** The units that have been gone through in it, and whether they were judged. */
  readonly walked = new Map<Unit, boolean>();
  /** After an `await`, code that comes later in the source may have run first. */
  hasPaused = false;

  constructor(
    readonly isScope: boolean,
    /** The condition under which it is opened. */
    readonly when: Condition,
    private readonly outer?: Place,
  ) {}

  /** Itself, and the scopes whose values it sees. */
  get line(): Place[] {
    return [this, ...(this.outer?.line ?? [])];
  }

  /** When it sees a value for the key. */
  has(key: ModelKey): Condition {
    return this.line.reduce((any: Condition, { supplied }) => or(any, supplied.get(key) ?? false), false);
  }

  give(key: ModelKey, when: Condition): void {
    if (this.isScope) this.supplied.set(key, or(this.supplied.get(key) ?? false, when));
  }
}

interface Way {
  readonly place: Place;
  readonly when: Condition;
  readonly trail: Trail;
  readonly depth: number;
  /** Otherwise it is gone through only for what it supplies. */
  readonly isJudged: boolean;
}

export function outOfScope(reach: Reach): Finding[] {
  if (![...reach.built.keys()].some(isScoped) || reach.hidesRegistrations) return [];
  // What a decorator does around a service's methods is not followed.
  if (effectsIn(reach.decorators()).some(isAboutScopes)) return [];
  return new ScopeWalk(reach).findings();
}

class ScopeWalk {
  private readonly found: Finding[] = [];
  /** `given` is when the key had a value at that moment. After an `await`, it is what the scope gets in all. */
  private readonly unsupplied: { demand: Demand; way: Way; given: () => Condition }[] = [];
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
    return [...this.found, ...this.unsupplied.flatMap(({ demand, way, given }) => this.lacking(demand, way, given()))];
  }

  private lacking({ key, place }: Demand, way: Way, given: Condition): Finding[] {
    const fault = notSupplied(pathOf(way.trail, key));
    if (given === false) {
      const isKnown = this.reach.registrationsOf(key, 'supply').every((supply) => this.met.has(supply.place));
      return this.finding(
        fault,
        key,
        place,
        way,
        isKnown ? undefined : 'Code that could not be followed may supply it.',
      );
    }
    const { reach } = this;
    const when = and(way.when, not(given));
    if (isCertain(or(not(when), anyOf([...reach.wiring.aborts])))) return [];
    for (const world of worldsWhere(and(reach.wiring.assumed, when))) {
      if (world && isBeyondType(world, reach)) continue;
      const branch = world && describe(world);
      const message = `No provider for ${key.name} in this scope${branch ? ` when ${branch}` : ''}.`;
      // The program may turn the other requests away in a manner that is not followed.
      const isSure = !!world && [...subjectsOf(given)].every(({ variable }) => variable);
      const doubt = isSure ? undefined : 'That case may not occur.';
      const [supply] = reach.registrationsOf(key, 'supply');
      const remedy = `It is supplied only under a condition, at ${placeOf(locationOf(supply?.place ?? place))}. Supply it in each case, or use injectOptional.`;
      return this.finding({ code: fault.code, path: fault.path, message }, key, place, { ...way, when }, doubt).map(
        (one) => ({ ...one, remedy }),
      );
    }
    return [];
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
    const report = (problem: string, when: Condition, isSure: boolean): Finding[] => {
      const message = `${key.name} ${problem}.`;
      const [found] = this.finding({ code: 'ALREADY_REGISTERED', path: [key.name], message }, key, site, {
        ...way,
        when,
      });
      if (!found) return [];
      const severity = isSure ? found.severity : 'note';
      return [
        { ...found, severity, message, remedy: 'Supply it once, before it is injected, or open an inner scope.' },
      ];
    };
    const clashes = (place.fixed.get(key) ?? []).slice(0, MAX_CLASHES).flatMap(({ site: first, when, how }) => {
      // Two tests that look unrelated may exclude each other.
      const isSure = !isPossible(and(when, not(way.when))) || !isPossible(and(way.when, not(when)));
      const problem = `${isSure ? 'has' : 'may have'} been ${how} in this scope already, at ${placeOf(locationOf(first))}`;
      return report(problem, and(when, way.when), isSure);
    });
    if (isInEachTurn(way)) clashes.push(...report('is supplied to one scope in each turn of a loop', way.when, false));
    append(place.fixed, key, { site, when: way.when, how: 'supplied' });
    // Code that has asked may act on the answer.
    const mayBeGuarded = place.asked.has(key) || this.reach.questioned.has(key);
    const clash = clashes.find(({ severity }) => severity === 'error') ?? (mayBeGuarded ? undefined : clashes[0]);
    if (clash) this.found.push(clash);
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
      if (way.isJudged) this.unsupplied.push({ demand, way, given: () => (hasPaused ? place.has(key) : given) });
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
    if (way.isJudged)
      this.found.push(...this.finding(noScope(pathOf(way.trail, key), undefined, provider), key, place, way));
  }

  private finding(
    fault: Parameters<typeof asAtRunTime>[0],
    key: ModelKey,
    site: ts.Node,
    { when, trail }: Way,
    doubt?: string,
  ): Finding[] {
    const subjects = [...subjectsOf(when)];
    if (!isPossible(and(this.reach.wiring.assumed, when)) || subjects.some(({ isAboutScope }) => isAboutScope))
      return [];
    // Any other condition may be the program's own way to ask whether it is in a request.
    const isSure = subjects.every(
      ({ variable, origin, expected, why }) =>
        !!variable || origin === 'request' || expected !== undefined || why === IN_A_LOOP,
    );
    const finding = asAtRunTime(fault, site, [key], doubt ?? (isSure ? undefined : 'That depends on a condition.'));
    return [{ ...finding, trace: traceOf(trail, key) }];
  }
}

/** Whether the code runs in every turn of a loop that lies inside its scope. */
function isInEachTurn({ when, place }: Way): boolean {
  const outside = subjectsOf(place.when);
  const inside = [...subjectsOf(when)].filter((subject) => !outside.has(subject));
  return inside.length > 0 && inside.every(({ why }) => why === IN_A_LOOP);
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
