// The faults that no limit may hide. They are found from names alone, with no code run: a token that has no default, and
// that is never named but in an `inject`, cannot be registered.
import { ts } from 'ts-morph';
import { isLibrary } from '../packages/library.js';
import { acts } from './kept-values.js';
import type { Project } from './project.js';
import { isReference, type Relevance } from './relevance.js';
import { forEachValueNode, isBareDeclaration, isLoad, surveyOf } from './survey.js';

interface Source {
  readonly project: Project;
  readonly relevance: Relevance;
}

export function plainFaultsOf(source: Source, program: readonly ts.SourceFile[]): { site: ts.Node; name: string }[] {
  const { project } = source;
  const reached = [...project.reachedFrom(program)];
  if (reached.some((one) => 'wires' in one && one.wires === 'any key')) return [];
  const files = reached.flatMap((one) => ('wires' in one || isLibrary(one.fileName) ? [] : [one]));
  const statements = files.flatMap((file) => surveyOf(file).code);
  // What the entry re-exports may run, though no code names it.
  const isPassedWhole = program.some((file) =>
    file.statements.some((node) => ts.isExportDeclaration(node) && node.moduleSpecifier),
  );
  const exported = program.flatMap((file) => file.statements.filter((node) => /^export\s/.test(node.getText())));
  // Any code that may run can register. Code that is sure to be reached leaves out the default of a token that it may replace.
  const mayRun = withAllNamed(
    [...exported, ...statements.filter((node) => isPassedWhole || !isBareDeclaration(node))],
    source,
    () => true,
  );
  const { injections, passedOn } = usesOfNames(project, mayRun, files);
  const keepsDefault = (declaration: ts.Node): boolean => !tokenOf(declaration, project) || !passedOn(declaration);
  const code = withAllNamed([...exported, ...statements.filter(acts)], source, keepsDefault);

  return [...injections].flatMap(([declaration, sites]) => {
    const token = tokenOf(declaration, project);
    const [name, provider] = token?.arguments ?? [];
    if (!name || provider || passedOn(declaration) || !ts.isStringLiteralLike(name)) return [];
    const isReached = (site: ts.Node): boolean =>
      !!ts.findAncestor(site, (node) => code.has(node)) && !ts.findAncestor(site, isExcused);
    return [...sites].filter(isReached).map((site) => ({ site, name: name.text }));
  });
}

/** Whether the code never runs, or a `catch` may take its failure and go on. */
function isExcused(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isSourceFile(node)) return false;
  if (ts.isIfStatement(parent))
    return parent.thenStatement === node && parent.expression.kind === ts.SyntaxKind.FalseKeyword;
  if (ts.isPropertyAccessExpression(parent)) return parent.name.text === 'catch';
  const handler = ts.isTryStatement(parent) && parent.tryBlock === node ? parent.catchClause?.block : undefined;
  return !!handler && !ts.isThrowStatement(handler.statements.at(-1) ?? handler);
}

function isListOfNeeds({ kind, parent }: ts.Node): boolean {
  return (
    kind === ts.SyntaxKind.ArrayLiteralExpression &&
    ts.isPropertyAssignment(parent) &&
    /^(deps|requires)$/.test(parent.name.getText())
  );
}

/** For each declaration, the calls of `inject` that name it, and whether any other code can have it. */
function usesOfNames(
  project: Project,
  code: Iterable<ts.Node>,
  files: readonly ts.SourceFile[],
): { injections: Map<ts.Node, Set<ts.Node>>; passedOn: (declaration: ts.Node) => boolean } {
  const injections = new Map<ts.Node, Set<ts.Node>>();
  const passed = new Set<unknown>();
  const passWhole = (file: ts.SourceFile): void => {
    for (const one of project.reachedFrom([file])) passed.add(one);
  };
  for (const root of code) {
    forEachValueNode(root, (node) => {
      if (isLoad(node)) (project.loadedBy(node) ?? files).forEach(passWhole);
      if (!ts.isIdentifier(node) || !isReference(node)) return;
      const [referent, { parent }] = [project.referent(node), node];
      if ('file' in referent) passWhole(referent.file);
      if (!('declaration' in referent)) return;
      const { declaration } = referent;
      const isInjection = ['inject', 'injectAsync', 'injectLazy'].some((name) => isCallOf(name, parent, project));
      if (!isInjection && !isListOfNeeds(parent)) passed.add(declaration);
      else if (isInjection)
        injections.set(declaration, (injections.get(declaration) ?? new Set<ts.Node>()).add(parent));
    });
  }
  return { injections, passedOn: (declaration) => passed.has(declaration) || passed.has(declaration.getSourceFile()) };
}

/** The code, and each declaration that a chain of names leads to through those that `follows` accepts. */
function withAllNamed(
  roots: readonly ts.Node[],
  { relevance }: Source,
  follows: (declaration: ts.Node) => boolean,
): Set<ts.Node> {
  const code = new Set(roots);
  for (const node of code) {
    for (const next of relevance.mentionsOf(node).declarations)
      if (!isLibrary(next.getSourceFile().fileName) && follows(next)) code.add(next);
  }
  return code;
}

function tokenOf(declaration: ts.Node, project: Project): ts.CallExpression | undefined {
  const value = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  return value && isCallOf('createInjectionToken', value, project) ? value : undefined;
}

function isCallOf(name: string, node: ts.Node, project: Project): node is ts.CallExpression {
  if (!ts.isCallExpression(node) || !ts.isIdentifier(node.expression)) return false;
  const referent = project.referent(node.expression);
  if (!('declaration' in referent) || !isLibrary(referent.declaration.getSourceFile().fileName)) return false;
  return ts.getNameOfDeclaration(referent.declaration)?.getText() === name;
}
