// Notes which middleware and routes an application of Express, Hono or Fastify has, and in which order.
// Each handler is read as any callback is. Only the rules on scopes ask what runs before it.
import { touches } from './contents.js';
import { branch, type Frame } from './frame.js';
import { itemsOf } from './lists.js';
import type { Handler, Router } from './model.js';
import { ALWAYS, isOpaque, type Opaque, optionsOf, textOf, UNDEFINED, unknown, type Value } from './values.js';

const MAKES_ROUTER = /^(?:(express)(?:\.default)?(?:\.Router)?|(hono)\.Hono|(fastify)(?:\.default|\.fastify)?)$/;
const METHODS = /^(get|post|put|patch|delete|head|options|all)$/;
const SERVES = /^((node:)?https?(\.default)?\.createServer|(@hono\/node-server|Bun|Deno)\.serve)$/;
/** Fastify's hooks, in the order in which they run. */
const PHASES = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'handler'];

/** Gives nothing for a call that is not about a router, or that is to be read as any other too. */
export function callRouter(callee: Opaque, args: readonly Value[], frame: Frame): Value | undefined {
  const { name, owner, unread } = callee;
  const framework = MAKES_ROUTER.exec(name)?.slice(1).find(Boolean) as Router['framework'] | undefined;
  if (framework) {
    for (const argument of args) frame.run.escape(argument, frame, 'passed');
    return createRouter(framework, callee, frame);
  }
  if (!frame.isInScope && SERVES.test(name)) args.forEach(noteServed);
  if (name === 'register' && unread && args[0]?.kind === 'function') return runPlugin(callee, args, frame);
  const router = routerToChange(owner, frame);
  if (!owner || !router) return undefined;
  if (name === 'listen' || (/^(request|inject)$/.test(name) && frame.mode === 'eager'))
    router.isServed ||= !frame.isInScope;
  return router.framework === 'fastify' ? addToFastify(owner, name, args, frame) : addLayer(owner, name, args, frame);
}

/** The value is an application, its `fetch`, or options that have that, and requests come to it from outside any scope. */
export function noteServed(value: Value): void {
  const server = value.kind === 'object' ? (value.properties.get('fetch') ?? value) : value;
  const router = isOpaque(server) && (server.router ?? (server.name === 'fetch' && server.owner?.router));
  if (router) router.isServed = true;
}

function createRouter(framework: Router['framework'], { unread }: Opaque, frame: Frame): Opaque {
  const router: Router = { framework, layers: [], isServed: false, isMounted: false };
  frame.run.state.routers.set(router, frame.begun);
  frame.run.state.creations++;
  return unknown({ origin: 'outside', unread, router });
}

/** Code that runs at some later time adds its layers in an order that is not known. They count as plain callbacks. */
function routerToChange(owner: Opaque | undefined, { run, mode, begun }: Frame): Router | undefined {
  const router = owner?.router;
  return router && mode !== 'probe' && (begun === ALWAYS || begun === run.state.routers.get(router))
    ? router
    : undefined;
}

function addLayer(app: Opaque, method: string, args: readonly Value[], frame: Frame): Value | undefined {
  const { framework, layers } = app.router as Router;
  const [first = UNDEFINED, ...rest] = args;
  const hasPath = first.kind === 'literal' || (first.kind === 'array' && first.items[0]?.value.kind === 'literal');
  // An opaque value may be a path, or the first of several handlers.
  const mayBePath = hasPath || (rest.length > 0 && optionsOf(first).some(({ value }) => mayBeText(value)));
  const path = mayBePath ? textOf(first) : '';
  const handlers = (): Handler[] => (hasPath ? rest : args).flatMap((one) => handlersIn(one, 0, frame));
  const condition = frame.path.all;

  if (method === 'use' || (method === 'route' && rest.length)) {
    // The path of Hono's middleware is no prefix.
    const isPrefix = framework === 'express' || method === 'route' || !mayBePath;
    for (const handler of handlers()) layers.push({ path, isPrefix, isRoute: false, condition, handlers: [handler] });
  } else if (method === 'route') {
    const route = createRouter(framework, app, frame);
    layers.push({ path, isPrefix: true, isRoute: false, condition, handlers: handlersIn(route, 0, frame) });
    return route;
  } else if (METHODS.test(method) && (rest.length || !hasPath)) {
    // Hono takes the path of the route before.
    const own = path === '' && framework === 'hono' ? undefined : path;
    layers.push({ path: own, isPrefix: false, isRoute: true, condition, handlers: handlers() });
  } else return undefined;
  return app;
}

