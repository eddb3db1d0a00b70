// Which file an import means. A tsconfig.json supplies its aliases and nothing else.
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { canonical, CODE, DECLARATIONS, relative } from './files.js';
import { describeDiagnostic } from './location.js';

/** A file of the project, a package or asset that is not read, or a relative or aliased import that leads nowhere. */
export type Target = { readonly file: string } | 'external' | 'unresolved';

export interface Resolver {
  /** Equal for configurations that resolve alike. */
  readonly id: string;
  resolve(specifier: string, from: string): Target;
}

/** A monorepo may have only the second at its root. */
const CONFIG_NAMES = ['tsconfig.json', 'tsconfig.base.json'];
const RESOLUTION_OPTIONS = ['paths', 'pathsBasePath', 'baseUrl', 'rootDirs', 'moduleSuffixes', 'customConditions'];
/** A file that cannot be read or found, a circle of `extends`, an option of the wrong type. Syntax errors are below 2000. */
const FATAL = [5083, 6053, 18000, 5024];

export class Resolvers {
  private readonly byDirectory = new Map<string, Resolver>();
  private readonly byId = new Map<string, Resolver>();
  private readonly extended = new Map<string, ts.ExtendedConfigCacheEntry>();
  private readonly fixed: Resolver | undefined;

  constructor(project: string | undefined) {
    if (project === undefined) return;
    const file = ts.sys.directoryExists(project) ? path.join(project, 'tsconfig.json') : project;
    if (!ts.sys.fileExists(file)) throw new CannotCheck(`There is no tsconfig at ${file}.`);
    this.fixed = this.resolverWith(this.read(canonical(file)));
  }

  /** The resolver of `--project`, or else of the nearest tsconfig.json. */
  for(file: string): Resolver {
    const directory = path.dirname(file);
    let resolver = this.fixed ?? this.byDirectory.get(directory);
    if (!resolver) {
      const config = CONFIG_NAMES.map((name) => path.join(directory, name)).find((name) => ts.sys.fileExists(name));
      if (config) resolver = this.resolverWith(this.read(canonical(config)));
      else resolver = directory === file ? this.resolverWith({}) : this.for(directory);
      this.byDirectory.set(directory, resolver);
    }
    return resolver;
  }

  private read(file: string, followReferences = true): ts.CompilerOptions {
    const source = ts.readJsonConfigFile(file, (name) => ts.sys.readFile(name));
    const host = { ...ts.sys, readDirectory: () => [] };
    const parsed = ts.parseJsonSourceFileConfigFileContent(
      source,
      host,
      path.dirname(file),
      undefined,
      file,
      undefined,
      undefined,
      this.extended,
    );
    // An option that this compiler does not know may be one of a newer TypeScript, and does no harm.
    const fatal = ts
      .getConfigFileParsingDiagnostics(parsed)
      .find(({ code }) => code < 2000 || code === 5092 || FATAL.includes(code));
    if (fatal) throw new CannotCheck(`Cannot use ${relative(file)}: ${describeDiagnostic(fatal)}`);

    // A tsconfig that only refers to others may leave the aliases to them.
    const hasAliases = ({ paths, baseUrl }: Record<string, unknown>): boolean => !!(paths ?? baseUrl);
    if (hasAliases(parsed.options) || !followReferences) return parsed.options;
    const references = (parsed.projectReferences ?? []).map(ts.resolveProjectReferencePath);
    const beside = references.filter((other) => path.dirname(other) === path.dirname(file) && ts.sys.fileExists(other));
    return beside.map((other) => this.read(other, false)).find(hasAliases) ?? parsed.options;
  }

  private resolverWith(all: ts.CompilerOptions): Resolver {
    const chosen: ts.CompilerOptions = Object.fromEntries(
      RESOLUTION_OPTIONS.map((name) => [name, all[name] as string]),
    );
    const id = JSON.stringify(chosen);
    const resolver = this.byId.get(id) ?? createResolver(id, chosen);
    this.byId.set(id, resolver);
    return resolver;
  }
}

function createResolver(id: string, aliases: ts.CompilerOptions): Resolver {
  // A bundler's rules accept every specifier that Node's do.
  const options = {
    ...aliases,
    allowJs: true,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  const cache = ts.createModuleResolutionCache(process.cwd(), (name) => name, options);
  const isOwn = (specifier: string): boolean =>
    /^(\.\.?(\/|$)|[/#])/.test(specifier) ||
    Object.keys(aliases.paths ?? {}).some((pattern) => {
      const [prefix = '', suffix] = pattern.split('*');
      return suffix === undefined
        ? specifier === pattern
        : prefix !== '' && specifier.startsWith(prefix) && specifier.endsWith(suffix);
    });

  return {
    id,
    resolve(specifier, from) {
      const found = ts.resolveModuleName(specifier, from, options, ts.sys, cache).resolvedModule?.resolvedFileName;
      if (!found) return isOwn(specifier) && !isAsset(specifier) ? 'unresolved' : 'external';
      if (found.includes('/node_modules/') || !CODE.test(found)) return 'external';
      const file = found.replace(DECLARATIONS, (_, ending: string) => `.${ending.replace('t', 'j')}`);
      return file === found || ts.sys.fileExists(file) ? { file } : 'external';
    },
  };
}

/** By a list, since `./recipe.store` is a source file whose name has a dot. */
export function isAsset(specifier: string): boolean {
  return /\?|\.(json|css|s[ac]ss|less|html|svg|png|jpe?g|gif|webp|avif|ico|woff2?|ttf|txt|md|ya?ml|sql|graphql|gql|wasm|node)$/i.test(
    specifier,
  );
}
