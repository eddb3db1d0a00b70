// Finds files by pattern.
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { cachedFromDisk } from './cache.js';

export const CODE = /\.[cm]?[jt]sx?$/;
export const DECLARATIONS = /\.d\.([cm]?ts)$/;

/** A file's name as the compiler spells it: absolute, with links followed and forward slashes. */
export function canonical(file: string): string {
  const absolute = path.resolve(file);
  return (ts.sys.realpath?.(absolute) ?? absolute).replaceAll('\\', '/');
}

export function isInstalledFile(file: string): boolean {
  return file.includes('/node_modules/');
}

/** A file's name for a reader. */
export const relative = cachedFromDisk((file: string): string =>
  path.relative(process.cwd(), file).replaceAll('\\', '/'),
);

/** The files that patterns in `folder` name. One that begins with `!` leaves files out. */
export function findFiles(patterns: readonly string[], folder: string, role: string): string[] {
  const matches = (pattern: string): string[] => {
    const file = path.resolve(folder, pattern);
    return existsSync(file) ? [file] : /[*?{]/.test(pattern) ? glob(folder, [pattern]) : [];
  };
  const excluded = patterns
    .filter((one) => one.startsWith('!'))
    .flatMap((one) => matches(one.slice(1)))
    .map(canonical);
  const files = patterns
    .filter((one) => !one.startsWith('!'))
    .flatMap((pattern) => {
      const found = matches(pattern);
      if (!found.length) throw new CannotCheck(`No file matches the ${role} ${pattern}.`);
      if (!found.every((file) => CODE.test(file) && statSync(file).isFile()))
        throw new CannotCheck(`The ${role} ${pattern} is not a TypeScript or JavaScript file.`);
      return found;
    });
  return [...new Set(files.map(canonical))].filter(
    (file) => !excluded.some((one) => file === one || file.startsWith(`${one}/`)),
  );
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
