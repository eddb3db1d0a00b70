// What one walk over a file's syntax finds, before any name is resolved.
import { ts } from 'ts-morph';
import { cached } from './cache.js';

export interface Survey {
  /** The names that it uses outside types. */
  readonly names: Set<string>;
  /** Calls of `import`, `require` and `import.meta.glob`. */
  readonly loads: ts.CallExpression[];
  /** What is assigned to, or has something added to it. */
  readonly written: ts.Expression[];
  /** The named types of the parameters of its decorated classes' constructors. */
  readonly parameterTypes: ts.TypeReferenceNode[];
  readonly isCommonJs: boolean;
  /** Its statements, without the imports, re-exports and types. */
  readonly code: readonly ts.Statement[];
  /** All that its code does is to declare functions and classes, so that can wait until one of them is looked up. */
  readonly onlyDeclares: boolean;
}

const ADDING = /^(push|unshift|set|add\w*|register\w*|bind|on|use)$/;
const { SyntaxKind: Kind } = ts;

/** Each node under `root` that is not a type, in no order. It does not recurse, since an expression may be very deep. */
export function forEachValueNode(root: ts.Node, visit: (node: ts.Node) => void): void {
  const pending = [root];
  const add = (child: ts.Node): void => void pending.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    visit(node);
    if (ts.isPropertyAccessExpression(node)) add(node.expression);
    else if (!ts.isToken(node) && !isErased(node)) node.forEachChild(add);
  }
}

function isErased(node: ts.Node): boolean {
  if (ts.isHeritageClause(node)) return node.token === Kind.ImplementsKeyword;
  if (ts.isExportDeclaration(node)) return node.isTypeOnly || !!node.moduleSpecifier;
  if (ts.isImportEqualsDeclaration(node)) return ts.isExternalModuleReference(node.moduleReference);
  if (ts.isTypeNode(node)) return !ts.isExpressionWithTypeArguments(node);
  return ts.isImportDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isJsxClosingElement(node);
}

export function isLoad(node: ts.Node): node is ts.CallExpression {
  if (!ts.isCallExpression(node) || !node.arguments.length) return false;
  const { expression: callee } = node;
  return callee.kind === Kind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === 'require') || isGlob(node);
}

export function isGlob({ expression: callee }: ts.CallExpression): boolean {
  return ts.isPropertyAccessExpression(callee) && callee.name.text === 'glob' && ts.isMetaProperty(callee.expression);
}

export function isAssignment({ operatorToken: { kind } }: ts.BinaryExpression): boolean {
  return kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment;
}

export function isStatic(member: ts.ClassElement): boolean {
  return ts.canHaveModifiers(member) && !!member.modifiers?.some(({ kind }) => kind === Kind.StaticKeyword);
}

export function isWrapper(node: ts.Node): node is ts.Node & { expression: ts.Expression } {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  );
}

/** The part of a call, an access or a wrapper that runs first. */
export function headOf(node: ts.Node): ts.Expression | undefined {
  if (ts.isToken(node)) return undefined;
  const isAccess = ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
  return isAccess || isWrapper(node) || (ts.isCallExpression(node) && !isLoad(node)) ? node.expression : undefined;
}

export const surveyOf = cached((file: ts.SourceFile): Survey => {
  const [names, loads, written] = [new Set<string>(), [] as ts.CallExpression[], [] as ts.Expression[]];
  const parameterTypes: ts.TypeReferenceNode[] = [];
  forEachValueNode(file, (node) => {
    if (ts.isIdentifier(node)) names.add(node.text);
    else if (ts.isClassDeclaration(node) && hasDecorators(node))
      for (const { type } of node.members.filter(ts.isConstructorDeclaration).flatMap(({ parameters }) => parameters)) {
        if (type && ts.isTypeReferenceNode(type)) parameterTypes.push(type);
      }
    else if (ts.isBinaryExpression(node) && isAssignment(node)) written.push(node.left);
    else if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
      if (node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken) written.push(node.operand);
    } else if (ts.isCallExpression(node)) {
      const { expression: callee } = node;
      if (ts.isPropertyAccessExpression(callee) && ADDING.test(callee.name.text)) written.push(node);
      if (isLoad(node)) loads.push(node);
    }
  });
  const code = file.statements.filter(
    (node) => !ts.isExportDeclaration(node) && !ts.isTypeAliasDeclaration(node) && !isErased(node),
  );
  const exportsAsWhole = file.statements.some((node) => ts.isExportAssignment(node) && node.isExportEquals);
  const hasEsExports = /^\s*export\s/m.test(file.text);
  const isCommonJs =
    exportsAsWhole || (!hasEsExports && (names.has('exports') || /\bmodule\.exports\b/.test(file.text)));
  return { names, loads, written, parameterTypes, isCommonJs, code, onlyDeclares: code.every(isBareDeclaration) };
}, new WeakMap());

