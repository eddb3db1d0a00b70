// A server that closes waits for its connections, and a busy client would keep one alive for ever.
import { stopSignal } from 'portwire';
import type { NodeRequest, NodeResponse, Socket } from './node-types.js';

/** Until each stop: the connections with a response under way, and the last such response of each. */
const busyUntil = new WeakMap<AbortSignal, Map<Socket, NodeResponse>>();

/**
 * @internal Makes this response its connection's last, if a stop begins before it is over. Call the result when it is.
 * There is none for a request that is queued behind such a response, since its answer would never go out.
 */
export function closeConnectionAtStop(request: NodeRequest, response: NodeResponse): (() => void) | undefined {
  const { socket } = request;
  // HTTP/2 has its own way to say so, and an adapter has no connection.
  if (request.httpVersionMajor !== 1 || !socket?.server) return () => undefined;
  const signal = stopSignal();
  if (signal.aborted) {
    closeAfter(response, socket);
    return response.socket ? () => undefined : undefined;
  }
  const busy = busyUntil.get(signal) ?? watch(signal);
  busy.set(socket, response);
  return () => {
    if (busy.get(socket) === response) busy.delete(socket);
  };
}

function watch(signal: AbortSignal): Map<Socket, NodeResponse> {
  const busy = new Map<Socket, NodeResponse>();
  busyUntil.set(signal, busy);
  signal.addEventListener('abort', () => {
    for (const [socket, response] of busy) closeAfter(response, socket);
  });
  return busy;
}

function closeAfter(response: NodeResponse, socket: Socket): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
  // Its headers may have gone out already, or the handler may yet ask for keep-alive, as event streams do.
  response.once('close', () => socket.destroySoon?.());
}
