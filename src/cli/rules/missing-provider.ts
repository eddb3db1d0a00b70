// Finds the keys that have no provider: on any branch, or on one that injects them all the same.
import { missingProvider } from '../../container/messages.js';
import { notSupplied } from '../../scope/messages.js';
import {
  and,
  anyOf,
  type Condition,
  isPossible,
  not,
  NOTHING_PRESUMED,
  type Presumption,
  type Subject,
  subjectsOf,
  TRUTHY,
  type World,
  worldsWhere,
} from '../model/conditions.js';
import { isPast, Stage } from '../meter.js';
import { locationOf, placeOf } from '../project/location.js';
import type { Demand, ModelKey, Registration } from '../model/model.js';
import { casesOf, describe, isConsistent, isRuledOut } from '../model/worlds.js';
import { inRequests } from './already-registered.js';
import { asAtRunTime, type Finding, uncertain } from './finding.js';
import { append, type Reach } from '../model/reach.js';
import { withRoutesSkipped } from '../model/requests.js';
import { Caveat, pathOf, traceOf, type Trail } from '../model/traverse.js';

/** Walks over the model in one check. Past that, a conditional registration gets a note. */
const MAX_WALKS = 300;

type Needs = Map<ModelKey, [Demand, Trail][]>;

export function missing(reach: Reach): Finding[] {
  const { assumed } = reach.wiring;
  const named = new Map([...reach.registrations.keys()].map((key) => [key.name, key]));
  const [ids, walks] = [new Map<Subject, number>(), new Map<string, Needs>()];

  /**
   * `whole` adds to the world what the program's checks demand. For a key that nothing registers, an `inject` counts even
   * under a condition that is not expected to hold.
   */
  function needsIn(world: World, whole: World, isRegistered: boolean): Needs | undefined {
    for (const subject of whole.keys()) ids.set(subject, ids.get(subject) ?? ids.size);
    const name = JSON.stringify([
      isRegistered,
      world.size,
      ...[...whole].map(([subject, answer]) => [ids.get(subject), answer === TRUTHY || [answer]]),
    ]);
    const presume: Presumption = (subject) =>
      whole.has(subject) ? whole.get(subject) : isRegistered ? subject.expected : undefined;
    if (!walks.has(name) && ((walks.size < MAX_WALKS && !isPast(Stage.COMPARING)) || !isRegistered))
      walks.set(name, needsOf(reach.within(world, presume).demands));
    return walks.get(name);
  }

  function check([key, all]: [ModelKey, [Demand, Trail][]]): Finding[] {
    const providers = reach.providersOf(key);
    const isUnsupplied = providers.length > 0 && providers.every(({ kind }) => kind === 'fromScope');
    if (key.multi || (!isUnsupplied && key.defaults?.some(({ kind }) => kind !== 'fromScope'))) return [];
    // That has a finding of its own, whose remedy is another.
    if (inRequests(key, reach).length) return [];
    // A scope can supply only a key that has a provider.
    const isDeclared = !!key.defaults?.length || reach.registrationsOf(key, 'register', 'override').length > 0;
    const supplies = isDeclared ? reach.registrationsOf(key, 'supply') : [];
    // `start` verifies that such a key has its provider, not that some scope supplies it.
    if (isUnsupplied && !providers.some((provider) => reach.built.has(provider))) return [];
    const given = reach
      .registrationsOf(key, 'register', 'override', 'tsyringe')
      .filter(({ providers }) => providers[0]?.kind !== 'fromScope');
    const registrations = isUnsupplied ? [] : [...given, ...supplies];
    const isRegistered = anyOf(registrations.map(({ condition }) => condition));
    const findings = new Map<Demand, Finding>();
    const calledSites = new Set(all.flatMap(([{ site }, { caveats }]) => (caveats & Caveat.UNCALLED ? [] : [site])));
    let isInDoubt = false;

    for (const found of worldsWithout(isRegistered, assumed)) {
      const world = found && !supplies.length ? withRoutesSkipped(found, reach.wiring) : found;
      if (world && registrations.length && isRuledOut(world, reach)) continue;
      // Which scope supplies a key is not followed, only whether the environment lets any.
      if (supplies.length && !(world && [...world.keys()].every(({ variable }) => variable))) continue;
      const needs = world && [...casesOf(world, reach)].map((one) => needsIn(world, one, registrations.length > 0));
      isInDoubt ||= !needs?.every(Boolean);
      for (const [demand, trail] of needs?.flatMap((one) => one?.get(key) ?? []) ?? []) {
        // A method that known code does call is judged by those calls.
        const isCalled = calledSites.has(demand.site);
        if (
          !world ||
          trail.caveats & Caveat.DELIBERATE ||
          (trail.caveats & Caveat.UNCALLED && isCalled) ||
          findings.get(demand)?.severity === 'error'
        )
          continue;
        if (registrations.length && !isBranch(world, isRegistered, reach)) isInDoubt = true;
        else findings.set(demand, report(demand, trail, registrations, world, isUnsupplied));
      }
    }
    return [
      ...findings.values(),
      ...(isInDoubt ? registrations.filter(({ container }) => !container?.parent).map((one) => uncertain(one)) : []),
    ];
  }

  function report(
    { key, place: site, from }: Demand,
    trail: Trail,
    [elsewhere]: Registration[],
    world: World,
    isUnsupplied: boolean,
  ): Finding {
    const path = pathOf(trail, key);
    const hasTwin = !from && (named.get(key.name) ?? key) !== key;
    const remedy = from && remedyInTsyringe(key, reach);
    const fault = isUnsupplied ? notSupplied(path) : missingProvider(path, hasTwin, remedy);
    const mayBeGuarded = elsewhere
      ? trail.caveats & (Caveat.ENTANGLED | Caveat.UNCALLED)
      : trail.caveats & Caveat.UNCALLED && reach.questioned.has(key);
    let doubt: string | undefined;
    const isCaught = !!(trail.caveats & Caveat.TOLERATED);
    if (isCaught) doubt = 'A catch takes the error, and may or may not do without it.';
    else if (key.kind === 'external' && from) doubt = 'It comes from a package, and tsyringe may be able to build it.';
    else if (key.isName && reach.wiring.tsyringePackage)
      doubt = `The package ${reach.wiring.tsyringePackage} uses tsyringe, and may register it.`;
    else if (key.kind === 'external' && key.unread?.wires !== 'no key')
      doubt = 'It comes from a package, which may give it one.';
    else if (reach.mayBeRegisteredUnseen(key)) doubt = 'Code that could not be followed may register it.';
    else if (trail.caveats & Caveat.DOUBTFUL) doubt = 'A default needs it, which may have been replaced.';
    else if (mayBeGuarded) doubt = 'This code may not run then.';
    const branch = elsewhere ? describe(world) : '';
    const message = branch ? fault.message.replace(`${key.name}.`, () => `${key.name} when ${branch}.`) : fault.message;
    const finding = {
      ...asAtRunTime({ code: fault.code, path, message }, site, [key], doubt),
      trace: traceOf(trail, key),
    };
    if (isCaught) return { ...finding, remedy: 'Register it. If the program can do without it, use injectOptional.' };
    if (!elsewhere) return finding;
    const place = placeOf(locationOf(elsewhere.place));
    return {
      ...finding,
      remedy: `It is registered only on another branch, at ${place}. Register it on this one too.`,
      cause: `${key.name} at ${place}`,
    };
  }

  return [...needsOf(reach.demands)].flatMap(check);
}

