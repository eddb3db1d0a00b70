// For each route of an application, the handlers that a request passes on its way there.
import { and, type Condition, isPossible, not, type Subject, type World } from './conditions.js';
import { exceeds, step } from '../meter.js';
import { cached } from '../project/cache.js';
import type { Handler, Later, Layer, Router, Wiring } from './model.js';

export interface Link {
  /** Without one, it is code that could not be followed. */
  readonly handler: Later | undefined;
  /** Otherwise it runs for some requests of the route, or may. */
  readonly isCertain: boolean;
  /** It serves other routes too. */
  readonly isShared: boolean;
}

/** A layer with the segments of its whole path, which ends with `*` if it is a prefix. */
interface Placed extends Layer {
  readonly segments: readonly string[] | undefined;
}

const MAX_DEPTH = 10;
const IS_PATTERN = /[:*?+({[]/;

export const chainsOf = cached((app: Router): Link[][] => [...eachChainOf(app)], new WeakMap());

function* eachChainOf(app: Router): Generator<Link[]> {
  const layers = flatten(app, [], true, 0);
  const isFastify = app.framework === 'fastify';
  const middleware = [...layers.entries()].filter(
    ([, { isRoute, handlers }]) => !isRoute || (!isFastify && (handlers.at(-1)?.mayPassOn ?? true)),
  );
  for (const [position, route] of layers.entries()) {
    if (!route.isRoute || !isPossible(route.condition)) continue;
    step(middleware.length);
    const before = middleware.flatMap(([index, layer]) => {
      // A hook of Fastify serves the routes before it too. With an `await` between them, the source may not tell the order.
      const isEarlier = isFastify || index < position;
      const fits = (isEarlier || layer.turn !== route.turn) && covers(layer.segments, route.segments);
      return fits === false ? [] : linksOf(layer, route, fits === true && isEarlier && !layer.isRoute);
    });
    yield [...before, ...linksOf(route, route, true)].sort((a, b) => a.phase - b.phase);
  }
}

/** Adds to the world that no handler runs which lies behind a middleware that does not. */
export function withRoutesSkipped(world: World, wiring: Wiring): World {
  if (![...world].some(([{ caller }, answer]) => caller === 'callback' && answer === null)) return world;
  const [skipped, others] = [new Set<Subject>(), new Set<Subject>()];
  for (const chain of wiring.applications().flatMap((app) => chainsOf(app))) {
    let isSkipped = false;
    for (const { handler, isCertain } of chain) {
      const runs = handler?.unit().runs;
      if (runs) (isSkipped ? skipped : others).add(runs);
      isSkipped ||= isCertain && !!runs && world.get(runs) === null;
    }
  }
  return new Map([...[...skipped].flatMap((runs) => (others.has(runs) ? [] : [[runs, null] as const])), ...world]);
}

/** All handlers of the application, also those that no route comes to. */
export function handlersOf(app: Router): Later[] {
  const targets = flatten(app, [], true, 0).flatMap(({ handlers }) => handlers.map(({ target }) => target));
  return targets.filter((target) => !!target && 'unit' in target);
}

function linksOf(layer: Placed, route: Placed, fits: boolean): (Link & Pick<Handler, 'phase'>)[] {
  return layer.handlers.flatMap(({ target, phase, condition: own }) => {
    const condition = and(layer.condition, own);
    if (!isPossible(and(route.condition, condition))) return [];
    const isCertain = fits && !isPossible(and(route.condition, not(condition)));
    return { handler: target && 'unit' in target ? target : undefined, phase, isCertain, isShared: layer !== route };
  });
}

/** A router that is mounted stands for its layers. */
function flatten(router: Router, prefix: Placed['segments'], outer: Condition, depth: number): Placed[] {
  return router.layers.flatMap((layer) => {
    step();
    const own = layer.path?.toLowerCase().split('/').filter(Boolean);
    const segments = prefix && own && [...prefix, ...own];
    const condition = and(outer, layer.condition);
    const [first] = layer.handlers;
    if (!layer.isRoute && first?.target && 'layers' in first.target && !exceeds(depth + 1, MAX_DEPTH, 'nested routers'))
      return flatten(first.target, segments, and(condition, first.condition), depth + 1);
    return { ...layer, condition, segments: segments && layer.isPrefix ? [...segments, '*'] : segments };
  });
}

/** Whether each request for the route fits the pattern, or none. It gives nothing if the paths do not tell. */
function covers(pattern: Placed['segments'], route: Placed['segments']): boolean | undefined {
  if (pattern?.[0] === '*' && pattern.length === 1) return true;
  if (!pattern || !route) return undefined;
  for (const [index, segment] of pattern.entries()) {
    const other = route[index];
    if (segment === '*' && index === pattern.length - 1) return true;
    if (segment === other || (/^:\w+$/.test(segment) && other !== undefined)) continue;
    return IS_PATTERN.test(segment + (other ?? '')) ? undefined : false;
  }
  if (pattern.length === route.length) return true;
  return IS_PATTERN.test(route.join('')) ? undefined : false;
}