function mayBeText(value: Value): boolean {
  return value.kind === 'literal' || (isOpaque(value) && !value.router);
}

function addToFastify(app: Opaque, method: string, args: readonly Value[], frame: Frame): Value | undefined {
  const { run } = frame;
  const [first = UNDEFINED, second = UNDEFINED] = args;
  const isHook = method === 'addHook' && PHASES.includes(String(textOf(first)));
  if (!isHook && method !== 'route' && !(METHODS.test(method) && args.length > 1)) return undefined;
  const options = method === 'route' ? first : args.length > 2 || second.kind === 'object' ? second : UNDEFINED;
  const parts = isHook
    ? new Map([[String(textOf(first)), second]])
    : new Map(options.kind === 'object' ? options.properties : []);
  if (!isHook && args.at(-1) !== options) parts.set('handler', args.at(-1) ?? UNDEFINED);
  if (!isHook && options.kind !== 'object') run.escape(options, frame, 'passed');
  const handlers = [...parts].flatMap(([name, value]) => {
    const phase = PHASES.findIndex((one) => one === name);
    if (phase < 0) run.escape(value, frame, 'passed');
    return phase < 0 ? [] : handlersIn(value, phase, frame);
  });
  app.router?.layers.push({ path: '', isPrefix: isHook, isRoute: !isHook, condition: frame.path.all, handlers });
  return app;
}

/** Fastify runs each plugin once, in their order. Its hooks are for its own routes, unless it is marked as shared. */
function runPlugin(
  { owner, unread }: Opaque,
  [plugin = UNDEFINED, options = unknown()]: readonly Value[],
  frame: Frame,
): Value {
  const { run } = frame;
  const parent = routerToChange(owner, frame);
  const isShared = 'properties' in plugin && plugin.properties.size > 0;
  const instance = !parent || !owner ? unknown({ unread }) : isShared ? owner : createRouter('fastify', owner, frame);
  if (parent && !isShared) {
    const [path, handlers] = [`/${parent.layers.length}`, handlersIn(instance, 0, frame)];
    parent.layers.push({ path, isPrefix: true, isRoute: false, condition: frame.path.all, handlers });
  }
  run.state.plugins++;
  run.call(plugin, [instance, options, unknown({ unread })], frame, true);
  run.state.plugins--;
  return owner ?? unknown({ unread });
}

function handlersIn(given: Value, phase: number, outer: Frame, depth = 0): Handler[] {
  const choices = given.kind === 'array' && depth < 5 ? itemsOf(given, outer) : optionsOf(given);
  return choices.flatMap(({ value, when }): Handler[] => {
    const frame = branch(outer, when);
    if (value !== given) return handlersIn(value, phase, frame, depth + 1);
    const condition = frame.path.all;
    if (isOpaque(value) && value.router) {
      value.router.isMounted = true;
      return [{ target: value.router, phase, condition }];
    }
    const { effects } = frame.activation.unit;
    const count = effects.length;
    frame.run.escape(value, frame, 'passed', 'often');
    const effect = effects[count];
    // Express tells an error handler by its parameters.
    if (value.kind === 'function' && value.node.parameters.length < 4 && effect?.type === 'later')
      return [{ target: effect, phase, condition }];
    const isOfOurs = value.kind !== 'function' && (isOpaque(value) ? !value.unread : touches([value], frame));
    return isOfOurs ? [{ target: undefined, phase, condition }] : [];
  });
}
