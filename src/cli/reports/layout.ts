// Gives the diagram's boxes, groups and arrows their places. Each band has columns of its own, and an arrow has room of
// its own in each column that it crosses, so no box leaves its band and no arrow passes behind a box.
import { append } from '../model/reach.js';
import { type Slot, type Slots, slotsOf } from './columns.js';
import type { Diagram, Service } from './diagram.js';
import { printable } from './findings.js';
import { CHARACTER_WIDTH, type Label, labelOf } from './labels.js';
import { type Band, bandsOf } from './layers.js';
import { type Arrow, type Outline, outlineOf } from './outline.js';
import { FRAME, type Item, stack } from './stack.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Box = Point & Size;

export interface Layout extends Size {
  readonly bands: readonly (Box & { readonly band: Band; readonly title: string })[];
  readonly groups: readonly (Box & { readonly name: string })[];
  readonly boxes: readonly (Box & Label)[];
  readonly arrows: readonly (Arrow & { points: readonly Point[] })[];
}

/** Short lines make a wide picture narrow, and long ones make a high picture low. */
const LINE_LENGTHS = [26, 20, 34, 44, 16, 13];
/** At this scale the text is large enough. */
const LEGIBLE = 0.9;
const GAP = { least: 26, perArrow: 2, forTurns: 16, most: 150 };
const MARGIN = 12;
/** The arrows of a cycle turn around there. */
const RIGHT_MARGIN = 26;
/** Room for the titles of the bands, and for each of their letters. */
const HEAD = 40;
const TITLE_WIDTH = 6.6;

/** `screen` is the room that the picture is likely to get. */
export function layOut(diagram: Diagram, screen: Size): Layout {
  const outline = outlineOf(diagram);
  const slots = slotsOf(outline);
  const crossings = crossingItems(outline, slots);
  const scaleOf = ({ width, height }: Layout): number =>
    Math.min(LEGIBLE, screen.width / width, screen.height / height);
  return LINE_LENGTHS.map((length) => arrange(outline, slots, crossings, length, screen)).reduce((best, next) =>
    scaleOf(next) > scaleOf(best) * 1.03 ? next : best,
  );
}

function arrange(outline: Outline, slots: Slots, crossings: readonly Item[], lineLength: number, screen: Size): Layout {
  const { services, groups, common, arrows } = outline;
  const slotOf = (id: string): Slot => slots.boxes.get(id) as Slot;
  const labels = services.map((service) => labelOf(service, lineLength, common.get(service.id)));
  const items = labels.map(({ service: { id }, height }): Item => ({
    slot: slotOf(id),
    height,
    group: groups.get(id),
  }));
  const { tops, height: inner } = stack([...items, ...crossings]);
  const height = HEAD + inner + MARGIN;

  const widths: number[] = [];
  for (const { service, width } of labels) {
    const { column } = slotOf(service.id);
    widths[column] = Math.max(widths[column] ?? 0, width);
  }
  const bands = bandsOf(services);
  for (const { title, members } of bands) {
    const [column = 0, ...more] = new Set(members.map(({ id }) => slotOf(id).column));
    if (!more.length) widths[column] = Math.max(Number(widths[column]), title.length * TITLE_WIDTH);
  }
  const gaps = widths.slice(1).map((_, column) => gapAfter(column, arrows, slots));
  const leftOf = (column: number, more: number): number =>
    gaps.slice(0, column).reduce((x, gap, index) => x + Number(widths[index]) + gap + more, MARGIN);
  const widthWith = (more: number): number => leftOf(gaps.length, more) + Number(widths.at(-1)) + RIGHT_MARGIN;
  // The width that the screen has to spare goes to the arrows.
  const spare = (height * screen.width) / screen.height - widthWith(0);
  const more = Math.min(Math.max(spare / Math.max(1, gaps.length), 0), GAP.most);
  const width = widthWith(more);
  const placeOf = (slot: Slot): Omit<Box, 'height'> => ({
    x: leftOf(slot.column, more),
    y: HEAD + Number(tops.get(slot)),
    width: Number(widths[slot.column]),
  });

  const boxes = labels.map((label) => ({ ...label, ...placeOf(slotOf(label.service.id)) }));
  const byId = new Map(boxes.map((box) => [box.service.id, box]));
  const around = (isInside: (service: Service) => boolean): Box =>
    boundsOf(boxes.filter(({ service }) => isInside(service)));
  return {
    width,
    height,
    bands: widen(
      bands.map(({ band, title, members }) => ({ band, title, ...around((one) => members.includes(one)) })),
      width,
      height,
    ),
    groups: [...new Set(groups.values())].map((name) =>
      frameOf(
        name,
        around(({ id }) => groups.get(id) === name),
      ),
    ),
    boxes,
    arrows: arrows.map((arrow) => ({
      ...arrow,
      points: route(
        byId.get(arrow.from) as Box,
        byId.get(arrow.to) as Box,
        slots.crossings.get(arrow)?.map(placeOf) ?? [],
      ),
    })),
  };
}

