// Finds a scoped key that is injected where no scope is open, and a `fromScope` key that the open scope does not supply.
// It judges only code whose callers are all known. A callback may run in the scope of whoever calls it.
import type { ts } from 'ts-morph';
import { noScope } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import { and, type Condition, IN_A_LOOP, isPossible, subjectsOf } from '../conditions.js';
import { isPast, Stage, step } from '../meter.js';
import type { Demand, Effect, ModelKey, Provider, Unit } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import type { Reach } from './reach.js';
import { ENTRY, pathOf, traceOf, type Trail, within } from './traverse.js';

/** An outermost scope together with those inside it, which may supply it by its name. Or else the code outside all. */
interface Place {
  /** The keys that may have been supplied so far. Outside all scopes there is no such set. */
  readonly supplied: Set<ModelKey> | undefined;
  /** The units that have been gone through, and whether they were judged. */
  readonly walked: Map<Unit, boolean>;
}

interface Way {
  readonly place: Place;
  readonly when: Condition;
  readonly trail: Trail;
  /** Otherwise it is gone through only for what it supplies. */
  readonly isJudged: boolean;
  /** Its caller waits for what comes after an `await`. */
  readonly isWaited: boolean;
}

const MAX_DEPTH = 300;

export function outOfScope(reach: Reach): Finding[] {
  const isScoped = ({ lifetime }: Provider): boolean => lifetime === 'scoped';
  if (![...reach.built.keys()].some(isScoped) || reach.hidesRegistrations) return [];
  const findings: Finding[] = [];
  // In a program that opens no scope at all, no callback can be in one.
  const isNeverOpened = !reach.wiring.mayOpenScope && !reach.doubts.length;

  function report(fault: ReturnType<typeof noScope>, key: ModelKey, site: ts.Node, { when, trail }: Way): void {
    const subjects = [...subjectsOf(when)];
    if (!isPossible(and(reach.wiring.assumed, when)) || subjects.some(({ isAboutScope }) => isAboutScope)) return;
    // Any other condition may be the program's own way to ask whether it is in a request.
    const isSure = subjects.every(
      ({ variable, origin, expected, why }) =>
        !!variable || origin === 'request' || expected !== undefined || why === IN_A_LOOP,
    );
    const doubt = isSure ? undefined : 'That depends on a condition.';
    findings.push({ ...asAtRunTime(fault, site, [key], doubt), trace: traceOf(trail, key) });
  }

  function inject({ key, optional, place: site }: Demand, way: Way, depth: number): void {
    const { supplied } = way.place;
    // Code that has asked may act on the answer.
    if (optional) supplied?.add(key);
    if (supplied?.has(key) || reach.mayBeRegisteredUnseen(key)) return;
    const supplies = reach.registrationsOf(key, 'supply').flatMap(({ providers }) => providers);
    const providers = reach.providersOf(key).filter((provider) => !supplies.includes(provider));
    const needsValue = providers.every(({ kind }) => kind === 'fromScope');
    // What nothing provides, or no scope ever supplies, has a finding of its own.
    if (needsValue && !(providers.length && supplies.length)) return;
    const path = (): string[] => pathOf(way.trail, key);
    if (!supplied && providers.every(isScoped)) {
      if (way.isJudged) report(noScope(path(), undefined, providers[0] as Provider), key, site, way);
    } else if (needsValue) {
      if (way.isJudged) report(notSupplied(path()), key, site, way);
    } else {
      // A singleton that injects a scoped key is a captive.
      for (const provider of providers.filter(({ lifetime }) => lifetime !== 'singleton')) {
        const isJudged = way.isJudged && (providers.length === 1 ? reach.isSure(provider) : !!key.multi);
        const next = { ...way, isJudged, trail: within(way.trail, key, false, site), isWaited: true };
        for (const unit of reach.built.has(provider) ? reach.constructionOf(provider) : []) walk(unit, next, depth + 1);
      }
    }
  }

  function visit(effect: Effect, way: Way, depth: number): void {
    const { supplied } = way.place;
    if (effect.type === 'demand') {
      inject(effect, effect.lazy ? { ...way, isJudged: false } : way, depth);
    } else if (effect.type === 'registration' && effect.how === 'supply') {
      const { key, place: site } = effect;
      if (supplied) supplied.add(key);
      else if (way.isJudged) report(noScope(pathOf(way.trail, key), undefined, {}), key, site, way);
    } else if (effect.type === 'call') {
      const trail = within(way.trail, effect.service ?? effect.owner, !effect.service, effect.site);
      walk(effect.unit, { ...way, trail, isWaited: way.isWaited && effect.awaited }, depth + 1);
    } else if (effect.type === 'later' && (supplied ?? (isNeverOpened && effect.how === 'given'))) {
      walk(effect.unit(), { ...way, isJudged: way.isJudged && !supplied }, depth + 1);
    }
  }

  function walk(unit: Unit, outer: Way, depth: number): void {
    const isOutermost = unit.scope === 'new' && !outer.place.supplied;
    if (outer.place.walked.get(unit) === true || outer.place.walked.get(unit) === outer.isJudged) return;
    outer.place.walked.set(unit, outer.isJudged);
    const place: Place = isOutermost ? { supplied: new Set(), walked: new Map() } : outer.place;
    const isKnown = unit.scope !== 'any' && depth < MAX_DEPTH && !isPast(Stage.COMPARING);
    if (!isKnown) for (const key of reach.registrations.keys()) place.supplied?.add(key);
    for (const effect of isKnown ? unit.effects : []) {
      step();
      // The caller goes on meanwhile, and may supply the key.
      const isLate = effect.suspended && !outer.isWaited && !isOutermost && !!place.supplied;
      const isJudged = outer.isJudged && !effect.isTolerated && !isLate;
      const isWaited = outer.isWaited || isOutermost;
      visit(effect, { place, when: and(outer.when, effect.when), trail: outer.trail, isJudged, isWaited }, depth);
    }
  }

  const outside: Place = { supplied: undefined, walked: new Map() };
  // The platform calls a handler in no scope. Any other export has a caller that is not known.
  for (const root of reach.wiring.roots.filter(({ runs }) => runs?.caller !== 'export'))
    walk(root, { place: outside, when: true, trail: ENTRY, isJudged: true, isWaited: true }, 0);
  return findings;
}
