// The parsed source of some entries, and what each name in it refers to. No type is ever computed.
import { ts } from 'ts-morph';
import { CannotCheck } from '../cannot-check.js';
import { isLibrary, libraryFile, libraryText } from './library.js';
import { describeDiagnostic, locationOf, placeOf } from './location.js';
import type { Resolver, Resolvers, Target } from './resolution.js';

/** A declaration in the source, a module or namespace, or a name from a package or the runtime. */
export type Referent =
  { readonly declaration: ts.Declaration } | { readonly namespace: ts.Symbol } | { readonly external: string };

const OPTIONS: ts.CompilerOptions = {
  noLib: true,
  types: [],
  allowJs: true,
  noEmit: true,
  jsx: ts.JsxEmit.Preserve,
  target: ts.ScriptTarget.ESNext,
  // Compilers before 5.4 lack the first.
  module: 'Preserve' in ts.ModuleKind ? ts.ModuleKind.Preserve : ts.ModuleKind.ESNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
};

export class Project {
  private readonly program: ts.Program;
  private readonly checker: ts.TypeChecker;
  private readonly targets = new Map<ts.Node, Target>();
  private readonly referents = new Map<ts.Node, Referent>();
  private readonly imports = new Map<ts.SourceFile, ts.SourceFile[]>();

  /** `parsed` is shared between projects, so that each file is read once in a run. */
  constructor(entries: string[], own: Resolver, resolvers: Resolvers, parsed: Map<string, ts.SourceFile | undefined>) {
    const resolve = (specifier: string, from: string): Target => {
      const file = libraryFile(specifier);
      if (file) return { file };
      // A library of the project may have aliases of its own, or count on those of the application.
      const nearest = resolvers.for(from);
      const first = nearest.resolve(specifier, from);
      if (typeof first === 'object' || nearest === own) return first;
      const second = own.resolve(specifier, from);
      return second === 'external' ? first : second;
    };
    const host: ts.CompilerHost = {
      ...ts.createCompilerHost(OPTIONS),
      getSourceFile(name) {
        if (!parsed.has(name)) parsed.set(name, parse(name));
        return parsed.get(name);
      },
      resolveModuleNameLiterals: (literals, from) =>
        literals.map((literal) => {
          const target = resolve(literal.text, from);
          this.targets.set(literal, target);
          if (typeof target === 'string') return { resolvedModule: undefined };
          return {
            resolvedModule: {
              resolvedFileName: target.file,
              extension: target.file.slice(target.file.lastIndexOf('.')),
            },
          };
        }),
    };
    this.program = ts.createProgram(entries, OPTIONS, host);
    this.checker = this.program.getTypeChecker();
  }

  file(name: string): ts.SourceFile {
    const file = this.program.getSourceFile(name);
    if (!file) throw new CannotCheck(`Cannot read ${name}.`);
    return file;
  }

  /** The file that a specifier names: `'external'` for a package, and nothing where the compiler did not follow it. */
  target(specifier: ts.Expression): ts.SourceFile | 'external' | undefined {
    const target = this.targets.get(specifier);
    if (target !== 'unresolved') return typeof target === 'object' ? this.file(target.file) : target;
    const remedy = 'Check the name and the paths of tsconfig.json, or name another with --project.';
    throw new CannotCheck(`${placeOf(locationOf(specifier))}: cannot resolve ${specifier.getText()}.\n${remedy}`);
  }

  /** The files that run before this one. As in compiled code, an import that is used only as a type does not count. */
  importsOf(file: ts.SourceFile): ts.SourceFile[] {
    let imports = this.imports.get(file);
    if (!imports) {
      const [error] = isLibrary(file.fileName) ? [] : this.program.getSyntacticDiagnostics(file);
      if (error) throw new CannotCheck(`Syntax error in ${describeDiagnostic(error)}`);
      const used = namesUsedAsValues(file);
      imports = file.statements.flatMap((statement) => {
        const specifier = runtimeSpecifier(statement, used);
        const target = specifier && this.target(specifier);
        return typeof target === 'object' ? [target] : [];
      });
      this.imports.set(file, imports);
    }
    return imports;
  }

