// The parsed source of some entries, and what each name in it refers to.
import path from 'node:path';
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { cached } from './cache.js';
import { missedInputs } from './configs.js';
import { canonical, glob, relative } from './files.js';
import { isLibrary, LANGUAGE_FILE, libraryFile, libraryText } from '../packages/library.js';
import { describeDiagnostic, locationOf, placeOf } from './location.js';
import { COMPONENT, HARMLESS, isAsset, type Resolver, type Resolvers, type Target, type Unread } from './resolution.js';
import { isGlob, patternOf, patternsOf, surveyOf } from './survey.js';

/** A declaration in the source, a module or namespace, an export of a CommonJS file, or a name from a package or the runtime. */
export type Referent =
  | { readonly declaration: ts.Declaration }
  | { readonly namespace: ts.Symbol; readonly file: ts.SourceFile }
  | { readonly commonJs: string | undefined; readonly file: ts.SourceFile }
  | { readonly external: string; readonly unread: Unread; readonly imported?: string | undefined };

const OPTIONS: ts.CompilerOptions = {
  noLib: true,
  types: [],
  allowJs: true,
  noEmit: true,
  strictNullChecks: true,
  jsx: ts.JsxEmit.Preserve,
  target: ts.ScriptTarget.ESNext,
  // Compilers before 5.4 lack the first.
  module: 'Preserve' in ts.ModuleKind ? ts.ModuleKind.Preserve : ts.ModuleKind.ESNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
};