/** Arrows from several boxes need room to be told apart, and so do those that turn around. */
function gapAfter(column: number, arrows: readonly Arrow[], { boxes }: Slots): number {
  const isBefore = (id: string): boolean => Number(boxes.get(id)?.column) <= column;
  const crossing = arrows.filter(({ from, to }) => isBefore(from) !== isBefore(to));
  const isTangled = new Set(crossing.map(({ from }) => from)).size > 1;
  const hasTurn = arrows.some(({ from, to }) => [from, to].every((id) => boxes.get(id)?.column === column));
  return Math.min(
    GAP.least + (hasTurn ? GAP.forTurns : 0) + (isTangled ? crossing.length * GAP.perArrow : 0),
    GAP.most,
  );
}

/** An arrow stays inside the group of one of its ends, for as long as it is in that group's columns. */
function crossingItems({ groups }: Outline, { boxes, crossings }: Slots): Item[] {
  const columnsOf = new Map<string | undefined, number[]>();
  for (const [id, group] of groups) append(columnsOf, group, Number(boxes.get(id)?.column));
  const spans = (group: string | undefined, { column }: Slot): boolean => {
    const columns = columnsOf.get(group) ?? [];
    return column >= Math.min(...columns) && column <= Math.max(...columns);
  };
  return [...crossings].flatMap(([{ from, to }, slots]) =>
    slots.map((slot) => ({
      slot,
      height: 0,
      group: [groups.get(from), groups.get(to)].find((one) => spans(one, slot)),
    })),
  );
}

/** Each band reaches halfway to the next. */
function widen(bands: Layout['bands'], width: number, height: number): Layout['bands'] {
  const borders = bands.map(({ x }, index) => {
    const before = bands[index - 1];
    return before ? (before.x + before.width + x) / 2 : 0;
  });
  return bands.map((band, index) => {
    const [left = 0, right = width] = borders.slice(index);
    return { ...band, x: left + 2, y: 4, width: right - left - 4, height: height - 8 };
  });
}

function frameOf(name: string, { x, y, width, height }: Box): Layout['groups'][number] {
  const [title, room] = [printable(name), Math.floor(width / CHARACTER_WIDTH)];
  return {
    name: title.length > room ? `${title.slice(0, room - 1)}…` : title,
    x: x - 6,
    y: y - FRAME.above,
    width: width + 12,
    height: height + FRAME.above + FRAME.below,
  };
}

function boundsOf(boxes: readonly Box[]): Box {
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  return {
    x,
    y,
    width: Math.max(...boxes.map((box) => box.x + box.width)) - x,
    height: Math.max(...boxes.map((box) => box.y + box.height)) - y,
  };
}

/** From one side of a box to the facing side of the other. Within a column, as in a cycle, it turns around on the right. */
function route(from: Box, to: Box, crossings: readonly Omit<Box, 'height'>[]): readonly Point[] {
  const [left, right] = from.x <= to.x ? [from, to] : [to, from];
  const points = [
    { x: left.x + left.width, y: left.y + left.height / 2 },
    ...crossings.flatMap(({ x, y, width }) => [
      { x, y },
      { x: x + width, y },
    ]),
    right.x > left.x
      ? { x: right.x, y: right.y + right.height / 2 }
      : { x: right.x + right.width, y: right.y + right.height - 8 },
  ];
  return left === from ? points : points.reverse();
}
