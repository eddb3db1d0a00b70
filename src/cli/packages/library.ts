// The packages as the checker sees them. Each file in models/ says only what the real code does to the wiring, and is run like
// the user's own. A name that it declares is an operation in registry.ts. The files are data: they are read, and never loaded.
import { readFileSync } from 'node:fs';
import path from 'node:path';

const OWN = [
  'config',
  'events',
  'express',
  'fastify',
  'hono',
  'lambda',
  'logging',
  'next',
  'node',
  'react',
  'testing',
  'tsyringe',
];

/** For each specifier, the name of its model. */
const MODELS = new Map([
  ['portwire/language', 'language'],
  ['portwire', 'portwire'],
  ...OWN.map((name) => [`portwire/${name}`, `portwire-${name}`] as const),
  ['tsyringe', 'tsyringe'],
  ['@middy/core', 'middy-core'],
]);

const FOLDER = '/portwire-library/';

export const LANGUAGE_FILE = `${FOLDER}portwire/language.ts`;

export function isLanguage(file: string): boolean {
  return file === LANGUAGE_FILE;
}

export function libraryFile(specifier: string): string | undefined {
  return MODELS.has(specifier) ? `${FOLDER}${specifier}.ts` : undefined;
}

/** The build copies models/ to beside the command. */
export function libraryText(file: string): string | undefined {
  const name = isLibrary(file) ? MODELS.get(file.slice(FOLDER.length, -'.ts'.length)) : undefined;
  return name && readFileSync(path.join(__dirname, 'models', `${name}.ts`), 'utf8');
}

export function isLibrary(file: string): boolean {
  return file.startsWith(FOLDER);
}
