// `// portwire-ignore CODE: reason`, on the line before a finding.
import { ts } from 'ts-morph';
import { cached } from './cache.js';
import { type Location, locationAt, locationOf } from './location.js';

export interface Waiver extends Location {
  /** Absent if the comment lacks its code or its reason. It then waives nothing. */
  readonly code: string | undefined;
  readonly reason: string;
  /** The line that it is about: the next one that is no comment. */
  readonly target: number;
}

const COMMENT = /(\/\/|\/\*+|(?<=^[ \t]*)\*)[ \t]*portwire-ignore\b(.*?)(?:\*\/.*)?$/gm;
const LINES_OF_COMMENT = /^(?:[ \t]*(?:\/\/.*|\{?\/\*(?:[^*]|\*(?!\/))*\*\/\}?[ \t]*)\r?\n)*/;

export const waiversIn = cached((file: ts.SourceFile): Waiver[] => {
  if (!file.text.includes('portwire-ignore')) return [];
  const starts = file.getLineStarts();
  return [...file.text.matchAll(COMMENT)]
    .filter(({ index }) => !isInText(file, index))
    .map(({ index, 1: opener, 2: rest = '' }) => {
      const [, code, reason = ''] = /^\s+([A-Z_]+)\s*:\s*(\S.*)/.exec(rest) ?? [];
      const location = locationAt(file, index);
      const { line } = opener === '//' ? location : locationAt(file, Math.max(index, file.text.indexOf('*/', index)));
      const next = starts[line] ?? file.end;
      const comments = LINES_OF_COMMENT.exec(file.text.slice(next))?.[0] ?? '';
      return { ...location, code, reason: reason.trim(), target: line + comments.split('\n').length };
    });
}, new WeakMap());

/** The waiver of a finding with this code at this node. It stands before that line, or before the statement or field. */
export function waiverOf(code: string, site: ts.Node): Waiver | undefined {
  const waivers = waiversIn(site.getSourceFile()).filter((waiver) => waiver.code === code);
  if (!waivers.length) return undefined;
  const member = ts.findAncestor(site, (node) => isWhole(node) || ts.isObjectLiteralElement(node));
  return [site, member ?? site, ts.findAncestor(site, isWhole) ?? site]
    .map((node) => waivers.find(({ target }) => target === locationOf(node).line))
    .find(Boolean);
}

function isWhole(node: ts.Node): boolean {
  return ts.isStatement(node) || ts.isClassElement(node);
}

/** Whether the position is inside a string or the like, and so in no comment. */
function isInText(file: ts.SourceFile, position: number): boolean {
  let node: ts.Node = file;
  for (
    let next: ts.Node | undefined = file;
    next;
    next = node.forEachChild((child) => (position < child.end ? child : undefined))
  )
    node = next;
  return ts.isToken(node) && node.getStart() <= position;
}
