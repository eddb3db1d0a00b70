// Finds an `inject` that runs after its own code has waited for `stop()`.
import type { ts } from 'ts-morph';
import { and, type Condition, isPossible, not, or } from '../model/conditions.js';
import { step } from '../meter.js';
import { locationOf, placeOf } from '../project/location.js';
import type { Effect, Unit } from '../model/model.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import type { Reach } from '../model/reach.js';
import { branchWhere, canOccur, onBranch } from '../model/worlds.js';

interface Stop {
  readonly when: Condition;
  readonly site: ts.Node;
  /** It was made by an earlier request. */
  readonly isEarlier?: boolean;
}

/** What a unit leaves behind: a stopped application, and the condition under which it does not return at all. */
interface Outcome {
  readonly stop: Stop | undefined;
  readonly ends: Condition;
}

const NOTHING: Outcome = { stop: undefined, ends: false };
const MAX_DEPTH = 300;

export function injectedAfterStop(reach: Reach): Finding[] {
  if (!reach.stops || reach.hidesRegistrations) return [];
  const findings: Finding[] = [];
  const outcomes = new Map<Unit, Outcome>();

  function outcomeOf(unit: Unit, depth = 0): Outcome {
    if (!outcomes.has(unit) && depth <= MAX_DEPTH) outcomes.set(unit, NOTHING).set(unit, walk(unit, depth + 1));
    return outcomes.get(unit) ?? NOTHING;
  }

  function walk({ effects, previous }: Unit, depth: number): Outcome {
    step(effects.length);
    // A stop that has begun is over at the next `await`.
    let begun = previous && outcomeOf(previous, depth).stop;
    let over: Stop | undefined;
    let ends: Condition = false;
    for (const effect of effects) {
      if (mayRestart(effect)) begun = over = undefined;
      if (over) findings.push(...refusedIn(effect, over, reach));
      if (effect.type === 'pause') over = begun;
      else if (effect.type === 'stop') begun = either(begun, effect);

      const inner = effect.type === 'call' ? outcomeOf(effect.unit, depth) : NOTHING;
      if (effect.type === 'call' && effect.awaited && inner.stop)
        begun = either(begun, { ...inner.stop, when: and(effect.when, inner.stop.when) });
      const leaves = and(effect.when, effect.type === 'end' || inner.ends);
      [begun, over, ends] = [unless(leaves, begun), unless(leaves, over), or(ends, leaves)];
    }
    return { stop: begun, ends };
  }

  const [top, ...others] = reach.wiring.roots;
  const handlers = reach.wiring.outsideScopes().filter(({ runs }) => runs?.caller === 'handler');
  const leftByTop = top && outcomeOf(top).stop;
  const isLeftStopped = leftByTop?.when === true && !others.some(({ wires }) => wires);
  for (const root of others) {
    const own = outcomeOf(root).stop;
    const stop = isLeftStopped ? leftByTop : own && { ...own, isEarlier: true };
    if (handlers.includes(root) && !root.wires && stop?.when === true)
      findings.push(...root.effects.flatMap((effect) => refusedIn(effect, stop, reach)));
  }
  for (const { unit } of reach.callbacks.keys()) outcomeOf(unit());
  return findings;
}

function either(first: Stop | undefined, second: Stop): Stop {
  return { when: or(first?.when ?? false, second.when), site: (first ?? second).site };
}

function unless(condition: Condition, stop: Stop | undefined): Stop | undefined {
  return stop && { ...stop, when: and(stop.when, not(condition)) };
}

/** A start and a reset count as wiring. */
function mayRestart(effect: Effect): boolean {
  if (effect.type === 'later') return effect.how === 'given' && effect.unit().wires;
  return effect.type === 'reset' || (effect.type === 'call' && effect.unit.wires);
}

function refusedIn(effect: Effect, stop: Stop, reach: Reach): Finding[] {
  if (effect.isTolerated) return [];
  let injections: Pick<Injection, 'key' | 'place' | 'when' | 'optional'>[] = [];
  if (effect.type === 'call') injections = injectionsOf([effect.unit]);
  else if (effect.type === 'demand' && !effect.lazy) injections = [{ ...effect, when: true }];
  return injections.flatMap(({ key, place: site, when: inner, optional }): Finding[] => {
    const when = and(effect.when, inner);
    const both = and(stop.when, when);
    if (optional || !isPossible(and(reach.wiring.assumed, both))) return [];
    // The stop is only on a way out, as in a `finally` that cleans up after a failure.
    if (!canOccur(both, reach) && canOccur(when, reach)) return [];
    const world = branchWhere(both, reach);
    const isSure = !!world || !isPossible(and(stop.when, not(when)));
    const place = placeOf(locationOf(stop.site));
    const moment = stop.isEarlier
      ? `by the next request, after the stop() at ${place}`
      : `after the stop() at ${place}`;
    return [
      {
        ...graded('STOPPED', isSure),
        message: onBranch(`${key.name} ${isSure ? 'is' : 'may be'} injected ${moment}.`, world, ', if '),
        remedy: stop.isEarlier
          ? 'Leave the application running between requests. Close what belongs to one request with a scope.'
          : 'Inject it before the stop, or use it in a stop hook.',
        site,
        path: [key.name],
        keys: [key],
      },
    ];
  });
}
