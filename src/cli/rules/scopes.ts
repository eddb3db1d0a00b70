// Finds a scoped key that is injected where no scope is open, and a `fromScope` key that the open scope does not supply.
// It judges only code whose callers are all known. A callback may run in the scope of whoever calls it.
import type { ts } from 'ts-morph';
import { noScope } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import { and, type Condition, IN_A_LOOP, isPossible, subjectsOf } from '../conditions.js';
import { isPast, Stage, step } from '../meter.js';
import type { Demand, Effect, ModelKey, Provider, Registration, Unit } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import type { Reach } from './reach.js';
import { ENTRY, pathOf, traceOf, type Trail, within } from './traverse.js';

const MAX_DEPTH = 300;

/** One scope, or the code outside all. */
class Place {
  /** The keys that it may have been given so far. */
  readonly supplied = new Set<ModelKey>();
  /** The units that have been gone through in it, and whether they were judged. */
  readonly walked = new Map<Unit, boolean>();
  /** After an `await`, code that comes later in the source may have run first. */
  hasPaused = false;

  constructor(
    readonly isScope: boolean,
    private readonly outer?: Place,
  ) {}

  /** Itself, and the scopes whose values it sees. */
  get line(): Place[] {
    return [this, ...(this.outer?.line ?? [])];
  }

  has(key: ModelKey): boolean {
    return this.line.some(({ supplied }) => supplied.has(key));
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
  private readonly outside: Finding[] = [];
  private readonly unsupplied: { demand: Demand; way: Way; isFinal: boolean }[] = [];
  /** The calls of `registerInScope` that it has come to. Any other has callers that are not known. */
  private readonly met = new Set<ts.Node>();
  private failures = 0;

  constructor(private readonly reach: Reach) {}

  findings(): Finding[] {
    const start = { place: new Place(false), when: true, trail: ENTRY, depth: 0, isJudged: true };
    for (const root of this.reach.wiring.outsideScopes()) this.walk(root, start);
    const lacking = this.unsupplied.filter(({ demand, way, isFinal }) => isFinal || !way.place.has(demand.key));
    return [
      ...this.outside,
      ...lacking.flatMap(({ demand: { key, place }, way }) => {
        const isKnown = this.reach.registrationsOf(key, 'supply').every((supply) => this.met.has(supply.place));
        const doubt = isKnown ? undefined : 'Code that could not be followed may supply it.';
        return this.finding(notSupplied(pathOf(way.trail, key)), key, place, way, doubt);
      }),
    ];
  }

  private walk(unit: Unit, outer: Way): void {
    const before = outer.place.walked.get(unit);
    if (before === true || before === outer.isJudged) return;
    outer.place.walked.set(unit, outer.isJudged);
    if (unit.scope === 'any' || outer.depth > MAX_DEPTH || isPast(Stage.COMPARING)) {
      for (const effect of effectsIn([unit])) if (isSupply(effect)) this.supply(effect, outer.place.line);
      return;
    }
    const place = unit.scope ? new Place(true, unit.scope === 'new' ? outer.place : undefined) : outer.place;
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
      if (place.isScope) this.supply(effect, effect.hasOptions ? place.line : [place]);
      else this.failOutside(effect, {}, way);
    } else if (effect.type === 'call') {
      this.walk(effect.unit, {
        ...way,
        trail: within(way.trail, effect.service ?? effect.owner, !effect.service, effect.site),
      });
    } else if (effect.type === 'later' && place.isScope) {
      for (const inner of effectsIn([effect.unit()])) if (isSupply(inner)) this.supply(inner, place.line);
    } else if (effect.type === 'later' && effect.how === 'given' && !wiring.mayOpenScope && !doubts.length) {
      // In a program that opens no scope at all, no callback can be in one.
      this.walk(effect.unit(), way);
    }
  }

  private supply({ key, place }: Registration, scopes: Place[]): void {
    this.met.add(place);
    for (const { supplied, isScope } of scopes) if (isScope) supplied.add(key);
  }

  private inject(demand: Demand, way: Way): void {
    const { reach } = this;
    const { key } = demand;
    const { place } = way;
    // Code that has asked may act on the answer.
    if (demand.optional && place.isScope) place.supplied.add(key);
    if (place.has(key) || reach.mayBeRegisteredUnseen(key)) return;
    const all = reach.providersOf(key);
    const providers = all.filter((provider) => !reach.isSupplied(provider));
    const needsValue = providers.every(({ kind }) => kind === 'fromScope');
    // What nothing provides, or no scope ever supplies, has a finding of its own.
    if (needsValue && !(providers.length && providers.length < all.length)) return;
    if (!place.isScope && providers.every(isScoped)) {
      this.failOutside(demand, providers[0] as Provider, way);
    } else if (needsValue) {
      this.failures++;
      if (way.isJudged)
        this.unsupplied.push({ demand, way, isFinal: !place.line.some((one) => one.isScope && one.hasPaused) });
    } else {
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
      this.outside.push(...this.finding(noScope(pathOf(way.trail, key), undefined, provider), key, place, way));
  }

  private finding(
    fault: ReturnType<typeof noScope>,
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
