// The ways in which a Lambda handler can give its answer, each turned into a promise.
import { replaceAnswerMethods } from './internals.js';

/** @internal */
export type AnyHandler = (event: unknown, second: unknown, third?: unknown) => unknown;

/** @internal */
export interface ResponseStream {
  readonly writableEnded?: boolean;
  readonly writableFinished?: boolean;
  readonly destroyed?: boolean;
  readonly errored?: Error | null;
  write: unknown;
  once?(event: string, listener: (error?: unknown) => void): unknown;
}

/** @internal */
export function isResponseStream(value: unknown): value is ResponseStream {
  return typeof (value as Partial<ResponseStream> | undefined)?.write === 'function';
}

/** @internal A handler may return as soon as it has piped something into the stream. */
export async function streamed(result: unknown, stream: ResponseStream): Promise<unknown> {
  const value = await result;
  if (!stream.once || (stream.writableFinished ?? stream.writableEnded)) return value;
  await new Promise((resolve, reject) => {
    const broken = (): void => {
      reject(stream.errored ?? new Error('The response stream closed before it had finished.'));
    };
    if (stream.destroyed) broken();
    stream.once?.('finish', resolve);
    stream.once?.('close', broken);
    stream.once?.('error', reject);
  });
  return value;
}

/**
 * @internal The first answer counts: through the callback, the context or the result. `given` is the third argument of
 * the invocation, which is no callback where middy is the caller.
 */
export async function answerOf(
  handler: AnyHandler,
  event: unknown,
  context: unknown,
  given: unknown,
): Promise<unknown> {
  let succeed!: (value: unknown) => void;
  let fail!: (error: unknown) => void;
  const answer = new Promise((resolve, reject) => ([succeed, fail] = [resolve, reject]));
  answer.catch(() => undefined);
  const callback = (error?: unknown, value?: unknown): void => {
    if (error === undefined || error === null) succeed(value);
    else fail(error);
  };
  const restore = replaceAnswerMethods(context, {
    succeed,
    done: callback,
    fail(error?: unknown) {
      fail(error ?? 'handled');
    },
  });
  let result: unknown;
  // Once the process has nothing left to do, the callback will not be called.
  const giveUp = (): void => {
    succeed(result);
  };
  const takesThird = handler.length > 2;
  const takesCallback = takesThird && (given === undefined || typeof given === 'function');
  try {
    result = takesThird ? handler(event, context, takesCallback ? callback : given) : handler(event, context);
    if (!takesCallback || isAnswer(result)) succeed(await result);
    else process.once('beforeExit', giveUp);
    return await answer;
  } finally {
    restore();
    if (takesCallback) process.off('beforeExit', giveUp);
  }
}

/** A callback handler may return something by chance: a timer, a request, what `map`, `push` or `write` gives. */
function isAnswer(result: unknown): boolean {
  if (typeof result !== 'object' || result === null) return typeof result === 'string';
  return 'then' in result || !Object.getPrototypeOf(Object.getPrototypeOf(result) ?? result);
}
