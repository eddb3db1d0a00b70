import { resolveFrom, scriptFolder } from './find.js';

/** For a bundle: loads a package that it does not hold, from beside the main script or else the working directory. */
export function requireAtRunTime(request: string): unknown {
  const script = scriptFolder();
  const { createRequire } = process.getBuiltinModule('node:module');
  return createRequire(`${script && resolveFrom(script, request) ? script : process.cwd()}/`)(request) as unknown;
}

/**
 * Runs `load` with a `require` at hand. A bundle that is an ES module has none, but the packages in it require Node's
 * own modules as they load. esbuild's stand-in looks for a global one on each call, so there is one until `load` returns.
 */
export function withRequire<T>(load: () => T): T {
  if (module.filename || 'require' in globalThis) return load();
  Reflect.set(globalThis, 'require', requireAtRunTime);
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, 'require');
  }
}
