// The lines of text in each box, and the room that they take.
import { caption, type Service } from './diagram.js';
import { printable } from './findings.js';

export interface Label {
  readonly service: Service;
  readonly name: readonly string[];
  readonly caption: readonly string[];
  readonly remark: readonly string[];
  readonly width: number;
  readonly height: number;
}

/** Of the picture's monospaced font. */
export const CHARACTER_WIDTH = 7.9;
export const LINE_HEIGHT = 15;
export const PADDING = 7;
/** The size of a caption's letters, against a name's. */
const SMALL = 12 / 13;
/** A text is cut after about this many characters. */
const MAX_LENGTH = 104;

/** `users` is how many need the service, if that stands in place of their arrows. */
export function labelOf(service: Service, lineLength: number, users: number | undefined): Label {
  const name = wrap(service.name, lineLength);
  const below = wrap(caption(service), Math.floor(lineLength / SMALL));
  const remark = users ? [`needed by ${users}`] : [];
  const lengths = [...name.map(({ length }) => length), ...[...below, ...remark].map(({ length }) => length * SMALL)];
  return {
    service,
    name,
    caption: below,
    remark,
    width: Math.max(...lengths) * CHARACTER_WIDTH + 2 * PADDING,
    height: lengths.length * LINE_HEIGHT + 9,
  };
}

/** Breaks a name between its words. Only a very long one is cut, and at its end. */
function wrap(text: string, length: number): string[] {
  const lines = text ? [''] : [];
  const parts = printable(text).split(/(?<=[a-z\d])(?=[A-Z])|(?<=[_/ -])/u);
  for (const part of parts.flatMap((word) => word.match(new RegExp(`.{1,${length}}`, 'gu')) ?? [])) {
    const last = String(lines.pop());
    lines.push(...((last + part).trimEnd().length > length ? [last, part] : [last + part]));
  }
  const most = Math.max(4, Math.ceil(MAX_LENGTH / length));
  if (lines.length <= most) return lines;
  return [...lines.slice(0, most - 1), `${String(lines[most - 1]).slice(0, length - 1)}…`];
}
