// `inject` cannot wait for an async factory or an `onStart`. Finds such services that nothing starts, or only too late.
import type { Demand, ModelKey, Provider } from '../wiring/model.js';
import type { Finding } from './finding.js';
import { injectionsOf } from './injections.js';
import type { Reach } from './reach.js';
import { Caveat, ENTRY, pathOf, traceOf, type Trail, within } from './traverse.js';

export function whatWaits({ kind }: Provider): string {
  return kind === 'useAsyncFactory' ? 'an async factory' : 'an onStart';
}

/** The providers that `injectAsync` or a listener may start, at any time. */
export function startedOnDemand(reach: Reach): Set<Provider> {
  return startedWith(providersAskedFor('itself', reach), reach);
}

function providersAskedFor(how: Demand['starts'], reach: Reach): Provider[] {
  return [...reach.demands.keys()].flatMap(({ key, starts }) => (starts === how ? reach.providersOf(key) : []));
}

/** These and all that start with them. An async factory does so only if it is in their `deps`. */
function startedWith(first: Provider[], reach: Reach): Set<Provider> {
  const found = new Set(first);
  for (const provider of found) {
    const injected = reach.built.has(provider) ? injectionsOf(reach.constructionOf(provider)) : [];
    for (const { key } of provider.declared) for (const need of reach.providersOf(key)) found.add(need);
    for (const { key } of injected)
      for (const need of reach.providersOf(key)) if (need.kind !== 'useAsyncFactory') found.add(need);
  }
  return found;
}

/** A start leaves out what is scoped, transient or `eager: false`, and a default that nothing declares. */
export function neverStarted(reach: Reach): Finding[] {
  const built = [...reach.built.keys()];
  if (!built.some(({ mustWait }) => mustWait) || reach.hidesInjections) return [];
  const declared = new Set([...built, ...reach.verified.keys()].flatMap((provider) => provider.declared));
  const declaredKeys = new Set([...declared].map(({ key }) => key));
  // Whether a start comes, and in time, is a question of order.
  const isOfStart = (provider: Provider): boolean =>
    provider.starts && (!reach.starts || !provider.key.defaults?.includes(provider) || declaredKeys.has(provider.key));
  const required = providersAskedFor('at a start', reach).filter(({ lifetime }) => lifetime === 'singleton');
  const started = startedWith([...providersAskedFor('itself', reach), ...required, ...built.filter(isOfStart)], reach);
  const ofBuilt = new Set(built.flatMap((provider) => provider.declared));

  const fails = (provider: Provider, demand: Demand): boolean => {
    const { kind, lifetime, mustWait } = provider;
    if (kind !== 'useAsyncFactory')
      // A `configure` hook starts the singletons that it injects.
      return mustWait && !started.has(provider) && !(lifetime === 'singleton' && reach.starts);
    return mustWait && (!started.has(provider) || (lifetime === 'transient' && !declared.has(demand)));
  };
  return [...reach.demands].flatMap(([demand, trail]): Finding[] => {
    const { key, place: site, lazy, starts } = demand;
    const isOnlyVerified = declared.has(demand) && !ofBuilt.has(demand);
    if (lazy || starts || isOnlyVerified || trail.caveats & Caveat.TOLERATED || reach.mayBeRegisteredUnseen(key))
      return [];
    const provider = reach.providersOf(key).find((one) => fails(one, demand));
    if (!provider) return [];
    const isSure = reach.isSure(provider) && !(trail.caveats & Caveat.DOUBTFUL);
    return [
      {
        severity: isSure ? 'error' : 'note',
        code: 'NOT_STARTED',
        message: `${key.name} ${isSure ? 'has' : 'may have'} ${whatWaits(provider)}, and nothing starts it for this inject.`,
        remedy: `Use injectAsync${provider.lifetime === 'singleton' ? ", or list it in a module's requires" : ''}.`,
        site,
        path: pathOf(trail, key),
        trace: traceOf(trail, key),
        keys: [key],
      },
    ];
  });
}

/** A start runs async factories one after another, in the order of registration. So one cannot `inject` a later one. */
export function startedTooLate(reach: Reach): Finding[] {
  if (!reach.starts || reach.hidesRegistrations || reach.hidesInjections) return [];
  // `injectAsync` and `deps` each run a factory before its turn.
  const onDemand = new Set([...startedOnDemand(reach)].map(({ key }) => key));
  const providers = [...reach.built.keys(), ...reach.verified.keys()];
  const declared = new Set(providers.flatMap((provider) => provider.declared.map(({ key }) => key)));
  const factories = [...reach.registrations.values()]
    .flatMap((all) => (all.length === 1 ? all : []))
    .filter(
      ({ how, providers: [only, other] }) =>
        how === 'register' && !other && only?.kind === 'useAsyncFactory' && only.starts,
    )
    .sort((a, b) => a.order - b.order);

  // With an `await` between two registrations, the source does not tell their order.
  const waiting = new Map(
    factories.filter(({ key }) => !declared.has(key) && !onDemand.has(key)).map(({ key, turn }) => [key, turn]),
  );
  const seen = new Set(factories.flatMap((registration) => registration.providers));
  return factories.flatMap((registration) => {
    const factory = registration.providers[0] as Provider;
    waiting.delete(factory.key);
    const findings: Finding[] = [];
    const pending: [Provider, Trail][] = [[factory, within(ENTRY, factory.key, false)]];
    for (const [provider, trail] of pending) {
      for (const { key, place, when, optional } of injectionsOf(reach.constructionOf(provider))) {
        const [next] = reach.providersOf(key);
        if (when !== true || optional || !next || !reach.isSure(next)) continue;
        if (waiting.get(key) === registration.turn)
          findings.push({ ...notYet(key, factory.key), site: place, path: pathOf(trail, key) });
        else if (!seen.has(next) && reach.built.has(next)) pending.push([next, within(trail, key, false)]);
        seen.add(next);
      }
    }
    return findings;
  });
}

function notYet(key: ModelKey, user: ModelKey): Omit<Finding, 'site' | 'path'> {
  return {
    severity: 'error',
    code: 'NOT_STARTED',
    message: `${key.name} has an async factory, which has not run when that of ${user.name} does.`,
    remedy: `List it in the deps of ${user.name}, or use injectAsync.`,
    keys: [key],
  };
}
