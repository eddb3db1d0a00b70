// What "portwire" in package.json says: which files are entries, run before them, are test-only, or belong to a layer.
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { cachedFromDisk } from './cache.js';
import { ancestorsOf } from './configs.js';
import { canonical, findFiles, glob, relative } from './files.js';

type Setting = 'entries' | 'setup' | 'testOnly' | 'layers';

export type Layer = 'core' | 'adapters';

/** The layer of each file that is in one. */
export type Layers = ReadonlyMap<string, Layer>;

const TESTS = /\.(test|spec|e2e|stories|config)\.\w+$|\/__tests__\//;
const MAX_SIBLINGS = 200;

const settingsIn = cachedFromDisk((folder: string): Partial<Record<Setting, unknown>> => {
  const manifest = path.join(folder, 'package.json');
  const { config, error } = ts.parseConfigFileTextToJson(manifest, ts.sys.readFile(manifest) ?? '{}') as {
    config?: { portwire?: unknown };
    error?: unknown;
  };
  if (error) throw new CannotCheck(`${relative(manifest)} is not valid JSON.`);
  const settings = Object(config?.portwire) as object;
  const misspelt = Object.keys(settings).find(
    (name) => /^(entr|setup|test.?only|layer)/i.test(name) && !/^(entries|setup|testOnly|layers)$/.test(name),
  );
  if (misspelt)
    throw new CannotCheck(
      `${relative(manifest)}: there is no portwire.${misspelt}. The settings are entries, setup, testOnly and layers.`,
    );
  return settings;
});

/** The patterns of the nearest package.json that has any. They are relative to its folder. */
function nearest(setting: Setting, from: string): { folder: string; patterns: string[] } | undefined {
  const folder = folderWith(setting, from);
  return folder === undefined
    ? undefined
    : { folder, patterns: patternsIn(folder, setting, settingsIn(folder)[setting]) };
}

function folderWith(setting: Setting, from: string): string | undefined {
  return ancestorsOf(from).find((above) => settingsIn(above)[setting] !== undefined);
}

function patternsIn(folder: string, name: string, patterns: unknown): string[] {
  if (Array.isArray(patterns) && patterns.every((pattern) => typeof pattern === 'string')) return patterns;
  throw new CannotCheck(`${relative(path.join(folder, 'package.json'))}: portwire.${name} must be a list of patterns.`);
}

/** The entries on the command line, or else those of package.json. */
export function findEntries(given: readonly string[]): string[] {
  const listed = given.some((one) => !one.startsWith('!')) ? undefined : nearest('entries', process.cwd());
  const files = listed ? findFiles(listed.patterns, listed.folder, 'entry').map(relative) : [];
  const entries = findFiles([...files, ...given], process.cwd(), 'entry');
  if (entries.length) return entries;
  if (listed ?? given.length) throw new CannotCheck('The patterns leave no entry.');
  throw new CannotCheck(
    'Name an entry file. Or list the files that start your programs in package.json:\n' +
      '  "portwire": { "entries": ["src/main.ts", "src/handlers/*.ts", "!**/*.test.ts"] }',
  );
}

/** The files that run before the entry, in its process. */
export function setupOf(entry: string): string[] {
  return setupIn(path.dirname(entry)).filter((file) => file !== entry);
}

const setupIn = cachedFromDisk((from: string): string[] => {
  const listed = nearest('setup', from);
  return listed ? findFiles(listed.patterns, listed.folder, 'setup file') : [];
});

/** The other programs of the application: those that package.json lists, or else the files that lie as the entry does. */
export const siblingsOf = cachedFromDisk((entry: string): string[] => {
  const listed = entriesListedAbove(entry);
  if (listed) return listed;
  const folder = path.dirname(entry);
  const mayClimb = !relative(path.dirname(folder)).startsWith('..');
  const files = glob(folder, ['*', ...(mayClimb ? [`../*/${path.basename(entry)}`] : [])]);
  return files
    .map(canonical)
    .filter((file) => !TESTS.test(file))
    .slice(0, MAX_SIBLINGS);
});

export function isListedEntry(file: string): boolean {
  return !!entriesListedAbove(file)?.includes(file);
}

function entriesListedAbove(file: string): string[] | undefined {
  const listed = nearest('entries', path.dirname(file));
  return listed && entriesListedIn(listed.folder);
}

const entriesListedIn = cachedFromDisk((folder: string): string[] =>
  findFiles(nearest('entries', folder)?.patterns ?? [], folder, 'entry'),
);

/** By the nearest package.json with `testOnly` above the file, or above the entry. */
export function isTestOnly(file: string, entry: string): boolean {
  return testOnlyAbove(file).has(file) || testOnlyAbove(entry).has(file);
}

const testOnlyAbove = cachedFromDisk((file: string): ReadonlySet<string> => {
  const listed = nearest('testOnly', path.dirname(file));
  return listed ? testOnlyIn(listed.folder) : new Set();
});

const testOnlyIn = cachedFromDisk(
  (folder: string) => new Set(glob(folder, nearest('testOnly', folder)?.patterns ?? []).map(canonical)),
);

/** By the nearest package.json with `layers` above the entry. */
export function layersOf(entry: string): Layers | undefined {
  const folder = folderWith('layers', path.dirname(entry));
  return folder === undefined ? undefined : layersIn(folder);
}

/** A file that both lists match is an adapter, so that `src/**` can be the core around `src/adapters/**`. */
const layersIn = cachedFromDisk((folder: string): Layers => {
  const given = Object(settingsIn(folder).layers) as Record<string, unknown>;
  if (Object.keys(given).sort().join() !== 'adapters,core')
    throw new CannotCheck(
      `${relative(path.join(folder, 'package.json'))}: portwire.layers must be { "core": [patterns], "adapters": [patterns] }.`,
    );
  const filesOf = (layer: Layer): [string, Layer][] =>
    findFiles(patternsIn(folder, `layers.${layer}`, given[layer]), folder, `${layer} pattern`).map((file) => [
      file,
      layer,
    ]);
  return new Map([...filesOf('core'), ...filesOf('adapters')]);
});
