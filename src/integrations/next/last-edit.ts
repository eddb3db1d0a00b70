// Tells whether a project's source has changed, for a bundler that evaluates a file again and does not say why.
// Node's modules are found without an import, as Next.js compiles instrumentation.ts for its Edge runtime too.

const SOURCE = /\.([cm]?[jt]sx?|json|sql|graphql|ya?ml)$|^\.env/;
const NO_SOURCE_INSIDE = /^(node_modules|\.(cache|git|next|nx|open-next|pnpm-store|turbo|venv|vercel|wrangler|yarn))$/;
const LOCK_FILES = ['package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];

/** @internal The time of the latest change to a source file of the workspace around the working directory. */
export function lastEdit(): number {
  const { process: node } = globalThis as { process?: Partial<NodeJS.Process> };
  const fs = node?.getBuiltinModule?.('node:fs');
  const path = node?.getBuiltinModule?.('node:path');
  if (!fs || !path) return 0;

  const workspaceOf = (folder: string): string | undefined => {
    if (LOCK_FILES.some((name) => fs.existsSync(path.join(folder, name)))) return folder;
    return path.dirname(folder) === folder ? undefined : workspaceOf(path.dirname(folder));
  };
  const latestIn = (folder: string): number => {
    let latest = 0;
    try {
      const entries = fs.readdirSync(folder, { withFileTypes: true });
      // A `distDir` of any name, which Next.js writes to all the time.
      if (entries.some(({ name }) => name === 'build-manifest.json')) return 0;
      for (const entry of entries) {
        const file = path.join(folder, entry.name);
        if (entry.isDirectory() && !NO_SOURCE_INSIDE.test(entry.name)) latest = Math.max(latest, latestIn(file));
        // Unlike mtime, ctime also moves when an older file takes the place of a newer one.
        else if (!entry.isDirectory() && SOURCE.test(entry.name) && entry.name !== 'next-env.d.ts')
          latest = Math.max(latest, fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? 0);
      }
    } catch {
      // What cannot be read here cannot be read by the bundler either.
    }
    return latest;
  };
  return latestIn(workspaceOf(path.resolve()) ?? path.resolve());
}
