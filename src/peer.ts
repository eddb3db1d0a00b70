// Finds the packages that single features need, such as pino. package.json names none of them, not even as an optional
// peer: a range there can refuse an install, and pnpm makes a copy of portwire for each combination of peers.
// A workspace's one portwire therefore serves applications with different versions, and must ask the running one.
import { PortwireError } from 'portwire';

const IN_A_WORKSPACE = 'If your application has it already, see "Workspaces" in portwire/docs/installing.md.';

/** The file that Node resolves `request` to from `directory`, if any. */
function resolveFrom(directory: string, request: string): string | undefined {
  const { createRequire } = process.getBuiltinModule('node:module');
  try {
    return createRequire(`${directory}/`).resolve(request);
  } catch {
    return undefined;
  }
}

/** The folder of the main script, or under Jest and Vitest of the test file. A script in node_modules is a tool, not the application. */
function scriptFolder(): string | undefined {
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

/** A file of an installed package, whatever the package's "exports" would choose. */
export function fromPackageFolder(name: string, file: string): unknown {
  const manifest = manifestOf(name);
  return manifest && requireFile(process.getBuiltinModule('node:path').join(manifest, '..', file));
}

function requireFile(file: string): unknown {
  // Indirectly, so that no bundler takes this for an import that it must follow.
  return Reflect.get(module, 'require').call(module, file) as unknown;
}

/**
 * Runs `load` with a `require` at hand. A bundle that is an ES module has none, but the packages in it require Node's
 * own modules as they load. esbuild's stand-in looks for a global one on each call, so there is one until `load` returns.
 */
export function withRequire<T>(load: () => T): T {
  if (module.filename || 'require' in globalThis) return load();
  Reflect.set(globalThis, 'require', (request: string): unknown => {
    const script = scriptFolder();
    const { createRequire } = process.getBuiltinModule('node:module');
    return createRequire(`${script && resolveFrom(script, request) ? script : process.cwd()}/`)(request) as unknown;
  });
  try {
    return load();
  } finally {
    Reflect.deleteProperty(globalThis, 'require');
  }
}

/**
 * What to throw when a package did not load. The `require` itself must stand in the caller's own `try`: only then does
 * a bundler accept that the package may be absent.
 */
export function peerFailed(cause: unknown, name: string, user: string, flags = ''): unknown {
  const { code, message } = Object(cause) as { code?: string; message?: string };
  // The second form is that of Yarn's Plug'n'Play.
  const isAbout = message?.includes(`'${name}'`) || message?.includes(`tried to access ${name},`);
  if (code !== 'MODULE_NOT_FOUND' || !isAbout) return cause;
  return new PortwireError(
    'INVALID_COMPOSITION',
    `${user} needs the package ${name}.\nInstall it: npm install ${flags}${name}${flags ? '' : `\n${IN_A_WORKSPACE}`}`,
    { cause },
  );
}

/** `found` is for a package that states its own version. That of any other is read from its package.json. */
export function peerTooOld(name: string, user: string, needed: string, found = installedVersion(name)): PortwireError {
  return new PortwireError(
    'INVALID_COMPOSITION',
    `${user} needs ${name} ${needed} or later, and found ${found ?? 'an older one'}.\nUpgrade it: npm install ${name}@latest\n${IN_A_WORKSPACE}`,
  );
}

function manifestOf(name: string): string | undefined {
  const { application, own } = locate(`${name}/package.json`);
  if (application ?? own) return application ?? own;
  // A package's "exports" may hide its package.json, as those of yaml 1 do.
  const entry = locate(name);
  const file = entry.application ?? entry.own;
  if (!file) return undefined;
  const path = process.getBuiltinModule('node:path');
  const folder = path.join(path.sep, 'node_modules', name, path.sep);
  return file.includes(folder) ? `${file.slice(0, file.lastIndexOf(folder))}${folder}package.json` : undefined;
}

export function installedVersion(name: string): string | undefined {
  const manifest = manifestOf(name);
  if (!manifest) return undefined;
  return (JSON.parse(process.getBuiltinModule('node:fs').readFileSync(manifest, 'utf8')) as { version: string })
    .version;
}
