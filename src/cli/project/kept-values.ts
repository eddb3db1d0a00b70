// A file may read a variable on import only to keep it, in a constant or as a token's default. An entry that never uses
// that constant touches the variable, and does not need it.
import { ts } from 'ts-morph';
import type { Relevance } from './relevance.js';
import { forEachValueNode, surveyOf } from './survey.js';

/** The top-level constant whose value the code at `place` only becomes a part of, if there is one. */
export function keeperOf(place: ts.Node): ts.VariableDeclaration | ts.BindingElement | undefined {
  const owner = ts.findAncestor(
    place.parent,
    (node) => ts.isVariableDeclaration(node) || ts.isFunctionLike(node) || mayAct(node),
  );
  if (!owner || !ts.isVariableDeclaration(owner) || !ts.isSourceFile(owner.parent.parent.parent)) return undefined;
  const keeper = ts.findAncestor(place, ts.isBindingElement) ?? owner;
  return ts.isIdentifier(keeper.name) ? keeper : undefined;
}

function mayAct(node: ts.Node): boolean {
  const isCall = ts.isCallExpression(node) || ts.isNewExpression(node);
  return (
    isCall &&
    !/^(createInjectionToken|Number|String|Boolean|parse(Int|Float)|Object\.freeze)$/.test(node.expression.getText())
  );
}

/** The declarations that are named by the entry, by the functions that have run, or by a top-level statement that acts. */
export function namedBy(
  relevance: Relevance,
  { entry, files, bodies }: { entry: ts.SourceFile; files: readonly ts.SourceFile[]; bodies: readonly ts.Node[] },
): Set<ts.Node> {
  const statements = files.flatMap((file) => surveyOf(file).code).filter(acts);
  const exported = entry.statements.filter((node) => /^export\b/.test(node.getText()));
  const named = new Set<ts.Node>(
    exported.filter(ts.isVariableStatement).flatMap((node) => [...node.declarationList.declarations]),
  );
  const add = (node: ts.Node): void => {
    for (const declaration of relevance.mentionsOf(node).declarations) named.add(declaration);
  };
  [...exported, ...statements, ...bodies].forEach(add);
  for (const declaration of named) {
    if (ts.isVariableDeclaration(declaration)) add(declaration);
    else if (ts.isBindingElement(declaration)) named.add(declaration.parent.parent);
  }
  return named;
}

/** Whether the statement does more on import than to declare something. */
export function acts(statement: ts.Statement): boolean {
  if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement)) return false;
  let isActing = !ts.isVariableStatement(statement);
  forEachValueNode(statement, (node) => {
    isActing ||= mayAct(node) && !ts.findAncestor(node, ts.isFunctionLike);
  });
  return isActing;
}
