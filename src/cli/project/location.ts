import { ts } from 'ts-morph';
import { relative } from './files.js';

export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export function locationAt(file: ts.SourceFile, position: number): Location {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: relative(file.fileName), line: line + 1, column: character + 1 };
}

export function locationOf(node: ts.Node): Location {
  return locationAt(node.getSourceFile(), node.getStart());
}

export function placeOf({ file, line }: Pick<Location, 'file' | 'line'>): string {
  return `${file}:${line}`;
}

export function describeDiagnostic({ file, start = 0, messageText }: ts.Diagnostic): string {
  return `${file ? `${placeOf(locationAt(file, start))}: ` : ''}${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
}
