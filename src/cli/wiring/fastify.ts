// Fastify's hooks, routes and plugins, as the layers of a router.
import { and } from '../conditions.js';
import type { Operation } from './built-ins.js';
import { changed, type Frame } from './frame.js';
import { addLayer, type App, handlersIn, mayAddLayers, METHODS, mountNew } from './routers.js';
import { ALWAYS, type Closure, type Opaque, operation, textOf, UNDEFINED, unknown, type Value } from './values.js';

/** The hooks, in the order in which they run. */
const PHASES = ['onRequest', 'preParsing', 'preValidation', 'preHandler', 'handler'];

/** A method that adds a hook or a route. Any other gives nothing. */
export function callFastify(app: App, method: string, args: readonly Value[], frame: Frame): Value | undefined {
  const [first = UNDEFINED, second = UNDEFINED] = args;
  const isHook = method === 'addHook' && PHASES.includes(String(textOf(first)));
  if (!isHook && method !== 'route' && !(METHODS.test(method) && args.length > 1)) return undefined;
  const parts = isHook ? [[textOf(first), second] as const] : partsOfRoute(method === 'route' ? args : args.slice(1));
  const handlers = parts.flatMap(([name, value]) => {
    const phase = PHASES.findIndex((one) => one === name);
    if (phase < 0) frame.run.escape(value, frame, 'passed');
    return phase < 0 ? [] : handlersIn(value, phase, frame);
  });
  addLayer(app, { path: '', isPrefix: isHook, isRoute: !isHook, handlers }, frame);
  return app;
}

/** A route has options, a handler, or both. */
function partsOfRoute(args: readonly Value[]): (readonly [unknown, Value])[] {
  return args.flatMap((value, index): (readonly [unknown, Value])[] =>
    value.kind === 'object' ? [...value.properties] : [[index === args.length - 1 ? 'handler' : 'options', value]],
  );
}

/**
 * Fastify runs each plugin once, in their order, when something waits for it. Its hooks are for its own routes, unless
 * it is marked as shared.
 */
export function registerPlugin(callee: Opaque, plugin: Closure, options: Value, frame: Frame, awaited: boolean): Value {
  const { run } = frame;
  const { owner, unread } = callee;
  const app = mayAddLayers(owner, frame) ? owner : undefined;
  const isShared = [...plugin.properties.keys()].some((name) => name === 'isShared' || typeof name !== 'string');
  const instance = app ? mountNew(app, isShared ? '' : String(app.router.layers.length), frame) : unknown({ unread });
  const load = (inner: Frame): void => {
    run.state.plugins++;
    run.call(plugin, [instance, options, unknown({ unread })], inner, true);
    loadPlugins([instance], inner, true);
    run.state.plugins--;
  };
  if (app && frame.begun === ALWAYS && frame.mode === 'eager') {
    const { path } = frame;
    const waiting = run.state.waitingPlugins.get(app.router) ?? [];
    waiting.push((inner) => {
      load(changed(inner, { path, when: and(inner.when, path.all) }));
    });
    run.state.waitingPlugins.set(app.router, waiting);
    if (awaited) loadPlugins([app], frame, true);
    // A package may be what waits for it.
    else run.state.beforeRequests.push({ work: operation('loadPlugins', app), frame });
  } else load(frame);
  return owner ?? unknown({ unread });
}

export const loadPlugins: Operation = ([app], frame) => {
  const waiting =
    app?.kind === 'unknown' && frame.mode !== 'probe' ? frame.run.state.waitingPlugins.get(app.router) : undefined;
  for (const load of waiting?.splice(0) ?? []) load(frame);
  return UNDEFINED;
};
