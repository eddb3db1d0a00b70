// Finds the packages that single features need, such as pino. package.json names none of them, not even as an optional
// peer: a range there can refuse an install, and pnpm makes a copy of portwire for each combination of peers.
// A workspace's one portwire therefore serves applications with different versions, and must ask the running one.

/** The file that Node resolves `request` to from `directory`, if any. */
export function resolveFrom(directory: string, request: string): string | undefined {
  const { createRequire } = process.getBuiltinModule('node:module');
  try {
    return createRequire(`${directory}/`).resolve(request);
  } catch {
    return undefined;
  }
}

/** The folder of the main script, or under Jest and Vitest of the test file. A script in node_modules is a tool, not the application. */
export function scriptFolder(): string | undefined {
  const path = process.getBuiltinModule('node:path');
  const [, argument] = process.argv;
  const { __vitest_worker__: vitest } = globalThis as { __vitest_worker__?: { filepath?: string } };
  const script =
    vitest?.filepath ?? require.main?.filename ?? (argument && resolveFrom(process.cwd(), path.resolve(argument)));
  return script && !script.split(path.sep).includes('node_modules') ? path.dirname(script) : undefined;
}

/** The file behind `request` for the application, and for portwire itself. */
function locate(request: string): { application?: string | undefined; own?: string | undefined } {
  try {
    const here = process.getBuiltinModule('node:path').dirname(module.filename);
    const own = resolveFrom(here, request);
    const script = scriptFolder();
    // The working directory may be that of any project, so it counts only if it uses this portwire, or as a last resort.
    const isAtHome = resolveFrom(process.cwd(), 'portwire') === resolveFrom(here, 'portwire');
    const fromScript = script && resolveFrom(script, request);
    return { own, application: fromScript ?? (isAtHome || !own ? resolveFrom(process.cwd(), request) : undefined) };
  } catch {
    // A bundle has no file name, and holds its packages. A browser has no process.
    return {};
  }
}

/**
 * The application's own copy of a package, where a plain `require` would give another or none. The caller falls back
 * on that `require`, which is what bundlers and Jest's mappings understand.
 */
export function fromApplication(name: string): unknown {
  const { application, own } = locate(name);
  return !application || application === own ? undefined : requireFile(application);
}

function requireFile(file: string): unknown {
  // Indirectly, so that no bundler takes this for an import that it must follow.
  return Reflect.get(module, 'require').call(module, file) as unknown;
}

export function installedVersion(name: string): string | undefined {
  const { application, own } = locate(`${name}/package.json`);
  const manifest = application ?? own;
  return manifest && (requireFile(manifest) as { version: string }).version;
}
