// Finds an `inject` that runs before its key is registered, complete or started, by going through start-up code in its order.
import type { ts } from 'ts-morph';
import { defaultInjected, missingProvider } from '../../container/messages.js';
import { and, anyOf, type Condition, isPossible, not, subjectsOf } from '../model/conditions.js';
import { GLOBAL } from '../model/containers.js';
import { capped, step } from '../meter.js';
import { locationOf, placeOf } from '../project/location.js';
import type { Decoration, Effect, ModelKey, Registration, Unit } from '../model/model.js';
import { graded } from './codes.js';
import { asAtRunTime, type Finding } from './finding.js';
import { type Injection, injectionsOf } from '../model/injections.js';
import { append, type Reach } from '../model/reach.js';
import { isStarter } from '../model/scope-effects.js';
import { StartOrder } from './starts.js';
import { callbackFrom, follows, isLoose, isWaiting, type Thread, threadFrom } from '../model/threads.js';
import { ENTRY, pathOf, traceOf, type Trail, within } from '../model/traverse.js';
import { branchWhere, canOccur, onBranch } from '../model/worlds.js';

interface Early extends Injection {
  readonly thread: Thread;
  readonly trail: Trail | undefined;
}

export function injectedTooEarly(reach: Reach): Finding[] {
  const findings: Finding[] = [];
  const registered = new Map<ModelKey, { registration: Registration; thread: Thread; isSlow?: boolean }[]>();
  /** The keys that have been injected for certain, and each injection of a key under whichever condition. */
  const [injected, used] = [new Set<ModelKey>(), new Map<ModelKey, { thread: Thread; when: Condition }[]>()];
  const starts = new StartOrder(reach);
  const mayStartOnDemand = [...reach.built.keys()].some(({ mustWait }) => mustWait);
  const early = new Map<ModelKey, Early>();
  /** The `reset` that has taken a key's registration away. */
  const forgotten = new Map<ModelKey, Effect>();
  /** The links of a chain of `then` are one thread, if any of them registers. */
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
      canOccur(condition, reach) &&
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
      const before = capped(registered.get(key) ?? [], 50, 'registrations of one key').filter(({ registration }) =>
        isPossible(and(registration.condition, when)),
      );
      const possible = before.filter((one) => suspended || !isWaiting(one.thread, thread, !!one.isSlow));
      const isServed =
        !!key.multi ||
        !!injection.implicit ||
        possible.some((one) => suspended || !one.isSlow || !isLoose(one.thread, thread));
      if (!isServed && optional && !key.defaults?.length) continue;
      // `injectOptional` of a value that the scope lacks is no injection.
      const mayBeAbsent = optional && reach.providersOf(key).some(({ kind }) => kind === 'fromScope');
      if (when === true && !mayBeAbsent) injected.add(key);
      if (!mayBeAbsent) append(used, key, { thread, when });
      const [late] = before;
      if (!isServed && late) {
        const remedy = `It is registered ${late.thread.pauses ? 'after an await' : 'in a callback'}, at ${placeOf(locationOf(late.registration.place))}, and nothing waits for that. Await the call.`;
        report(
          { ...injection, thread, trail },
          late.registration,
          remedy,
          possible.length ? 'That depends on timing.' : undefined,
        );
      } else if (!isServed && (when === true || !early.has(key))) early.set(key, { ...injection, thread, trail });

      if (!isServed && reach.registrations.has(key)) continue;
      if (!optional) starts.require({ ...injection, thread, trail });
      const next = { key, before: trail, caveats: 0 };
      for (const provider of reach.providersOf(key)) {
        if (
          followed.get(provider) === when ||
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

  /** What has been injected can get no more items, and no decorator. */
  function requireUnused(key: ModelKey, site: ts.Node, thread: Thread, when: Condition): void {
    const uses = capped(
      (used.get(key) ?? []).filter((use) => use.thread === thread),
      50,
      'injections of one key at start-up',
    );
    const world = branchWhere(and(when, anyOf(uses.map((use) => use.when))), reach);
    if (!world) return;
    findings.push({
      ...graded('ALREADY_INJECTED'),
      message: onBranch(`${key.name} has been injected by the time that this changes it.`, world, ', if '),
      remedy: 'Do this before anything injects it.',
      site,
      path: [key.name],
      keys: [key],
    });
  }

  function requireUndecorated(decoration: Decoration, thread: Thread, when: Condition): void {
    const isChanged = (key: ModelKey): boolean =>
      reach.providersOf(key).some((one) => reach.decorationsOf(one).includes(decoration));
    for (const key of decoration.key ? [decoration.key] : [...used.keys()].filter(isChanged).slice(0, 1))
      requireUnused(key, decoration.site, thread, when);
  }

  function register(registration: Registration, thread: Thread): void {
    const { key, how, condition, place: site } = registration;
    if (how === 'supply' || registration.again) return;
    if (how === 'contribute') requireUnused(key, site, thread, condition);
    if (!registration.module) starts.noteRegistration(key, thread);
    append(registered, key, { registration, thread, isSlow: thread.slowPauses > 0 });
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

  /** Whatever a callback registers or starts may be there from the moment that the callback can run. */
  function registerEventually(start: Unit, first: Thread): void {
    const units = new Map(scanned.has(start) ? [] : [[start, first]]);
    for (const [unit, thread] of units) {
      scanned.add(unit);
      for (const effect of unit.effects) {
        if (effect.type === 'registration') append(registered, effect.key, { registration: effect, thread });
        if (effect.type === 'start' || isStarter(effect)) starts.note(effect, thread, true);
        const next =
          effect.type === 'call' ? effect.unit : effect.type === 'later' && effect.how !== 'present' && effect.unit();
        if (!next || scanned.has(next) || units.has(next)) continue;
        units.set(next, effect.type === 'later' && effect.isScheduled ? callbackFrom(thread, true) : thread);
      }
    }
  }

  /** A `reset` under a condition leaves it open what is registered. */
  function reset(effect: Effect, isCertain: boolean): void {
    reportForgotten();
    for (const key of isCertain ? registered.keys() : []) forgotten.set(key, effect);
    // tsyringe's global container is not reset.
    for (const [key, all] of isCertain ? registered : [])
      if (!all.some(({ registration }) => registration.container === GLOBAL)) registered.delete(key);
    for (const known of [injected, used, early, followed]) known.clear();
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
      else if (effect.type === 'start') starts.note(effect, thread, effect.condition);
      else if (effect.type === 'decoration') requireUndecorated(effect, thread, when);
      else if (effect.type === 'reset') reset(effect, when === true && !thread.parent);
      else if (effect.type === 'later' && effect.how !== 'present')
        registerEventually(effect.unit(), callbackFrom(thread, !!effect.isScheduled));
      else if (effect.type === 'demand') {
        if (isStarter(effect))
          starts.note(effect, effect.lazy ? callbackFrom(thread, true) : thread, effect.condition ?? true);
        if (!effect.lazy)
          inject(
            [{ ...effect, owners: [], during: true, when, optional: optional || effect.optional, suspended: false }],
            thread,
          );
      } else if (effect.type === 'call') {
        const own = chained.get(effect.unit) ?? threadFrom(thread);
        const next = effect.awaited && !(effect.isGathered && effect.unit.wires) ? fork : own;
        const chain = effect.awaited || chained.has(effect.unit) ? [] : chainFrom(effect.unit);
        if (chain.some(({ wires }) => wires)) for (const link of chain) chained.set(link, own);
        if (effect.unit.wires || chained.has(effect.unit) || (mayStartOnDemand && startsOnDemand(effect.unit)))
          walk(effect.unit, thread, next, when, optional);
        else {
          registerEventually(effect.unit, thread);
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
  return [...findings, ...starts.findings()];
}

function chainFrom(first: Unit): Unit[] {
  const chain = new Set([first]);
  for (const { next } of chain) if (next) chain.add(next);
  return [...chain];
}

/** Whether it calls `injectAsync`, itself or through what it calls. */
function startsOnDemand(first: Unit): boolean {
  const units = new Set([first]);
  for (const { effects } of units) {
    step(effects.length);
    for (const effect of effects) {
      if (isStarter(effect)) return true;
      if (effect.type === 'call') units.add(effect.unit);
    }
  }
  return false;
}
