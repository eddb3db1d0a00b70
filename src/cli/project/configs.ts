// Reads package.json and tsconfig.json, each once.
import { statSync } from 'node:fs';
import path from 'node:path';
import { ts } from 'ts-morph';
import { cachedFromDisk } from './cache.js';
import { canonical } from './files.js';
import { describeDiagnostic } from './location.js';

export type Manifest = Partial<Record<string, unknown>>;

export interface Config {
  readonly options: ts.CompilerOptions;
  readonly references: readonly string[];
  /** Those that `include` names. */
  readonly folders: readonly string[];
  /** Why the file cannot be used. */
  readonly problem: string | undefined;
}

/** A file that cannot be read or found, a circle of `extends`, an option of the wrong type. Syntax errors are below 2000. */
const FATAL = [5083, 5092, 6053, 18000, 5024];
/** A base in a package, or in a folder such as `.svelte-kit`, is not there in a fresh clone. */
const NOT_INSTALLED = /^(File|Cannot read file) '([^./].*' not found|.*\/(node_modules|\.[\w-]+)\/[^']*')/;

/** The folder, and those above it. */
export function ancestorsOf(folder: string): string[] {
  return path.dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(path.dirname(folder))];
}

export function jsonAt(file: string): Manifest | undefined {
  const text = ts.sys.readFile(file);
  try {
    return text === undefined ? undefined : (Object(JSON.parse(text)) as Manifest);
  } catch {
    // The compiler's parser is slower, and takes comments and trailing commas.
    return Object(ts.parseConfigFileTextToJson(file, String(text)).config) as Manifest;
  }
}

export const manifestIn = cachedFromDisk((folder: string) => jsonAt(path.join(folder, 'package.json')));

/** The packages that a manifest lists in these fields, with their versions. */
export function dependenciesOf(manifest: Manifest | undefined, ...fields: string[]): [string, unknown][] {
  const all = ['dependencies', 'peerDependencies', 'optionalDependencies', ...fields];
  return all.flatMap((field) => Object.entries(Object(manifest?.[field]) as object));
}

export const configAt = cachedFromDisk((file: string) => readConfig(file, String));

/** The files that matter whatever their names: each tsconfig, those that it extends, and imported JSON. */
export const otherInputs = new Set<string>();

/** For a watch: the relative imports and the bases of a tsconfig that have led to no file, as absolute paths. */
export const missedInputs = new Set<string>();

/** Settings are smaller than this. What is larger is data, and is not worth reading for each entry. */
const MAX_JSON = 20_000;

export const smallJsonAt = cachedFromDisk((file: string): unknown => {
  otherInputs.add(file);
  try {
    return statSync(file).size > MAX_JSON ? undefined : JSON.parse(ts.sys.readFile(file) ?? '');
  } catch {
    return undefined;
  }
});

/** `real` maps the names that the compiler asks for. */
export function readConfig(file: string, real: (name: string) => string): Config | undefined {
  if (!ts.sys.fileExists(file)) return undefined;
  const source = ts.readJsonConfigFile(file, (name) => ts.sys.readFile(name));
  const unlessMissed = <T>(name: string, found: T): T => {
    if (!found && !name.includes('/node_modules/')) missedInputs.add(canonical(name));
    return found;
  };
  const host = {
    useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
    readDirectory: () => [],
    fileExists: (name: string) => unlessMissed(real(name), ts.sys.fileExists(real(name))),
    readFile: (name: string) => unlessMissed(real(name), ts.sys.readFile(real(name))),
    realpath: (name: string) => canonical(real(name)),
  };
  const parsed = ts.parseJsonSourceFileConfigFileContent(source, host, path.dirname(file), undefined, file);
  for (const base of [file, ...(source.extendedSourceFiles ?? [])]) otherInputs.add(canonical(base));
  // An option that this compiler does not know may be one of a newer TypeScript, and a base in a package has no aliases.
  const fatal = ts
    .getConfigFileParsingDiagnostics(parsed)
    .filter(({ messageText }) => !NOT_INSTALLED.test(ts.flattenDiagnosticMessageText(messageText, ' ')))
    .find(({ code }) => code < 2000 || FATAL.includes(code));
  return {
    options: parsed.options,
    references: (parsed.projectReferences ?? []).map(ts.resolveProjectReferencePath),
    folders: Object.keys(parsed.wildcardDirectories ?? {}),
    problem: fatal && describeDiagnostic(fatal),
  };
}
