// How long the scope of a request to Next.js lasts.
import { after, connection } from 'next/server';
import { ambient, AMBIENT_SCOPE } from '../../interop/ambient-scope.js';
import { isPromise, RequestLife, type RequestScopeOptions } from '../http/request-life.js';
import { currentRequest, interceptAfter, mayAwaitConnection } from './internals.js';

const lives = new WeakMap<object, RequestLife>();

/** @internal */
export function currentLife(): RequestLife | undefined {
  const request = currentRequest();
  return request && lives.get(request);
}

/** @internal Keeps `next build` from rendering the page, and so from starting the application. */
export async function waitForRequest(): Promise<void> {
  if (mayAwaitConnection()) await connection();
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
function holdForAfter(request: object, life: RequestLife): void {
  interceptAfter(request, (task, schedule) => {
    const release = life.hold();
    const held = async (): Promise<unknown> => {
      try {
        return await (task as () => unknown)();
      } finally {
        release();
      }
    };
    try {
      schedule(typeof task === 'function' ? held : task);
    } catch (error) {
      release();
      throw error;
    }
    if (isPromise(task)) task.then(release, release);
    else if (typeof task !== 'function') release();
  });
}