const LOADS_BY_NAME = /\b(import|require)\s*\(\s*[^\s'"`]/;

/** A watch takes a file out of this when it changes. */
export const parsedFiles = new Map<string, ts.SourceFile | undefined>();
export const parsed = cached(parse, parsedFiles);

/** What a name means within its own file. That holds for as long as the file is not parsed again. */
const symbols = new WeakMap<ts.Identifier, ts.Symbol>();

/** For a watch: the files that each file imports or loads, types included. */
export const resolvedImports = new WeakMap<ts.SourceFile, Set<string>>();

export class Project {
  /** All but the checker's own. */
  readonly files: readonly ts.SourceFile[];
  private readonly program: ts.Program;
  private readonly checker: ts.TypeChecker;

  constructor(
    entries: string[],
    private readonly own: Resolver,
    private readonly resolvers: Resolvers,
  ) {
    const host: ts.CompilerHost = {
      ...ts.createCompilerHost(OPTIONS),
      getSourceFile: parsed,
      resolveModuleNameLiterals: (literals, from, _reference, _options, source) => {
        resolvedImports.delete(source);
        return literals.map(({ text }) => {
          const file = fileOf(this.resolve(text, from));
          if (file) noteImport(source, file);
          else if (text.startsWith('.')) missedInputs.add(path.posix.join(path.posix.dirname(from), text));
          return { resolvedModule: file ? { resolvedFileName: file, extension: path.extname(file) } : undefined };
        });
      },
    };
    // The compiler follows neither a computed import nor a `require` in TypeScript.
    const roots = [...entries, LANGUAGE_FILE];
    for (;;) {
      const program = (this.program = ts.createProgram(roots, OPTIONS, host));
      const loaded = program.getSourceFiles().flatMap((file) => {
        const names = surveyOf(file).loads.flatMap((load) => this.filesFor(load, file.fileName) ?? []);
        for (const name of names) noteImport(file, name);
        return names;
      });
      const missing = loaded.filter((name) => !program.getSourceFile(name) && !roots.includes(name));
      if (!missing.length) break;
      roots.push(...missing);
    }
    this.checker = this.program.getTypeChecker();
    this.files = this.program.getSourceFiles().filter(({ fileName }) => !isLibrary(fileName));
  }

  file(name: string): ts.SourceFile {
    const file = this.program.getSourceFile(name);
    if (!file) throw new CannotCheck(`Cannot read ${name}.`);
    return file;
  }

  optionsFor(node: ts.Node): ts.CompilerOptions {
    return this.resolvers.for(node.getSourceFile().fileName).options;
  }

  /** What a specifier at `site` names. A file is given only if it has been parsed. */
  target(specifier: string, site: ts.Node): ts.SourceFile | Unread | undefined {
    const target = this.resolve(specifier, site.getSourceFile().fileName);
    if (target === 'unresolved') return undefined;
    return 'file' in target ? this.program.getSourceFile(target.file) : target;
  }

  /** Like `target`, for an import that cannot do without its file. */
  requiredTarget(specifier: ts.StringLiteralLike): ts.SourceFile | Unread {
    const target = this.target(specifier.text, specifier);
    if (target) return target;
    const remedy = 'Check the name and the paths of tsconfig.json, or name another with --project.';
    throw new CannotCheck(`${placeOf(locationOf(specifier))}: cannot resolve ${specifier.getText()}.\n${remedy}`);
  }

  /** The files that a call of `import` or the like may load, if the source tells. */
  readonly loadedBy = cached((load: ts.CallExpression): ts.SourceFile[] | undefined =>
    this.filesFor(load, load.getSourceFile().fileName)?.map((name) => this.file(name)),
  );

  /** The imports that run before this file. As in compiled code, one that is used only as a type does not count. */
  readonly importsOf = cached((file: ts.SourceFile): { site: ts.Node; target: ts.SourceFile | Unread }[] => {
    const error = isLibrary(file.fileName)
      ? undefined
      : this.program.getSyntacticDiagnostics(file).find(({ code }) => !isTolerated(code));
    if (error)
      throw new CannotCheck(
        `Syntax error in ${describeDiagnostic(error)}\nThe parser is that of TypeScript ${ts.version}. Newer syntax needs a newer ts-morph.`,
      );
    return this.specifiersOf(file).map((specifier) => ({
      site: specifier.parent,
      target: this.requiredTarget(specifier),
    }));
  });

  /** Those of `importsOf` that are read. */
  readonly filesImportedBy = cached((file: ts.SourceFile): ts.SourceFile[] =>
    this.importsOf(file).flatMap(({ target }) => ('wires' in target ? [] : [target])),
  );

  /** Whether running the file has no effect, and gives no note. */
  readonly isInert = cached(
    (file: ts.SourceFile): boolean =>
      surveyOf(file).onlyDeclares &&
      this.importsOf(file).every(
        ({ target }) => !('wires' in target && (target.why ?? target.isStranger ?? target.usesTsyringe)),
      ),
  );

  /** Whether any chain of imports leads from the file to portwire, or to wiring that is not read. */
  readonly leadsToPortwire = cached((start: ts.SourceFile): boolean => {
    for (const target of this.reachedFrom([start]))
      if ('wires' in target ? target.why : isLibrary(target.fileName)) return true;
    return false;
  });

  /** The files, and all that they may import or load, by any chain. */
  *reachedFrom(starts: readonly ts.SourceFile[]): Generator<ts.SourceFile | Unread> {
    const found = new Set<ts.SourceFile | Unread>(starts);
    for (const one of found) {
      yield one;
      if (!('wires' in one)) for (const target of this.targetsOf(one)) found.add(target);
    }
  }

  private readonly targetsOf = cached((file: ts.SourceFile): (ts.SourceFile | Unread)[] => [
    ...this.specifiersOf(file).flatMap(({ text }) => this.target(text, file) ?? []),
    ...surveyOf(file).loads.flatMap((load) => this.loadedBy(load) ?? []),
  ]);

  readonly referent = cached((name: ts.Identifier): Referent => {
    const symbol = symbols.get(name) ?? this.symbolOf(name);
    return symbol ? this.referentOf(symbol)(name.text) : { external: name.text, unread: HARMLESS };
  });

  private readonly referentOf = cached((symbol: ts.Symbol) => cached((name: string) => this.follow(symbol, name)));

  private symbolOf(name: ts.Identifier): ts.Symbol | undefined {
    const { parent } = name;
    const isShorthand = ts.isShorthandPropertyAssignment(parent) && parent.name === name;
    const symbol = isShorthand
      ? this.checker.getShorthandAssignmentValueSymbol(parent)
      : this.checker.getSymbolAtLocation(name);
    const file = name.getSourceFile();
    const isOwn = symbol?.declarations?.every((declaration) => declaration.getSourceFile() === file);
    if (symbol && isOwn && !(symbol.flags & ts.SymbolFlags.Transient)) symbols.set(name, symbol);
    return symbol;
  }

  /** The texts and numbers that the expression's type allows. Few types are ever computed. */
  readonly valuesOf = cached((node: ts.Node): (string | number)[] => {
    const type = this.checker.getTypeAtLocation(node);
    return (type.isUnion() ? type.types : []).flatMap((one) =>
      one.isStringLiteral() || one.isNumberLiteral() ? [one.value] : [],
    );
  });

  allowsUndefined(parameter: ts.ParameterDeclaration): boolean {
    const type = this.checker.getTypeAtLocation(parameter);
    return (type.isUnion() ? type.types : [type]).some(({ flags }) => flags & ts.TypeFlags.VoidLike);
  }

  /** Whether the type is known to leave no class in a decorator's metadata, as an interface or a `string` does not. */
  hasNoValue(node: ts.TypeNode): boolean {
    if (!ts.isTypeReferenceNode(node)) return !ts.isUnionTypeNode(node) && !ts.isParenthesizedTypeNode(node);
    if (this.checker.getSymbolAtLocation(node.typeName)?.declarations?.some(ts.isTypeOnlyImportDeclaration))
      return true;
    const { Interface, TypeLiteral, Value } = ts.SymbolFlags;
    const flags = this.checker.getTypeFromTypeNode(node).getSymbol()?.flags ?? 0;
    return !!(flags & (Interface | TypeLiteral)) && !(flags & Value);
  }

  /** What `import * as` gives for a file, or what the name of a namespace stands for. */
  namespaceOf(node: ts.SourceFile | ts.ModuleDeclaration): Referent {
    const file = node.getSourceFile();
    const namespace = this.checker.getSymbolAtLocation(ts.isSourceFile(node) ? node : node.name);
    return !namespace || (node === file && surveyOf(file).isCommonJs)
      ? { commonJs: undefined, file }
      : { namespace, file };
  }

  exportNames(namespace: ts.Symbol): string[] {
    const { Value, Alias } = ts.SymbolFlags;
    return this.checker
      .getExportsOfModule(namespace)
      .flatMap(({ name, flags }) => (flags & (Value | Alias) && name !== 'prototype' ? [name] : []));
  }

  readonly exportsOf = cached((namespace: ts.Symbol) =>
    cached((name: string): Referent | undefined => {
      const symbol = this.checker.tryGetMemberInModuleExports(name, namespace);
      return symbol && this.follow(symbol, name);
    }),
  );

  private resolve(specifier: string, from: string): Target {
    const file = libraryFile(specifier);
    if (file) return { file };
    // A library of the project may have aliases of its own, or count on those of the application.
    const preferred = this.resolvers.for(from);
    const first = preferred.resolve(specifier, from);
    if (fileOf(first) ?? (preferred === this.own && first !== 'unresolved')) return first;
    const other = preferred === this.own ? this.resolvers.nearest(from) : this.own;
    return [other.resolve(specifier, from)].find(fileOf) ?? first;
  }

  private readonly specifiersOf = cached((file: ts.SourceFile): ts.StringLiteralLike[] => {
    const { verbatimModuleSyntax, preserveValueImports } = this.optionsFor(file) as Record<string, unknown>;
    const keepsAll = !!(verbatimModuleSyntax ?? preserveValueImports) || /\.[cm]?jsx?$/.test(file.fileName);
    // A class stays imported for the metadata of a decorated constructor.
    const inMetadata = surveyOf(file).parameterTypes.filter((type) => !this.hasNoValue(type));
    const isUsed = (name: string): boolean =>
      keepsAll ||
      surveyOf(file).names.has(name) ||
      inMetadata.some(({ typeName }) => typeName.getText().split('.')[0] === name);
    return file.statements
      .flatMap((statement) => runtimeSpecifier(statement, isUsed, keepsAll) ?? [])
      .filter(ts.isStringLiteralLike);
  });

  private filesFor(load: ts.CallExpression, from: string): string[] | undefined {
    const whole = patternOf(load.arguments[0] as ts.Expression, 0);
    if (!whole.includes('*') && !isGlob(load)) return [fileOf(this.resolve(whole, from)) ?? []].flat();
    const patterns = patternsOf(load);
    if (!patterns.length)
      return isAsset(whole) || (/^(@[^*/]+\/)?[a-z][^*/]*\/.*\*/.test(whole) && !isOwn(this.resolve(whole, from)))
        ? []
        : undefined;
    if (patterns.some((one) => COMPONENT.test(one))) return undefined;
    // A computed part may hold a folder and an ending, and `.js` may mean `.ts`.
    const widen = (pattern: string): string[] =>
      isGlob(load)
        ? [pattern]
        : [
            pattern
              .replace(/\.[cm]?jsx?$/, '')
              .replace(/\/\*(?=[^/]*$)/, '/**/*')
              .replace(/(?<!\*)$/, '*'),
            `${pattern}/index.*`,
          ];
    const matches = (some: string[]): string[] => glob(path.dirname(from), some).map(canonical);
    const excluded = matches(patterns.filter((one) => one.startsWith('!')).map((one) => one.slice(1)));
    return matches(patterns.filter((one) => !one.startsWith('!') && !isAsset(one)).flatMap(widen)).filter(
      (name) => name !== from && !excluded.includes(name),
    );
  }

  /** Goes through imports, re-exports and renames to the declaration. */
  private follow(start: ts.Symbol | undefined, name: string): Referent {
    let external: Referent = { external: name, unread: HARMLESS };
    const chain = new Set(start ? [start] : []);
    for (const symbol of chain) {
      const declarations = symbol.declarations ?? [];
      const declaration = declarations.find(declaresValue);
      if (declaration) return { declaration };
      const [first] = declarations;
      if (symbol.flags & ts.SymbolFlags.ValueModule && first) return { namespace: symbol, file: first.getSourceFile() };
      if (!(symbol.flags & ts.SymbolFlags.Alias) || !first) break;
      const { from, imported } = importOf(first);
      const target = from && this.target(from.text, from);
      if (target && !('wires' in target) && surveyOf(target).isCommonJs) return { commonJs: imported, file: target };
      if (target)
        external = {
          external: [from.text, imported ?? []].flat().join('.'),
          unread: 'wires' in target ? target : behindBarrel(target),
          imported,
        };
      const next = this.checker.getImmediateAliasedSymbol(symbol);
      if (next) chain.add(next);
    }
    return external;
  }
}

function noteImport(from: ts.SourceFile, file: string): void {
  resolvedImports.set(from, (resolvedImports.get(from) ?? new Set<string>()).add(file));
}

/** Octal numbers and escapes, which sloppy scripts allow, and types in JavaScript, as Flow has them. */
function isTolerated(code: number): boolean {
  return [1121, 1487, 1488, 1489].includes(code) || (code >= 8000 && code < 9000);
}

/** For a name that a file does not declare. It may come from an `export *` of a package. */
function behindBarrel({ fileName }: ts.SourceFile): Unread {
  return isLibrary(fileName) ? HARMLESS : { wires: 'given keys' };
}

function fileOf(target: Target): string | undefined {
  return typeof target === 'object' && 'file' in target ? target.file : undefined;
}

function isOwn(target: Target): boolean {
  return typeof target === 'string' || 'file' in target || target.wires === 'any key';
}

function parse(name: string): ts.SourceFile | undefined {
  const text = libraryText(name) ?? ts.sys.readFile(name);
  const options = {
    languageVersion: ts.ScriptTarget.ESNext,
    // Compilers before 5.3 always parse comments.
    ...('JSDocParsingMode' in ts && { jsDocParsingMode: ts.JSDocParsingMode.ParseNone }),
  };
  try {
    // The compiler links nodes to their parents later, but a name in `import(name)` is looked up before that.
    return text === undefined ? undefined : ts.createSourceFile(name, text, options, LOADS_BY_NAME.test(text));
  } catch (error) {
    throw error instanceof RangeError
      ? new CannotCheck(`The code in ${relative(name)} is nested too deeply for the compiler.`)
      : error;
  }
}

function declaresValue(node: ts.Declaration): boolean {
  if (ts.isFunctionDeclaration(node)) return !!node.body;
  if (ts.isExportAssignment(node)) return !ts.isIdentifier(node.expression);
  return (
    ts.isVariableDeclaration(node) ||
    ts.isBindingElement(node) ||
    ts.isParameter(node) ||
    ts.isClassLike(node) ||
    ts.isFunctionExpression(node) ||
    ts.isEnumDeclaration(node)
  );
}

/** The specifier and the name that an import or a re-export has. */
function importOf(node: ts.Declaration): { from?: ts.StringLiteral | undefined; imported?: string | undefined } {
  if (ts.isImportEqualsDeclaration(node))
    return {
      from: (node.moduleReference as Partial<ts.ExternalModuleReference>).expression as ts.StringLiteral | undefined,
    };
  const statement = ts.findAncestor(node, (at) => ts.isImportDeclaration(at) || ts.isExportDeclaration(at)) as
    ts.ExportDeclaration | undefined;
  const from = statement?.moduleSpecifier as ts.StringLiteral | undefined;
  if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node))
    return { from, imported: (node.propertyName ?? node.name).text };
  return { from, imported: ts.isImportClause(node) ? 'default' : undefined };
}

