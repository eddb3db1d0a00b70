// Finds an `inject` that runs before the `register` of its key, by going through start-up code in its order.
import { defaultInjected, missingProvider } from '../../container/messages.js';
import { locationOf, placeOf } from '../source/location.js';
import type { ModelKey, Registration, Unit } from '../wiring/model.js';
import { asAtRunTime, type Finding } from './finding.js';
import { type Injection, injectionsOf } from './injections.js';
import { pathOf, type Reach, type Trail } from './reach.js';

/** Code whose steps follow one another. What comes after an `await` that nobody waits for is a thread of its own. */
interface Thread {
  readonly parent?: Thread;
}

interface Early extends Injection {
  readonly thread: Thread;
  readonly trail: Trail | undefined;
}

export function injectedTooEarly(reach: Reach): Finding[] {
  const findings: Finding[] = [];
  const registered = new Set<ModelKey>();
  const injected = new Set<ModelKey>();
  const early = new Map<ModelKey, Early>();
  const walked = new Set<Unit>();

  function inject(first: Injection[], thread: Thread): void {
    const pending: [Injection, Trail | undefined][] = first.map((injection) => [injection, undefined]);
    for (const [injection, trail] of pending) {
      const { key, optional, always } = injection;
      const isServed = registered.has(key) || !!key.multi;
      if (injected.has(key) || (!isServed && optional && !key.defaults?.length)) continue;
      if (always) injected.add(key);
      if (!isServed && (always || !early.has(key))) early.set(key, { ...injection, thread, trail });

      const providers = reach
        .providersOf(key)
        .filter((provider) => reach.built.has(provider) && reach.isSure(provider));
      if (!always || (!isServed && reach.registrations.has(key))) continue;
      const next = { key, doubtful: false, ...(trail && { before: trail }) };
      for (const provider of providers)
        for (const need of injectionsOf(reach.constructionOf(provider))) pending.push([need, next]);
    }
  }

  function register(registration: Registration, thread: Thread): void {
    const { key, how } = registration;
    const injection = early.get(key);
    if (how === 'supply' || registered.has(key)) return;
    registered.add(key);
    const hasDefault = !!key.defaults?.length;
    if (!injection || !follows(thread, injection.thread) || registration.epoch || (hasDefault && how !== 'register'))
      return;
    if (key.kind === 'external' || reach.mayBeRegisteredUnseen(key)) return;

    const path = pathOf(injection.trail, key);
    const [injectedAt, registeredAt] = [injection, registration].map(({ site }) => placeOf(locationOf(site)));
    const doubt =
      injection.always && !(hasDefault && registration.branch?.why) ? undefined : 'That depends on a condition.';
    const fault = hasDefault
      ? defaultInjected(key.name, `the code at ${String(injectedAt)}`)
      : missingProvider(path, false);
    const finding = asAtRunTime(fault, hasDefault ? registration.site : injection.site, [key], doubt);
    findings.push(
      hasDefault
        ? { ...finding, path }
        : {
            ...finding,
            remedy: `It is registered later, at ${String(registeredAt)}. Register it before this code runs.`,
          },
    );
  }

  /** Whatever a callback registers may be there from the moment that the callback is. */
  function registerEventually(start: Unit): void {
    const units = new Set([start]);
    for (const unit of units) {
      for (const effect of unit.effects) {
        if (effect.type === 'registration') registered.add(effect.key);
        const next = effect.type === 'call' ? effect.unit : effect.type === 'later' && !effect.present && effect.unit();
        if (next && !scanned.has(next)) units.add(next);
      }
      scanned.add(unit);
    }
  }
  const scanned = new Set<Unit>();

  function walk(unit: Unit, caller: Thread, waited: boolean, always: boolean): void {
    if (walked.has(unit)) return;
    walked.add(unit);
    const fork = { parent: caller };
    for (const effect of unit.effects) {
      const thread = effect.suspended && !waited ? fork : caller;
      const isCertain = always && !effect.conditional;
      if (effect.type === 'registration') register(effect, thread);
      else if (effect.type === 'later' && !effect.present) registerEventually(effect.unit());
      else if (effect.type === 'demand' && !effect.lazy)
        inject([{ ...effect, during: true, always: isCertain }], thread);
      else if (effect.type === 'call') {
        const isWaited = effect.awaited && (waited || effect.suspended);
        if (effect.unit.wires) walk(effect.unit, thread, isWaited, isCertain);
        else
          inject(
            injectionsOf([effect.unit], false, isWaited).map((one) => ({ ...one, always: isCertain && one.always })),
            thread,
          );
      }
    }
  }

  for (const root of reach.wiring.roots) walk(root, {}, true, true);
  return findings;
}

function follows(thread: Thread | undefined, earlier: Thread): boolean {
  return !!thread && (thread === earlier || follows(thread.parent, earlier));
}
