// Decides how certain a fault in the use of a scope is, and words it.
import type { ts } from 'ts-morph';
import { noScope } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import {
  and,
  anyOf,
  areNested,
  type Condition,
  IN_A_LOOP,
  not,
  or,
  subjectsOf,
  worldsWhere,
} from '../model/conditions.js';
import { capped } from '../meter.js';
import { locationOf, placeOf } from '../project/location.js';
import type { ModelKey, Provider } from '../model/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import type { Way } from '../model/scope-state.js';
import { isCertain, type Reach } from '../model/reach.js';
import { pathOf, traceOf } from '../model/traverse.js';
import { whatWaits } from './not-started.js';
import { canOccur, isBeyondType, onBranch } from '../model/worlds.js';

/** How many earlier uses of a key a `registerInScope` is compared with. */
const MAX_CLASHES = 30;

/** An `inject` or a `registerInScope`, and the way to it. */
export interface Use {
  readonly key: ModelKey;
  readonly site: ts.Node;
  readonly way: Way;
}

export function outsideAll(use: Use, provider: Partial<Provider>, reach: Reach): Finding[] {
  const name = use.way.place.isScope ? (provider.scopeName ?? undefined) : undefined;
  return judge(noScope(pathOf(use.way.trail, use.key), name, provider), use, use.way.when, reach);
}

/** `knowsAll`: each `registerInScope` of the key has callers that are known. */
export function neverSupplied(use: Use, knowsAll: boolean, reach: Reach): Finding[] {
  const doubt = knowsAll ? doubtOfRequest(use.way) : 'Code that could not be followed may supply it.';
  return judge(notSupplied(pathOf(use.way.trail, use.key)), use, use.way.when, reach, doubt);
}

export function notStartedHere(use: Use, provider: Provider, reach: Reach): Finding[] {
  const { key, way } = use;
  const message = `${key.name} has ${whatWaits(provider)}, and has not been started in this scope.\nUse injectAsync.`;
  return judge(
    { code: 'NOT_STARTED', message, path: pathOf(way.trail, key) },
    use,
    way.when,
    reach,
    doubtOfRequest(way),
  );
}

/** A handler may ask the request whether a middleware has run for it. */
function doubtOfRequest({ place, when }: Way): string | undefined {
  const mayAsk = place.isBehindMiddleware && [...subjectsOf(when)].some(({ origin }) => origin === 'request');
  return mayAsk ? 'That depends on the request.' : undefined;
}

/** `given` is when the scope has a value. */
export function partlySupplied(use: Use, given: Condition, reach: Reach): Finding[] {
  const { key, site, way } = use;
  const { aborts, assumed } = reach.wiring;
  const when = and(way.when, not(given));
  if (isCertain(or(not(when), anyOf([...aborts])))) return [];
  for (const world of worldsWhere(and(assumed, when))) {
    if (world && isBeyondType(world, reach)) continue;
    const supply = placeOf(locationOf(reach.registrationsOf(key, 'supply')[0]?.place ?? site));
    const message =
      `${onBranch(`No provider for ${key.name} in this scope.`, world)}\n` +
      `It is supplied only under a condition, at ${supply}. Supply it in each case, or use injectOptional.`;
    // The program may turn the other requests away in a manner that is not followed.
    const isSure = !!world && [...subjectsOf(given)].every(({ variable }) => variable);
    const fault = { code: 'MISSING_PROVIDER', message, path: pathOf(way.trail, key) } as const;
    return judge(fault, use, when, reach, isSure ? undefined : 'That case may not occur.');
  }
  return [];
}

/** A `registerInScope` of a key that its scope has supplied or injected before. */
export function suppliedTooLate(use: Use, reach: Reach): Finding[] {
  const { key, way } = use;
  const report = (problem: string, when: Condition, doubt: string | undefined): Finding[] => {
    const message = `${key.name} ${problem}.\nSupply it once, before it is injected, or open an inner scope.`;
    return judge({ code: 'ALREADY_REGISTERED', message, path: [key.name] }, use, when, reach, doubt);
  };
  const clashes = capped(way.place.fixed.get(key) ?? [], MAX_CLASHES, 'uses of one key in a scope').flatMap(
    ({ site, when, how }) => {
      const doubt = areNested(when, way.when)
        ? doubtOfRequest(way)
        : 'That fails, unless the two conditions exclude each other.';
      return report(
        `is also ${how} earlier in this scope, at ${placeOf(locationOf(site))}`,
        and(when, way.when),
        doubt,
      );
    },
  );
  if (isInEachTurn(way))
    clashes.push(...report('is supplied to one scope in each turn of a loop', way.when, 'A second turn would fail.'));
  // Code that has asked may act on the answer.
  const mayBeGuarded = way.place.asked.has(key) || reach.questioned.has(key);
  const errors = clashes.filter(({ severity }) => severity === 'error');
  return (errors.length || mayBeGuarded ? errors : clashes).slice(0, 1);
}

/** Whether the code runs in every turn of a loop that lies inside its scope. */
function isInEachTurn({ when, place }: Way): boolean {
  const outside = subjectsOf(place.when);
  const inside = [...subjectsOf(when)].filter((subject) => !outside.has(subject));
  return inside.length > 0 && inside.every(({ why }) => why === IN_A_LOOP);
}

function judge(
  fault: Parameters<typeof asAtRunTime>[0],
  { key, site, way }: Use,
  when: Condition,
  reach: Reach,
  doubt?: string,
): Finding[] {
  const subjects = [...subjectsOf(when)];
  if (!canOccur(when, reach) || subjects.some(({ isAboutScope }) => isAboutScope)) return [];
  if (way.isShared && subjects.some(({ variable, expected }) => !variable && expected === undefined)) return [];
  // Any other condition may be the program's own way to ask whether it is in a request.
  const isSure = subjects.every(
    ({ variable, origin, expected, why }) =>
      !!variable || origin === 'request' || expected !== undefined || why === IN_A_LOOP,
  );
  const finding = asAtRunTime(fault, site, [key], doubt ?? (isSure ? undefined : 'That depends on a condition.'));
  return [{ ...finding, trace: traceOf(way.trail, key) }];
}
