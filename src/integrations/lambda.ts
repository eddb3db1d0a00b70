import { type CompositionRoot, createInjectionToken, inject, registerInScope, runInScope, type Token } from 'portwire';
import { LogFlushes } from '../log-flushes.js';
import { Closings } from './request-life.js';
import { answerOf, type AnyHandler, isResponseStream, streamed } from './lambda-forms.js';

/** The part of Lambda's context object that adapters commonly need. */
export interface InvocationContext {
  readonly awsRequestId: string;
  readonly functionName: string;
  getRemainingTimeInMillis(): number;
}

/** The event of the current invocation. */
export const LambdaEvent: Token<unknown> = createInjectionToken<unknown>('LambdaEvent', {
  fromScope: true,
  suppliedBy: 'createHandler() from portwire/lambda',
});

/** The context of the current invocation. */
export const LambdaContext: Token<InvocationContext> = createInjectionToken<InvocationContext>('LambdaContext', {
  fromScope: true,
  suppliedBy: 'createHandler() from portwire/lambda',
});

/**
 * Makes a Lambda handler of one that may answer through a callback, as the types of `@types/aws-lambda` allow. `H` keeps
 * this signature from handlers with fewer parameters.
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
 * Makes a Lambda handler. It starts the root at the first invocation, and again at the next if that failed. Each
 * invocation has a scope named `request`, which closes before the answer goes out. Then the logs are flushed.
 */
export function createHandler<P extends string, E, R, C extends InvocationContext = InvocationContext>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, context: C) => R,
): (event: E, context: C) => Promise<Awaited<R>>;
/** For a handler that answers through its callback alone. */
export function createHandler<P extends string, E, R, C extends InvocationContext = InvocationContext>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, context: C, callback: (error?: Error | string | null, result?: R) => void) => void,
): (event: E, context: C) => Promise<R>;
/** For a handler that streams its response, and for one that middy calls with a signal. */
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
  // `awslambda.streamifyResponse` marks a handler with symbols.
  for (const mark of Object.getOwnPropertySymbols(handler)) {
    if (mark.description?.startsWith('aws.lambda.')) Reflect.set(wrapper, mark, Reflect.get(handler, mark));
  }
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
