// Gives the diagram's boxes, groups and arrows their places.
import { fromApplication, peerFailed } from '../../peer.js';
import { caption, type Diagram, type Service } from './diagram.js';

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
  readonly groups: readonly (Box & { readonly name: string })[];
  readonly boxes: readonly (Box & { readonly service: Service; readonly lines: readonly [string, string] })[];
  readonly arrows: readonly { from: string; to: string; deferred: boolean; points: readonly Point[] }[];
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

const MAX_CHARACTERS = 36;
/** Of the page's monospaced font. */
const CHARACTER_WIDTH = 7.9;

function shorten(text: string): string {
  return text.length > MAX_CHARACTERS ? `…${text.slice(1 - MAX_CHARACTERS)}` : text;
}

export function layOut({ services }: Diagram): Layout {
  const dagre = loadDagre();
  const graph = new dagre.graphlib.Graph({ compound: true });
  graph.setGraph({ rankdir: 'LR', nodesep: 26, edgesep: 10, ranksep: 90, marginx: 24, marginy: 32 });
  const groups = [...new Set(services.flatMap(({ group }) => group ?? []))];
  for (const index of groups.keys()) graph.setNode(`g${index}`, {});

  const labelled = services.map((service) => ({
    service,
    lines: [shorten(service.name), shorten(caption(service))] as const,
  }));
  for (const { service, lines } of labelled) {
    graph.setNode(service.id, {
      width: Math.max(...lines.map(({ length }) => length)) * CHARACTER_WIDTH + 20,
      height: 42,
    });
    if (service.group !== undefined) graph.setParent(service.id, `g${groups.indexOf(service.group)}`);
  }
  const edges = services.flatMap(({ id, dependencies }) =>
    dependencies.map(({ id: to, deferred }) => ({ from: id, to, deferred })),
  );
  for (const { from, to } of edges) graph.setEdge(from, to, {});
  dagre.layout(graph);

  const boxOf = (id: string): Box => {
    const { x, y, width, height } = graph.node(id);
    return { x: x - width / 2, y: y - height / 2, width, height };
  };
  const { width, height } = graph.graph();
  return {
    width,
    height,
    groups: groups.map((name, index) => ({ name, ...boxOf(`g${index}`) })),
    boxes: labelled.map((item) => ({ ...item, ...boxOf(item.service.id) })),
    arrows: edges.map((edge) => ({
      ...edge,
      points: route(boxOf(edge.from), boxOf(edge.to), graph.edge(edge.from, edge.to).points),
    })),
  };
}

/** dagre aims at the middles of boxes, across their neighbours. From side to side, an arrow keeps between the columns. */
function route(from: Box, to: Box, points: readonly Point[]): readonly Point[] {
  if (to.x <= from.x + from.width) return points;
  const [start, end] = [
    { x: from.x + from.width, y: from.y + from.height / 2 },
    { x: to.x, y: to.y + to.height / 2 },
  ];
  // With only the one bend that every arrow has, there is nothing to go around.
  const between = points.length > 5 ? points.slice(2, -2) : [];
  return [start, { ...start, x: start.x + 36 }, ...between, { ...end, x: end.x - 36 }, end];
}

function loadDagre(): Dagre {
  try {
    return (fromApplication('@dagrejs/dagre') ?? require('@dagrejs/dagre')) as Dagre;
  } catch (error) {
    throw peerFailed(error, '@dagrejs/dagre', 'The HTML graph', '--save-dev ');
  }
}
