import { type CompositionRoot, createInjectionToken, inject, registerInScope, runInScope, type Token } from 'portwire';
import { markOwn } from '../../interop/own-key.js';
import { LogFlushes } from '../../logging/flushes.js';
import { Closings } from '../http/request-life.js';
import { answerOf, type AnyHandler, isResponseStream, streamed } from './forms.js';
import { copyMarks } from './internals.js';

/** The most used members of the context object that Lambda passes to a handler. */
export interface InvocationContext {
  /** The ID of this invocation. */
  readonly awsRequestId: string;
  /** The name of the Lambda function. */
  readonly functionName: string;
  /** Returns how many milliseconds are left before Lambda ends the invocation. */
  getRemainingTimeInMillis(): number;
}

/**
 * The token for the event of the current invocation of `createHandler`. Outside a scope, `inject` throws `NO_SCOPE`. In
 * a singleton, inject it in a method, and not in a field or the constructor.
 */
export const LambdaEvent: Token<unknown> = markOwn(
  createInjectionToken<unknown>('LambdaEvent', {
    fromScope: true,
    suppliedBy: 'createHandler() from portwire/lambda',
  }),
);

/**
 * The token for the context of the current invocation of `createHandler`. Outside a scope, `inject` throws `NO_SCOPE`.
 * In a singleton, inject it in a method, and not in a field or the constructor.
 */
export const LambdaContext: Token<InvocationContext> = markOwn(
  createInjectionToken<InvocationContext>('LambdaContext', {
    fromScope: true,
    suppliedBy: 'createHandler() from portwire/lambda',
  }),
);

// `H` keeps this signature from handlers with fewer parameters.
/**
 * Wraps a Lambda handler that returns its answer or passes it to the callback, such as an `SQSHandler`. The first
 * invocation starts the root, and if that fails the next one tries again. Each invocation runs in a scope named
 * `request`, with `LambdaEvent` and `LambdaContext`. Before the answer, the scope closes and the logs are flushed.
 *
 * Do not declare a third parameter that you do not use: if the handler returns no answer, portwire waits for the
 * callback.
 *
 * @example
 * ```ts
 * const onMessages: SQSHandler = async (event) => {
 *   for (const { body } of event.Records) await inject(Mailer).send(body);
 * };
 * export const handler = createHandler(root, 'production', onMessages);
 * ```
 */
export function createHandler<P extends string, E, R, C extends InvocationContext, H>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: H &
    ((
      event: E,
      context: C,
      callback: (error?: Error | string | null, result?: NoInfer<Awaited<R>>) => void,
      // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- as in @types/aws-lambda
    ) => R | void) &
    (H extends (event: never, context: never) => unknown ? never : unknown),
): (event: E, context: C) => Promise<Awaited<R>>;
/**
 * Wraps a Lambda handler. The first invocation starts the root, and if that fails the next one tries again. Each
 * invocation runs in a scope named `request`, with `LambdaEvent` and `LambdaContext`. Before the answer, the scope
 * closes and the logs are flushed. If a stop hook of the scope throws, the invocation rejects with `STOP_FAILED`.
 *
 * Make this the outermost wrapper: middleware around it runs outside the scope. For a root without profiles, pass
 * `undefined` as `profile`.
 *
 * @example
 * ```ts
 * export const handler = createHandler(root, 'production', async (event: { email: string }) => {
 *   await inject(Mailer).send(event.email);
 *   return { statusCode: 200 };
 * });
 * ```
 */
export function createHandler<P extends string, E, R, C extends InvocationContext = InvocationContext>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, context: C) => R,
): (event: E, context: C) => Promise<Awaited<R>>;
/**
 * Wraps a Lambda handler that passes its answer to the callback, and returns an async handler. The first invocation
 * starts the root, and if that fails the next one tries again. Each invocation runs in a scope named `request`, with
 * `LambdaEvent` and `LambdaContext`. Before the answer, the scope closes and the logs are flushed.
 *
 * The answer does not wait for an empty event loop, so finish the work before you call the callback.
 *
 * @example
 * ```ts
 * export const handler = createHandler(root, 'production', (email: string, _context, callback) => {
 *   const sending = inject(Mailer).send(email);
 *   sending.then(() => callback(null, 'sent'), callback);
 * });
 * ```
 */
export function createHandler<P extends string, E, R, C extends InvocationContext = InvocationContext>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, context: C, callback: (error?: Error | string | null, result?: R) => void) => void,
): (event: E, context: C) => Promise<R>;
/**
 * Wraps a Lambda handler that streams its response, or a middy handler whose third argument is `{ signal }`.
 * The first invocation starts the root, and if that fails the next one tries again. Each invocation runs in a
 * scope named `request`, with `LambdaEvent` and `LambdaContext`. The scope lasts until the stream has finished,
 * and then the logs are flushed.
 *
 * Make this the outermost wrapper: middleware around it runs outside the scope.
 *
 * @example
 * ```ts
 * const streaming = awslambda.streamifyResponse(async (_event, stream) => {
 *   stream.end(inject(LambdaContext).awsRequestId);
 * });
 * export const handler = createHandler(root, 'production', streaming);
 * ```
 */
export function createHandler<P extends string, E, S, T, R>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, second: S, third: T) => R,
): (event: E, second: S, third: T) => Promise<Awaited<R>>;
export function createHandler(
  root: CompositionRoot<string>,
  profile: string | undefined,
  given: (...args: never[]) => unknown,
): unknown {
  const handler = given as AnyHandler;
  let started: Promise<unknown> | undefined;
  // It declares two parameters, since the runtime for Node 24 refuses a handler with three.
  const wrapper = async (event: unknown, second: unknown, ...[third]: unknown[]): Promise<unknown> => {
    await (started ??= root.start(profile as string).catch((error: unknown) => {
      started = undefined;
      throw error;
    }));
    // A mock of the context may answer every property, but it comes with no further object.
    const stream = typeof third === 'object' && isResponseStream(second) ? second : undefined;
    const context = (stream ? third : second) as InvocationContext;
    const closings: Promise<void>[] = [];
    const invoke = (): unknown => {
      registerInScope(LambdaEvent, { useValue: event });
      registerInScope(LambdaContext, { useValue: context });
      registerInScope(Closings, { useValue: closings });
      return stream ? streamed(handler(event, stream, context), stream) : answerOf(handler, event, context, third);
    };
    const flushes = inject(LogFlushes);
    try {
      return await runInScope(invoke, { name: 'request', detached: true });
    } finally {
      await Promise.all(closings);
      if (flushes.size) await flushLogs([...flushes], context);
    }
  };
  copyMarks(handler, wrapper);
  return wrapper;
}

/** Lambda freezes the process after the answer. But the work is done, so a sink must neither fail it nor use up its time. */
async function flushLogs(flushes: (() => Promise<void>)[], context?: Partial<InvocationContext> | null): Promise<void> {
  const limit = Math.min((context?.getRemainingTimeInMillis?.() ?? Infinity) / 2, 10_000);
  let timer;
  const deadline = new Promise((_, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`portwire: the logs were not flushed after ${Math.round(limit)} ms.`));
    }, limit);
  });
  await Promise.race([Promise.all(flushes.map((flush) => flush())), deadline]).catch(console.error);
  clearTimeout(timer);
}
