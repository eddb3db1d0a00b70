// Fastify's hooks, routes and plugins, as the layers of a router.
import { and, expectationOf, not } from '../../model/conditions.js';
import type { Operation } from '../package.js';
import { changed, extend, type Frame, since } from '../../interpreter/frame.js';
import { pause } from '../../interpreter/calls/promises.js';
import { addLayer, type App, handlersIn, mayAddLayers, METHODS, mountNew } from './routers.js';
import {
  ALWAYS,
  type Closure,
  type Opaque,
  operation,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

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
export function registerPlugin(callee: Opaque, plugin: Closure, options: Value, frame: Frame): Value {
  const { run, path } = frame;
  const { state } = run;
  const { owner, unread } = callee;
  const app = mayAddLayers(owner, frame) ? owner : undefined;
  const isShared = [...plugin.properties.keys()].some((name) => name === 'isShared' || typeof name !== 'string');
  const instance = app ? mountNew(app, isShared ? '' : String(app.router.layers.length), frame) : unknown({ unread });
  // One that takes `done` is waited for as the executor of a promise is.
  const takesDone = Number(plugin.node.parameters.length > 2);
  const load = (inner: Frame): void => {
    state.plugins++;
    state.executors += takesDone;
    run.call(plugin, [instance, options, unknown({ unread })], inner, true);
    state.executors -= takesDone;
    if (takesDone && app) pause(inner);
    loadPlugins([instance], inner, true);
    state.plugins--;
  };
  if (app && frame.begun === ALWAYS && frame.mode === 'eager') {
    state.waitingPlugins.set(app.router, [...(state.waitingPlugins.get(app.router) ?? []), { load, path }]);
    // A package may be what waits for it.
    state.beforeRequests.push({ work: operation('loadPlugins', app), frame });
  } else load(frame);
  return owner ?? unknown({ unread });
}

/** If the code waits only under a condition, the plugins go on waiting in the other case. */
export const loadPlugins: Operation = ([app], frame) => {
  const { waitingPlugins } = frame.run.state;
  const router = app?.kind === 'unknown' && frame.mode !== 'probe' ? app.router : undefined;
  const waiting = router && waitingPlugins.get(router);
  if (!waiting) return UNDEFINED;
  const cases = waiting.map((plugin) => ({ ...plugin, now: since(plugin.path, frame.path) }));
  waitingPlugins.set(
    router,
    cases.flatMap(({ load, path, now }) => (expectationOf(now) ? [] : { load, path: extend(path, not(now)) })),
  );
  for (const { load, path, now } of cases)
    load(changed(frame, { path: extend(path, now), when: and(frame.when, path.all) }));
  return UNDEFINED;
};
