// Finds a key that is asked of a tsyringe container which does not see its provider.
import { missingProvider } from '../../container/messages.js';
import { anyOf, isPossible, not } from '../model/conditions.js';
import { ASKER, type Container, PORTWIRE, withParents } from '../model/containers.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import type { Provider } from '../model/model.js';
import type { Reach } from '../model/reach.js';
import { Caveat, pathOf, type Server, traceOf, type Trail } from '../model/traverse.js';
import { branchWhere } from '../model/worlds.js';
import { locationOf, placeOf } from '../project/location.js';
import { asAtRunTime, type Finding } from './finding.js';

interface Way {
  readonly need: Pick<Injection, 'key' | 'place' | 'optional' | 'implicit'>;
  readonly from: Container;
  readonly trail: Trail;
  /** The singletons on the way. */
  readonly kept: readonly Provider[];
  /** The container has the key under some settings. */
  readonly isPartial?: boolean;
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
  // The list grows with the parameters of each service, which are asked of the same container.
  for (const way of ways) {
    const { need, from, trail } = way;
    const servers = reach.servingFor({ ...need, from });
    // If no other container has the key, missing-provider.ts knows the branches that lack it.
    const isPartial =
      servers.length > 0 && servers.length < reach.serving(need.key).length && !need.implicit && hasGap(servers, reach);
    if ((isPartial || !servers.length) && !need.optional && !need.key.multi && !reach.questioned.has(need.key))
      unserved.push({ ...way, isPartial });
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

  return unserved.flatMap(({ need: { key, place }, from, trail, kept, isPartial }) => {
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
    else if (isPartial) doubt = 'That depends on a condition.';
    else if (withParents(from).includes(ASKER)) doubt = 'That depends on which container the factory is given.';
    else if (reach.mayBeRegisteredUnseen(key)) doubt = 'Code that could not be followed may register it.';
    else if (kept.some((one) => Number(askers.get(one)?.size) > 1))
      doubt = 'That depends on which container builds a singleton first.';
    const finding = asAtRunTime(missingProvider(pathOf(trail, key), false, remedy), place, [key], doubt);
    return [{ ...finding, trace: traceOf(trail, key) }];
  });
}

/** Whether some settings leave all of these out. */
function hasGap(servers: readonly Server[], reach: Reach): boolean {
  const world = branchWhere(not(anyOf(servers.map(({ when }) => when))), reach);
  return !!world && [...world.keys()].some(({ variable }) => variable);
}
