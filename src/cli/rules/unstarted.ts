// A start runs async factories one after another, in the order of registration. So one cannot `inject` a later one.
import type { ModelKey, Provider } from '../wiring/model.js';
import type { Finding } from './finding.js';
import { injectionsOf } from './injections.js';
import type { Reach } from './reach.js';
import { ENTRY, pathOf, type Trail, within } from './traverse.js';

export function startedTooLate(reach: Reach): Finding[] {
  // `injectAsync` and `deps` each run a factory before its turn.
  if (!reach.starts || reach.injectsAsync || reach.hidesRegistrations) return [];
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
  const waiting = new Map(factories.filter(({ key }) => !declared.has(key)).map(({ key, turn }) => [key, turn]));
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