function runtimeSpecifier(
  statement: ts.Statement,
  isUsed: (name: string) => boolean,
  keepsAll: boolean,
): ts.Expression | undefined {
  if (ts.isExportDeclaration(statement)) {
    const { isTypeOnly, exportClause: clause } = statement;
    const hasOnlyTypes =
      !keepsAll && clause && ts.isNamedExports(clause) && clause.elements.every((one) => one.isTypeOnly);
    return isTypeOnly || hasOnlyTypes ? undefined : statement.moduleSpecifier;
  }
  if (ts.isImportEqualsDeclaration(statement) && ts.isExternalModuleReference(statement.moduleReference))
    return isUsed(statement.name.text) && !statement.isTypeOnly ? statement.moduleReference.expression : undefined;
  if (!ts.isImportDeclaration(statement)) return undefined;
  const { importClause: clause, moduleSpecifier } = statement;
  if (!clause || (keepsAll && !ts.isTypeOnlyImportDeclaration(clause))) return moduleSpecifier;
  const bindings = clause.namedBindings;
  const declared = [clause, ...(!bindings ? [] : ts.isNamedImports(bindings) ? bindings.elements : [bindings])];
  return declared.some((node) => node.name && isUsed(node.name.text) && !ts.isTypeOnlyImportDeclaration(node))
    ? moduleSpecifier
    : undefined;
}
