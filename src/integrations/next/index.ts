import { unstable_rethrow as rethrowIfOwn } from 'next/navigation';
import { type CompositionRoot, hasScope } from 'portwire';
import { type Offer, offerRoot, whenStarted } from './application.js';
import { beginRequest, currentLife, waitForRequest } from './request.js';
import { RequestLife } from '../http/request-life.js';

/** The options of `requestScope` for Next.js. */
export interface RequestScopeOptions {
  /** How many milliseconds the application's start may take. By default there is no limit. */
  readonly timeout?: number | undefined;
  /** Is called with the error if stopping the services of a request's scope fails. The default is `console.error`. */
  readonly onError?: ((error: unknown) => void) | undefined;
}

/**
 * Returns a wrapper for each Next.js page, layout, route handler and server action that injects. The first wrapped call
 * starts the root, and if that fails the next one tries again. All wrapped code of one request runs in one scope named
 * `request`, which closes after the response. Call this in one file, and import the wrapper from there.
 *
 * Pass each key that wrapped code injects through `share`, or `inject` can throw `MISSING_PROVIDER`. A wrapped layout
 * does not cover its pages, so wrap those too.
 *
 * @example
 * ```ts
 * // app.ts
 * export const withApp = requestScope(root, 'production');
 *
 * // route.ts
 * export const GET = withApp(async () => Response.json(await inject(Database).query('select 1')));
 * ```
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
  try {
    rethrowIfOwn(error);
    return false;
  } catch (own) {
    // It also finds one in the `cause` of an error, which Next.js treats as any other failure.
    return own === error;
  }
}
