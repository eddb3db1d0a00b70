// The faults of one entry under one profile. An error is certain to happen if its code runs. All else is a note.
import type { ts } from 'ts-morph';
import { captives, cycles } from '../../features/graph.js';
import { captive, circular } from '../../container/messages.js';
import { and, ANY_WORLD, isPossible, NOTHING_PRESUMED } from '../conditions.js';
import { relative } from '../source/files.js';
import type { ModelKey, Provider } from '../wiring/model.js';
import { doubled } from './doubled.js';
import { asAtRunTime, type Finding } from './finding.js';
import { injectionsOf } from './injections.js';
import { missing } from './missing.js';
import { injectedTooEarly } from './order.js';
import { isCertain, type Reach } from './reach.js';
import { outOfScope } from './scopes.js';
import { Caveat, pathOf, traceOf } from './traverse.js';
import { unshared } from './unshared.js';
import { neverStarted, startedTooLate } from './unstarted.js';

export type TestOnly = (file: string) => boolean;

export function findFaults(reach: Reach, isTestOnly: TestOnly): Finding[] {
  const found = [...missing(reach), ...injectedTooEarly(reach), ...startedTooLate(reach), ...doubled(reach)];
  // The later rules are wider, and say nothing new of a place that has this finding.
  const isNew = ({ code, site }: Finding): boolean => !found.some((one) => one.site === site && one.code === code);
  const findings = [
    ...found,
    ...neverStarted(reach).filter(isNew),
    ...outOfScope(reach).filter(isNew),
    ...knotted(reach),
    ...testOnly(reach, isTestOnly),
    ...unshared(reach),
    ...unknowable(reach),
  ];
  // What was not read may have changed any of them.
  return reach.wiring.isCutOff ? findings.map((finding) => ({ ...finding, severity: 'note' })) : findings;
}

/** Cycles and captives: first along the edges that are certain, then along all. */
function knotted(reach: Reach): Finding[] {
  const trails = new Map(
    [...reach.built, ...reach.verified].map(([provider, trail]) => [provider, reach.built.get(provider) ?? trail]),
  );
  const edges = new Map<Provider, Map<Provider, { site: ts.Node; sure: boolean }>>();
  for (const [provider, trail] of trails) {
    const needs = reach.built.has(provider) ? injectionsOf(reach.constructionOf(provider)) : provider.declared;
    const targets = new Map<Provider, { site: ts.Node; sure: boolean }>();
    for (const { key, place: site, when, optional } of needs) {
      if (!isPossible(when)) continue;
      for (const target of reach.providersOf(key)) {
        // Each may be registered on a branch of its own.
        if (!isPossible(and(provider.when, target.when), ANY_WORLD, NOTHING_PRESUMED)) continue;
        const isMaybeAbsent =
          optional && reach.registrationsOf(key, 'register').some(({ condition }) => !isCertain(condition));
        if (!targets.get(target)?.sure)
          targets.set(target, {
            site,
            sure: isCertain(when) && !(trail.caveats & Caveat.DOUBTFUL) && !isMaybeAbsent && reach.isSure(target),
          });
      }
    }
    edges.set(provider, targets);
  }

  const findings: Finding[] = [];
  const reported = new Set<Provider>();
  for (const doubt of [undefined, 'That depends on a condition.']) {
    const edgesOf = (provider: Provider): Provider[] =>
      [...(edges.get(provider) ?? [])].flatMap(([target, { sure }]) => (sure || doubt ? [target] : []));
    // What a scope supplies stands in for a provider that is reported itself.
    const heldBy = (provider: Provider): Provider[] => edgesOf(provider).filter((target) => !reach.isSupplied(target));
    const faults = [
      ...cycles(trails.keys(), edgesOf).map((way) => ({ way, isCycle: true })),
      ...captives(trails.keys(), heldBy, ({ lifetime }) => lifetime).map((way) => ({ way, isCycle: false })),
    ];
    for (const { way, isCycle } of faults) {
      const [first, from, to] = [way[0], way.at(-2), way.at(-1)] as [Provider, Provider, Provider];
      if (doubt && way.some((provider) => reported.has(provider))) continue;
      const keys: ModelKey[] = way.map(({ key }) => key);
      const before = trails.get(first)?.before;
      const path = pathOf(before, ...keys);
      const fault = isCycle ? circular(path) : captive(path, first.key.name);
      const site = edges.get(from)?.get(to)?.site ?? to.site;
      findings.push({ ...asAtRunTime(fault, site, keys, doubt), trace: traceOf(before, ...keys) });
    }
    for (const { way } of faults) reported.add(way[0] as Provider);
  }
  return findings;
}

function testOnly(reach: Reach, isTestOnly: TestOnly): Finding[] {
  if (isTestOnly(reach.wiring.entry.fileName)) return [];
  const registered = [...reach.registrations.values()].flat().filter(({ profile }) => profile !== 'test');
  const suspects = [
    ...registered.flatMap(({ providers, how }) =>
      providers.map((provider) => ({
        provider,
        isSure: how === 'supply' ? providers.length === 1 : isCertain(provider.when),
      })),
    ),
    ...[...reach.built]
      .filter(([provider]) => provider.key.defaults?.includes(provider))
      .map(([provider, { caveats }]) => ({ provider, isSure: !(caveats & Caveat.DOUBTFUL) && reach.isSure(provider) })),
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
        trace: traceOf(reach.built.get(provider)?.before, key),
        keys: [key],
      },
    ];
  });
}

function unknowable(reach: Reach): Finding[] {
  const note = { severity: 'note', path: [], keys: [] } as const;
  const { isCutOff, entry } = reach.wiring;
  const cutOff = {
    code: 'LIMIT_REACHED',
    message: 'This entry takes too many steps to be read to its end.',
    site: entry,
  };
  return [
    ...[...reach.faults].map(({ code, problem, remedy, site }): Finding => ({
      ...note,
      severity: 'error',
      code,
      message: problem,
      remedy,
      site,
    })),
    ...[...(isCutOff ? [cutOff] : []), ...reach.doubts].map(({ code, message, site }) => ({
      ...note,
      code,
      message,
      site,
      remedy: 'Name it in the source, or cover this code with a test.',
    })),
  ];
}

/** Each registration, with whether anything here may inject it. A warning needs all entries of a run to agree. */
export function usage(reach: Reach): { finding: Finding; isUsed: boolean }[] {
  const demanded = reach.demandedKeys();
  return [...reach.registrations.keys()].flatMap((key) =>
    reach.registrationsOf(key, 'register', 'contribute').map(({ place: site }) => ({
      isUsed:
        demanded.has(key) ||
        reach.hidesInjections ||
        reach.hidesRegistrations ||
        reach.handedOver.has(key) ||
        reach.questioned.has(key) ||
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
