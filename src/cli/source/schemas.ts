// The keys of a schema, as far as its source spells them out in the way of zod, valibot, arktype or envalid.
import { ts } from 'ts-morph';
import type { Project } from './project.js';
import { isWrapper } from './survey.js';

export interface Field {
  /** Empty for a schema of one value. */
  readonly keys: string[];
  readonly hasFallback: boolean;
  readonly isRequired: boolean;
  /** It is a call or a text, as a schema is, and no other value. */
  readonly isSchema?: boolean;
  /** Why the keys below these are not known. */
  readonly why?: string | undefined;
}

const MAKES_OBJECT = /^(object|(strict|loose)Object|type|Struct)$/;
const ADDS = /^(extend|merge|and|intersect(ion)?)$/;
const UNITES = /^((discriminatedU|u)nion|variant)$/;
const HAS_OPEN_KEYS = /^(record|(discriminatedU|u)nion|variant|lazy|pick|omit|catchall)$/;
const FALLS_BACK = /^(default|prefault|catch|fallback|optional|nullish|partial|exactOptional)$/;
const NOT_KNOWN = 'Some keys of this schema do not stand in the source.';

/** `isShape`: an object literal here is the list of fields itself. */
export function keysOfSchema(start: ts.Node, project: Project, isShape = false, depth = 0): Field[] {
  const node = definitionOf(start, project);
  const of = (part: ts.Node, asShape = false): Field[] => keysOfSchema(part, project, asShape, depth + 1);
  const leaf = (hasFallback: boolean): Field[] => [{ keys: [], hasFallback, isRequired: !hasFallback, isSchema: true }];
  const notKnown: Field[] = [{ keys: [], hasFallback: false, isRequired: false, why: NOT_KNOWN }];
  if (depth > 40) return notKnown;
  // arktype writes a default as 'number = 3'.
  if (ts.isStringLiteralLike(node)) return leaf(/ = |\?$/.test(node.text));
  if (ts.isPropertyAccessExpression(node)) return of(node.expression);
  if (ts.isObjectLiteralExpression(node) && isShape)
    return node.properties.flatMap((property) => {
      if (ts.isSpreadAssignment(property)) {
        const spread = of(property.expression, true);
        return spread.some(({ keys }) => keys.length) ? spread : notKnown;
      }
      if (ts.isComputedPropertyName(property.name)) return notKnown;
      const { text } = property.name;
      const fields = of(ts.isPropertyAssignment(property) ? property.initializer : property.name, true);
      return optionalIf(text.endsWith('?'), fields).map((field) => ({
        ...field,
        keys: [text.replace(/\?$/, ''), ...field.keys],
      }));
    });
  const unclear = [{ keys: [], hasFallback: false, isRequired: false }];
  if (!ts.isCallExpression(node)) return unclear;

  const callee = node.expression;
  const name = ts.isPropertyAccessExpression(callee) ? callee.name.text : callee.getText();
  const [first] = node.arguments;
  const helper = definitionOf(callee, project);
  if (ts.isFunctionLike(helper) && 'body' in helper && helper.body) {
    const result = ts.isBlock(helper.body)
      ? helper.body.statements.find(ts.isReturnStatement)?.expression
      : helper.body;
    return result ? of(result) : unclear;
  }
  if (name === 'preprocess') return of(node.arguments[1] ?? callee);
  if (/coerce\.boolean$/.test(callee.getText()) || (name === 'or' && /undefined\(/.test(String(first?.getText()))))
    return leaf(true);
  const members = UNITES.test(name) && node.arguments.find(ts.isArrayLiteralExpression)?.elements;
  if (members) return fieldsOfUnion(members.map((member) => of(member)));
  if (HAS_OPEN_KEYS.test(name)) return notKnown;
  if (MAKES_OBJECT.test(name) && first) {
    const fields = of(first, true);
    return name === 'type' || fields.some(({ keys }) => keys.length) ? fields : notKnown;
  }
  // zod chains its calls, and valibot nests them.
  const receiver = ts.isPropertyAccessExpression(callee) ? definitionOf(callee.expression, project) : undefined;
  const isChained = !!receiver && ts.isCallExpression(receiver);
  const inner = isChained
    ? of(receiver)
    : first && (name === 'pipe' || FALLS_BACK.test(name))
      ? of(first)
      : leaf(false);
  if (ADDS.test(name)) return isChained && first ? [...inner, ...of(first, true)] : notKnown;
  const hasDefault =
    !!first && ts.isObjectLiteralExpression(first) && first.properties.some((one) => one.name?.getText() === 'default');
  return optionalIf(FALLS_BACK.test(name) || hasDefault, inner);
}

/** A key is required only if each member requires it. */
function fieldsOfUnion(members: Field[][]): Field[] {
  const byKeys = new Map(members.flat().map((field) => [field.keys.join('.'), field]));
  return [...byKeys].map(([name, field]) => {
    const all = members.map((fields) => fields.find(({ keys }) => keys.join('.') === name));
    return {
      ...field,
      isRequired: all.every((one) => one?.isRequired),
      hasFallback: all.every((one) => !one || one.hasFallback),
    };
  });
}

function optionalIf(isOptional: boolean, fields: Field[]): Field[] {
  return isOptional ? fields.map((field) => ({ ...field, hasFallback: true, isRequired: false })) : fields;
}

/** Goes through casts and constants. */
function definitionOf(start: ts.Node, project: Project): ts.Node {
  const chain = new Set([start]);
  let last = start;
  for (last of chain) {
    const referent = ts.isIdentifier(last) ? project.referent(last) : undefined;
    const declaration = referent && 'declaration' in referent ? referent.declaration : undefined;
    if (isWrapper(last)) chain.add(last.expression);
    else if (declaration && ts.isFunctionDeclaration(declaration)) chain.add(declaration);
    else if (declaration && ts.isVariableDeclaration(declaration) && declaration.initializer)
      chain.add(declaration.initializer);
  }
  return last;
}
