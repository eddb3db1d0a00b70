// `import()`, `require()` and `import.meta.glob()`. A computed name may mean each file that fits what the source spells out.
import path from 'node:path';
import { ts } from 'ts-morph';
import { maybe } from '../model/conditions.js';
import { HARMLESS, isAsset } from '../project/resolution.js';
import { isGlob, patternOf } from '../project/survey.js';
import { branch, doubt, type Frame } from './frame.js';
import { importedJson } from './values/json.js';
import { afterwards } from './calls/promises.js';
import {
  equals,
  isOpaque,
  literal,
  mapOptions,
  operation,
  struct,
  textOf,
  truthOf,
  union,
  unknown,
  type Value,
} from './values/values.js';
import { external, importFile, noteUnread } from './variables.js';

export function load(node: ts.CallExpression, frame: Frame, awaited: boolean): Value {
  if (isGlob(node)) return loadGlob(node, frame);
  const [argument] = node.arguments as readonly ts.Expression[] as [ts.Expression];
  const parts =
    ts.isTemplateExpression(argument) && argument.templateSpans.length === 1
      ? argument.templateSpans[0]?.expression
      : undefined;
  const given = frame.run.evaluate(parts ?? argument, frame);
  const pattern = patternOf(argument, 0);
  const work = (inner: Frame): Value =>
    mapOptions(given, (option, when) => {
      const text = pattern.includes('*') ? textOf(option) : pattern;
      const name = text !== undefined && parts ? pattern.replace('*', () => text) : text;
      return (
        (name !== undefined && loadNamed(name, node, branch(inner, when))) ||
        loadAny(node, parts && option, branch(inner, when))
      );
    });
  if (node.expression.kind !== ts.SyntaxKind.ImportKeyword) return work(frame);
  return afterwards(unknown(), frame, awaited, work);
}

export function loadFile(file: ts.SourceFile, frame: Frame): Value {
  importFile(file, frame);
  return frame.run.read(frame.run.project.namespaceOf(file), frame);
}

function loadNamed(name: string, node: ts.CallExpression, frame: Frame): Value | undefined {
  const { project } = frame.run;
  const [argument] = node.arguments;
  // An import in a `try` may be of a file that is optional.
  const isRequired =
    !!argument &&
    ts.isStringLiteralLike(argument) &&
    !frame.caught &&
    node.expression.kind === ts.SyntaxKind.ImportKeyword;
  const target = isRequired ? project.requiredTarget(argument) : project.target(name, node);
  if (!target || !('wires' in target)) return target && loadFile(target, frame);
  noteUnread(target, undefined, frame);
  const isImport = node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return importedJson(target, isImport ? undefined : 'default', frame) ?? external(name, target, frame);
}

/** `choice` is the one computed part. A setting there chooses one file, and anything else may choose several. */
function loadAny(node: ts.CallExpression, choice: Value | undefined, frame: Frame): Value {
  const { project } = frame.run;
  const pattern = patternOf(node.arguments[0] as ts.Expression, 0);
  const files = project.loadedBy(node);
  if (
    !files ||
    (!files.length && !isAsset(pattern) && pattern.startsWith('.') && !frame.caught && !pattern.includes('*'))
  ) {
    doubt(frame, 'UNKNOWN_MODULE', 'This import is not followed, so what the file registers is not known.', {
      hides: 'registration',
    });
    return unknown();
  }
  if (!files.some((file) => frame.run.relevance.leadsOn(file))) return unknown({ origin: 'outside', unread: HARMLESS });
  const isSetting = !!choice && isOpaque(choice) && !!choice.variable;
  if (isSetting) choice.isTyped = true;
  return union(
    files.map((file) => {
      const when = isSetting
        ? equals(choice, literal(partOf(pattern, relativeName(file, node))))
        : maybe('in a file that may not be imported');
      return { value: loadFile(file, branch(frame, when)), when };
    }),
  );
}

/** What the `*` of the pattern stands for in the file's name. */
function partOf(pattern: string, name: string): string {
  const [start = '', end = ''] = pattern.replace(/\.[cm]?[jt]sx?$/, '').split('*');
  const middle = name.replace(/\.[cm]?[jt]sx?$/, '').slice(start.length);
  return end ? middle.slice(0, middle.lastIndexOf(end)) : middle.replace(/\/index$/, '');
}

function relativeName(file: ts.SourceFile, from: ts.Node): string {
  return path.posix
    .relative(path.posix.dirname(from.getSourceFile().fileName), file.fileName)
    .replace(/^(?!\.\.\/)/, './');
}

function loadGlob(node: ts.CallExpression, frame: Frame): Value {
  const { run } = frame;
  const files = run.project.loadedBy(node);
  if (!files) return loadAny(node, undefined, frame);
  const options = node.arguments[1] ? run.evaluate(node.arguments[1], frame) : literal(undefined);
  const [isEager, name] = [truthOf(run.member(options, 'eager', frame)) === true, run.member(options, 'import', frame)];
  const result = struct(node, frame.path);
  for (const file of files) {
    const loader = operation('importFile', struct(file, frame.path), name);
    result.properties.set(
      relativeName(file, node),
      isEager ? run.call(loader, [], frame) : run.call(operation('lazily'), [loader], frame),
    );
  }
  return result;
}
