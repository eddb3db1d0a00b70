// A server that closes waits for its connections, and a busy client would keep one alive for ever. So from the call of
// stop() on, each connection of a server that serves scoped requests ends after its last response.
import { stopSignal } from 'portwire';
import { subscribe } from './channels.js';
import { serverOf, spareResponsesGoingOut } from './internals.js';
import type { NodeRequest, NodeResponse, NodeServer, Session, Socket } from './node-types.js';

/** How long a connection that has sent nothing may still send its first request, once a stop has begun. */
const FIRST_REQUEST_TIME = 1000;

/** For each server, and for each of its sockets and sessions. */
const watches = new WeakMap<NodeServer | Socket | Session, Connections>();

/** @internal Middleware is not told its server, and a connection may hold up a stop before any request has come. */
export function watchAllServers(): void {
  subscribe('tracing:net.server.listen:asyncEnd', onListening);
  subscribe('http.server.request.start', onRequest);
}

function onListening({ server }: { server: NodeServer }): void {
  // The servers of `http`, `https` and `http2` have this method, and those of `net` and `tls` do not.
  if (!('setTimeout' in server)) return;
  const [connections, signal] = [connectionsOf(server), stopSignal()];
  // A server that begins to listen after a stop is no part of what stopped.
  if (!signal.aborted) connections.follow(signal);
}

function onRequest({
  server,
  request,
  response,
}: {
  server: NodeServer;
  request: NodeRequest;
  response: NodeResponse;
}): void {
  connectionsOf(server).note(request, response);
}

/** @internal The connections of the server that the request came to. An adapter has none. */
export function connectionsFor({ socket, stream }: NodeRequest): Connections | undefined {
  const connection = stream?.session ?? socket;
  const known = connection && watches.get(connection);
  const server = known ? undefined : serverOf(socket);
  return server ? connectionsOf(server) : known;
}

/** @internal */
export function connectionsOf(server: NodeServer): Connections {
  let connections = watches.get(server);
  if (!connections) watches.set(server, (connections = new Connections(server)));
  return connections;
}

/** @internal Until its server is known to serve scoped requests, it closes only the connections that have asked for nothing. */
export class Connections {
  private readonly server: NodeServer;
  /** Each open connection, with its last response. An idle connection must not keep that in memory. */
  private readonly sockets = new Map<Socket, WeakRef<NodeResponse> | undefined>();
  /** The connections of HTTP/2. */
  private readonly sessions = new Set<Session>();
  private signal: AbortSignal | undefined;
  private isScoped = false;

  constructor(server: NodeServer) {
    this.server = server;
    for (const event of ['connection', 'secureConnection']) server.prependListener(event, this.add.bind(this));
    server.prependListener('session', this.addSession.bind(this));
    server.prependListener('close', this.follow.bind(this, undefined));
  }

  private get isStopping(): boolean {
    return !!this.signal?.aborted;
  }

  /** Says that the server serves scoped requests. */
  claim(): void {
    this.follow(stopSignal());
    if (this.isScoped) return;
    this.isScoped = true;
    spareResponsesGoingOut(this.server, () =>
      this.isStopping ? [...this.sockets].flatMap(([socket, response]) => (response ? socket : [])) : [],
    );
    if (this.isStopping) this.closeAll();
  }

  /** Whether a scoped request may begin. One that is pipelined during a stop might never be answered. */
  admits(request: NodeRequest, response: NodeResponse): boolean {
    this.claim();
    this.note(request, response);
    return !this.isStopping || !!response.socket;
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
    // A restart brings a new signal, and the request that shows it may be one with no scope.
    if (this.isStopping) this.follow(stopSignal());
    if (stream?.session) {
      this.addSession(stream.session);
      if (this.isStopping) stream.session.close();
    } else if (socket && !stream && !socket.destroyed) {
      this.add(socket);
      if (this.sockets.get(socket)?.deref() !== response) this.sockets.set(socket, new WeakRef(response));
      if (this.isStopping && this.isScoped) closeAfter(response, socket);
    }
  }

  private add(socket: Socket): void {
    if (this.sockets.has(socket) || socket.destroyed) return;
    watches.set(socket, this);
    this.sockets.set(socket, undefined);
    socket.once('close', () => this.sockets.delete(socket));
    if (this.isStopping) this.follow(stopSignal());
    if (this.isStopping) closeIfSilent(socket);
  }

  private addSession(session: Session): void {
    if (this.sessions.has(session)) return;
    watches.set(session, this);
    this.sessions.add(session);
    session.once('close', () => this.sessions.delete(session));
    if (this.isStopping) setTimeout(this.closeSession.bind(this, session), FIRST_REQUEST_TIME).unref();
  }

  /** That lets its requests finish, and tells the client to send no more. */
  private closeSession(session: Session): void {
    if (this.isScoped || !session.state.lastProcStreamID) session.close();
  }

  private readonly closeAll = (): void => {
    for (const session of this.sessions) this.closeSession(session);
    for (const [socket, response] of this.sockets) {
      const last = response?.deref();
      if (!last || last.destroyed) closeIfSilent(socket);
      else if (this.isScoped) closeAfter(last, socket);
    }
  };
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
