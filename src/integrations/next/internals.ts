// What portwire uses of Next.js that Next.js does not document.
//
// Next.js has no public way to tell requests apart at once, in pages, routes and actions alike. So this reads the two storages
// that its own `after()` and `headers()` read. That buys one scope for all wrapped code of a request, and for the components below.
// The modules are imported whole, so that a storage that has been renamed does not fail the build.
import * as work from 'next/dist/server/app-render/work-async-storage.external.js';
import * as workUnit from 'next/dist/server/app-render/work-unit-async-storage.external.js';
import { type AnyFunction, warnOfMissingPart } from '../http/wrapping.js';

const { workAsyncStorage } = { ...work } as Partial<typeof work>;
const { workUnitAsyncStorage } = { ...workUnit } as Partial<typeof workUnit>;

/** @internal A cached function is no part of the request that happens to call it, since its result serves other requests too. */
export function currentRequest(): object | undefined {
  if (!workAsyncStorage || !workUnitAsyncStorage)
    warnOfMissingPart('next', 'each wrapped call has a scope of its own, and may be rendered in the build');
  const type = workUnitAsyncStorage?.getStore()?.type;
  return type === 'request' || type?.startsWith('prerender') ? workAsyncStorage?.getStore() : undefined;
}

/** @internal Whether `connection()` may be called. It throws in a task of `after()`, and in a static page that is regenerated. */
export function mayAwaitConnection(): boolean {
  const { type, phase } = workUnitAsyncStorage?.getStore() ?? {};
  const isRegenerated = type === 'prerender-legacy' && process.env.NEXT_PHASE !== 'phase-production-build';
  return !!currentRequest() && phase !== 'after' && !isRegenerated;
}

/** @internal What a start opens outlives the request that set it off, and must not count as that request's doing. */
export function outsideRequest<R>(fn: () => R): R {
  if (!workAsyncStorage || !workUnitAsyncStorage) return fn();
  const request = workAsyncStorage.getStore();
  if (request?.runInCleanSnapshot) return request.runInCleanSnapshot(fn);
  return workAsyncStorage.run(undefined, () => workUnitAsyncStorage.run(undefined, fn));
}

/** @internal Passes each call of `after()` in this request through `intercept`, so that the scope can last for its task. */
export function interceptAfter(
  request: object,
  intercept: (task: unknown, schedule: (task: unknown) => void) => void,
): void {
  const { afterContext } = request as { afterContext?: { after?: AnyFunction } };
  const after = afterContext?.after?.bind(afterContext);
  if (!afterContext || !after) {
    warnOfMissingPart('next', "a request's scope does not wait for the tasks of after()");
    return;
  }
  afterContext.after = (task, ...rest) => {
    intercept(task, (given) => after(given, ...rest));
  };
}
