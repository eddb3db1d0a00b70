// `portwire why`: how each entry comes to need a key, and what serves it.
import { type Analysis, analyse, type Request, requireWiring } from './analyse.js';
import { CannotCheck } from '../cannot-check.js';
import { anyOf } from '../model/conditions.js';
import { type Adapter, describeAdapter, toAdapter } from '../reports/diagram.js';
import { nameOf, printable, type Program, some } from '../reports/findings.js';
import { type Step, stepsOf } from '../reports/steps.js';
import type { Reach } from '../model/reach.js';
import { linksOf } from '../model/traverse.js';
import { choiceOf } from '../model/worlds.js';
import { locationOf } from '../project/location.js';
import { findEntries } from '../project/settings.js';
import { aliasOf, type ModelKey } from '../model/model.js';

const MAX_WAYS = 3;

interface Server extends Adapter {
  /** The settings under which it serves, if the key has other providers. */
  readonly when?: string | undefined;
  /** The key that an alias stands for, and what serves that. */
  readonly aliasOf?:
    { readonly key: string; readonly isMissing: boolean; readonly providers: readonly Server[] } | undefined;
}

interface Need extends Program {
  readonly key: string;
  /** One for each place that injects the key, the shortest first. */
  readonly ways: readonly Step[][];
  /** `start` builds it without being asked. */
  readonly isStarted: boolean;
  /** It is a class that the program builds with `new`. */
  readonly isPlain?: boolean;
  readonly providers: readonly Server[];
  /** The innermost first. One that `isForAll` may pass over the key. */
  readonly decorators: readonly { name: string | undefined; isForAll: boolean; file: string; line: number }[];
}

export function why(name: string, request: Request, format: 'text' | 'json'): string {
  const names = new Set<string>();
  const needs: Need[] = [];
  const checked: (Program & { hasWiring: boolean; isInDoubt: boolean })[] = [];
  for (const analysis of analyse(findEntries(request.entries), request)) {
    const { entry, profile, reach, hasWiring } = analysis;
    checked.push({ entry, profile, hasWiring, isInDoubt: reach.hidesInjections || reach.hidesRegistrations });
    for (const key of new Set([...reach.demandedKeys(), ...reach.registrations.keys()])) {
      names.add(key.name);
      const isBehind = reach
        .providersOf(key)
        .some(({ implementation }) => implementation?.split(' or ').includes(name));
      if (key.name === name || isBehind) needs.push(needOf(key, analysis));
    }
    const built = [...reach.demands.values()].flatMap(linksOf).filter((link) => link.isPlain && link.key.name === name);
    if (built.length && needs.at(-1)?.entry !== entry)
      needs.push({
        entry,
        profile,
        key: name,
        ways: shortest(built.map(stepsOf)),
        isPlain: true,
        isStarted: false,
        providers: [],
        decorators: [],
      });
  }
  requireWiring(checked, request);
  const incomplete = checked.filter(({ isInDoubt }) => isInDoubt);
  if (!needs.length) {
    const alike = [...names].filter(
      (other) => other.toLowerCase().includes(name.toLowerCase()) || name.toLowerCase().includes(other.toLowerCase()),
    );
    const hint = alike.length ? `Did you mean ${some(alike)}?` : 'A token is known by the name that it was made with.';
    const caveat = incomplete.length ? ', as far as the code could be followed' : '';
    throw new CannotCheck(printable(`No entry injects or registers a key named ${name}${caveat}. ${hint}`));
  }
  if (format === 'json')
    return JSON.stringify(
      { needs, incomplete: incomplete.map(({ entry, profile }) => ({ entry, profile })) },
      undefined,
      2,
    );

  const others = checked.filter((program) => !needs.some((need) => nameOf(need) === nameOf(program)));
  const line = (words: string, programs: Program[]): string[][] =>
    programs.length ? [[`${words} ${some(programs.map(nameOf))}`]] : [];
  return [
    ...needs.map(describe),
    ...line(
      'There may be more ways, since not all code could be followed, in',
      incomplete.filter((program) => !others.includes(program)),
    ),
    ...line(
      'Not needed by',
      others.filter(({ isInDoubt }) => !isInDoubt),
    ),
    ...line(
      'Not needed, as far as the code could be followed, by',
      others.filter(({ isInDoubt }) => isInDoubt),
    ),
  ]
    .map((lines) => lines.map(printable).join('\n'))
    .join('\n\n');
}

