// For the integrations that wrap a framework's functions, or read its private parts.

/** @internal */
export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** @internal Frameworks choose by a function's number of parameters, and tracers report its name. */
export function inPlaceOf(original: AnyFunction, wrapper: AnyFunction): AnyFunction {
  return Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
}

/** @internal */
export function symbolOf(object: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(object).find((key) => key.description === description);
}

const warned = new Set<string>();

/** @internal Says once that a private part of a package or runtime was not found, and what no longer holds. */
export function warnOfMissingPart(name: string, loss: string, version?: string): void {
  if (warned.has(name + loss)) return;
  warned.add(name + loss);
  const found = `${name} ${version ?? installedVersion(name) ?? '(version unknown)'}`;
  console.warn(
    `portwire does not know the inside of ${found}, so ${loss}.\nUse a version that portwire is tested with.`,
  );
}

/** It reads the file, since a package need not export its package.json. An edge runtime has no files. */
function installedVersion(name: string): string | undefined {
  try {
    const node = globalThis.process;
    const { existsSync, readFileSync } = node.getBuiltinModule('node:fs');
    const folders = node
      .getBuiltinModule('node:module')
      .createRequire(`${node.cwd()}/package.json`)
      .resolve.paths(name);
    const manifest = folders?.map((folder) => `${folder}/${name}/package.json`).find(existsSync);
    return manifest && (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
  } catch {
    return undefined;
  }
}
