// The faults of one entry under one profile. An error is certain to happen if its code runs. All else is a note.
import type { ts } from 'ts-morph';
import { captives, cycles } from '../../features/graph.js';
import { captive, circular, missingProvider } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import { relative } from '../source/files.js';
import { locationOf, placeOf } from '../source/location.js';
import type { ModelKey, Provider, Registration } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import { injectionsOf } from './injections.js';
import { injectedTooEarly } from './order.js';
import { pathOf, type Reach } from './reach.js';
import { unshared } from './unshared.js';

export type TestOnly = (file: string) => boolean;

export function findFaults(reach: Reach, isTestOnly: TestOnly): Finding[] {
  return [
    ...missing(reach),
    ...injectedTooEarly(reach),
    ...doubled(reach),
    ...knotted(reach),
    ...testOnly(reach, isTestOnly),
    ...unshared(reach),
    ...unknowable(reach),
  ];
}

function missing(reach: Reach): Finding[] {
  const named = new Map([...reach.registrations.keys()].map((key) => [key.name, key]));
  return [...reach.demands].flatMap(([{ key, site, optional }, trail]) => {
    const providers = reach.providersOf(key);
    if (optional || key.multi || providers.some(({ kind }) => kind !== 'fromScope')) return [];
    // `start` verifies that such a key has its provider, not that some scope supplies it.
    if (providers.length && !providers.some((provider) => reach.built.has(provider))) return [];
    const path = pathOf(trail, key);
    const doubt =
      key.kind === 'external'
        ? 'It comes from a package, which may give it one.'
        : reach.mayBeRegisteredUnseen(key)
          ? 'Code that could not be followed may register it.'
          : trail.doubtful
            ? 'A default needs it, which may have been replaced.'
            : undefined;
    const fault = providers.length ? notSupplied(path) : missingProvider(path, (named.get(key.name) ?? key) !== key);
    return [asAtRunTime(fault, site, [key], doubt)];
  });
}

function doubled(reach: Reach): Finding[] {
  const clash = (a: Registration, b: Registration): boolean =>
    a.epoch === b.epoch && (a.branch === b.branch || (!a.branch && !b.branch?.why) || (!b.branch && !a.branch?.why));
  return [...reach.registrations.keys()].flatMap((key) => {
    const all = reach.registrationsOf(key, 'register').sort((a, b) => a.order - b.order);
    return all.flatMap((second, index): Finding[] => {
      const first = all.slice(0, index).find((other) => clash(other, second));
      if (!first) return [];
      const where = `${placeOf(locationOf(first.site))}${first.module ? `, in module ${first.module}` : ''}`;
      const remedy = first.site === second.site ? 'This code runs twice. Call it once.' : 'Remove one of the two.';
      return [
        {
          severity: 'error',
          code: 'ALREADY_REGISTERED',
          message: `${key.name} is already registered, at ${where}.`,
          remedy,
          site: second.site,
          path: [key.name],
          keys: [key],
        },
      ];
    });
  });
}

/** Cycles and captives: first along the edges that are certain, then along all. */
function knotted(reach: Reach): Finding[] {
  const trails = new Map(
    [...reach.built, ...reach.verified].map(([provider, trail]) => [provider, reach.built.get(provider) ?? trail]),
  );
  const edges = new Map<Provider, Map<Provider, { site: ts.Node; sure: boolean }>>();
  for (const [provider, trail] of trails) {
    const needs = reach.built.has(provider)
      ? injectionsOf(reach.constructionOf(provider))
      : provider.declared.map((need) => ({ ...need, always: !need.conditional }));
    const targets = new Map<Provider, { site: ts.Node; sure: boolean }>();
    for (const { key, site, always, optional } of needs) {
      for (const target of reach.providersOf(key)) {
        const isMaybeAbsent = optional && reach.registrationsOf(key, 'register').some(({ branch }) => branch?.why);
        if (!targets.get(target)?.sure)
          targets.set(target, { site, sure: always && !trail.doubtful && !isMaybeAbsent && reach.isSure(target) });
      }
    }
    edges.set(provider, targets);
  }

  const findings: Finding[] = [];
  const reported = new Set<Provider>();
  for (const doubt of [undefined, 'That depends on a condition.']) {
    const edgesOf = (provider: Provider): Provider[] =>
      [...(edges.get(provider) ?? [])].flatMap(([target, { sure }]) => (sure || doubt ? [target] : []));
    const faults = [
      ...cycles(trails.keys(), edgesOf).map((way) => ({ way, isCycle: true })),
      ...captives(trails.keys(), edgesOf, ({ lifetime }) => lifetime).map((way) => ({ way, isCycle: false })),
    ];
    for (const { way, isCycle } of faults) {
      const [first, from, to] = [way[0], way.at(-2), way.at(-1)] as [Provider, Provider, Provider];
      // What a scope supplies stands in for a provider that is reported itself.
      const isSupplied = reach.registrationsOf(to.key, 'supply').some(({ providers }) => providers.includes(to));
      if ((doubt && way.some((provider) => reported.has(provider))) || (!isCycle && isSupplied)) continue;
      const keys: ModelKey[] = way.map(({ key }) => key);
      const path = [...pathOf(trails.get(first)?.before), ...keys.map(({ name }) => name)];
      findings.push(
        asAtRunTime(
          isCycle ? circular(path) : captive(path, first.key.name),
          edges.get(from)?.get(to)?.site ?? to.site,
          keys,
          doubt,
        ),
      );
    }
    for (const { way } of faults) reported.add(way[0] as Provider);
  }
  return findings;
}

