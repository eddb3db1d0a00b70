import { followAwaitsForGood } from '../async/storage.js';
import { currentContainer, runtime, within } from '../container/context.js';
import { createContainer } from '../container/model.js';
import { callUser } from '../features/thenable.js';
import { stopContainer } from '../lifecycle/stop.js';
import { inheritWiring } from './inherit.js';
import { cannotIsolate } from './messages.js';
import { tellOfPassedOver } from './passed-over.js';

/** The options of `isolate`. */
export interface IsolateOptions {
  /**
   * `true` starts the isolate with a copy of the registrations, overrides, decorators and modules outside it. It builds
   * its own services, but a `useValue` is the same object in both. The default is `false`.
   */
  readonly inherit?: boolean | undefined;
}

/**
 * Calls `fn` with a new, empty container, and stops that container when `fn` has finished. Inside, `register`, `inject`
 * and `reset` use that container, also after an `await`, so tests can run at the same time.
 *
 * What was registered outside, as in `beforeEach`, is missing unless you pass `{ inherit: true }`. Resolves with the
 * result of `fn`, or rejects with its error. Rejects with `STOP_FAILED` if a stop hook throws, and with `NO_SCOPE`
 * where there is no AsyncLocalStorage, as in a browser.
 *
 * @example
 * ```ts
 * test('sends a mail', () =>
 *   isolate(async () => {
 *     register(Mailer, { useClass: FakeMailer });
 *     await inject(Mailer).send('ada@example.com');
 *   }));
 * ```
 */
export async function isolate<R>(fn: () => R, options?: IsolateOptions): Promise<Awaited<R>> {
  if (!followAwaitsForGood()) throw cannotIsolate();
  const ref = { container: createContainer(), fallbackTask: undefined };
  if (options?.inherit) inheritWiring(currentContainer(), ref.container);
  tellOfPassedOver(ref, currentContainer(), !!options?.inherit);
  const context = { ref, scope: undefined, task: undefined };
  const errors: unknown[] = [];
  let result: unknown;
  // It is never released: work that outlives the isolate must not get the global container's singletons either.
  runtime.cacheBlockers++;
  try {
    const { value, promise } = within(context, () => callUser(fn));
    result = promise ? await promise : value;
  } catch (error) {
    errors.push(error);
  }
  await within(context, () => stopContainer(ref.container, undefined, errors));
  return result as Awaited<R>;
}
