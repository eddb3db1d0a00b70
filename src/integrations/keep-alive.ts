// A server that closes waits for its connections, and a busy client would keep one alive for ever. So from the call of
// stop() on, each connection of a server that serves scoped requests ends after its last response.
import { stopSignal } from 'portwire';
import type { NodeRequest, NodeResponse, NodeServer, Socket } from './node-types.js';

/** How long a connection that has sent nothing may still send its first request, once the server has closed. */
const FIRST_REQUEST_TIME = 1000;

const watches = new WeakMap<NodeServer, Connections>();

/** @internal Whether the request may begin. One that is pipelined during a stop might never be answered. */
export function admitsRequest(request: NodeRequest, response: NodeResponse): boolean {
  const server = request.socket?.server;
  // HTTP/2 has its own way to end a connection, and an adapter has none.
  if (request.httpVersionMajor !== 1 || !server?.prependListener) return true;
  const connections = watchServer(server);
  connections.note(request, response);
  return !connections.isStopping || !!response.socket;
}

/** @internal */
export function watchServer(server: NodeServer): Connections {
  let connections = watches.get(server);
  if (!connections) watches.set(server, (connections = new Connections(server)));
  connections.follow(stopSignal());
  return connections;
}

class Connections {
  /** Each open connection, with its last response if that is queued behind another. Node knows the one under way. */
  private readonly sockets = new Map<Socket, NodeResponse | undefined>();
  private signal: AbortSignal | undefined;

  constructor(server: NodeServer) {
    server.prependListener?.('setSecureContext' in server ? 'secureConnection' : 'connection', this.add.bind(this));
    // It has routes that have no scope, too.
    server.prependListener?.('request', this.note.bind(this));
    server.prependListener?.('close', this.follow.bind(this, undefined));
    const closeIdle = server.closeIdleConnections?.bind(server);
    if (closeIdle) server.closeIdleConnections = this.closeIdle.bind(this, closeIdle);
  }

  get isStopping(): boolean {
    return !!this.signal?.aborted;
  }

  /** The server may outlive a stop or a reset, after which there is another signal. */
  follow(signal: AbortSignal | undefined): void {
    if (signal === this.signal || (signal?.aborted && this.isStopping)) return;
    this.signal?.removeEventListener('abort', this.closeBusy);
    this.signal = signal;
    if (signal?.aborted) this.closeBusy();
    else signal?.addEventListener('abort', this.closeBusy);
  }

  note({ socket, httpVersionMajor }: NodeRequest, response: NodeResponse): void {
    if (httpVersionMajor !== 1 || !socket) return;
    this.add(socket);
    if (!response.socket && !socket.destroyed) this.sockets.set(socket, response);
    if (this.isStopping) closeAfter(response, socket);
  }

  private add(socket: Socket): void {
    if (this.sockets.has(socket) || socket.destroyed) return;
    this.sockets.set(socket, undefined);
    socket.once('close', () => this.sockets.delete(socket));
  }

  private readonly closeBusy = (): void => {
    for (const [socket, queued] of this.sockets) {
      const last = queued && !queued.destroyed ? queued : socket._httpMessage;
      if (last) closeAfter(last, socket);
    }
  };

  /** `server.close()` calls this. Node takes a response that is still going out for idle, and a silent client for busy. */
  private closeIdle(original: () => void): void {
    const sockets = this.isStopping ? [...this.sockets.keys()] : [];
    const goingOut = sockets.flatMap(({ _httpMessage: response }) => (response?.finished ? response : []));
    for (const response of goingOut) response.finished = false;
    original();
    for (const response of goingOut) response.finished = true;
    for (const socket of sockets.filter(({ bytesRead }) => bytesRead === 0))
      setTimeout(() => socket.bytesRead === 0 && socket.destroySoon?.(), FIRST_REQUEST_TIME).unref();
  }
}

function closeAfter(response: NodeResponse, socket: Socket): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
  // Its headers may have gone out already, or the handler may yet ask for keep-alive, as event streams do.
  response.once('close', () => socket.destroySoon?.());
}
