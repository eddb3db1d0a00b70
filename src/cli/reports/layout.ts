// Gives the diagram's boxes, groups and arrows their places. Each layer has columns of its own, and an arrow has room of
// its own in each column that it crosses, so no box leaves its layer and no arrow passes behind a box.
import { append } from '../model/reach.js';
import { type Slot, type Slots, slotsOf } from './columns.js';
import { type Diagram, LAYERS, type Service } from './diagram.js';
import { printable } from './findings.js';
import { CHARACTER_WIDTH, type Label, labelOf } from './labels.js';
import { type Arrow, type Outline, outlineOf } from './outline.js';
import { FRAME, type Item, stack } from './stack.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly layers: readonly (Box & { readonly layer: Service['layer'] })[];
  readonly groups: readonly (Box & { readonly name: string })[];
  readonly boxes: readonly (Box & Label)[];
  readonly arrows: readonly (Arrow & { points: readonly Point[] })[];
}

/** The room for the picture on a laptop's screen. */
const SCREEN = { width: 1180, height: 760 };
/** Short lines make a wide picture narrow, and long ones make a high picture low. */
const LINE_LENGTHS = [26, 20, 34, 44];
/** At this scale the text is large enough. */
const LEGIBLE = 0.85;
const GAP = { least: 44, perArrow: 3, most: 150 };
const MARGIN = 20;
/** The arrows of a cycle turn around there. */
const RIGHT_MARGIN = 34;
/** Room for the titles of the layers. */
const HEAD = 40;

export function layOut(diagram: Diagram): Layout {
  const outline = outlineOf(diagram);
  const slots = slotsOf(outline.services, outline.arrows);
  const crossings = crossingItems(outline, slots);
  const scaleOf = ({ width, height }: Layout): number =>
    Math.min(LEGIBLE, SCREEN.width / width, SCREEN.height / height);
  return LINE_LENGTHS.map((length) => arrange(outline, slots, crossings, length)).reduce((best, next) =>
    scaleOf(next) > scaleOf(best) * 1.03 ? next : best,
  );
}

function arrange(outline: Outline, slots: Slots, crossings: readonly Item[], lineLength: number): Layout {
  const { services, groups, common, arrows } = outline;
  const slotOf = (id: string): Slot => slots.boxes.get(id) as Slot;
  const labels = services.map((service) => labelOf(service, lineLength, common.get(service.id)));
  const items = labels.map(({ service: { id }, height }): Item => ({
    slot: slotOf(id),
    height,
    group: groups.get(id),
  }));
  const { tops, height: inner } = stack([...items, ...crossings]);
  const height = HEAD + inner + MARGIN / 2;

  const widths: number[] = [];
  for (const { service, width } of labels) {
    const { column } = slotOf(service.id);
    widths[column] = Math.max(widths[column] ?? 0, width);
  }
  const gaps = widths.slice(1).map((_, column) => gapAfter(column, arrows, slots));
  const leftOf = (column: number, more: number): number =>
    gaps.slice(0, column).reduce((x, gap, index) => x + Number(widths[index]) + gap + more, MARGIN);
  const widthWith = (more: number): number => leftOf(gaps.length, more) + Number(widths.at(-1)) + RIGHT_MARGIN;
  // The width that the screen has to spare goes to the arrows.
  const spare = (height * SCREEN.width) / SCREEN.height - widthWith(0);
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
  const layers = LAYERS.filter((layer) => services.some((one) => one.layer === layer));
  const bands = layers.map((layer) => ({ layer, ...around((one) => one.layer === layer) }));
  return {
    width,
    height,
    layers: bandsOf(bands, width, height),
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

/** Arrows from several boxes need room to be told apart. */
function gapAfter(column: number, arrows: readonly Arrow[], { boxes }: Slots): number {
  const isBefore = (id: string): boolean => Number(boxes.get(id)?.column) <= column;
  const crossing = arrows.filter(({ from, to }) => isBefore(from) !== isBefore(to));
  const isTangled = new Set(crossing.map(({ from }) => from)).size > 1;
  return Math.min(GAP.least + (isTangled ? crossing.length * GAP.perArrow : 0), GAP.most);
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

/** Each layer reaches halfway to the next. */
function bandsOf(layers: Layout['layers'], width: number, height: number): Layout['layers'] {
  const borders = layers.map(({ x }, index) => {
    const before = layers[index - 1];
    return before ? (before.x + before.width + x) / 2 : 0;
  });
  return layers.map(({ layer }, index) => {
    const [left = 0, right = width] = borders.slice(index);
    return { layer, x: left + 3, y: 4, width: right - left - 6, height: height - 8 };
  });
}

function frameOf(name: string, { x, y, width, height }: Box): Layout['groups'][number] {
  const [title, room] = [printable(name), Math.floor(width / CHARACTER_WIDTH)];
  return {
    name: title.length > room ? `${title.slice(0, room - 1)}…` : title,
    x: x - 8,
    y: y - FRAME.above,
    width: width + 16,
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
