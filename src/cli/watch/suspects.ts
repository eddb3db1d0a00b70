// Guesses in which entries an edit has made a fault. It decides only the order in which they are read.
import { ts } from 'ts-morph';
import type { Outcome, Outcomes } from '../commands/outcomes.js';
import { append } from '../model/reach.js';
import { cached } from '../project/cache.js';
import { relative } from '../project/files.js';
import { parsedFiles, resolvedImports } from '../project/project.js';
import { forEachValueNode } from '../project/survey.js';

/** How many declarations deep a name is followed, and in how many files it may be declared to tell anything. */
const DEPTH = 3;
const MAX_NAMESAKES = 3;

/** The file, and those that declare what the edit has begun or ceased to name, such as a module that it leaves out. */
export function suspectsOf(before: ts.SourceFile, after: ts.SourceFile): Set<string> {
  const [old, now] = [countNames(before), countNames(after)];
  let names = new Set([...old.keys(), ...now.keys()].filter((name) => old.get(name) !== now.get(name)));
  const suspects = new Set([before.fileName]);
  const declared = new Map<string, { node: ts.Node; file: ts.SourceFile }[]>();
  for (const file of names.size ? parsedFiles.values() : [])
    if (file) for (const [name, node] of declarationsIn(file)) append(declared, name, { node, file });
  // A default export or a whole file has the name that the importer gives it.
  for (const [specifier, target] of resolvedImports.get(before) ?? []) {
    const file = parsedFiles.get(target);
    const isDropped =
      (before.text.includes(specifier) && !after.text.includes(specifier)) ||
      namesOfWhole(before, specifier).some((name) => names.has(name));
    if (file && isDropped) {
      append(declared, specifier, { node: file, file });
      names.add(specifier);
    }
  }

  for (let depth = 0; depth < DEPTH; depth++) {
    const found = [...names]
      .map((name) => declared.get(name) ?? [])
      .filter(({ length }) => length <= MAX_NAMESAKES)
      .flat();
    for (const { file } of found) suspects.add(file.fileName);
    names = new Set(found.flatMap(({ node }) => [...countNames(node).keys()]));
  }
  return suspects;
}

/** First come the entries that are wired in suspect files which few others are, and those that had a finding. */
export function likeliestFirst(entries: string[], earlier: Outcomes, suspects: ReadonlySet<string>): string[] {
  const outcomesOf = (entry: string): Outcome[] | undefined => earlier.get(relative(entry));
  const scores = new Map<string, number>();
  const share = (some: string[], points: number): void => {
    for (const entry of some) scores.set(entry, (scores.get(entry) ?? 0) + points / some.length);
  };
  for (const file of suspects) {
    share(
      entries.filter((entry) => outcomesOf(entry)?.some(({ wiredIn }) => wiredIn.has(file))),
      1,
    );
    share(
      entries.filter((entry) => outcomesOf(entry)?.some(({ readInside }) => readInside?.has(file))),
      0.1,
    );
  }
  const hasFault = ({ items }: Outcome): boolean => items.some(({ reported }) => reported.severity !== 'warning');
  share(
    entries.filter((entry) => outcomesOf(entry)?.some(hasFault) ?? true),
    2,
  );
  return entries.toSorted((a, b) => (scores.get(b) ?? 0) - (scores.get(a) ?? 0));
}

function namesOfWhole(file: ts.SourceFile, specifier: string): string[] {
  return file.statements
    .filter(ts.isImportDeclaration)
    .filter(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral).text === specifier)
    .flatMap(({ importClause }) => importClause?.name?.text ?? []);
}

function countNames(root: ts.Node): Map<string, number> {
  const counts = new Map<string, number>();
  const count = (name: string): unknown => counts.set(name, (counts.get(name) ?? 0) + 1);
  forEachValueNode(root, (node) => {
    if (ts.isIdentifier(node)) count(node.text);
    else if (ts.isPropertyAccessExpression(node)) count(node.name.text);
  });
  return counts;
}

const declarationsIn = cached((file: ts.SourceFile): [string, ts.Node][] => {
  const nodes = file.statements.flatMap((node): readonly ts.NamedDeclaration[] => {
    if (ts.isVariableStatement(node)) return node.declarationList.declarations;
    return ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node) ? [node] : [];
  });
  return nodes.flatMap((node) => (node.name && ts.isIdentifier(node.name) ? [[node.name.text, node]] : []));
}, new WeakMap());
