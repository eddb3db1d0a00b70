// Tells a monorepo's own packages from installed ones, and finds the source behind a built file.
import path from 'node:path';
import { ts } from 'ts-morph';
import { cachedFromDisk } from './cache.js';
import {
  ancestorsOf,
  type Config,
  configAt,
  dependenciesOf,
  jsonAt,
  type Manifest,
  manifestIn,
  readConfig,
} from './configs.js';
import { canonical, expandBraces, isInstalledFile } from './files.js';

const BUILT = /(\.(esm?|cjs|min))?\.(d\.[cm]?ts|[cm]?jsx?)$/;
const USUAL_OUTPUT = /^(dist(-\w+)?|lib|build|out|esm?|cjs|types)\/((esm?|cjs|commonjs|module|types|lib)\/)?/;
const TYPESCRIPT = ['.ts', '.tsx', '.mts', '.cts', '/index.ts', '/index.tsx'];
const JAVASCRIPT = ['.js', '.jsx', '.mjs', '.cjs'];
const BUILD_CONFIGS = [
  'tsconfig.build.json',
  'tsconfig.lib.json',
  'tsconfig.json',
  'tsconfig.esm.json',
  'tsconfig.cjs.json',
];

export function packageNameOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** The folder of the package as it is installed for code in `from`, with links followed. */
export function installedAt(name: string, from: string): string | undefined {
  const folder = ancestorsOf(from)
    .map((above) => path.join(above, 'node_modules', name))
    .find(manifestIn);
  return folder && canonical(folder);
}

/** The folder of the package, if it is part of the repository around `from`, installed or not. */
export function workspaceAt(name: string, from: string): string | undefined {
  if (!name || name.startsWith('.')) return undefined;
  const installed = installedAt(name, from);
  if (installed && !isInstalledFile(installed)) return packageAround(installed);
  return ancestorsOf(from)
    .map((above) => membersOf(above).get(name))
    .find(Boolean);
}

/** The folder of the nearest package.json that is not part of a build. */
export function packageAround(start: string): string | undefined {
  const isOutput = (folder: string): boolean => {
    const { name } = manifestIn(folder) ?? {};
    return USUAL_OUTPUT.test(`${path.basename(folder)}/`) && (!name || name === manifestIn(path.dirname(folder))?.name);
  };
  const folders = ancestorsOf(start).filter(manifestIn);
  return folders.find((folder) => !isOutput(folder)) ?? folders[0];
}

/** The version that a package.json around `from` asks for. */
export function declaredVersion(name: string, from: string): string | undefined {
  const all = ancestorsOf(from).flatMap((above) => dependenciesOf(manifestIn(above), 'devDependencies'));
  const found = all.find(([one]) => one === name);
  return found && String(found[1]);
}

/** What npm's lock file says of a package that is not installed. */
export function lockedManifest(name: string, from: string): Manifest | undefined {
  return ancestorsOf(from)
    .map((above) => lockIn(above)[`node_modules/${name}`])
    .find(Boolean);
}

const lockIn = cachedFromDisk(
  (folder: string) =>
    Object(jsonAt(path.join(folder, 'package-lock.json'))?.packages) as Partial<Record<string, Manifest>>,
);

/** The names of all packages that an installed one can load. */
export const reachOf = cachedFromDisk((start: string): Set<string> => {
  const own = dependenciesOf(manifestIn(start), 'devDependencies').map(([name]) => name);
  // A library may count on the application for portwire, and list it only for its own tests.
  const names = new Set<string>(own.filter((name) => name === 'portwire'));
  const folders = new Set([start]);
  for (const folder of folders) {
    for (const [name] of dependenciesOf(manifestIn(folder))) {
      if (!names.has(name)) folders.add(installedAt(name, folder) ?? start);
      names.add(name);
    }
  }
  return names;
});

/** The packages that one folder's files name as its parts. */
const membersOf = cachedFromDisk((root: string): Map<string, string> => {
  const patterns = workspacePatterns(root).flatMap(expandBraces);
  const includes = patterns.filter((one) => !one.startsWith('!')).map((one) => `${one}/package.json`);
  const excludes = patterns.filter((one) => one.startsWith('!')).map((one) => one.slice(1).replace(/\/\*\*$/, ''));
  const listed = includes.length ? ts.sys.readDirectory(root, ['.json'], excludes, includes) : [];
  const referenced = new Set([path.join(root, 'tsconfig.json')]);
  for (const config of referenced) for (const next of configAt(config)?.references ?? []) referenced.add(next);

  const members = new Map<string, string>();
  for (const folder of [...listed, ...referenced].map((file) => path.dirname(file))) {
    const name = manifestIn(folder)?.name;
    if (typeof name === 'string') members.set(name, canonical(packageAround(folder) ?? folder));
  }
  for (const [name, version] of dependenciesOf(manifestIn(root), 'devDependencies')) {
    const folder = /^(?:file|link|portal):(.*)/.exec(String(version))?.[1];
    if (folder && manifestIn(path.resolve(root, folder))) members.set(name, canonical(path.resolve(root, folder)));
  }
  return members;
});

