// What portwire uses of Node's HTTP servers that Node does not document. Adapters and other runtimes leave parts out.
import type { NodeRequest, NodeResponse, NodeServer, Socket } from './node-types.js';
import { warnOfMissingPart } from './wrapping.js';

/** @internal Finds a server that no channel has told of: on Bun and Deno, or over HTTP/2 if it listened before `requestScope()`. */
export function serverOf(socket: Socket | undefined): NodeServer | undefined {
  const server = (socket as { server?: Partial<NodeServer> } | undefined)?.server;
  return server?.prependListener ? (server as NodeServer) : undefined;
}

/** @internal Whether Node has handed the connection over. An `Upgrade` header alone does not say so. An adapter gives no answer. */
export function isHandedOver(request: NodeRequest): boolean | undefined {
  return (request as { upgrade?: boolean | null }).upgrade ?? undefined;
}

/** @internal The status line and headers as they were sent. They tell whether a client that left had its whole answer. */
export function sentHeadOf(response: NodeResponse): string | undefined {
  if (!('_header' in response) && response.headersSent)
    warnOfMissingPart('Node', 'a request whose client leaves before end() counts as failed', process.version);
  return (response as { _header?: string | null })._header ?? undefined;
}

/**
 * @internal `server.close()` calls `closeIdleConnections()`, which takes a response that has been ended for idle, though it
 * is still going out. This hides the end from it for the given sockets, which have had a request, so that a slow client gets its whole answer.
 */
export function spareResponsesGoingOut(server: NodeServer, sockets: () => Socket[]): void {
  const closeIdle = server.closeIdleConnections?.bind(server);
  if (!closeIdle) return;
  server.closeIdleConnections = () => {
    if (!sockets().every((socket) => '_httpMessage' in socket))
      warnOfMissingPart('Node', 'server.close() can cut off a response that is still going out', process.version);
    const responses = sockets().map(
      (socket) => (socket as { _httpMessage?: { finished: boolean } | null })._httpMessage,
    );
    const goingOut = responses.flatMap((response) => (response?.finished ? response : []));
    for (const response of goingOut) response.finished = false;
    closeIdle();
    for (const response of goingOut) response.finished = true;
  };
}
