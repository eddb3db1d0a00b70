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
  readonly server?: unknown;
  destroySoon?(): void;
}

/** @internal */
export interface NodeRequest extends Partial<Emitter> {
  readonly socket?: Socket;
  readonly headers?: { readonly upgrade?: string | undefined };
  readonly httpVersionMajor?: number;
  readonly upgrade?: boolean | null;
  readonly aborted?: boolean;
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
