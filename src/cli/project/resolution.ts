// Which file an import means, or what is known of code that is not read.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { cached, cachedFromDisk } from './cache.js';
import { ancestorsOf, configAt, dependenciesOf, manifestIn } from './configs.js';
import { canonical, CODE, DECLARATIONS, glob, isInstalledFile, relative } from './files.js';
import {
  configWithWorkspacesAt,
  declaredVersion,
  installedAt,
  isBuilt,
  lockedManifest,
  packageAround,
  packageNameOf,
  reachOf,
  sourceOf,
  workspaceAt,
} from './packages.js';

export interface Unread {
  /** Which keys its code may register. A package cannot import the application's own. */
  readonly wires: 'no key' | 'given keys' | 'any key';
  /** Present if the user has to be told. */
  readonly why?: string;
  /** It is neither installed nor listed, so it may be an alias of a bundler's. */
  readonly isStranger?: boolean;
  /** The name of the package, if it depends on tsyringe. It may register any string in the global container. */
  readonly usesTsyringe?: string;
  /** The file, if it is JSON of the project's own. */
  readonly json?: string;
}

/** `unresolved` is an import of a project's own file that is not there. */
export type Target = { readonly file: string } | Unread | 'unresolved';

export const HARMLESS: Unread = { wires: 'no key' };

export interface Resolver {
  readonly options: ts.CompilerOptions;
  resolve(specifier: string, from: string): Target;
}

