// Which column each box is in, and in which order the things in a column stand.
import { components } from '../../features/graph.js';
import { peerFailed } from '../../peers/errors.js';
import { fromApplication } from '../../peers/find.js';
import { bandsOf } from './layers.js';
import type { Arrow, Outline } from './outline.js';

/** A box, or the room that an arrow takes in a column which it crosses. */
export interface Slot {
  readonly column: number;
  /** Where it would best stand, from 0 at the top to 1 at the bottom. */
  rank: number;
}

export interface Slots {
  readonly boxes: ReadonlyMap<string, Slot>;
  /** From left to right. */
  readonly crossings: ReadonlyMap<Arrow, readonly Slot[]>;
}

/** What is used of dagre, whose own declarations do not resolve under Node's rules. */
interface Dagre {
  graphlib: { Graph: new () => Graph };
  layout(graph: Graph): void;
}

interface Graph {
  setGraph(options: object): void;
  setNode(id: string, size: object): void;
  setEdge(from: string, to: string, label: object): void;
  graph(): { readonly height: number };
  node(id: string): { readonly y: number };
}

export function slotsOf(outline: Outline): Slots {
  const boxes = new Map([...columnsOf(outline)].map(([id, column]) => [id, { column, rank: 0 }]));
  const crossings = new Map<Arrow, Slot[]>();
  const lines: Slot[][] = [];
  for (const arrow of outline.arrows) {
    const ends = [arrow.from, arrow.to].map((id) => boxes.get(id) as Slot);
    const [left, right] = ends.sort((a, b) => a.column - b.column) as [Slot, Slot];
    const length = Math.max(0, right.column - left.column - 1);
    const between = Array.from({ length }, (_, index) => ({ column: left.column + 1 + index, rank: 0 }));
    crossings.set(arrow, between);
    if (left.column < right.column) lines.push([left, ...between, right]);
  }
  rank([...boxes.values()], lines);
  return { boxes, crossings };
}

/** dagre finds an order with few crossings. Each edge spans one column, which leaves it no choice of the columns. */
function rank(boxes: readonly Slot[], lines: readonly Slot[][]): void {
  const dagre = loadDagre();
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: 'LR', ranker: 'tight-tree', nodesep: 8 });
  const ids = new Map([...new Set([...boxes, ...lines.flat()])].map((slot, index) => [slot, String(index)]));
  const isBox = new Set(boxes);
  for (const [slot, id] of ids) graph.setNode(id, { width: 1, height: isBox.has(slot) ? 40 : 1 });
  const edges = lines.flatMap((line) => line.slice(1).map((to, index) => [line[index], to] as [Slot, Slot]));
  // What no arrow leads to hangs on an unseen one.
  const targets = new Set(edges.map(([, to]) => to));
  for (const box of boxes) {
    const before = !targets.has(box) && boxes.findLast(({ column }) => column === box.column - 1);
    if (before) edges.push([before, box]);
  }
  for (const [from, to] of edges) graph.setEdge(String(ids.get(from)), String(ids.get(to)), {});
  dagre.layout(graph);
  for (const [slot, id] of ids) slot.rank = graph.node(id).y / graph.graph().height;
}

/** A service stands right of all in its band that need it. Those of a cycle share a column, and so do settings. */
function columnsOf({ services, arrows, common }: Outline): Map<string, number> {
  const columns = new Map<string, number>();
  const settings = new Set(services.flatMap(({ id, layer }) => (layer === 'setting' ? id : [])));
  for (const { members } of bandsOf(services)) {
    const first = Math.max(-1, ...columns.values()) + 1;
    const needs = new Map(members.map(({ id }) => [id, [] as string[]]));
    for (const { from, to } of arrows) if (needs.has(to) && !settings.has(from)) needs.get(from)?.push(to);
    for (const cycle of components(needs.keys(), (id) => needs.get(id) ?? []).reverse()) {
      const column = Math.max(...cycle.map((id) => columns.get(id) ?? first));
      for (const id of cycle.flatMap((one) => needs.get(one) ?? []))
        columns.set(id, Math.max(columns.get(id) ?? 0, column + 1));
      for (const id of cycle) columns.set(id, column);
    }
    // No arrow leads to a common service, so none has moved it to the right.
    const last = Math.max(...columns.values());
    for (const [id, own] of needs) if (common.has(id) && !own.length) columns.set(id, last);
  }
  return columns;
}

function loadDagre(): Dagre {
  try {
    return (fromApplication('@dagrejs/dagre') ?? require('@dagrejs/dagre')) as Dagre;
  } catch (error) {
    throw peerFailed(error, '@dagrejs/dagre', 'The graph as HTML or SVG', '--save-dev ');
  }
}