export function isBareDeclaration(node: ts.Statement): boolean {
  if (ts.isVariableStatement(node))
    return node.declarationList.declarations.every(
      ({ name, initializer }) => ts.isIdentifier(name) && initializer && ts.isArrowFunction(initializer),
    );
  if (!ts.isClassDeclaration(node)) return ts.isFunctionDeclaration(node);
  const runsAtOnce = (member: ts.ClassElement): boolean =>
    ts.isClassStaticBlockDeclaration(member) ||
    (ts.isPropertyDeclaration(member) && isStatic(member)) ||
    (!!member.name && ts.isComputedPropertyName(member.name));
  const hasBase = node.heritageClauses?.some(({ token }) => token === Kind.ExtendsKeyword);
  return !hasBase && !node.members.some(runsAtOnce) && !isDecorated(node);
}

/** On itself, or on a parameter of its. */
export function hasDecorators(node: ts.Node): boolean {
  const parameters = ts.isFunctionLike(node) ? node.parameters : [];
  return [node, ...parameters].some((one) => ts.canHaveDecorators(one) && ts.getDecorators(one));
}

export const isDecorated = cached(
  (node: ts.ClassLikeDeclaration): boolean => [node, ...node.members].some(hasDecorators),
  new WeakMap(),
);

/** The patterns of the files that a computed import may mean, if it begins with a folder. Each `*` is a computed part. */
export function patternsOf(load: ts.CallExpression): string[] {
  const [argument] = load.arguments as readonly ts.Expression[] as [ts.Expression];
  const all = ts.isArrayLiteralExpression(argument) ? argument.elements : [argument];
  return all.map((one) => patternOf(one, 0)).filter((pattern) => /^!?\.\.?\//.test(pattern));
}

export function patternOf(node: ts.Expression, depth: number): string {
  const part = (inner: ts.Expression): string => (depth < 20 ? patternOf(inner, depth + 1) : '*');
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isIdentifier(node) && node.text === '__dirname') return '.';
  const constant = ts.isIdentifier(node) && !depth ? constantBefore(node) : undefined;
  if (constant) return part(constant);
  if (ts.isTemplateExpression(node))
    return node.head.text + node.templateSpans.map((span) => part(span.expression) + span.literal.text).join('');
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === Kind.PlusToken)
    return part(node.left) + part(node.right);
  const callee =
    ts.isCallExpression(node) &&
    (ts.isPropertyAccessExpression(node.expression) ? node.expression.name : node.expression);
  const isPath = callee && ts.isIdentifier(callee) && /^(join|resolve)$/.test(callee.text);
  return isPath ? node.arguments.map(part).join('/') : '*';
}

/** What a `const` of this name is given in the nearest block. A name from further out may be a parameter. */
function constantBefore(name: ts.Identifier): ts.Expression | undefined {
  const owner = ts.findAncestor(
    name,
    (node) =>
      ts.isBlock(node) || ts.isSourceFile(node) || ts.isFunctionLike(node) || ts.isIterationStatement(node, false),
  );
  if (!owner || !(ts.isBlock(owner) || ts.isSourceFile(owner))) return undefined;
  return owner.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => (declarationList.flags & ts.NodeFlags.Const ? declarationList.declarations : []))
    .find((one) => ts.isIdentifier(one.name) && one.name.text === name.text)?.initializer;
}
