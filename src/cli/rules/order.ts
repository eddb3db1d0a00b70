// Finds an `inject` that runs before its key is registered, complete or started, by going through start-up code in its order.
import type { ts } from 'ts-morph';
import { defaultInjected, missingProvider } from '../../container/messages.js';
import { and, type Condition, isPossible, not, subjectsOf } from '../conditions.js';
import { locationOf, placeOf } from '../source/location.js';
import type { Effect, ModelKey, Registration, Unit } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import { type Injection, injectionsOf } from './injections.js';
import { append, type Reach } from './reach.js';
import { startedOnDemand, whatWaits } from './unstarted.js';
import { ENTRY, pathOf, traceOf, type Trail, within } from './traverse.js';

/** Code whose steps follow one another. What comes after an `await` that nobody waits for is a thread of its own. */
interface Thread {
  pauses: number;
  /** Those of the pauses that may wait for a timer or I/O. */
  slowPauses: number;
  readonly parent?: Thread;
  /** The parent's counts when this one began. Until the parent pauses again, this one cannot run. */
  readonly begunAt?: Pick<Thread, 'pauses' | 'slowPauses'>;
  /** Some code may wait for its end. */
  isAwaited?: boolean;
  /** An export that is no handler. Its caller may register first. */
  readonly isOptional?: boolean;
}

interface Early extends Injection {
  readonly thread: Thread;
  readonly trail: Trail | undefined;
}

