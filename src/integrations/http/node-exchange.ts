// Follows one request and its response on a Node server, and holds the request's scope until they are over.
import { isHandedOver, sentHeadOf } from './internals.js';
import { connectionsFor } from './keep-alive.js';
import type { Emitter, NodeRequest, NodeResponse, Socket } from './node-types.js';
import { beginLife, REFUSAL, type RequestLife, type RequestScopeOptions } from './request-life.js';

/** A property, which spares each request an entry in a WeakMap. */
const EXCHANGE = Symbol('portwire');

/** @internal What every `requestScope()` that sees this request shares, in whichever framework. */
export function exchangeOf(request: object): NodeExchange | undefined {
  return (request as { [EXCHANGE]?: NodeExchange })[EXCHANGE];
}

/** @internal Gives nothing if the request has to be refused. An upgrade may come with no response. */
export function beginExchange(
  request: NodeRequest,
  response: NodeResponse | undefined,
  options: RequestScopeOptions,
): NodeExchange | undefined {
  const isUpgrade = isHandedOver(request) ?? !!request.headers?.upgrade;
  const connections = connectionsFor(request);
  const isAdmitted = !response || isUpgrade || !connections || connections.admits(request, response);
  const life = isAdmitted ? beginLife(options) : undefined;
  if (!life) return undefined;
  const exchange = new NodeExchange(life);
  Object.assign(request, { [EXCHANGE]: exchange });
  const socket = response?.socket ?? request.socket;
  if (isUpgrade && socket) exchange.followSocket(socket);
  if (response) exchange.follow(request, response, { isUpgrade, isOnServer: !!connections });
  return exchange;
}

/** @internal */
export function refuse(response: NodeResponse): void {
  response.statusCode = REFUSAL.status;
  response.setHeader('content-type', REFUSAL.type);
  response.end(REFUSAL.body as never);
}

/** @internal */
export class NodeExchange {
  readonly life: RequestLife;
  private isAnswered = false;
  private releaseSocket: (() => void) | undefined = undefined;
  private stopAwaitingAnswer: (() => void) | undefined = undefined;

  constructor(life: RequestLife) {
    this.life = life;
  }

  /** Says that the request's code will write no more. After an abort, nothing else may tell. */
  answered(): void {
    this.isAnswered = true;
    this.stopAwaitingAnswer?.();
  }

  /** A WebSocket's messages are a part of its request, and its end is no abort. */
  followSocket(socket: Socket): void {
    if (socket.destroyed) return;
    const release = (this.releaseSocket = this.life.hold());
    this.watch(socket, (event) => {
      if (event !== 'close') return;
      // The WebSocket tells its own listeners a little later.
      this.life.linger();
      release();
    });
  }

  follow(
    request: NodeRequest,
    response: NodeResponse,
    { isUpgrade, isOnServer }: Record<'isUpgrade' | 'isOnServer', boolean>,
  ): void {
    const { life } = this;
    const { socket } = request;
    const release = life.hold();
    const sentBefore = socket?.bytesWritten ?? 0;
    let isFinished = false;
    let isOver = false;
    const end = (): void => {
      if (isOver) return;
      isOver = true;
      if (isQueued) socket?.removeListener('close', end);
      isFinished ||= isOnServer && !isQueued && !request.stream && hasSentAll(response, socket, sentBefore);
      if (!isFinished && !isUpgrade) this.awaitAnswerAfterAbort(response);
      release();
    };
    // A response that is queued behind another hears nothing when the connection breaks.
    const isQueued = response.socket === null;
    if (isQueued) socket?.once('close', end);
    this.watch(request, ignore);
    this.watch(response, (event) => {
      if (event === 'close') end();
      if (event !== 'finish') return;
      // Node also reports the finish of a response whose connection broke on the way.
      isFinished = request.httpVersionMajor === 2 ? !request.aborted : !socket?.destroyed;
      // Only a real server is sure to emit `close` next. An adapter for Lambda never does.
      if (isOnServer) return;
      setImmediate(end);
      // An ordinary answer declines an upgrade, and the socket of an adapter never closes.
      if (response.statusCode !== 101) this.releaseSocket?.();
    });
    // The client may have left while earlier middleware was at work.
    if ((request.stream ?? response).destroyed) end();
  }

  /** Node emits outside any scope, and body parsers and streams go on from its events. `before` hears of each first. */
  private watch(emitter: Partial<Emitter>, before: (event: unknown) => void): void {
    const { emit } = emitter;
    if (!emit) return;
    emitter.emit = (...args) => {
      before(args[0]);
      const call = (): boolean => emit.apply(emitter, args);
      return emitter.listenerCount?.(args[0] as never) === 0 ? call() : this.life.run(call);
    };
  }

  private awaitAnswerAfterAbort(response: NodeResponse): void {
    this.life.abort();
    if (this.isAnswered || response.writableEnded) return;
    this.stopAwaitingAnswer = this.life.hold();
    const end = response.end.bind(response);
    response.end = (...args) => {
      this.answered();
      return end(...args);
    };
  }
}

/** A client that has the whole `Content-Length` may leave before the response has been ended. */
function hasSentAll(response: NodeResponse, socket: Socket | undefined, sentBefore: number): boolean {
  const head = sentHeadOf(response);
  const length = head && /^content-length: (\d+)/im.exec(head)?.[1];
  return !!length && !socket?.errored && Number(socket?.bytesWritten) - sentBefore >= head.length + Number(length);
}

function ignore(): void {
  // There is nothing to do.
}
