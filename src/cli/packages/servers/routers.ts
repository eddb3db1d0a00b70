// Notes which middleware and routes an application of Express, Hono or Fastify has, and in which order.
// Each handler is read as any callback is. The layers only tell the rules what runs before it.
import { touches } from '../../interpreter/values/contents.js';
import { branch, type Frame } from '../../interpreter/frame.js';
import { itemsOf } from '../../interpreter/values/lists.js';
import type { Handler, Layer, Router } from '../../model/model.js';
import {
  ALWAYS,
  isOpaque,
  type Opaque,
  optionsOf,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

export type App = Opaque & { readonly router: Router };

export const METHODS = /^(get|post|put|patch|delete|head|options|all)$/;

export function createApp(framework: Router['framework'], { unread }: Opaque, frame: Frame): App {
  const router: Router = { framework, layers: [], isServed: false, isMounted: false };
  frame.run.state.routers.set(router, frame.begun);
  frame.run.state.creations++;
  return { ...unknown({ origin: 'outside', unread }), router };
}

/** Code that runs at some later time adds its layers in an order that is not known. They count as plain callbacks. */
export function mayAddLayers(value: Opaque | undefined, { run, mode, begun }: Frame): value is App {
  return !!value?.router && mode !== 'probe' && (begun === ALWAYS || begun === run.state.routers.get(value.router));
}

/** The value is an application, its `fetch`, or options that have that, and requests come to it from outside any scope. */
export function noteServed(value: Value): void {
  const server = value.kind === 'object' ? (value.properties.get('fetch') ?? value) : value;
  const router = isOpaque(server) && (server.router ?? (server.name === 'fetch' && server.owner?.router));
  if (router) router.isServed = true;
}

export function addLayer(app: App, layer: Omit<Layer, 'condition' | 'turn'>, frame: Frame): void {
  const { basePath = '' } = app;
  const path = basePath === null || layer.path === undefined ? undefined : `${basePath}/${layer.path}`;
  app.router.layers.push({ ...layer, path, condition: frame.path.all, turn: frame.run.state.overlap.turn });
}

/** Makes a router that stands at this path of another. */
export function mountNew(app: App, path: string | undefined, frame: Frame): App {
  const inner = createApp(app.router.framework, app, frame);
  addLayer(app, { path, isPrefix: true, isRoute: false, handlers: handlersIn(inner, 0, frame) }, frame);
  return inner;
}

/** A method of Express or Hono that adds layers. Any other gives nothing. */
export function callExpressOrHono(app: App, method: string, args: readonly Value[], frame: Frame): Value | undefined {
  const isExpress = app.router.framework === 'express';
  const [first = UNDEFINED, ...rest] = args;
  const hasPath = rest.length > 0 && mayBePath(first);
  const path = hasPath ? textOf(first) : '';
  const handlers = (): Handler[] => {
    if (hasPath) frame.run.escape(first, frame, 'passed');
    return (hasPath ? rest : args).flatMap((one) => handlersIn(one, 0, frame, isExpress ? 3 : 2));
  };

  if (method === 'basePath')
    return { ...app, parts: new Map(), basePath: app.basePath ? null : (textOf(first) ?? null) };
  if (method === 'route' && !rest.length) return mountNew(app, textOf(first), frame);
  if (method === 'use' || method === 'route') {
    // The path of Hono's middleware is no prefix.
    const isPrefix = isExpress || method === 'route' || !hasPath;
    for (const one of handlers()) addLayer(app, { path, isPrefix, isRoute: !one.mayPassOn, handlers: [one] }, frame);
    return app;
  }
  if (!METHODS.test(method) || (!rest.length && first.kind === 'literal')) return undefined;
  // Hono takes the path of the route before.
  addLayer(
    app,
    { path: hasPath || isExpress ? path : undefined, isPrefix: false, isRoute: true, handlers: handlers() },
    frame,
  );
  return app;
}

/** An opaque value may be a path, or a middleware. */
function mayBePath(given: Value): boolean {
  const options = optionsOf(given).flatMap((one) => (one.value.kind === 'array' ? one.value.items : one));
  return options.every(
    ({ value }) =>
      value.kind !== 'function' &&
      value.kind !== 'array' &&
      !(isOpaque(value) && (value.router ?? value.isMadeByPackage)),
  );
}

/** `nextAt` is the position of `next` among a handler's parameters, from 1. */
export function handlersIn(given: Value, phase: number, outer: Frame, nextAt = 0, depth = 0): Handler[] {
  const choices = given.kind === 'array' && depth < 5 ? itemsOf(given, outer) : optionsOf(given);
  return choices.flatMap(({ value, when }): Handler[] => {
    const frame = branch(outer, when);
    if (value !== given) return handlersIn(value, phase, frame, nextAt, depth + 1);
    const handler = { target: undefined, phase, condition: frame.path.all, mayPassOn: true };
    if (isOpaque(value) && value.router) {
      value.router.isMounted = true;
      return [{ ...handler, target: value.router }];
    }
    const { effects } = frame.activation.unit;
    const count = effects.length;
    frame.run.escape(value, frame, 'passed', 'often');
    const effect = effects[count];
    if (value.kind !== 'function') return (isOpaque(value) ? !value.unread : touches([value], frame)) ? [handler] : [];
    const { parameters } = value.node;
    // Express tells an error handler by its parameters.
    if (parameters.length > 3 || effect?.type !== 'later') return [];
    const mayPassOn = parameters.length >= nextAt || parameters.some(({ dotDotDotToken }) => dotDotDotToken);
    return [{ ...handler, target: effect, mayPassOn }];
  });
}