/** A monorepo may have only the last at its root. */
const CONFIG_NAMES = ['tsconfig.json', 'jsconfig.json', 'tsconfig.base.json'];
const ALIASES = ['paths', 'pathsBasePath', 'baseUrl', 'rootDirs', 'moduleSuffixes', 'customConditions'];
const SYNTAX = ['verbatimModuleSyntax', 'preserveValueImports', 'experimentalDecorators', 'emitDecoratorMetadata'];
export const COMPONENT = /\.(vue|svelte|astro|mdx|marko)$/;
/** Signs that a component does: a name that says so, an import or a call for nothing but its effect, and a script from elsewhere. */
const MAY_REGISTER = [
  /\b(register|contribute|start|wire)\w*\(/,
  /\bimport\s*['"](?!.*css['"])/,
  /(^|[;>])\s*(await )?\w+\(\)\s*([;<]|$)/m,
  /<script[^>]*\ssrc=/,
];
/** Packages that import the application's files by their folder. */
const LOADERS = /^(@fastify\/autoload|fastify-autoload|require-(all|dir|directory))$/;
const BUNDLED = /^(\.\/)?(dist|build)\//;
/** Conditions of `exports` and `imports`, besides `import` and the tsconfig's own, in the order in which they are tried. */
const CONDITIONS = [
  ['source', 'node', 'production'],
  ['require', 'module', 'browser', 'worker', 'development'],
];
/** Where a workspace seems to be installed, so that the compiler applies its `exports`. */
const VIRTUAL = '/portwire-workspace';

export class Resolvers {
  private readonly fixed: Resolver | undefined;
  /** Configurations that resolve alike share a resolver. */
  private readonly withOptions = cached((json: string) => createResolver(JSON.parse(json) as ts.CompilerOptions));
  private readonly inFolder = cached((folder: string): Resolver => {
    // A library's tsconfig may extend one that is not published.
    if (isInstalledFile(`${folder}/`)) return this.withOptions('{"experimentalDecorators":true}');
    const config = ancestorsOf(folder)
      .flatMap((above) => CONFIG_NAMES.map((name) => path.join(above, name)))
      .find(configAt);
    return config ? this.read(canonical(config)) : this.withOptions('{}');
  });

  constructor(project: string | undefined) {
    if (project === undefined) return;
    const file = ts.sys.directoryExists(project) ? path.join(project, 'tsconfig.json') : project;
    if (!ts.sys.fileExists(file)) throw new CannotCheck(`There is no tsconfig at ${file}.`);
    this.fixed = this.read(canonical(file));
  }

  /** The resolver of `--project`, or else of the nearest tsconfig.json. */
  for(file: string): Resolver {
    return this.fixed ?? this.nearest(file);
  }

  nearest(file: string): Resolver {
    return this.inFolder(path.dirname(file));
  }

  /** A tsconfig may leave its options to others beside it that it refers to, or to a jsconfig. */
  private read(file: string): Resolver {
    const isBeside = (other: string): boolean =>
      /^(\.[\w-]+)?$/.test(path.relative(path.dirname(file), path.dirname(other)));
    const beside = configAt(file)?.references.filter(isBeside) ?? [];
    const all = [file, ...beside, path.join(path.dirname(file), 'jsconfig.json')].map((one) => {
      const { options = {}, problem } = configWithWorkspacesAt(one) ?? {};
      if (problem) throw new CannotCheck(`Cannot use ${relative(one)}: ${problem}`);
      return options as Record<string, unknown>;
    });
    const withAliases = all.find(({ paths, baseUrl }) => paths ?? baseUrl) ?? all[0];
    const chosen = [
      ...ALIASES.map((name) => [name, withAliases?.[name]]),
      ...SYNTAX.map((name) => [name, all.find((options) => name in options)?.[name]]),
    ];
    return this.withOptions(JSON.stringify(Object.fromEntries(chosen)));
  }
}

function createResolver(own: ts.CompilerOptions): Resolver {
  // A bundler's rules accept every specifier that Node's do.
  const base = {
    ...own,
    allowJs: true,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  // The code that runs counts before the types, which may stand for several forms of it.
  const attempts = [true, false].flatMap((noDtsResolution) =>
    CONDITIONS.map((more) => ({
      ...base,
      noDtsResolution,
      customConditions: [...(own.customConditions ?? []), ...more],
    })),
  );
  const [usual = base] = attempts;
  const cache = ts.createModuleResolutionCache(process.cwd(), (name) => name, usual);

  /** Finds a file that is not built yet, or that is no code. `real` maps the names that the compiler asks for. */
  function search(specifier: string, from: string, real = (name: string): string => name): string | undefined {
    const standIn = (name: string): string | undefined => {
      const asWritten = name.replace(/\.ts$/, '');
      return (
        sourceOf(name) ??
        [name, CODE.test(asWritten) ? name : asWritten, `${asWritten}.json`].find((file) => ts.sys.fileExists(file))
      );
    };
    const host = {
      fileExists: (name: string) => !!standIn(real(name)),
      readFile: (name: string) => ts.sys.readFile(real(name)),
    };
    for (const options of attempts) {
      const found = ts.resolveModuleName(specifier, from, options, host).resolvedModule?.resolvedFileName;
      if (found) return standIn(real(found));
    }
    return undefined;
  }

  function inWorkspace(specifier: string, name: string, folder: string): Target {
    const real = (file: string): string => file.replace(`${VIRTUAL}/node_modules/${name}`, () => folder);
    const { source, module, main } = manifestIn(folder) ?? {};
    const guesses = [`src${specifier.slice(name.length)}`, specifier === name && module];
    const guess = (names: unknown[]): string | undefined =>
      names
        .map((one) => (typeof one === 'string' ? search(`./${one}`, `${folder}/index.ts`) : undefined))
        .find(Boolean);
    const named = search(specifier, `${VIRTUAL}/index.ts`, real);
    // A bundle is often named after its package, and made from the index.
    const isBundle =
      !named ||
      isBuilt(named, folder) ||
      (path.parse(named).name === path.basename(name) && BUNDLED.test(String(main)));
    const found = [guess(specifier === name ? [source] : []), isBundle ? guess(guesses) : undefined, named].find(
      Boolean,
    );
    if (found && !isBuilt(found, folder)) return targetAt(found);
    const build = found ? ' Its build is not read, since it may be stale.' : '';
    return { wires: 'any key', why: `The source of the workspace ${specifier} was not found.${build}` };
  }

  /** An installed package that depends on portwire is read from its source or its ES modules. Compiled CommonJS hides too much. */
  function inLibrary(specifier: string, from: string, folder: string): Target | undefined {
    if (!reachOf(folder).has('portwire')) return undefined;
    const { name, source, module } = manifestIn(folder) ?? {};
    const fileOf = (one: string, importer: string, options: ts.CompilerOptions): string | undefined =>
      ts.resolveModuleName(one, importer, options, ts.sys).resolvedModule?.resolvedFileName;
    const fields = specifier === name ? [source, module].filter((one) => typeof one === 'string') : [];
    const file = [
      ...attempts.map((options) => fileOf(specifier, from, options)),
      ...fields.map((one) => fileOf(`./${one}`, `${folder}/index.ts`, usual)),
    ].find((one) => one && CODE.test(one) && !DECLARATIONS.test(one) && isEsModule(one));
    return file === undefined ? undefined : { file: canonical(file) };
  }

  function resolve(specifier: string, from: string): Target {
    const folder = path.dirname(from);
    const isRelative = /^(\.\.?(\/|$)|[/#])/.test(specifier);
    const alias = aliasOf(specifier, own);
    const name = packageNameOf(specifier);
    const isOwn = (file: string | undefined): file is string => !!file && !isInstalledFile(file);
    const { resolvedFileName: first, isExternalLibraryImport: isInstalled } =
      ts.resolveModuleName(specifier, from, usual, ts.sys, cache).resolvedModule ?? {};
    const json = specifier.endsWith('.json') ? search(specifier, from) : undefined;
    if (isOwn(json)) return targetAt(json);
    // `./users.sql` may be users.sql.ts.
    if (isAsset(specifier) && !(isOwn(first) && CODE.test(first) && !DECLARATIONS.test(first))) return HARMLESS;
    if (isOwn(first) && !isInstalled) return targetAt(sourceOf(first) ?? first);
    if (isBuiltin(specifier) || /^\$(app|env|service-worker)(\/|$)/.test(specifier)) return HARMLESS;
    if (LOADERS.test(specifier)) return { wires: 'any key', why: `The files that ${specifier} loads are not read.` };

    const workspace = isRelative ? undefined : workspaceAt(name, folder);
    const found = isRelative || alias || 'baseUrl' in own ? search(specifier, from) : undefined;
    if (isOwn(found)) return targetAt(found);
    if (workspace) return inWorkspace(specifier, name, workspace);
    // An alias may stand for a package.
    const [, parent, behind = name] = /^(.*)\/node_modules\/(.*)$/.exec(String([found, first].find(Boolean))) ?? [];
    const installed = isRelative && !parent ? undefined : installedAt(packageNameOf(behind), parent ?? folder);
    if (installed) return inLibrary(specifier, from, installed) ?? installedPackage(packageNameOf(behind), installed);
    const version = declaredVersion(name, folder);
    if (isRelative || (alias?.isOwn && alias.exists && !version))
      return isMadeByTool(specifier, folder)
        ? { wires: 'any key', why: `${specifier} leads to no file. A tool may make or choose it.` }
        : 'unresolved';
    if (version?.startsWith('workspace:')) return { wires: 'any key', why: `The workspace ${name} was not found.` };
    if (dependenciesOf(lockedManifest(name, folder)).some(([one]) => one === 'portwire'))
      return usingPortwire(name, 'is not installed, so its code is not read');
    if (version ?? /^\w+:/.test(specifier)) return { wires: 'given keys' };
    const looksOwn = !!alias?.isOwn || /^([~$]|@\/|src\/)/.test(specifier);
    return looksOwn
      ? { wires: 'any key', why: `The alias ${specifier} leads to no file.` }
      : { wires: 'given keys', isStranger: true };
  }

  const inFolder = cached((folder: string) => cached((specifier: string) => resolve(specifier, `${folder}/index.ts`)));
  return { options: own, resolve: (specifier, from) => inFolder(path.dirname(from))(specifier) };
}

/** Generated code, a bundler's virtual module, or a file with a form for each platform. */
function isMadeByTool(specifier: string, folder: string): boolean {
  if (specifier.startsWith('#')) return !manifestIn(packageAround(folder) ?? folder)?.imports;
  const forms = specifier.startsWith('.') ? glob(folder, [`${specifier}.{ios,android,native,web}.*`]) : [];
  return forms.length > 0 || /generated|[./]gen\b/.test(specifier);
}

/** The pattern of `paths` that matches. `*` and `@*` match packages too. A folder that does not exist may be generated later. */
function aliasOf(specifier: string, options: Record<string, unknown>): { isOwn: boolean; exists: boolean } | undefined {
  const base = String(options['baseUrl'] ?? options['pathsBasePath']);
  for (const [pattern, targets] of Object.entries((options['paths'] ?? {}) as Record<string, unknown>)) {
    const [prefix = '', suffix] = pattern.split('*');
    if (suffix === undefined ? specifier !== pattern : !specifier.startsWith(prefix) || !specifier.endsWith(suffix))
      continue;
    const folders = [targets]
      .flat()
      .map((target) => path.resolve(base, path.dirname(String(target).replace(/\*.*/, '_'))));
    return { isOwn: prefix !== '' && prefix !== '@', exists: folders.some((folder) => ts.sys.directoryExists(folder)) };
  }
  return undefined;
}

function targetAt(found: string): Target {
  const file = canonical(found).replace(DECLARATIONS, (_, ending: string) => `.${ending.replace('t', 'j')}`);
  if (!ts.sys.fileExists(file)) {
    const hasValues = /\b(const|let|var|function|class|default)\b|export[^;\n]*from|export\s*=/.test(
      ts.sys.readFile(found) ?? '',
    );
    return hasValues
      ? { wires: 'any key', why: `${relative(found)} has only types, and its code was not found.` }
      : { wires: 'given keys' };
  }
  if (CODE.test(file)) return { file };
  if (file.endsWith('.json')) return { ...HARMLESS, json: file };
  const text = COMPONENT.test(file) ? (ts.sys.readFile(file) ?? '') : '';
  if (!/\bimport\b|<script[^>]*\ssrc=/.test(text)) return HARMLESS;
  const mayRegister = MAY_REGISTER.some((pattern) => pattern.test(text));
  return {
    wires: mayRegister ? 'any key' : 'given keys',
    why: `${relative(file)} is a component file, which is not read.`,
  };
}

function installedPackage(name: string, folder: string): Unread {
  const reach = reachOf(folder);
  if (reach.has('portwire'))
    return usingPortwire(name, 'has no source or ES modules that could be read. Its author can publish either');
  if (dependenciesOf(manifestIn(folder)).some(([one]) => one === 'tsyringe'))
    return { wires: 'given keys', usesTsyringe: name };
  return reach.has('tsyringe') ? { wires: 'given keys' } : HARMLESS;
}

function usingPortwire(name: string, problem: string): Unread {
  return { wires: 'given keys', why: `The package ${name} depends on portwire, and ${problem}.` };
}

const isEsModule = cachedFromDisk((file: string): boolean =>
  ts.isExternalModule(ts.createSourceFile(file, ts.sys.readFile(file) ?? '', ts.ScriptTarget.ESNext)),
);

/** By a list, since `./recipe.store` is a source file whose name has a dot. */
export function isAsset(specifier: string): boolean {
  return /\?|\.(json5?|css|s[ac]ss|less|html|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|txt|md|ya?ml|toml|sql|graphql|gql|wasm|node)$/i.test(
    specifier,
  );
}
