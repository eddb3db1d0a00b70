// The packages that read file formats. Each is loaded when the first file of its format is read, so that a program which
// reads no files also runs where these packages do not, as on Cloudflare Workers.
import type * as Dotenv from 'dotenv';
import type * as Jsonc from 'jsonc-parser';
import type * as Yaml from 'yaml';
import { withRequire } from '../peers/with-require.js';

function once<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= withRequire(load));
}

export const loadDotenv = once(() => require('dotenv') as typeof Dotenv);

export const loadJsonc = once(() => {
  try {
    return require('jsonc-parser') as typeof Jsonc;
  } catch {
    // esbuild cannot follow the imports of the main build, and Node cannot load this one.
    return require('jsonc-parser/lib/esm/main.js') as typeof Jsonc;
  }
});

export const loadYaml = once(() => {
  try {
    return require('yaml') as typeof Yaml;
  } catch (error) {
    // Jest's jsdom environment chooses the build for browsers, an ES module that it then cannot require.
    if (!module.filename) throw error;
    const fromHere = process.getBuiltinModule('node:module').createRequire(module.filename);
    return fromHere(fromHere.resolve('yaml/package.json').replace(/package\.json$/, 'dist/index.js')) as typeof Yaml;
  }
});
