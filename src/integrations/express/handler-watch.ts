// What the channel and the wrapped layers tell of a request's handlers.
import type { RequestLife } from '../http/request-life.js';

/** @internal */
export interface HandlerWatch {
  readonly life: RequestLife;
  begin(layer: object, isErrorHandler: boolean): HandlerCall;
  /** Takes what a handler threw, or gave to `next`. */
  passedOn(error: unknown): void;
}

/** @internal One call of a handler. It either returns, or gives a promise and then settles. */
export interface HandlerCall {
  returned(): void;
  pending(): void;
  settled(succeeded: boolean): void;
}
