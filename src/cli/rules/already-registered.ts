// Finds a key that is registered twice on one way through the program.
import { ts } from 'ts-morph';
import { and, areNested, type Subject, subjectsOf } from '../model/conditions.js';
import { capped } from '../meter.js';
import { locationOf, placeOf } from '../project/location.js';
import type { ModelKey, Provider, Registration } from '../model/model.js';
import { graded } from './codes.js';
import { type Finding, uncertain } from './finding.js';
import type { Reach } from '../model/reach.js';
import { canOccur } from '../model/worlds.js';

export function doubled(reach: Reach): Finding[] {
  return [...reach.registrations].flatMap(([key, all]) => {
    if (all.length === 1 && !all[0]?.isOfRequest && !reach.repeats.has(key)) return [];
    const [twice, misplaced] = [registeredTwice(key, reach), inRequests(key, reach)];
    // Where the second request fails for certain, the finding has the code that it fails with.
    const failing = (site: ts.Node): Finding | undefined =>
      twice.find((one) => one.site === site && one.severity === 'error');
    return misplaced.length ? misplaced.map((one) => ({ ...one, code: failing(one.site)?.code ?? one.code })) : twice;
  });
}

function registeredTwice(key: ModelKey, reach: Reach): Finding[] {
  const repeats = capped(
    (reach.repeats.get(key) ?? []).filter(({ how }) => how === 'register'),
    50,
    'registrations of one key',
  );
  const all = [...reach.registrationsOf(key, 'register'), ...repeats].sort((a, b) => a.order - b.order);
  return all.flatMap((second, index): Finding[] => {
    const earlier = capped(
      all.slice(0, index).filter(({ epoch }) => epoch === second.epoch),
      30,
      'registrations of one key',
    );
    const clashes = earlier.map((first) => ({ first, verdict: judge(first, second, reach) }));
    const { first, verdict } =
      clashes.find((one) => one.verdict === 'error') ?? clashes.find((one) => one.verdict) ?? {};
    if (!first) return [];
    if (second.isTolerated) return second.again ? [] : [uncertain(second, 'in a try')];
    if (verdict === 'note')
      return [
        {
          ...uncertain(second),
          message:
            first.place === second.place
              ? `${key.name} may be registered twice, since this code may run again.`
              : `${key.name} may be registered twice: here, and at ${placeOf(locationOf(first.place))}.`,
          remedy: 'Register it once, at start-up.',
        },
      ];
    const where = `${placeOf(locationOf(first.place))}${first.module ? `, in module ${first.module}` : ''}`;
    const remedy = second.again
      ? 'This code runs for each request. Register at start-up.'
      : first.place === second.place
        ? 'This code runs twice. Call it once.'
        : 'Remove one of the two.';
    return [
      {
        ...graded('ALREADY_REGISTERED'),
        message: `${key.name} is already registered, at ${where}.`,
        remedy,
        cause: first.place === second.place ? repeatedAround(second.place) : undefined,
        site: second.place,
        path: [key.name],
        keys: [key],
      },
    ];
  });
}

/** A function or a loop that runs twice is one fault, however many keys it registers. */
function repeatedAround(site: ts.Node): string | undefined {
  const around = ts.findAncestor(site, (node) => ts.isFunctionLike(node) || ts.isIterationStatement(node, false));
  return around && placeOf(locationOf(around));
}

/** `register` changes the whole container, so one request's value would serve all the others. */
export function inRequests(key: ModelKey, reach: Reach): Finding[] {
  const all = reach.registrationsOf(key, 'register');
  const isFromScope = ({ kind }: Provider): boolean => kind === 'fromScope';
  if (![...(key.defaults ?? []), ...all.flatMap(({ providers }) => providers)].some(isFromScope)) return [];
  const isRepeated = ({ place }: Registration): boolean => !!reach.repeats.get(key)?.some((one) => one.place === place);
  return all
    .filter((one) => !one.module && !one.providers.some(isFromScope) && (one.isOfRequest || isRepeated(one)))
    .map(({ place }) => ({
      ...graded('REGISTERED_IN_REQUEST'),
      message: `${key.name} comes from a scope, and register would give this request's value to every other.`,
      remedy: 'Use registerInScope.',
      site: place,
      path: [key.name],
      keys: [key],
    }));
}

function judge(first: Registration, second: Registration, reach: Reach): 'error' | 'note' | undefined {
  const [a, b] = [first.condition, second.condition];
  if (!canOccur(and(a, b), reach)) return undefined;
  const [ofFirst, ofSecond] = [a, b].map((condition) =>
    [...subjectsOf(condition)].filter(({ expected }) => expected === undefined),
  ) as [Subject[], Subject[]];
  const odd = [
    ...ofFirst.filter((one) => !ofSecond.includes(one)),
    ...ofSecond.filter((one) => !ofFirst.includes(one)),
  ];
  const isSameCode = first.place === second.place;
  // Nothing says that an export is called, a function that is both called and handed on is read twice, and a guard may have changed.
  const isGuardUnknown = !!second.again && odd.some(({ variable, origin }) => !variable && origin !== 'request');
  if (odd.some(({ caller }) => caller === 'export' || (caller && isSameCode)) || isGuardUnknown) return undefined;
  if (!areNested(a, b)) return odd.every(({ origin }) => origin) ? 'note' : undefined;
  // A package may keep the state of a once-guard.
  const mayBeGuarded =
    isSameCode &&
    [...ofFirst, ...ofSecond].some(({ origin, variable, caller }) => !caller && !variable && origin !== 'request');
  const isSure =
    second.again !== 'maybe' && !mayBeGuarded && odd.every(({ origin, caller }) => !!origin || caller === 'handler');
  return isSure ? 'error' : 'note';
}