function workspacePatterns(root: string): string[] {
  const { workspaces } = manifestIn(root) ?? {};
  const listed: unknown = Array.isArray(workspaces)
    ? workspaces
    : (Object(workspaces) as { packages?: unknown }).packages;
  // The list under `packages:`, in either of YAML's styles.
  const yaml = ts.sys.readFile(path.join(root, 'pnpm-workspace.yaml'))?.replace(/(^|\s)#.*/g, '') ?? '';
  const block = /^["']?packages["']?\s*:([^]*?)(?=^[^\s\]-]|$(?![^]))/m.exec(yaml)?.[1] ?? '';
  const inYaml = [...block.matchAll(/"([^"]*)"|'([^']*)'|(?!-\s)([^\s,[\]]+)/g)].map(
    (match) => match[1] ?? match[2] ?? match[3],
  );
  const ofLerna = jsonAt(path.join(root, 'lerna.json'))?.packages;
  return [listed, ofLerna, inYaml].flat().filter((one) => typeof one === 'string');
}

/** The file that a built one is made from, whether or not it has been built. */
export function sourceOf(built: string): string | undefined {
  if (!BUILT.test(built) || isInstalledFile(built)) return undefined;
  const stem = built.replace(BUILT, '');
  const root = packageAround(path.dirname(built));
  for (const folder of ancestorsOf(path.dirname(built))) {
    const usual = folder === root && USUAL_OUTPUT.exec(path.posix.relative(folder, stem))?.[0];
    const layouts = [...layoutsIn(folder), ...(usual ? [{ output: path.posix.join(folder, usual), roots: [] }] : [])];
    const found = layouts
      .filter(({ output }) => stem.startsWith(output))
      .flatMap(({ output, roots }) => {
        const under = (from: string, endings: string[]): string[] =>
          endings.map((ending) => `${from}/${stem.slice(output.length)}${ending}`);
        // A `lib/` may be written by hand, and is then not made from the files beside it.
        return [
          ...[...roots, `${folder}/src`].flatMap((from) => under(from, [...TYPESCRIPT, ...JAVASCRIPT])),
          ...(output.endsWith('/lib/') && !roots.length && ts.sys.fileExists(built) ? [] : under(folder, TYPESCRIPT)),
        ];
      })
      .find((source) => source !== built && ts.sys.fileExists(source));
    if (found !== undefined || folder === root) return found && canonical(found);
  }
  return undefined;
}

/** Whether a package's file is made from a source that lies beside it. */
export function isBuilt(file: string, folder: string): boolean {
  if (!BUILT.test(file)) return false;
  const isUsual = USUAL_OUTPUT.test(path.posix.relative(folder, file)) && ts.sys.directoryExists(`${folder}/src`);
  return isUsual || layoutsIn(folder).some(({ output }) => file.startsWith(output) && output !== `${folder}/`);
}

const layoutsIn = cachedFromDisk((folder: string): { output: string; roots: readonly string[] }[] =>
  BUILD_CONFIGS.flatMap((name) => {
    const { options: { outDir, declarationDir, rootDir } = {}, folders = [] } = configAt(path.join(folder, name)) ?? {};
    const roots = rootDir ? [rootDir] : [...folders.filter((one) => one !== folder), `${folder}/src`];
    return [outDir, declarationDir].flatMap((output) => (output ? [{ output: `${output}/`, roots }] : []));
  }),
);

/** Like `configAt`, but what it extends may be in a workspace that is not installed. */
export function configWithWorkspacesAt(file: string): Config | undefined {
  return readConfig(file, (name) => {
    const [, parent, behind = ''] = /^(.*)\/node_modules\/(.*)$/.exec(name) ?? [];
    const folder = parent === undefined ? undefined : workspaceAt(packageNameOf(behind), parent);
    return folder ? folder + behind.slice(packageNameOf(behind).length) : name;
  });
}
