// `portwire env`: the environment variables that each entry can reach.
import { variableFor } from '../../config/words.js';
import { type Analysis, analyse, type Request, requireProfile } from './analyse.js';
import { nameOf, printable, type Program } from '../reports/findings.js';
import type { Reach } from '../model/reach.js';
import { traceOf } from '../model/traverse.js';
import { keeperOf } from '../project/kept-values.js';
import { locationOf, placeOf } from '../project/location.js';
import { findEntries } from '../project/settings.js';
import type { Reading } from '../model/model.js';

interface Use {
  readonly file: string;
  readonly line: number;
  /** The keys and classes from the entry to this place. */
  readonly path: readonly string[];
  readonly hasFallback: boolean;
  readonly isRequired: boolean;
}

interface Variable extends Pick<Use, 'hasFallback' | 'isRequired'> {
  readonly name: string;
  /** `false` if it is only read on import, into a constant or a default that the entry never uses. */
  readonly isUsed: boolean;
  /** Those that need it most come first. */
  readonly uses: readonly Use[];
}

interface Listing extends Program {
  readonly variables: readonly Variable[];
  readonly unknown: readonly { message: string; file: string; line: number }[];
}

export function env(request: Request, format: 'text' | 'json', withUnused: boolean): string {
  const entries: Listing[] = [];
  for (const analysis of analyse(findEntries(request.entries), { ...request, followsVariables: true }))
    entries.push(listingOf(analysis));
  requireProfile(entries, request);
  if (format === 'json') return JSON.stringify({ entries }, undefined, 2);
  return entries.map((listing) => describe(listing, withUnused).map(printable).join('\n')).join('\n\n');
}

function listingOf({ entry, profile, reach, findings }: Analysis): Listing {
  const uses = new Map<string, Map<string, Use>>();
  const unknown = new Map<string, Listing['unknown'][number]>();
  const say = (message: string, site: Reading['site']): void => {
    const { file, line } = locationOf(site);
    unknown.set([message, file, line].join(), { message, file, line });
  };
  // With no configModule, the settings are the environment.
  const prefixes = reach.sources.length ? reach.sources.map(({ prefix }) => prefix) : [''];
  const hasSettings = [...reach.readings.keys()].some(({ isSetting }) => isSetting);
  for (const { prefix, site } of hasSettings ? reach.sources : []) {
    if (prefix === null) say('The prefix of the settings is not known.', site);
    if (prefix === undefined && prefixes.some((one) => typeof one === 'string'))
      say('Another source may give the settings too.', site);
  }

  const isUnused = unusedIn(reach);
  const used = new Set<string>();
  for (const [reading, trail] of reach.readings) {
    const { keys, why, place, isRequired } = reading;
    if (!keys) say(String(why), place);
    const { file, line } = locationOf(place);
    const use = { file, line, path: traceOf(trail), hasFallback: reading.hasFallback && !isRequired, isRequired };
    for (const name of keys ? (reading.isSetting ? namesOf(keys, prefixes) : keys) : []) {
      if (isRequired || !isUnused(reading)) used.add(name);
      const known = uses.get(name) ?? new Map<string, Use>();
      const other = known.get(placeOf(use));
      if (!other || needOf(use) > needOf(other)) known.set(placeOf(use), use);
      uses.set(name, known);
    }
  }
  for (const { code, message, site } of findings) if (/^(UNKNOWN_|LIMIT_)/.test(code)) say(message, site);

  const variables = [...uses].map(([name, known]): Variable => {
    const all = [...known.values()].sort((a, b) => needOf(b) - needOf(a));
    return {
      name,
      isUsed: used.has(name),
      hasFallback: all.every(({ hasFallback }) => hasFallback),
      isRequired: all.some(({ isRequired }) => isRequired),
      uses: all,
    };
  });
  return {
    entry,
    profile,
    variables: variables.sort((a, b) => (a.name < b.name ? -1 : 1)),
    unknown: [...unknown.values()],
  };
}

function unusedIn(reach: Reach): (reading: Reading) => boolean {
  const named = reach.wiring.named();
  const defaults = [...reach.built.keys()].filter((provider) => provider.key.defaults?.includes(provider));
  const withDefault = new Set(defaults.map(({ key }) => key.node));
  return ({ place }) => {
    const keeper = keeperOf(place);
    if (!keeper || reach.hidesInjections) return false;
    const isToken = !!keeper.initializer?.getText().startsWith('createInjectionToken');
    return !(isToken ? withDefault.has(keeper.initializer) : named.has(keeper));
  };
}

function needOf({ hasFallback, isRequired }: Pick<Use, 'hasFallback' | 'isRequired'>): number {
  return isRequired ? 2 : Number(!hasFallback);
}

function namesOf(keys: readonly string[], prefixes: readonly (string | null | undefined)[]): string[] {
  return prefixes.flatMap((prefix) => (typeof prefix === 'string' ? (variableFor(keys, prefix) ?? []) : []));
}

function describe(listing: Listing, withUnused: boolean): string[] {
  const { unknown } = listing;
  const variables = listing.variables.filter(({ isUsed }) => isUsed || withUnused);
  const width = Math.max(0, ...variables.map(({ name }) => name.length));
  const lines = variables.map((variable) => {
    const [{ path, ...use }, ...others] = variable.uses as [Use, ...Use[]];
    const need = String(
      variable.isUsed ? ['has a fallback', 'no fallback', 'required'][needOf(variable)] : 'not used',
    ).padEnd(14);
    const way = path.length ? `${path.join(' -> ')}, ` : '';
    return `${variable.name.padEnd(width)}  ${need}  ${way}${placeOf(use)}${others.length ? ` and ${others.length} more` : ''}`;
  });
  const doubts = unknown.map((doubt) => `Not known, at ${placeOf(doubt)}: ${doubt.message}`);
  return [nameOf(listing), ...(lines.length ? lines : ['No variables found.']), ...doubts].map((line, index) =>
    index ? `  ${line}` : line,
  );
}
