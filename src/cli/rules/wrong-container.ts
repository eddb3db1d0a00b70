// Finds a key that is asked of a tsyringe container which does not see its provider.
import { missingProvider } from '../../container/messages.js';
import { isPossible } from '../model/conditions.js';
import { ASKER, type Container, PORTWIRE } from '../model/containers.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import type { Provider } from '../model/model.js';
import type { Reach } from '../model/reach.js';
import { Caveat, pathOf, traceOf, type Trail } from '../model/traverse.js';
import { locationOf, placeOf } from '../project/location.js';
import { asAtRunTime, type Finding } from './finding.js';

interface Way {
  readonly need: Pick<Injection, 'key' | 'place' | 'optional' | 'implicit'>;
  readonly from: Container;
  readonly trail: Trail;
  /** The singletons on the way. */
  readonly kept: readonly Provider[];
}

export function askedOfWrongContainer(reach: Reach): Finding[] {
  const hasContainers =
    [...reach.demands.keys()].some(({ from }) => from) ||
    [...reach.registrations.values()].flat().some(({ container }) => container);
  if (!hasContainers) return [];
  const askers = new Map<Provider, Set<Container>>();
  const unserved: Way[] = [];
  const ways = [...reach.demands].flatMap(([need, trail]): Way[] =>
    need.from === ASKER || trail.caveats & Caveat.DELIBERATE
      ? []
      : [{ need, from: need.from ?? PORTWIRE, trail, kept: [] }],
  );
  for (const way of ways) {
    const { need, from, trail } = way;
    const servers = reach.servingFor({ ...need, from });
    if (!servers.length && !need.optional && !need.key.multi && !reach.questioned.has(need.key)) unserved.push(way);
    for (const { provider } of servers) {
      const known = askers.get(provider) ?? new Set();
      if (known.has(from)) continue;
      askers.set(provider, known.add(from));
      const next = { key: need.key, place: need.place, before: trail, caveats: trail.caveats };
      const kept = provider.tsyringeLifetime === 'singleton' ? [...way.kept, provider] : way.kept;
      for (const inner of injectionsOf(reach.constructionOf(provider), true))
        if (inner.from === ASKER && (!inner.during || isPossible(inner.when)))
          ways.push({ need: inner, from, trail: next, kept });
    }
  }

  return unserved.flatMap(({ need: { key, place }, trail, kept }) => {
    // A key that has no provider anywhere has a finding already.
    const [elsewhere] = reach.providersOf(key);
    if (!elsewhere) return [];
    const at = placeOf(locationOf(elsewhere.site));
    const remedy =
      elsewhere.container && elsewhere.container !== PORTWIRE
        ? `It is registered only in another container, at ${at}. Ask that one, or register it in this one too.`
        : "tsyringe's global container does not see what portwire has. Resolve from getTsyringeContainer(), or call inject.";
    let doubt: string | undefined;
    if (trail.caveats & Caveat.TOLERATED) doubt = 'A catch takes the error, and may or may not do without it.';
    else if (reach.mayBeRegisteredUnseen(key)) doubt = 'Code that could not be followed may register it.';
    else if (kept.some((one) => Number(askers.get(one)?.size) > 1))
      doubt = 'That depends on which container builds a singleton first.';
    const finding = asAtRunTime(missingProvider(pathOf(trail, key), false, remedy), place, [key], doubt);
    return [{ ...finding, trace: traceOf(trail, key) }];
  });
}
