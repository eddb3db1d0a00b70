// Gives the diagram's boxes, groups and arrows their places. Each layer has columns of its own.
import { fromApplication, peerFailed } from '../../peer.js';
import { components } from '../../features/graph.js';
import { caption, type Diagram, LAYERS, type Service } from './diagram.js';
import { printable } from './findings.js';
import { type Arrow, outlineOf } from './outline.js';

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

/** The lines of text in a box. */
interface Label {
  readonly service: Service;
  readonly name: readonly string[];
  readonly caption: readonly string[];
  readonly remark: readonly string[];
}

/** What is used of dagre, whose own declarations do not resolve under Node's rules. */
interface Dagre {
  graphlib: { Graph: new (options: object) => Graph };
  layout(graph: Graph): void;
}

interface Graph {
  setGraph(options: object): void;
  setNode(id: string, size: object): void;
  setParent(id: string, group: string): void;
  setEdge(from: string, to: string, label: object): void;
  graph(): Box;
  /** `x` and `y` are those of its middle. */
  node(id: string): Box;
  edge(from: string, to: string): Pick<Layout['arrows'][number], 'points'>;
}

const LINE_LENGTH = 26;
/** Of the picture's monospaced font. */
const CHARACTER_WIDTH = 7.9;
export const LINE_HEIGHT = 15;
const GAP = 64;
/** Room for the titles of the layers. */
const HEAD = 40;

/** Breaks a name between its words. Only one of more than three lines is cut, and at its end. */
function wrap(text: string, length: number): string[] {
  const lines = [''];
  const parts = printable(text).split(/(?<=[a-z\d])(?=[A-Z])|(?<=[_/ -])/u);
  for (const part of parts.flatMap((word) => word.match(new RegExp(`.{1,${length}}`, 'gu')) ?? [])) {
    const last = String(lines.pop());
    lines.push(...((last + part).trimEnd().length > length ? [last, part] : [last + part]));
  }
  return lines.length > 3 ? [...lines.slice(0, 2), `${String(lines[2]).slice(0, length - 1)}…`] : lines;
}

/** A service stands right of all in its layer that need it. Those of a cycle share a column. */
function columnsOf(services: readonly Service[], arrows: readonly Arrow[]): Map<string, number> {
  const columns = new Map<string, number>();
  for (const layer of LAYERS) {
    const first = Math.max(-1, ...columns.values()) + 1;
    const needs = new Map(
      services.flatMap((service) => (service.layer === layer ? [[service.id, [] as string[]]] : [])),
    );
    for (const { from, to } of arrows) if (needs.has(to)) needs.get(from)?.push(to);
    for (const cycle of components(needs.keys(), (id) => needs.get(id) ?? []).reverse()) {
      const column = Math.max(...cycle.map((id) => columns.get(id) ?? first));
      for (const id of cycle.flatMap((one) => needs.get(one) ?? []))
        columns.set(id, Math.max(columns.get(id) ?? 0, column + 1));
      for (const id of cycle) columns.set(id, column);
    }
  }
  return columns;
}