export function injectedTooEarly(reach: Reach): Finding[] {
  const findings: Finding[] = [];
  const registered = new Map<
    ModelKey,
    { registration: Registration; thread?: Thread; isSlow?: boolean; startsBefore?: number }[]
  >();
  const injected = new Map<ModelKey, Thread>();
  const starts: { effect: Effect & { type: 'start' }; thread?: Thread }[] = [];
  const onDemand = startedOnDemand(reach);
  const early = new Map<ModelKey, Early>();
  /** The `reset` that has taken a key's registration away. */
  const forgotten = new Map<ModelKey, Effect>();
  /** The links of a chain of `then` are one thread, as far as the last that registers. */
  const chained = new Map<Unit, Thread>();
  const [walked, scanned] = [new Set<Unit>(), new Set<Unit>()];

  function report(injection: Early, registration: Registration | undefined, remedy: string, race?: string): void {
    const { key, when } = injection;
    if (reach.mayBeRegisteredUnseen(key)) return;
    const path = pathOf(injection.trail, key);
    const trace = traceOf(injection.trail, key);
    const hasDefault = !!key.defaults?.length;
    // With a default, the fault needs both to run. Without one it needs only the injection.
    const condition = hasDefault && registration ? and(when, registration.condition) : when;
    const isSure =
      isPossible(condition) &&
      [...subjectsOf(condition)].every(
        ({ origin, caller, expected }) => origin ?? (caller && caller !== 'callback') ?? expected !== undefined,
      );
    const isTied = registration && !hasDefault && !isPossible(and(registration.condition, not(when)));
    const doubt = race ?? (isSure || isTied ? undefined : 'That depends on a condition.');
    if (!hasDefault)
      findings.push({ ...asAtRunTime(missingProvider(path, false), injection.place, [key], doubt), remedy, trace });
    else if (registration?.how === 'register') {
      const fault = defaultInjected(key.name, `the code at ${placeOf(locationOf(injection.place))}`);
      findings.push({ ...asAtRunTime(fault, registration.place, [key], doubt), path, trace });
    }
  }

  function inject(first: Injection[], thread: Thread): void {
    const pending: [Injection, Trail | undefined][] = first.map((injection) => [injection, undefined]);
    for (const [injection, outer] of pending) {
      const trail = injection.owners.reduce((before, owner) => within(before, owner, true), outer ?? ENTRY);
      const { key, optional, when, suspended } = injection;
      if (injected.has(key) || !isPossible(when)) continue;
      const before = (registered.get(key) ?? [])
        .slice(0, 50)
        .filter(({ registration }) => isPossible(and(registration.condition, when)));
      const possible = before.filter((one) => suspended || !isWaiting(one.thread, thread, !!one.isSlow));
      const isServed = !!key.multi || possible.some((one) => suspended || !one.isSlow || !isLoose(one.thread, thread));
      if (!isServed && optional && !key.defaults?.length) continue;
      // `injectOptional` of a value that the scope lacks is no injection.
      const mayBeAbsent = optional && reach.providersOf(key).some(({ kind }) => kind === 'fromScope');
      if (when === true && !mayBeAbsent) injected.set(key, thread);
      const [late] = before;
      if (!isServed && late) {
        const remedy = `It is registered after an await, at ${placeOf(locationOf(late.registration.place))}, and nothing waits for that. Await the call.`;
        report(
          { ...injection, thread, trail },
          late.registration,
          remedy,
          possible.length ? 'That depends on timing.' : undefined,
        );
      } else if (!isServed && (when === true || !early.has(key))) early.set(key, { ...injection, thread, trail });

      if (!isServed && reach.registrations.has(key)) continue;
      if (when === true && !suspended && !optional) requireStarted({ ...injection, thread, trail });
      const next = { key, before: trail, caveats: 0 };
      for (const provider of reach.providersOf(key)) {
        const isOnTrail = pending.length > 5000 || pathOf(trail).length > 200 || followed.get(provider) === when;
        if (
          isOnTrail ||
          !reach.built.has(provider) ||
          !reach.isSure(provider) ||
          (when !== true && followed.has(provider))
        )
          continue;
        followed.set(provider, when);
        for (const need of injectionsOf(reach.constructionOf(provider)))
          pending.push([
            {
              ...need,
              when: and(when, need.when),
              optional: need.optional || (optional && !isServed),
              suspended: suspended || need.suspended,
            },
            next,
          ]);
      }
    }
  }
  const followed = new Map<unknown, Condition>();

  /** `inject` cannot wait for an async factory or an `onStart`. */
  function requireStarted({ key, place, thread, trail }: Early): void {
    const [provider] = reach.providersOf(key);
    if (!provider?.mustWait || provider.lifetime !== 'singleton' || !reach.isSure(provider) || onDemand.has(provider))
      return;
    if (reach.hidesRegistrations || reach.hidesInjections || reach.handedOver.has(key) || thread.isOptional) return;
    // A start that had ended before the registration does nothing for it. A module's hook is part of a start.
    const [made] = registered.get(key) ?? [];
    const isTooEarly = (start: (typeof starts)[number], index: number): boolean =>
      !!made &&
      index < (made.startsBefore ?? 0) &&
      start.thread === made.thread &&
      !start.effect.isDeferred &&
      !made.registration.module;
    if (starts.some((start, index) => !isWaiting(start.thread, thread, true) && !isTooEarly(start, index))) return;
    findings.push({
      severity: 'error',
      code: 'NOT_STARTED',
      message: `${key.name} has ${whatWaits(provider)}, and has not been started when this runs.`,
      remedy: provider.starts
        ? `Await start() ${made?.startsBefore ? 'again after its registration' : 'first'}, or use injectAsync.`
        : 'Use injectAsync.',
      site: place,
      path: pathOf(trail, key),
      trace: traceOf(trail, key),
      keys: [key],
    });
  }

  /** What has been injected can get no more items, and no decorator. */
  function requireUnused(key: ModelKey, site: ts.Node, thread: Thread): void {
    if (injected.get(key) !== thread) return;
    const message = `${key.name} has been injected by the time that this changes it.`;
    findings.push({
      severity: 'error',
      code: 'ALREADY_INJECTED',
      message,
      remedy: 'Do this before anything injects it.',
      site,
      path: [key.name],
      keys: [key],
    });
  }

  function register(registration: Registration, thread: Thread): void {
    const { key, how, condition, place: site } = registration;
    if (how === 'supply' || registration.again) return;
    if (how === 'contribute' && condition === true) requireUnused(key, site, thread);
    append(registered, key, { registration, thread, isSlow: thread.slowPauses > 0, startsBefore: starts.length });
    const injection = early.get(key);
    if (!injection || !isPossible(and(injection.when, condition))) return;
    early.delete(key);
    if (follows(thread, injection.thread))
      report(
        injection,
        registration,
        `It is registered later, at ${placeOf(locationOf(site))}. Register it before this code runs.`,
      );
  }

  /** Whatever a callback registers may be there from the moment that the callback is. */
  function registerEventually(start: Unit): void {
    const units = new Set(scanned.has(start) ? [] : [start]);
    for (const unit of units) {
      for (const effect of unit.effects) {
        if (effect.type === 'registration') append(registered, effect.key, { registration: effect });
        if (effect.type === 'start') starts.push({ effect });
        const next =
          effect.type === 'call' ? effect.unit : effect.type === 'later' && effect.how !== 'present' && effect.unit();
        if (next && !scanned.has(next)) units.add(next);
      }
      scanned.add(unit);
    }
  }

  /** A `reset` under a condition leaves it open what is registered. */
  function reset(effect: Effect, isCertain: boolean): void {
    reportForgotten();
    for (const key of isCertain ? registered.keys() : []) forgotten.set(key, effect);
    if (isCertain) registered.clear();
    for (const known of [injected, early, followed]) known.clear();
  }

  function reportForgotten(): void {
    for (const [key, injection] of early) {
      const effect = forgotten.get(key);
      if (effect && !registered.has(key) && !injection.thread.isOptional)
        report(
          injection,
          undefined,
          `The reset() at ${placeOf(locationOf(effect.site))} has removed its registration. Register it again.`,
        );
    }
  }

  /** What follows an `await` in the unit runs on `fork`. That is the caller's own thread if it waits. */
  function walk(unit: Unit, caller: Thread, fork: Thread, outer: Condition, isTolerated: boolean): void {
    if (walked.has(unit)) return;
    walked.add(unit);
    // The outermost promise stands for the thread.
    if (unit.isAsync || unit.isSlow) fork.isAwaited ??= unit.isAwaited;
    for (const effect of unit.effects) {
      const thread = effect.suspended ? fork : caller;
      const [when, optional] = [and(outer, effect.when), isTolerated || effect.isTolerated];
      if (effect.type === 'pause') {
        thread.pauses++;
        thread.slowPauses += Number(!effect.isBrief);
      } else if (effect.type === 'registration') register(effect, thread);
      else if (effect.type === 'start') starts.push({ effect, thread });
      else if (effect.type === 'decoration' && when === true) requireUnused(effect.key, effect.site, thread);
      else if (effect.type === 'reset') reset(effect, when === true && !thread.parent);
      else if (effect.type === 'later' && effect.how !== 'present') registerEventually(effect.unit());
      else if (effect.type === 'demand' && !effect.lazy)
        inject(
          [{ ...effect, owners: [], during: true, when, optional: optional || effect.optional, suspended: false }],
          thread,
        );
      else if (effect.type === 'call') {
        const own = chained.get(effect.unit) ?? { pauses: 0, slowPauses: 0, parent: thread, begunAt: { ...thread } };
        const next = effect.awaited ? fork : own;
        const chain = effect.awaited || chained.has(effect.unit) ? [] : chainFrom(effect.unit);
        for (const link of chain.slice(0, chain.findLastIndex(({ wires }) => wires) + 1)) chained.set(link, own);
        if (effect.unit.wires || chained.has(effect.unit)) walk(effect.unit, thread, next, when, optional);
        else
          inject(
            injectionsOf([effect.unit], false, next === thread).map((one) => ({
              ...one,
              owners: effect.owner ? [effect.owner, ...one.owners] : one.owners,
              when: and(when, one.when),
              optional: optional || one.optional,
            })),
            thread,
          );
      }
    }
  }

  // Each export runs after the top level, and in no order with the others.
  const main = { pauses: 0, slowPauses: 0 };
  for (const root of reach.wiring.roots) {
    const thread = root.runs
      ? { ...main, parent: main, isOptional: root.runs.caller === 'export', isAwaited: true }
      : main;
    walk(root, thread, thread, true, false);
    main.pauses++;
    main.slowPauses++;
  }
  reportForgotten();
  // A start in a callback that the walk has not come to may run at any time.
  const seen = new Set<Effect>(starts.map(({ effect }) => effect));
  const knowsAllStarts = [...reach.starts].every((effect) => seen.has(effect));
  return findings.filter(({ code }) => knowsAllStarts || code !== 'NOT_STARTED');
}

function chainFrom(first: Unit): Unit[] {
  const chain = new Set([first]);
  for (const { next } of chain) if (next) chain.add(next);
  return [...chain];
}

function follows(thread: Thread | undefined, earlier: Thread): boolean {
  return !!thread && (thread === earlier || follows(thread.parent, earlier));
}

/** Whether a thread is still waiting for its turn, because the one that began it has not paused since, or not for long enough. */
function isWaiting(thread: Thread | undefined, running: Thread, isSlow: boolean): boolean {
  if (!thread) return false;
  const count = isSlow ? 'slowPauses' : 'pauses';
  return thread.parent === running
    ? thread.begunAt?.[count] === running[count]
    : isWaiting(thread.parent, running, isSlow);
}

/** Whether a thread runs beside another one, and nothing waits for its end. */
function isLoose(thread: Thread | undefined, running: Thread): boolean {
  return !!thread && !follows(running, thread) && (!thread.isAwaited || isLoose(thread.parent, running));
}
