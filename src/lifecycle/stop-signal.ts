import { lifecycleOf } from '../async/lifecycle-state.js';
import { currentContainer, currentContext, within } from '../container/context.js';
import type { Container } from '../container/model.js';
import type { Signal } from '../container/recipe.js';
import { perContainer } from '../features/extensions.js';
import { interruptedBy } from './messages.js';

const holderOf = /* @__PURE__ */ perContainer((): { controller?: AbortController | undefined } => ({}));

/**
 * Returns an `AbortSignal` that aborts when `stop()` is called, before any hook runs. Use it to end an event stream, a
 * WebSocket or a loop, which would otherwise keep `stop()` waiting.
 *
 * All callers get the same signal, so remove your listener when its work ends. During and after a stop, the signal is
 * already aborted. The next `start()` has a new one.
 *
 * @example
 * ```ts
 * const signal = stopSignal();
 * while (!signal.aborted) {
 *   await runInScope(handleOrder);
 * }
 * ```
 */
export function stopSignal(): Signal {
  const container = currentContainer();
  const { stopping, phase } = lifecycleOf(container);
  if (stopping !== undefined || phase === 'stopped') return AbortSignal.abort(interruptedBy('stop()'));
  const holder = holderOf(container);
  holder.controller = ifUsable(holder.controller) ?? controllerForMany();
  return holder.controller.signal;
}

/** Its listeners are no part of the caller of `stop()`, whose scope may be that of a request. */
export function abortStopSignal(container: Container, reason: Error): void {
  const holder = holderOf(container);
  const controller = ifUsable(holder.controller);
  holder.controller = undefined;
  within({ ref: currentContext().ref, scope: undefined, task: undefined }, () => controller?.abort(reason));
}

/** On Cloudflare Workers a signal may belong to the request that made it, and then throws in any other. */
function ifUsable(controller: AbortController | undefined): AbortController | undefined {
  try {
    return controller?.signal.aborted === false ? controller : undefined;
  } catch {
    return undefined;
  }
}

/** Node takes more than ten listeners for a leak, and here each open connection may have one. */
function controllerForMany(): AbortController {
  const controller = new AbortController();
  try {
    globalThis.process.getBuiltinModule('node:events').setMaxListeners(Infinity, controller.signal);
  } catch {
    // It is not Node's AbortSignal, and has no such limit.
  }
  return controller;
}
