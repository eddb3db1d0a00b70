import { type CompositionRoot, hasScope } from 'portwire';
import { type Offer, offerRoot, whenStarted } from './next-application.js';
import { beginRequest, currentLife, waitForRequest } from './next-request.js';
import { RequestLife } from './request-life.js';

export interface RequestScopeOptions {
  /** Milliseconds for the start. There is no limit unless stated. */
  readonly timeout?: number | undefined;
  /** Hears of disposers that failed, since the response has gone by then. `console.error` unless stated. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/**
 * Gives the function that wraps each page, layout, route handler and server action. What it has wrapped runs once the
 * root has started, in the request's scope, which is named `request`. Call this in one file of the application.
 */
export function requestScope<P extends string = never>(
  root: CompositionRoot<P>,
  ...rest: [P] extends [never]
    ? [profile?: undefined, options?: RequestScopeOptions]
    : [profile: NoInfer<P>, options?: RequestScopeOptions]
): <A extends unknown[], R>(fn: (...args: A) => R) => (...args: A) => Promise<Awaited<R>>;
export function requestScope(
  root: CompositionRoot<string>,
  profile?: string,
  options: RequestScopeOptions = {},
): (fn: (...args: unknown[]) => unknown) => unknown {
  const offer: Offer = { root, profile, timeout: options.timeout };
  const isUnderNext = process.env.NEXT_RUNTIME !== undefined;
  if (isUnderNext) offerRoot(offer, new Error().stack);
  // A test may reset the container between two calls. A start that finds nothing new does nothing.
  const onceStarted = isUnderNext
    ? whenStarted
    : <R>(use: () => R): Promise<R> => root.start(profile as string, { timeout: options.timeout }).then(use);

  return (fn) => {
    const wrapped = async (...args: unknown[]): Promise<unknown> => {
      await waitForRequest();
      const enter = (): Promise<unknown> => serve(() => fn(...args), options);
      // A newer root waits for this request's scope, so the request must not wait for that root.
      return currentLife()?.isOpen ? enter() : (await onceStarted(() => ({ result: enter() }))).result;
    };
    // React shows a component's name in its errors.
    return Object.defineProperty(wrapped, 'name', { value: fn.name });
  };
}

async function serve(work: () => unknown, options: RequestScopeOptions): Promise<unknown> {
  const present = currentLife();
  // The caller may be in a scope of its own inside the request's, such as a transaction, and stays there.
  if (present?.isOpen) return during(present, () => (hasScope('request') ? work() : present.run(work)));
  const begun = beginRequest(options);
  // With no response to wait for, as in instrumentation.ts, a cached function or a test, the scope closes with the call.
  const life = begun ?? new RequestLife(options);
  try {
    return await during(life, () => life.run(work));
  } finally {
    if (!begun) await life.closed();
  }
}

async function during(life: RequestLife, work: () => unknown): Promise<unknown> {
  const release = life.hold();
  try {
    return await work();
  } catch (error) {
    if (!isAnswer(error)) life.fail(error);
    throw error;
  } finally {
    release();
  }
}

/** `redirect()`, `notFound()`, `forbidden()` and `unauthorized()` answer a request by throwing. */
function isAnswer(error: unknown): boolean {
  const { digest } = Object(error) as { digest?: unknown };
  return typeof digest === 'string' && /^NEXT_(REDIRECT|HTTP_ERROR_FALLBACK);/.test(digest);
}
