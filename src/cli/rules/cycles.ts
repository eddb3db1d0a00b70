// Finds cycles and captives: first along the edges that are certain, then along all.
import type { ts } from 'ts-morph';
import { captive, circular } from '../../container/messages.js';
import { captives, cycles } from '../../features/graph.js';
import {
  and,
  ANY_WORLD,
  AS_EXPECTED,
  type Condition,
  isPossible,
  NOTHING_PRESUMED,
  or,
  type World,
} from '../model/conditions.js';
import { ASKER } from '../model/containers.js';
import { isPast, Stage } from '../meter.js';
import type { Provider } from '../model/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import { injectionsOf } from '../model/injections.js';
import { isCertain, type Reach } from '../model/reach.js';
import { Caveat, pathOf, traceOf, type Trail } from '../model/traverse.js';
import { branchWhere, canOccur, onBranch } from '../model/worlds.js';

interface Edge {
  readonly site: ts.Node;
  readonly isSure: boolean;
  /** When the one provider gets the other, as far as the source tells. */
  readonly when: Condition;
  readonly isDoubtful: boolean;
}

export function knotted(reach: Reach): Finding[] {
  const trails = new Map(
    [...reach.built, ...reach.verified].map(([provider, trail]) => [provider, reach.built.get(provider) ?? trail]),
  );
  const edges = new Map([...trails].map(([provider, trail]) => [provider, edgesFrom(provider, trail, reach)]));
  const findings: Finding[] = [];
  const reported = new Set<Provider>();
  for (const isSure of [true, false]) {
    const edgesOf = (provider: Provider): Provider[] =>
      [...(edges.get(provider) ?? [])].flatMap(([target, edge]) => (edge.isSure || !isSure ? [target] : []));
    // What a scope supplies stands in for a provider that is reported itself.
    const heldBy = (provider: Provider): Provider[] => edgesOf(provider).filter((target) => !reach.isSupplied(target));
    const faults = [
      ...cycles(trails.keys(), edgesOf).map((way) => ({ way, isCycle: true })),
      ...captives(trails.keys(), heldBy, ({ lifetime }) => lifetime).map((way) => ({ way, isCycle: false })),
    ];
    for (const { way, isCycle } of faults) {
      if (!isSure && way.some((provider) => reported.has(provider))) continue;
      const first = way[0] as Provider;
      const steps = way.slice(1).map((to, index) => edges.get(way[index] as Provider)?.get(to) as Edge);
      const condition = steps.map(({ when }) => when).reduce(and, first.when);
      // A cycle that cannot occur may hide a longer one that can.
      const isOnlyWay = way.every((provider) => edgesOf(provider).length <= 1);
      if (!isSure && (isOnlyWay || !isCycle) && !canOccur(condition, reach)) continue;
      const world = isSure
        ? ANY_WORLD
        : steps.some((one) => one.isDoubtful)
          ? undefined
          : branchWith(first, condition, reach);
      const keys = way.map(({ key }) => key);
      const before = trails.get(first)?.before;
      const path = pathOf(before, ...keys);
      const fault = isCycle ? circular(path) : captive(path, first.key.name);
      const finding = asAtRunTime(
        fault,
        (steps.at(-1) as Edge).site,
        keys,
        world ? undefined : 'That depends on a condition.',
      );
      const remedy =
        isCycle && way.every(({ container }) => container) ? 'Break the cycle with delay().' : finding.remedy;
      findings.push({ ...finding, remedy, message: onBranch(finding.message, world), trace: traceOf(before, ...keys) });
    }
    for (const { way } of faults) reported.add(way[0] as Provider);
  }
  return findings;
}

function edgesFrom(provider: Provider, trail: Trail, reach: Reach): Map<Provider, Edge> {
  const needs = reach.built.has(provider) ? injectionsOf(reach.constructionOf(provider)) : provider.declared;
  const edges = new Map<Provider, Edge>();
  for (const need of needs) {
    const { key, place: site, when, optional } = need;
    if (!isPossible(when)) continue;
    const isMaybeAbsent =
      optional && reach.registrationsOf(key, 'register').some(({ condition }) => !isCertain(condition));
    const servers = reach.servingFor(need);
    // It is not followed here which of tsyringe's containers is asked.
    const isAmbiguous = need.from === ASKER && new Set(servers.map((one) => one.provider.container)).size > 1;
    for (const { provider: target, when: serves, isDoubtful } of servers) {
      // Each may be registered on a branch of its own.
      if (!isPossible(and(provider.when, target.when), ANY_WORLD, NOTHING_PRESUMED) || edges.get(target)?.isSure)
        continue;
      edges.set(target, {
        site,
        isSure: isCertain(when) && !(trail.caveats & Caveat.DOUBTFUL) && !isMaybeAbsent && reach.isSure(target),
        when: or(edges.get(target)?.when ?? false, and(when, serves)),
        isDoubtful: isDoubtful || isAmbiguous || reach.registrationsOf(key, 'supply').length > 0,
      });
    }
  }
  return edges;
}

/** A case of the settings in which the first provider is built, and the condition holds. */
function branchWith(first: Provider, condition: Condition, reach: Reach): World | undefined {
  if (isPast(Stage.COMPARING)) return undefined;
  const world = branchWhere(condition, reach);
  return world && reach.within(world, AS_EXPECTED).built.get(first)?.caveats === 0 ? world : undefined;
}
