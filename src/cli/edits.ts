// Which entries an edit of one file can touch, and which it is the most likely to.
import { ts } from 'ts-morph';
import type { Outcome, Outcomes } from './outcomes.js';
import { forEachValueNode, surveyOf } from './source/survey.js';

/** The entries that have to be read again. */
export function touchedBy(before: ts.SourceFile, after: ts.SourceFile, known: Outcomes): string[] {
  const { fileName } = before;
  const running = [...known].filter(([, outcomes]) =>
    outcomes.some(({ files, isAside }) => files.has(fileName) && !isAside),
  );
  // A file that no entry runs may hold their types.
  if (!running.length) return [...known.keys()];
  const isInsideOnly = outlineOf(before) === outlineOf(after);
  const touched = running.filter(
    ([, outcomes]) => !isInsideOnly || outcomes.some(({ readInside }) => readInside?.has(fileName) ?? true),
  );
  // One entry at least is read again, and finds a syntax error.
  return (touched.length ? touched : running.slice(0, 1)).map(([entry]) => entry);
}

/** The lower it is, the sooner the entry is read again. `last` is what was found in it before the edits. */
export function rankAfter(edited: ReadonlySet<string>, last: readonly Outcome[] | undefined): number {
  const hasEdit = (files: ReadonlySet<string> | undefined): boolean => [...edited].some((file) => files?.has(file));
  if (!last || last.some(({ wiredIn }) => hasEdit(wiredIn))) return 0;
  if (last.some(({ items }) => items.some(({ reported }) => reported.severity !== 'warning'))) return 1;
  return last.some(({ readInside }) => hasEdit(readInside)) ? 2 : 3;
}

/** The file's text without what only a call or a `new` runs, and the imported names that it uses. */
function outlineOf(file: ts.SourceFile): string {
  const insides: ts.Node[] = [];
  forEachValueNode(file, (node) => {
    const isField =
      ts.isPropertyDeclaration(node) && !node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.StaticKeyword);
    const inside = isField ? node.initializer : ts.isFunctionLike(node) && 'body' in node ? node.body : undefined;
    if (inside) insides.push(inside);
  });
  let [text, done] = ['', 0];
  for (const { pos, end } of file.text.includes('portwire-ignore') ? [] : insides.sort((a, b) => a.pos - b.pos))
    if (pos >= done) [text, done] = [text + file.text.slice(done, pos), end];
  const imported = file.statements
    .filter(ts.isImportDeclaration)
    .flatMap(({ pos, end }) => file.text.slice(pos, end).match(/[\p{L}\d_$]+/gu) ?? []);
  return [text + file.text.slice(done).trimEnd(), ...imported.filter((name) => surveyOf(file).names.has(name))].join();
}
