// Which entries an edit of one file can touch.
import { ts } from 'ts-morph';
import type { Outcome, Outcomes } from '../commands/outcomes.js';
import { append } from '../model/reach.js';
import { parsedFiles, resolvedImports } from '../project/project.js';
import { forEachValueNode, isStatic, surveyOf } from '../project/survey.js';

/** The entries that have to be read again. */
export function touchedBy(before: ts.SourceFile, after: ts.SourceFile, known: Outcomes): string[] {
  const { fileName } = before;
  const having = (test: (outcome: Outcome) => boolean): string[] =>
    [...known].flatMap(([entry, outcomes]) => (outcomes.some(test) ? [entry] : []));
  // No import leads to what is declared for all files.
  if ([before, after].some(({ text }) => /\bdeclare\s+(global|module)\b/.test(text))) return [...known.keys()];
  const isRun = having(({ files }) => files.has(fileName)).length > 0;
  if (isRun && outlineOf(before) === outlineOf(after))
    return having(({ files, readInside }) => files.has(fileName) && (readInside?.has(fileName) ?? true));
  // An entry may take its types from a file that it never runs.
  const importers = withImporters(fileName);
  return having(({ files }) => importers.some((name) => files.has(name)));
}

/** The file, and all from which a chain of imports of any kind leads to it. */
function withImporters(name: string): string[] {
  const importers = new Map<string, string[]>();
  for (const [from, file] of parsedFiles)
    for (const target of (file && resolvedImports.get(file)) ?? []) append(importers, target, from);
  const found = new Set([name]);
  for (const one of found) for (const next of importers.get(one) ?? []) found.add(next);
  return [...found];
}

/** The file's text without what only a call or a `new` runs, and what counts even if that never runs: imports and assignments. */
function outlineOf(file: ts.SourceFile): string {
  const insides: ts.Node[] = [];
  forEachValueNode(file, (node) => {
    const isField = ts.isPropertyDeclaration(node) && !isStatic(node);
    const inside = isField ? node.initializer : ts.isFunctionLike(node) && 'body' in node ? node.body : undefined;
    if (inside) insides.push(inside);
  });
  let [text, done] = ['', 0];
  for (const { pos, end } of file.text.includes('portwire-ignore') ? [] : insides.sort((a, b) => a.pos - b.pos))
    if (pos >= done) [text, done] = [text + file.text.slice(done, pos), end];
  const imported = file.statements
    .filter(ts.isImportDeclaration)
    .flatMap(({ pos, end }) => file.text.slice(pos, end).match(/[\p{L}\d_$]+/gu) ?? []);
  const { names, loads, written } = surveyOf(file);
  const targets = written.map((node) => (ts.isCallExpression(node) ? node.expression : node));
  const others = [...loads, ...targets].map(({ pos, end }) => file.text.slice(pos, end).trim());
  return [text + file.text.slice(done).trimEnd(), ...imported.filter((name) => names.has(name)), ...others].join();
}
