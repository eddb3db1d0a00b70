// The graph algorithm behind verify, start, stop and the checker. It is linear, and does not recurse.
import type { Lifetime } from '../container/recipe.js';

type Edges<N> = (node: N) => readonly N[];

/** The strongly connected components that the roots reach, dependencies first (Tarjan's algorithm). */
export function components<N>(roots: Iterable<N>, edgesOf: Edges<N>): N[][] {
  const found: N[][] = [];
  const open: N[] = [];
  /** A node's place in `open`, or Infinity once its component is found. */
  const place = new Map<N, number>();
  const frames: { edges: readonly N[]; next: number; place: number; low: number }[] = [];
  const visit = (node: N): void => {
    place.set(node, open.length);
    frames.push({ edges: edgesOf(node), next: 0, place: open.length, low: open.length });
    open.push(node);
  };

  for (const root of roots) {
    if (!place.has(root)) visit(root);
    for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
      if (frame.next < frame.edges.length) {
        const target = frame.edges[frame.next++] as N;
        const seen = place.get(target);
        if (seen === undefined) visit(target);
        else frame.low = Math.min(frame.low, seen);
        continue;
      }
      frames.pop();
      const caller = frames.at(-1);
      if (caller) caller.low = Math.min(caller.low, frame.low);
      if (frame.low === frame.place) {
        const component = open.splice(frame.place);
        for (const node of component) place.set(node, Infinity);
        found.push(component);
      }
    }
  }
  return found;
}

/** A shortest path of at least one edge from `from` to a node that `isGoal` accepts, with both ends. */
export function shortestPath<N>(from: N, isGoal: (node: N) => boolean, edgesOf: Edges<N>): N[] | undefined {
  const cameFrom = new Map<N, N | undefined>([[from, undefined]]);
  for (const node of cameFrom.keys()) {
    for (const target of edgesOf(node)) {
      if (isGoal(target)) {
        const path: N[] = [target];
        for (let step: N | undefined = node; step !== undefined; step = cameFrom.get(step)) path.push(step);
        return path.reverse();
      }
      if (!cameFrom.has(target)) cameFrom.set(target, node);
    }
  }
  return undefined;
}

/** One cycle, as `[A, B, A]`, for each knot of nodes that depend on one another. */
export function cycles<N>(roots: Iterable<N>, edgesOf: Edges<N>): N[][] {
  return components(roots, edgesOf).flatMap((component) => {
    const members = new Set(component);
    const first = component[0] as N;
    const cycle = shortestPath(
      first,
      (node) => node === first,
      (node) => edgesOf(node).filter((to) => members.has(to)),
    );
    return cycle ? [cycle] : [];
  });
}

/** Each path from a singleton, through transients alone, to something scoped. */
export function captives<N>(roots: Iterable<N>, edgesOf: Edges<N>, lifetimeOf: (node: N) => Lifetime): N[][] {
  const found: N[][] = [];
  /** For a transient that leads to something scoped, the next step there. */
  const toScoped = new Map<N, N>();
  for (const node of components(roots, edgesOf).flat()) {
    for (const target of new Set(edgesOf(node))) {
      if (lifetimeOf(target) !== 'scoped' && !toScoped.has(target)) continue;
      if (lifetimeOf(node) === 'transient' && !toScoped.has(node)) toScoped.set(node, target);
      if (lifetimeOf(node) !== 'singleton') continue;
      const path = [node];
      for (let step: N | undefined = target; step !== undefined; step = toScoped.get(step)) path.push(step);
      found.push(path);
    }
  }
  return found;
}
