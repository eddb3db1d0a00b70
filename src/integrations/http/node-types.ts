// What is used of Node's request and response, over HTTP/1 and HTTP/2. Adapters and test tools leave parts out.

/** @internal */
export interface Emitter {
  emit: (...args: never[]) => boolean;
  listenerCount?(event: never): number;
  once(event: 'close', listener: () => void): unknown;
  removeListener(event: 'close', listener: () => void): unknown;
}

/** @internal */
export interface Socket extends Emitter {
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  readonly bytesRead?: number;
  readonly bytesWritten?: number;
  destroySoon?(): void;
}

/** @internal */
export interface NodeRequest extends Partial<Emitter> {
  readonly socket?: Socket;
  readonly headers?: { readonly upgrade?: string | undefined };
  readonly httpVersionMajor?: number;
  readonly aborted?: boolean;
  readonly stream?: { readonly session?: Session | undefined; readonly destroyed: boolean };
}

/** @internal */
export interface NodeResponse extends Emitter {
  readonly socket?: Socket | null;
  readonly destroyed?: boolean;
  readonly headersSent?: boolean;
  readonly writableEnded?: boolean;
  statusCode: number;
  setHeader(name: string, value: string): unknown;
  end(...args: never[]): unknown;
}

/** @internal */
export interface NodeServer {
  prependListener(event: string, listener: (...args: never) => void): unknown;
  closeIdleConnections?: () => void;
}

/** @internal */
export interface Session extends Emitter {
  readonly state: { readonly lastProcStreamID?: number | undefined };
  close(): void;
}