  referent(name: ts.Identifier): Referent {
    let referent = this.referents.get(name);
    if (!referent) {
      const { parent } = name;
      const isShorthand = ts.isShorthandPropertyAssignment(parent) && parent.name === name;
      const symbol = isShorthand
        ? this.checker.getShorthandAssignmentValueSymbol(parent)
        : this.checker.getSymbolAtLocation(name);
      this.referents.set(name, (referent = this.follow(symbol, name.text)));
    }
    return referent;
  }

  namespaceOf(file: ts.SourceFile): ts.Symbol | undefined {
    return this.checker.getSymbolAtLocation(file);
  }

  exportNames(namespace: ts.Symbol): string[] {
    return this.checker.getExportsOfModule(namespace).map(({ name }) => name);
  }

  exported(namespace: ts.Symbol, name: string): Referent {
    return this.follow(this.checker.tryGetMemberInModuleExports(name, namespace), name);
  }

  /** Goes through imports, re-exports and renames to the declaration. */
  private follow(start: ts.Symbol | undefined, name: string): Referent {
    let external = name;
    const chain = new Set(start ? [start] : []);
    for (const symbol of chain) {
      const declarations = symbol.declarations ?? [];
      const declaration = declarations.find(declaresValue);
      if (declaration) return { declaration };
      if (symbol.flags & ts.SymbolFlags.ValueModule && declarations.length) return { namespace: symbol };
      if (!(symbol.flags & ts.SymbolFlags.Alias)) break;
      external = declarations.map(importedName).find(Boolean) ?? external;
      const next = this.checker.getImmediateAliasedSymbol(symbol);
      if (next) chain.add(next);
    }
    return { external };
  }
}

function parse(name: string): ts.SourceFile | undefined {
  const text = libraryText(name) ?? ts.sys.readFile(name);
  const options = {
    languageVersion: ts.ScriptTarget.ESNext,
    // Compilers before 5.3 always parse comments.
    ...('JSDocParsingMode' in ts && { jsDocParsingMode: ts.JSDocParsingMode.ParseNone }),
  };
  return text === undefined ? undefined : ts.createSourceFile(name, text, options);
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

/** `package.name` for what an import or re-export names. */
function importedName(node: ts.Declaration): string | undefined {
  const statement = ts.findAncestor(node, (at) => ts.isImportDeclaration(at) || ts.isExportDeclaration(at)) as
    ts.ExportDeclaration | undefined;
  const from = statement?.moduleSpecifier as ts.StringLiteral | undefined;
  if (!from) return undefined;
  if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node))
    return `${from.text}.${(node.propertyName ?? node.name).text}`;
  return ts.isImportClause(node) ? `${from.text}.default` : from.text;
}

function runtimeSpecifier(statement: ts.Statement, used: Set<string>): ts.Expression | undefined {
  if (ts.isExportDeclaration(statement)) return statement.isTypeOnly ? undefined : statement.moduleSpecifier;
  if (ts.isImportEqualsDeclaration(statement) && ts.isExternalModuleReference(statement.moduleReference)) {
    return used.has(statement.name.text) ? statement.moduleReference.expression : undefined;
  }
  if (!ts.isImportDeclaration(statement)) return undefined;
  const { importClause: clause, moduleSpecifier } = statement;
  if (!clause || /\.[cm]?jsx?$/.test(statement.getSourceFile().fileName)) return moduleSpecifier;
  const bindings = clause.namedBindings;
  const declared = [clause, ...(!bindings ? [] : ts.isNamedImports(bindings) ? bindings.elements : [bindings])];
  return declared.some((node) => node.name && used.has(node.name.text) && !ts.isTypeOnlyImportDeclaration(node))
    ? moduleSpecifier
    : undefined;
}

function namesUsedAsValues(file: ts.SourceFile): Set<string> {
  const names = new Set<string>();
  const pending: ts.Node[] = [file];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isIdentifier(node)) names.add(node.text);
    else if (ts.isPropertyAccessExpression(node)) pending.push(node.expression);
    else if (!isErased(node)) node.forEachChild((child) => void pending.push(child));
  }
  return names;
}

function isErased(node: ts.Node): boolean {
  if (ts.isHeritageClause(node)) return node.token === ts.SyntaxKind.ImplementsKeyword;
  if (ts.isExportDeclaration(node)) return node.isTypeOnly || !!node.moduleSpecifier;
  if (ts.isTypeNode(node)) return !ts.isExpressionWithTypeArguments(node);
  return ts.isImportDeclaration(node) || ts.isImportEqualsDeclaration(node) || ts.isInterfaceDeclaration(node);
}