export function layOut(diagram: Diagram): Layout {
  const { services } = diagram;
  const { groups, common, arrows } = outlineOf(diagram);
  const columns = columnsOf(services, arrows);
  const spanOf = ({ from, to }: Omit<Arrow, 'deferred'>): number => Number(columns.get(to)) - Number(columns.get(from));
  const dagre = loadDagre();
  const graph = new dagre.graphlib.Graph({ compound: true });
  graph.setGraph({
    rankdir: 'LR',
    // The default would move a service out of its column to make its group narrower.
    ranker: 'tight-tree',
    nodesep: 12,
    edgesep: groups.size ? 22 : 4,
    ranksep: GAP,
    marginx: GAP / 2,
    marginy: 24,
  });
  const titles = [...new Set(groups.values())];
  for (const index of titles.keys()) graph.setNode(`g${index}`, {});

  const labels = services.map((service): Label => ({
    service,
    name: wrap(service.name, LINE_LENGTH),
    caption: wrap(
      caption({ ...service, adapters: service.adapters.map((one) => ({ ...one, isDefault: false })) }),
      LINE_LENGTH + 4,
    ),
    remark: common.has(service.id) ? [`needed by ${String(common.get(service.id))}`] : [],
  }));
  const widths = new Map<number | undefined, number>();
  for (const { service, name, caption: below, remark } of labels) {
    const lengths = [...name.map(({ length }) => length), ...[...below, ...remark].map(({ length }) => length * 0.86)];
    const column = columns.get(service.id);
    widths.set(column, Math.max(widths.get(column) ?? 0, Math.max(...lengths) * CHARACTER_WIDTH + 18));
  }
  for (const { service, name, caption: below, remark } of labels) {
    const height = (name.length + below.length + remark.length) * LINE_HEIGHT + 10;
    graph.setNode(service.id, { width: widths.get(columns.get(service.id)), height });
    const title = groups.get(service.id);
    if (title !== undefined) graph.setParent(service.id, `g${titles.indexOf(title)}`);
  }
  // An edge that is as long as its span keeps both ends in their columns. What no arrow leads to hangs on an unseen one.
  const forward = arrows.filter((arrow) => spanOf(arrow) > 0);
  const anchors = services
    .slice(1)
    .filter(({ id }) => !forward.some(({ to }) => to === id))
    .map(({ id: to }) => ({ from: String(services.findLast(({ id }) => spanOf({ from: id, to }) === 1)?.id), to }));
  for (const edge of [...forward, ...anchors]) graph.setEdge(edge.from, edge.to, { minlen: spanOf(edge) });
  dagre.layout(graph);

  const boxes = labels.map((label) => {
    const { x, y, width, height } = graph.node(label.service.id);
    return { ...label, x: x - width / 2, y: y - height / 2 + HEAD, width, height };
  });
  const around = (isInside: (service: Service) => boolean): Box =>
    boundsOf(boxes.filter(({ service }) => isInside(service)));
  const lanes: (Box & { items: Item[] })[] = [...new Set(columns.values())]
    .sort((a, b) => a - b)
    .map((column) => ({
      ...around(({ id }) => columns.get(id) === column),
      items: boxes.filter(({ service }) => columns.get(service.id) === column),
    }));
  // In each column that an arrow crosses, it takes the room that dagre has kept for it.
  const crossings = arrows.map(({ from, to }) =>
    lanes
      .filter((_, column) => column > Number(columns.get(from)) && column < Number(columns.get(to)))
      .map(({ x, width, items }) => {
        const distance = (point: Point): number => Math.abs(point.x - x - width / 2);
        const [nearest] = graph.edge(from, to).points.toSorted((a, b) => distance(a) - distance(b));
        const crossing = { x, y: Number(nearest?.y) + HEAD, width, height: 0 };
        items.push(crossing);
        return crossing;
      }),
  );
  const { width } = graph.graph();
  const height = HEAD + (groups.size ? graph.graph().height : closeUp(lanes.map(({ items }) => items)));

  const byId = new Map(boxes.map((box) => [box.service.id, box]));
  const layers = LAYERS.filter((layer) => services.some((one) => one.layer === layer));
  return {
    width,
    height,
    layers: bandsOf(
      layers.map((layer) => ({ layer, ...around((one) => one.layer === layer) })),
      width,
      height,
    ),
    groups: titles.map((name) =>
      frameOf(
        name,
        around(({ id }) => groups.get(id) === name),
      ),
    ),
    boxes,
    arrows: arrows.map((arrow, index) => ({
      ...arrow,
      points: route(byId.get(arrow.from) as Box, byId.get(arrow.to) as Box, crossings[index] ?? []),
    })),
  };
}

interface Item {
  y: number;
  readonly height: number;
}

/** dagre leaves gaps to keep arrows straight. This keeps its order, makes each column as high as the fullest, and gives that height. */
function closeUp(columns: Item[][]): number {
  const roomOf = ({ height }: Item): number => height + (height ? 12 : 5);
  const totalOf = (items: Item[]): number => items.reduce((sum, item) => sum + roomOf(item), 0);
  const height = Math.max(...columns.map(totalOf));
  for (const items of columns) {
    const spare = (height - totalOf(items)) / items.length;
    let y = HEAD + 6 + spare / 2;
    for (const item of items.sort((a, b) => a.y + a.height / 2 - b.y - b.height / 2))
      [item.y, y] = [y, y + roomOf(item) + spare];
  }
  return height + 12;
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
    y: y - 19,
    width: width + 16,
    height: height + 26,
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

/** From the right side of one box to the left of the other. One that goes back, as in a cycle, comes to the right side. */
function route(from: Box, to: Box, crossings: readonly Box[]): readonly Point[] {
  const start = { x: from.x + from.width, y: from.y + from.height / 2 };
  const end = { x: to.x, y: to.y + to.height / 2 };
  return [
    start,
    ...crossings.flatMap(({ x, y, width }) => [
      { x, y },
      { x: x + width, y },
    ]),
    end.x > start.x ? end : { x: end.x + to.width, y: end.y + 10 },
  ];
}

function loadDagre(): Dagre {
  try {
    return (fromApplication('@dagrejs/dagre') ?? require('@dagrejs/dagre')) as Dagre;
  } catch (error) {
    throw peerFailed(error, '@dagrejs/dagre', 'The graph as HTML or SVG', '--save-dev ');
  }
}
