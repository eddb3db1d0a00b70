// `inject` cannot wait for an async factory or an `onStart`. Finds such services that nothing starts, or only too late.
import { cached } from '../project/cache.js';
import type { Demand, ModelKey, Provider, Start } from '../model/model.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import { injectionsOf } from '../model/injections.js';
import type { Reach } from '../model/reach.js';
import { Caveat, ENTRY, pathOf, traceOf, type Trail, within } from '../model/traverse.js';

export function whatWaits({ kind }: Provider): string {
  return kind === 'useAsyncFactory' ? 'an async factory' : 'an onStart';
}

/** Tells which providers a start, an `injectAsync` or a listener may start. */
export function startedBy(effect: Start | Demand, reach: Reach): ReadonlySet<Provider> {
  return startedIn(reach)(effect.type === 'demand' ? effect.key : undefined);
}

/** By the key that is asked for, or with none for a start. */
const startedIn = cached(
  (reach: Reach) =>
    cached((key: ModelKey | undefined) =>
      key ? startedWith(reach.providersOf(key), [], reach) : startedByAnyStart(reach),
    ),
  new WeakMap(),
);

function providersAskedFor(how: Demand['starts'], reach: Reach): Provider[] {
  return [...reach.demands.keys()].flatMap(({ key, starts }) => (starts === how ? reach.providersOf(key) : []));
}

/**
 * What starts with the providers that are waited for, and with the keys that are injected on behalf of such a one.
 * A plain `inject` starts no async factory, and starts nothing at all from within one.
 */
function startedWith(awaited: Provider[], injected: ModelKey[], reach: Reach): Set<Provider> {
  const found = withDeps(awaited, reach);
  const keysOf = (provider: Provider): ModelKey[] =>
    provider.kind === 'useAsyncFactory' || !reach.built.has(provider)
      ? []
      : injectionsOf(reach.constructionOf(provider)).map(({ key }) => key);
  const keys = new Set([...injected, ...[...found].flatMap(keysOf)]);
  for (const key of keys) {
    for (const provider of reach.providersOf(key).filter(({ kind }) => kind !== 'useAsyncFactory')) {
      found.add(provider);
      for (const next of keysOf(provider)) keys.add(next);
    }
  }
  return found;
}

function withDeps(first: Provider[], reach: Reach): Set<Provider> {
  const found = new Set(first);
  for (const { declared } of found)
    for (const { key } of declared) for (const need of reach.providersOf(key)) found.add(need);
  return found;
}

/** Whether a start comes in time is a question of order. */
function startedByAnyStart(reach: Reach): Set<Provider> {
  const required = providersAskedFor('at a start', reach);
  const registered = [...reach.registrations.values()].flat().flatMap(({ providers }) => providers);
  const roots = [
    ...[...withDeps([...registered, ...required], reach)].filter(({ starts }) => starts),
    ...required.filter(({ lifetime }) => lifetime !== 'scoped'),
  ];
  const configured = injectionsOf(reach.wiring.configurations, true).map(({ key }) => key);
  return startedWith(roots, configured, reach);
}

/** A start leaves out what is scoped, transient or `eager: false`, and a default that nothing declares. */
export function neverStarted(reach: Reach): Finding[] {
  const built = [...reach.built.keys()];
  if (!built.some(({ mustWait }) => mustWait) || reach.hidesInjections) return [];
  const started = new Set([
    ...startedWith(providersAskedFor('itself', reach), [], reach),
    ...(reach.starts.size ? startedIn(reach)(undefined) : []),
  ]);
  const hasCaller = reach.wiring.roots.some(({ runs }) => runs?.caller === 'export');
  const ofBuilt = new Set(built.flatMap(({ declared }) => declared));
  const ofVerified = new Set([...reach.verified.keys()].flatMap(({ declared }) => declared));
  const fails = (provider: Provider, demand: Demand): boolean => {
    const isAlwaysNew = provider.lifetime === 'transient' && provider.kind === 'useAsyncFactory';
    return provider.mustWait && (!started.has(provider) || (isAlwaysNew && !ofBuilt.has(demand)));
  };
  return [...reach.demands].flatMap(([demand, trail]): Finding[] => {
    const { key, place: site, lazy, starts } = demand;
    const isOnlyVerified = ofVerified.has(demand) && !ofBuilt.has(demand);
    if (lazy || starts || isOnlyVerified || trail.caveats & Caveat.TOLERATED || reach.mayBeRegisteredUnseen(key))
      return [];
    const provider = reach.providersOf(key).find((one) => fails(one, demand));
    if (!provider) return [];
    const isSure = reach.isSure(provider) && !(trail.caveats & Caveat.DOUBTFUL);
    const lacksStart = provider.starts && !reach.starts.size;
    // Whoever imports the entry may do the start.
    const isLeftToCaller = lacksStart && (hasCaller || !!(trail.caveats & Caveat.UNCALLED));
    const other = provider.lifetime === 'singleton' ? ", or list it in a module's requires" : '';
    return [
      {
        ...graded('NOT_STARTED', isSure && !isLeftToCaller),
        message: `${key.name} ${isSure ? 'has' : 'may have'} ${whatWaits(provider)}, and nothing starts it for this inject.`,
        remedy: lacksStart ? 'Await start() first, or use injectAsync.' : `Use injectAsync${other}.`,
        site,
        path: pathOf(trail, key),
        trace: traceOf(trail, key),
        keys: [key],
      },
    ];
  });
}

/** A start runs async factories one after another, in the order of registration. So one cannot `inject` a later one, nor a service with an `onStart`. */
export function startedTooLate(reach: Reach): Finding[] {
  if (!reach.starts.size || reach.hidesRegistrations || reach.hidesInjections) return [];
  const startable = [...reach.registrations.values()]
    .flatMap((all) => (all.length === 1 ? all : []))
    .filter(({ how, providers: [only, other] }) => how === 'register' && !other && only?.mustWait && only.starts)
    .sort((a, b) => a.order - b.order);
  const factories = startable.filter(({ providers }) => providers[0]?.kind === 'useAsyncFactory');
  if (!factories.length) return [];

  // `injectAsync` and `deps` each run a factory before its turn.
  const providers = [...reach.built.keys(), ...reach.verified.keys()];
  const inDeps = providers.flatMap(({ declared }) => declared.flatMap(({ key }) => reach.providersOf(key)));
  const awaited = [...providersAskedFor('itself', reach), ...inDeps];
  const early = new Set([...startedWith(awaited, [], reach)].map(({ key }) => key));
  // With an `await` between two registrations, the source does not tell their order.
  const waiting = new Map(startable.filter(({ key }) => !early.has(key)).map(({ key, turn }) => [key, turn]));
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
          findings.push({ ...notYet(next, factory.key), site: place, path: pathOf(trail, key) });
        else if (!seen.has(next) && reach.built.has(next)) pending.push([next, within(trail, key, false)]);
        seen.add(next);
      }
    }
    return findings;
  });
}

function notYet(provider: Provider, user: ModelKey): Omit<Finding, 'site' | 'path'> {
  const { key } = provider;
  return {
    ...graded('NOT_STARTED'),
    message: `${key.name} has ${whatWaits(provider)}, which has not run when the async factory of ${user.name} does.`,
    remedy: `List it in the deps of ${user.name}, or use injectAsync.`,
    keys: [key],
  };
}
