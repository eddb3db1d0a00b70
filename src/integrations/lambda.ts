import { type CompositionRoot, createInjectionToken, registerInScope, runInScope, type Token } from 'portwire';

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
 * Makes a Lambda handler. It starts the root at the first invocation, and again at the next if that failed. Each
 * invocation has a scope named `request`, which closes before the answer goes out.
 */
export function createHandler<P extends string, E, R, C extends InvocationContext = InvocationContext>(
  root: CompositionRoot<P>,
  profile: [P] extends [never] ? undefined : NoInfer<P>,
  handler: (event: E, context: C) => R,
): (event: E, context: C) => Promise<Awaited<R>> {
  let started: Promise<unknown> | undefined;
  return async (event, context): Promise<Awaited<R>> => {
    await (started ??= (root as CompositionRoot<string>).start(profile as string).catch((error: unknown) => {
      started = undefined;
      throw error;
    }));
    const invoke = (): R => {
      registerInScope(LambdaEvent, { useValue: event });
      registerInScope(LambdaContext, { useValue: context });
      return handler(event, context);
    };
    return runInScope(invoke, { name: 'request', detached: true });
  };
}