function remedyInTsyringe({ kind, name, isName }: ModelKey, { wiring }: Reach): string | undefined {
  if (kind !== 'token')
    return 'Mark the class @injectable(), or register it. An abstract class always needs a registration.';
  if (!isName) return undefined;
  return wiring.tokenNames.has(name)
    ? `${name} is a portwire token now. Ask for ${name}.symbol, from getTsyringeContainer(), or register the old key as { useFactory: () => inject(${name}) }.`
    : 'Register it with tsyringe before this code runs.';
}

/** The worlds in which a key is not registered: those in which all goes well, and those in which one `try` fails. */
function* worldsWithout(isRegistered: Condition, assumed: Condition): Generator<World | undefined> {
  const isAbsent = and(assumed, not(isRegistered));
  yield* worldsWhere(isAbsent);
  for (const subject of subjectsOf(isRegistered))
    if (subject.isFailure) yield* worldsWhere(isAbsent, new Map([[subject, TRUTHY]]));
}

function needsOf(demands: Map<Demand, Trail>): Needs {
  const needs: Needs = new Map();
  for (const entry of demands) if (!entry[0].optional && !entry[0].implicit) append(needs, entry[0].key, entry);
  return needs;
}

/** Whether inputs alone, and no callback or lost value, keep the key from being registered. */
function isBranch(world: World, isRegistered: Condition, reach: Reach): boolean {
  const inputs = new Map([...world].filter(([{ origin }]) => origin));
  return isConsistent(inputs, reach) && !isPossible(isRegistered, inputs, NOTHING_PRESUMED);
}
