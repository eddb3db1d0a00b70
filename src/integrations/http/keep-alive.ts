// A server that closes waits for its connections, and a busy client would keep one alive for ever. So from the call of
// stop() on, each connection of a server that serves scoped requests ends after its last response.
import { stopSignal } from 'portwire';
import type { NodeRequest, NodeResponse, NodeServer, Session, Socket } from './node-types.js';

/** How long a connection that has sent nothing may still send its first request, once a stop has begun. */
const FIRST_REQUEST_TIME = 1000;

const watches = new WeakMap<NodeServer, Connections>();

/** @internal Whether the request may begin. One that is pipelined during a stop might never be answered. */
export function admitsRequest(request: NodeRequest, response: NodeResponse): boolean {
  const server = request.socket?.server;
  // An adapter has no connection.
  if (!server?.prependListener) return true;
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
  /** The connections of HTTP/2. */
  private readonly sessions = new Set<Session>();
  private signal: AbortSignal | undefined;

  constructor(server: NodeServer) {
    for (const event of ['connection', 'secureConnection']) server.prependListener?.(event, this.add.bind(this));
    server.prependListener?.('session', this.addSession.bind(this));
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
    this.signal?.removeEventListener('abort', this.closeAll);
    this.signal = signal;
    if (signal?.aborted) this.closeAll();
    else signal?.addEventListener('abort', this.closeAll);
  }

  note({ socket, stream }: NodeRequest, response: NodeResponse): void {
    if (stream?.session) {
      this.addSession(stream.session);
      if (this.isStopping) stream.session.close();
    } else if (socket && !stream) {
      this.add(socket);
      if (!response.socket && !socket.destroyed) this.sockets.set(socket, response);
      if (this.isStopping) closeAfter(response, socket);
    }
  }

  private add(socket: Socket): void {
    if (this.sockets.has(socket) || socket.destroyed) return;
    this.sockets.set(socket, undefined);
    socket.once('close', () => this.sockets.delete(socket));
    if (this.isStopping) closeIfSilent(socket);
  }

  private addSession(session: Session): void {
    if (this.sessions.has(session)) return;
    this.sessions.add(session);
    session.once('close', () => this.sessions.delete(session));
    if (this.isStopping) setTimeout(session.close.bind(session), FIRST_REQUEST_TIME).unref();
  }

  private readonly closeAll = (): void => {
    // That lets its requests finish, and tells the client to send no more.
    for (const session of this.sessions) session.close();
    for (const [socket, queued] of this.sockets) {
      const last = queued && !queued.destroyed ? queued : socket._httpMessage;
      if (last) closeAfter(last, socket);
      else closeIfSilent(socket);
    }
  };

  /** `server.close()` calls this. Node takes a response that has been ended for idle, though it is still going out. */
  private closeIdle(original: () => void): void {
    const sockets = this.isStopping ? [...this.sockets.keys()] : [];
    const goingOut = sockets.flatMap(({ _httpMessage: response }) => (response?.finished ? response : []));
    for (const response of goingOut) response.finished = false;
    original();
    for (const response of goingOut) response.finished = true;
  }
}

/** Node takes a client that has sent nothing for busy. */
function closeIfSilent(socket: Socket): void {
  if (socket.bytesRead === 0)
    setTimeout(() => socket.bytesRead === 0 && socket.destroySoon?.(), FIRST_REQUEST_TIME).unref();
}

function closeAfter(response: NodeResponse, socket: Socket): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
  // Its headers may have gone out already, or the handler may yet ask for keep-alive, as event streams do.
  response.once('close', () => socket.destroySoon?.());
}
