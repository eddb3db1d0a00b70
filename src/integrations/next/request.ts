// Which request Next.js is serving, and how long its scope lasts. Next.js has no public way to tell requests apart at once,
// in pages, routes and actions alike, so this reads the two storages that its own `after()` and `headers()` read.
import { workAsyncStorage, type WorkStore } from 'next/dist/server/app-render/work-async-storage.external.js';
import { workUnitAsyncStorage } from 'next/dist/server/app-render/work-unit-async-storage.external.js';
import { after, connection } from 'next/server';
import { ambient, AMBIENT_SCOPE } from '../../interop/ambient-scope.js';
import { isPromise, RequestLife, type RequestScopeOptions } from '../http/request-life.js';

const lives = new WeakMap<WorkStore, RequestLife>();

/** A cached function is no part of the request that happens to call it, since its result serves other requests too. */
function currentRequest(): WorkStore | undefined {
  const type = workUnitAsyncStorage.getStore()?.type;
  return type === 'request' || type?.startsWith('prerender') ? workAsyncStorage.getStore() : undefined;
}

/** @internal */
export function currentLife(): RequestLife | undefined {
  const request = currentRequest();
  return request && lives.get(request);
}

/** @internal Keeps `next build` from rendering the page, and so from starting the application. */
export async function waitForRequest(): Promise<void> {
  const { type, phase } = workUnitAsyncStorage.getStore() ?? {};
  // A page that is regenerated on the server has been declared static, and would fail here.
  const isRegenerated = type === 'prerender-legacy' && process.env.NEXT_PHASE !== 'phase-production-build';
  if (currentRequest() && phase !== 'after' && !isRegenerated) await connection();
}

/** @internal What a start opens outlives the request that set it off, and must not count as that request's doing. */
export function outsideRequest<R>(fn: () => R): R {
  const request = workAsyncStorage.getStore();
  if (request?.runInCleanSnapshot) return request.runInCleanSnapshot(fn);
  return workAsyncStorage.run(undefined, () => workUnitAsyncStorage.run(undefined, fn));
}

/** @internal Opens the current request's scope. Gives nothing where there is no request, or its scope has been opened before. */
export function beginRequest(options: RequestScopeOptions): RequestLife | undefined {
  const request = currentRequest();
  if (!request || lives.has(request)) return undefined;
  const life = new RequestLife(options);
  const release = life.hold();
  try {
    // The platform waits for what `after` returns, and so for the disposers.
    after(() => {
      release();
      return life.closed();
    });
  } catch (error) {
    release();
    throw error;
  }
  holdForAfter(request, life);
  lives.set(request, life);
  ambient[AMBIENT_SCOPE] = runInCurrentScope;
  return life;
}

function runInCurrentScope<R>(fn: () => R): R | undefined {
  return currentLife()?.run(fn);
}

/** Next.js runs the tasks of `after()` side by side, so the one that closes the scope would not wait for the user's. */
function holdForAfter({ afterContext }: WorkStore, life: RequestLife): void {
  const schedule = afterContext.after.bind(afterContext);
  afterContext.after = (task, ...rest) => {
    const release = life.hold();
    const held = async (): Promise<unknown> => {
      try {
        return await (task as () => unknown)();
      } finally {
        release();
      }
    };
    try {
      schedule(typeof task === 'function' ? held : task, ...rest);
    } catch (error) {
      release();
      throw error;
    }
    if (isPromise(task)) task.then(release, release);
    else if (typeof task !== 'function') release();
  };
}