function testOnly(reach: Reach, isTestOnly: TestOnly): Finding[] {
  if (isTestOnly(reach.wiring.entry.fileName)) return [];
  const registered = [...reach.registrations.values()].flat().filter(({ profile }) => profile !== 'test');
  const suspects = [
    ...registered.flatMap(({ providers, branch, how }) =>
      providers.map((provider) => ({ provider, isSure: (how === 'supply' || !branch?.why) && providers.length === 1 })),
    ),
    ...[...reach.built]
      .filter(([provider]) => provider.key.defaults?.includes(provider))
      .map(([provider, { doubtful }]) => ({ provider, isSure: !doubtful })),
  ];
  return suspects.flatMap(({ provider, isSure }): Finding[] => {
    const { key, site, origins, implementation } = provider;
    const file = [...origins, site].map((node) => node.getSourceFile().fileName).find(isTestOnly);
    if (!file) return [];
    const message = `${key.name} ${isSure ? 'is' : 'may be'} served by ${implementation ?? 'an adapter'} from ${relative(file)}, which is test-only.`;
    const remedy = 'Register a real adapter, or move this one to the profile named "test".';
    return [
      {
        severity: isSure ? 'error' : 'note',
        code: 'TEST_ONLY_ADAPTER',
        message,
        remedy,
        site,
        path: pathOf(reach.built.get(provider)?.before, key),
        keys: [key],
      },
    ];
  });
}

function unknowable(reach: Reach): Finding[] {
  const note = { severity: 'note', path: [], keys: [] } as const;
  const uncertain = [...reach.registrations.values()]
    .flat()
    .filter(({ how, branch }) => branch?.why && how !== 'supply' && how !== 'host');
  return [
    ...[...reach.faults].map(({ problem, remedy, site }): Finding => ({
      ...note,
      severity: 'error',
      code: 'INVALID_COMPOSITION',
      message: problem,
      remedy,
      site,
    })),
    ...[...reach.doubts].map(({ code, message, site }) => ({
      ...note,
      code,
      message,
      site,
      remedy: 'Name it in the source, or cover this code with a test.',
    })),
    ...uncertain.map(({ key, branch, site }) => ({
      ...note,
      code: 'UNCERTAIN_REGISTRATION',
      message: `${key.name} is registered ${String(branch?.why)}, and is taken to be there.`,
      remedy: 'Register it on every way through the code, or choose with a profile.',
      site,
      path: [key.name],
    })),
  ];
}

/** Each registration, with whether anything here may inject it. A warning needs all entries of a run to agree. */
export function usage(reach: Reach): { finding: Finding; isUsed: boolean }[] {
  const demanded = reach.demandedKeys();
  return [...reach.registrations.keys()].flatMap((key) =>
    reach.registrationsOf(key, 'register', 'contribute').map(({ site }) => ({
      isUsed:
        demanded.has(key) ||
        reach.hidesInjections ||
        reach.hidesRegistrations ||
        reach.handedOver.has(key) ||
        key.kind === 'external',
      finding: {
        severity: 'warning' as const,
        code: 'UNUSED_REGISTRATION',
        message: `${key.name} is registered, and no entry injects it.`,
        remedy: 'Remove the registration, or check the entry that uses it in the same run.',
        site,
        path: [key.name],
        keys: [],
      },
    })),
  );
}
