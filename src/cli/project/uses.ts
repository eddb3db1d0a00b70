// Where a file builds what another declares, or names it in a provider. That is read from the syntax, so it need not run.
import { ts } from 'ts-morph';
import type { Project, Referent } from './project.js';
import { isReference } from './relevance.js';
import { forEachValueNode, headOf, isWrapper } from './survey.js';

export interface Use {
  readonly site: ts.Node;
  readonly declaration: ts.Declaration;
  readonly how: 'builds' | 'provides';
}

const PROVIDER_FIELD = /^use(Class|Value|Factory|AsyncFactory|Existing|Token)$/;

export function usesIn(file: ts.SourceFile, project: Project): Use[] {
  const uses: Use[] = [];
  const note = (
    site: ts.Node,
    named: ts.Expression,
    how: Use['how'],
    test: (node: ts.Node) => boolean = () => true,
  ): void => {
    const declaration = declarationOf(named, project);
    if (declaration && declaration.getSourceFile() !== file && test(declaration)) uses.push({ site, declaration, how });
  };
  forEachValueNode(file, (node) => {
    if (ts.isNewExpression(node) && !ts.isThrowStatement(node.parent)) note(node, node.expression, 'builds');
    else if (ts.isExpressionWithTypeArguments(node) && ts.isHeritageClause(node.parent))
      note(node, node.expression, 'builds');
    else if (ts.isParameter(node) && node.initializer) note(node, node.initializer, 'provides', makesObject);
    else if (ts.isCallExpression(node)) note(node, node.expression, 'builds', makesObject);
    else if (ts.isPropertyAssignment(node) && ts.isIdentifier(node.name) && PROVIDER_FIELD.test(node.name.text))
      note(
        node,
        ts.isArrowFunction(node.initializer) && !ts.isBlock(node.initializer.body)
          ? node.initializer.body
          : node.initializer,
        'provides',
      );
  });
  return uses;
}

/** Of a name, or of a name in a namespace. A static member stands for its class. */
function declarationOf(node: ts.Expression, project: Project): ts.Declaration | undefined {
  const names: string[] = [];
  let head = node;
  for (; isWrapper(head) || ts.isPropertyAccessExpression(head); head = headOf(head) as ts.Expression)
    if (ts.isPropertyAccessExpression(head)) names.unshift(head.name.text);
  let referent: Referent | undefined = ts.isIdentifier(head) && isReference(head) ? project.referent(head) : undefined;
  for (const name of names)
    if (referent && 'namespace' in referent) referent = project.exportsOf(referent.namespace)(name);
  return referent && 'declaration' in referent ? referent.declaration : undefined;
}

/** Whether it is a factory, and no mere helper: it has a `new` that it does not throw, or an object with a function in it. */
function makesObject(declaration: ts.Node): boolean {
  let isFound = false;
  forEachValueNode(declaration, (node) => {
    const member = ts.isPropertyAssignment(node) ? node.initializer : node;
    isFound ||= ts.isNewExpression(node)
      ? !ts.isThrowStatement(node.parent) && !(node.expression.getText() in globalThis)
      : ts.isObjectLiteralExpression(node.parent) && ts.isFunctionLike(member);
  });
  return isFound;
}
