import { ts } from 'ts-morph';
import { relative } from './files.js';

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

function locationAt(file: ts.SourceFile, position: number): Location {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative(file.fileName), line: line + 1, column: character + 1 };
}

export function locationOf(node: ts.Node): Location {
  return locationAt(node.getSourceFile(), node.getStart());
}

export function placeOf({ file, line }: Location): string {
  return `${file}:${line}`;
}

export function describeDiagnostic({ file, start = 0, messageText }: ts.Diagnostic): string {
  return `${file ? `${placeOf(locationAt(file, start))}: ` : ''}${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
}
