// Holds each `inject` of a singleton that has to be started against the calls of `start` and `injectAsync` before it.
import type { ts } from 'ts-morph';
import { and, anyOf, type Condition, not } from '../model/conditions.js';
import type { Demand, ModelKey, Provider, Start } from '../model/model.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import type { Reach } from '../model/reach.js';
import { isStarter } from '../model/scope-effects.js';
import { follows, isLoose, isWaiting, type Thread } from '../model/threads.js';
import { pathOf, traceOf, type Trail } from '../model/traverse.js';
import { startedBy, whatWaits } from './not-started.js';
import { branchWhere, onBranch } from '../model/worlds.js';

interface Starter {
  readonly effect: Start | Demand;
  readonly thread: Thread;
  readonly when: Condition;
}

interface Use {
  readonly key: ModelKey;
  readonly place: ts.Node;
  readonly thread: Thread;
  readonly trail: Trail | undefined;
  readonly when: Condition;
  /** It comes after pauses that its thread has not counted. */
  readonly suspended: boolean;
}

export class StartOrder {
  private readonly starters: Starter[] = [];
  /** For each key, the starts that had ended before it was registered. They do nothing for it. */
  private readonly tooEarly = new Map<ModelKey, Starter[]>();
  /** `met` is how many starters came before it. */
  private readonly suspects: { finding: Finding; provider: Provider; thread: Thread; met: number }[] = [];

  constructor(private readonly reach: Reach) {}

  note(effect: Start | Demand, thread: Thread, when: Condition): void {
    this.starters.push({ effect, thread, when });
  }

  /** For a registration outside any module. A module's hook is part of a start. */
  noteRegistration(key: ModelKey, thread: Thread): void {
    const isOver = (one: Starter): boolean =>
      one.effect.type === 'start' && !one.effect.isDeferred && one.thread === thread;
    if (this.starters.length && !this.tooEarly.has(key)) this.tooEarly.set(key, this.starters.filter(isOver));
  }

  require({ key, place, thread, trail, when, suspended }: Use): void {
    const { reach } = this;
    const [provider] = reach.providersOf(key);
    if (!provider?.mustWait || provider.lifetime !== 'singleton' || !reach.isSure(provider)) return;
    if (reach.hidesRegistrations || reach.hidesInjections || reach.handedOver.has(key) || thread.isOptional) return;
    const tooEarly = this.tooEarly.get(key) ?? [];
    const begun = this.starters.filter(
      (one) =>
        startedBy(one.effect, reach).has(provider) &&
        !tooEarly.includes(one) &&
        (suspended || !isWaiting(one.thread, thread, one.effect.type === 'start')),
    );
    // Under some setting, the caller of an export may do the start.
    const lacking = (some: Starter[]): Condition =>
      and(when, not(anyOf(some.map((one) => !!thread.parent || one.when))));
    const ended = begun.filter((one) => suspended || !isLoose(one.thread, thread));
    const sure = branchWhere(lacking(begun), reach);
    const world = sure ?? (ended.length < begun.length ? branchWhere(lacking(ended), reach) : undefined);
    if (!world) return;
    const state = sure ? 'has not been started' : 'its start may not have ended';
    const finding: Finding = {
      ...graded('NOT_STARTED', !!sure),
      message: onBranch(`${key.name} has ${whatWaits(provider)}, and ${state} when this runs.`, world, ', if '),
      remedy: provider.starts
        ? `Await start() ${tooEarly.length ? 'again after its registration' : 'first'}, or use injectAsync.`
        : 'Use injectAsync.',
      site: place,
      path: pathOf(trail, key),
      trace: traceOf(trail, key),
      keys: [key],
    };
    this.suspects.push({ finding, provider, thread, met: this.starters.length });
  }

  /** A starter that the walk has not come to may run at any time. So may one that it came to later, on another thread. */
  findings(): Finding[] {
    const { reach, starters } = this;
    const seen = new Set(starters.map(({ effect }) => effect));
    const demands = this.suspects.length ? [...reach.demands.keys()].filter(isStarter) : [];
    const unseen = [...reach.starts, ...demands].filter((effect) => !seen.has(effect));
    return this.suspects.flatMap(({ finding, provider, thread, met }) => {
      const beside = starters.slice(met).flatMap((one) => (follows(one.thread, thread) ? [] : [one.effect]));
      return [...unseen, ...beside].some((effect) => startedBy(effect, reach).has(provider)) ? [] : [finding];
    });
  }
}
