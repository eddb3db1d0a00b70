// Finds a scoped key that is injected where no scope is open or before it has started, and a key that the open scope
// supplies never or twice. A callback may run in the scope of whoever calls it, unless it is that of a timer or a route.
import type { Router } from '../model/model.js';
import type { Finding } from './finding.js';
import { Place } from '../model/scope-state.js';
import type { Reach } from '../model/reach.js';
import { chainsOf, handlersOf, type Link } from '../model/requests.js';
import { isSupply, opensScope, scopeEffectsOf } from '../model/scope-effects.js';
import { isScoped, ScopeWalk } from './scope-walk.js';
import { ENTRY, within } from '../model/traverse.js';

export function outOfScope(reach: Reach): Finding[] {
  if (![...reach.built.keys()].some(isScoped) || reach.hidesRegistrations) return [];
  // What a decorator does around a service's methods is not followed.
  const ofDecorators = reach.decorators().flatMap(scopeEffectsOf);
  if (ofDecorators.some((effect) => isSupply(effect) || opensScope(effect))) return [];

  const walk = new ScopeWalk(reach);
  const outside = new Place('none');
  for (const root of reach.wiring.outsideScopes()) walk.through(root, outside);
  for (const { lifetime, onStart, key } of reach.built.keys()) {
    // A singleton sees no scope, whoever starts it.
    if (onStart && lifetime === 'singleton' && reach.providersOf(key).length === 1)
      walk.through(onStart(), outside, { trail: within(ENTRY, key, false) });
  }
  if (reach.wiring.mayOpenScope) walkCallbacks(walk, reach);
  return walk.findings();
}

function walkCallbacks(walk: ScopeWalk, reach: Reach): void {
  const apps = reach.wiring.applications();
  const linked = new Set(apps.flatMap(handlersOf));
  for (const { unit } of linked) walk.supplyAll(unit(), []);
  let hasStrayScope = false;
  for (const [callback, trail] of reach.callbacks) {
    if (linked.has(callback)) continue;
    const place = new Place('unknown');
    // What a timer supplies has counted for the scope that it was set in.
    if (!callback.isScheduled) walk.strays.push(place);
    const handovers = walk.through(callback.unit(), place, { trail });
    hasStrayScope ||= handovers.some((one) => one.place !== place);
  }
  for (const app of apps) {
    const chains = chainsOf(app);
    // A request begins in no scope, unless some callback that is no middleware of a route may open one around it.
    for (const chain of chains) {
      let place = new Place(hasStrayScope ? 'unknown' : 'none');
      for (const link of chain) place = pass(link, place, { app, walk, reach });
    }
  }
}

/** Goes through one handler of a request, and gives the place of the next. */
function pass(
  { handler, isCertain, isShared }: Link,
  place: Place,
  { app, walk, reach }: { app: Router; walk: ScopeWalk; reach: Reach },
): Place {
  if (!handler) return new Place('unknown');
  const trail = reach.callbacks.get(handler) ?? ENTRY;
  const handovers = walk.through(handler.unit(), place, { trail, isJudged: isCertain, isShared });
  const effects = scopeEffectsOf(handler.unit());
  const last = handovers.at(-1);
  const isPlain =
    handovers.every((one) => one.place === last?.place) &&
    effects.every((effect) => effect.type !== 'next' || handovers.some((one) => one.effect === effect));
  if (last && isPlain && (isCertain || last.place === place)) return last.next;
  // A hook of Fastify passes each request on by itself.
  return effects.some(opensScope) ? new Place('unknown') : place.handedOn(app.framework === 'fastify');
}