function needOf(key: ModelKey, { entry, profile, reach }: Analysis): Need {
  const supplies = new Set(reach.registrationsOf(key, 'supply').map(({ site }) => site));
  const ways = [...reach.demands]
    .filter(([demand]) => demand.key === key && !supplies.has(demand.site))
    .map(([{ place }, trail]) => stepsOf({ key, place, before: trail, caveats: 0 }));
  const providers = reach.providersOf(key);
  return {
    entry,
    profile,
    key: key.name,
    ways: shortest(ways),
    isStarted: providers.some((provider) => provider.starts && reach.built.has(provider)),
    providers: serversOf(key, reach),
    decorators: [...new Set(providers.flatMap((provider) => reach.decorationsOf(provider)))].map((decoration) => {
      const { file, line } = locationOf(decoration.place);
      return { name: decoration.name, isForAll: !decoration.key, file, line };
    }),
  };
}

function serversOf(key: ModelKey, reach: Reach, seen = new Set<ModelKey>()): Server[] {
  seen.add(key);
  const all = reach.serving(key);
  return all.map(({ provider, when }) => {
    const rivals = key.multi ? [] : all.filter((other) => other.provider !== provider).map((other) => other.when);
    const target = aliasOf(provider);
    const alias = target && {
      key: target.name,
      isMissing: !reach.serving(target).length,
      providers: seen.has(target) ? [] : serversOf(target, reach, seen),
    };
    return {
      ...toAdapter(provider),
      when: rivals.length ? choiceOf(when, anyOf(rivals), reach) : undefined,
      aliasOf: alias,
    };
  });
}

/** The shortest way to each place. */
function shortest(ways: Step[][]): Step[][] {
  const byPlace = new Map(ways.toSorted((a, b) => b.length - a.length).map((way) => [JSON.stringify(way.at(-1)), way]));
  return [...byPlace.values()].sort((a, b) => a.length - b.length);
}

function describe(need: Need): string[] {
  const { key, ways, isStarted, providers } = need;
  const shown = ways
    .slice(0, MAX_WAYS)
    .map((way) =>
      way.map((step, index) => ({ ...step, name: index ? `${'  '.repeat(index)}-> ${step.name}` : step.name })),
    );
  const width = Math.max(0, ...shown.flat().map(({ name }) => name.length));
  const ofStart = new Set(shown.flatMap(([first]) => (first && !first.file ? [first.name] : [])));
  const lines = [
    ...shown.flat().map((step) => `${step.name.padEnd(width)}  ${at(step)}`.trimEnd()),
    ...[...ofStart].map((name) => `start() needs ${name} even if nothing injects it.`),
    ...(ways.length > MAX_WAYS ? [`It is injected at ${ways.length} places. --format json has all.`] : []),
    ...(isStarted
      ? [`start() builds ${key} even if nothing injects it.`]
      : ways.length
        ? []
        : [`Nothing injects ${key}.`]),
    ...providers.flatMap(describeServer),
    ...need.decorators.map(
      (one) =>
        `${one.isForAll ? 'Offered to decorateAll' : 'Decorated'}${one.name ? ` with ${one.name}` : ''}, at ${at(one)}`,
    ),
    ...(providers.length ? [] : [need.isPlain ? 'It is built with new.' : 'No provider serves it.']),
  ];
  return [nameOf(need), ...lines.map((line) => `  ${line}`)];
}

function describeServer(server: Server): string[] {
  const { aliasOf: alias, when, file } = server;
  const name = alias ? `an alias of ${alias.key}` : describeAdapter(server, '');
  return [
    `Served by ${name}${file ? `, at ${at(server)}` : ''}${when ? `, when ${when}` : ''}`,
    ...(alias?.providers.flatMap(describeServer).map((line) => `  ${line}`) ?? []),
    ...(alias?.isMissing ? [`  No provider serves ${alias.key}.`] : []),
  ];
}

function at({ file, line }: Pick<Step, 'file' | 'line'>): string {
  return file === undefined ? '' : `${file}:${String(line)}`;
}
