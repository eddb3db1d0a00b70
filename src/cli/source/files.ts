// Finds files by pattern: the entries, and what a package marks as test-only.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';

export const CODE = /\.[cm]?[jt]sx?$/;
export const DECLARATIONS = /\.d\.([cm]?ts)$/;

/** A file's name as the compiler spells it: absolute, with links followed and forward slashes. */
export function canonical(file: string): string {
  const absolute = path.resolve(file);
  return (ts.sys.realpath?.(absolute) ?? absolute).replaceAll('\\', '/');
}

/** A file's name for a reader. */
export function relative(file: string): string {
  return path.relative(process.cwd(), file).replaceAll('\\', '/');
}

export function findEntries(patterns: readonly string[]): string[] {
  const files = patterns.flatMap((pattern) => {
    if (existsSync(pattern)) {
      if (statSync(pattern).isFile() && CODE.test(pattern)) return [pattern];
      throw new CannotCheck(`The entry ${pattern} is not a TypeScript or JavaScript file.`);
    }
    const found = /[*?{]/.test(pattern) ? glob(process.cwd(), [pattern]) : [];
    if (!found.length) throw new CannotCheck(`No file matches the entry ${pattern}.`);
    return found;
  });
  return [...new Set(files.map(canonical))];
}

/** Patterns are those of a tsconfig's `include`, with `{a,b}` and a final `**` besides. */
export function glob(directory: string, patterns: readonly string[]): string[] {
  const includes = patterns.flatMap(expandBraces).map((pattern) => pattern.replace(/\*\*$/, '**/*'));
  const files = includes.length ? ts.sys.readDirectory(directory, undefined, undefined, includes) : [];
  return files.filter((file) => CODE.test(file) && !DECLARATIONS.test(file));
}

export function expandBraces(pattern: string): string[] {
  const [group, choices] = /\{([^{}]*)\}/.exec(pattern) ?? [];
  return group
    ? String(choices)
        .split(',')
        .flatMap((choice) => expandBraces(pattern.replace(group, () => choice)))
    : [pattern];
}

/** Tells whether a file is test-only, by the nearest package.json with `portwire.testOnly` above it or above the entry. */
export function testOnlyRule(): (file: string, entry: string) => boolean {
  const byDirectory = new Map<string, Set<string>>();
  const filesFor = (directory: string): Set<string> => {
    let files = byDirectory.get(directory);
    if (!files) {
      const patterns = testOnlyPatterns(path.join(directory, 'package.json'));
      const parent = path.dirname(directory);
      files = patterns
        ? new Set(glob(directory, patterns).map(canonical))
        : parent === directory
          ? new Set()
          : filesFor(parent);
      byDirectory.set(directory, files);
    }
    return files;
  };
  return (file, entry) => [file, entry].some((from) => filesFor(path.dirname(from)).has(file));
}

function testOnlyPatterns(manifest: string): string[] | undefined {
  const text = ts.sys.readFile(manifest);
  if (text === undefined) return undefined;
  const { config, error } = ts.parseConfigFileTextToJson(manifest, text) as {
    config?: { portwire?: { testOnly?: unknown } };
    error?: unknown;
  };
  if (error) throw new CannotCheck(`${relative(manifest)} is not valid JSON.`);
  const patterns = config?.portwire?.testOnly;
  if (patterns === undefined || (Array.isArray(patterns) && patterns.every((pattern) => typeof pattern === 'string')))
    return patterns;
  throw new CannotCheck(`${relative(manifest)}: portwire.testOnly must be a list of patterns.`);
}
