// From version 2.3 on, the router of Express 5 publishes each call of a handler on a diagnostics channel.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { SHARED_STORAGE } from '../../interop/request-context.js';
import { diagnostics, subscribe } from '../http/channels.js';
import type { HandlerCall } from './handler-watch.js';
import { handlersOf } from './handlers.js';
import { watchRouterIn } from './internals.js';

const CHANNEL = 'tracing:express.router.request';

interface Message {
  readonly req: object;
  readonly layer: object;
  readonly handler: object;
  readonly errorHandler?: boolean;
  readonly incomingError?: unknown;
  readonly error?: unknown;
}

const calls = new WeakMap<Message, HandlerCall>();
const PUBLISHED = Symbol.for('portwire.published');
let isBound = false;

const LISTENERS: Record<string, (message: Message) => void> = {
  start(message) {
    const handlers = handlersOf(message.req);
    if (!handlers) {
      Object.defineProperty(message.req, PUBLISHED, { value: true });
      return;
    }
    if (message.errorHandler) handlers.passedOn(message.incomingError);
    watchRouterIn(message.handler, handlersOf);
    calls.set(message, handlers.begin(message.layer, !!message.errorHandler));
  },
  end(message) {
    if ('result' in message || 'error' in message) calls.get(message)?.returned();
    else calls.get(message)?.pending();
  },
  asyncEnd(message) {
    calls.get(message)?.settled(!('error' in message));
  },
  error({ req, error }) {
    handlersOf(req)?.passedOn(error);
  },
};

/** @internal */
export function subscribeToRouter(): void {
  for (const [event, listener] of Object.entries(LISTENERS)) subscribe(`${CHANNEL}:${event}`, listener);
}

/** @internal Whether the router told of this request before it had a scope, as of the call of `requestScope()` itself. */
export function isPublished(request: object): boolean {
  return PUBLISHED in request;
}

/** @internal Has the router call each handler in its request's scope. The storage exists once a scope has been opened. */
export function followPublishedHandlers(): void {
  if (isBound) return;
  isBound = true;
  const channel = diagnostics()?.channel(`${CHANNEL}:start`);
  if (!channel) return;
  const Storage = process.getBuiltinModule('node:async_hooks').AsyncLocalStorage;
  const { storage } = Reflect.get(Storage, SHARED_STORAGE) as { storage: AsyncLocalStorage<unknown> };
  const read = (): unknown => storage.getStore();
  channel.bindStore(storage, (message) => handlersOf((message as Message).req)?.life.resume(read) ?? read());
}
