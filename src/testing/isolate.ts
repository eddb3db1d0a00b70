import { followAwaitsForGood } from '../async/storage.js';
import { currentContainer, runtime, within } from '../container/context.js';
import { createContainer } from '../container/model.js';
import { callUser } from '../features/thenable.js';
import { stopContainer } from '../lifecycle/stop.js';
import { inheritWiring } from './inherit.js';
import { cannotIsolate } from './messages.js';
import { tellOfPassedOver } from './passed-over.js';

export interface IsolateOptions {
  /** Begins with the registrations, overrides, decorators and modules of the container around it, and builds them anew. */
  readonly inherit?: boolean | undefined;
}

/**
 * Gives all that `fn` does, across awaits, a fresh container of its own, and stops that container at the end.
 * Concurrent tests use the same global `register`, `inject` and `reset`, and never see one another.
 */
export async function isolate<R>(fn: () => R, options?: IsolateOptions): Promise<Awaited<R>> {
  if (!followAwaitsForGood()) throw cannotIsolate();
  const ref = { container: createContainer(), fallbackTask: undefined };
  if (options?.inherit) inheritWiring(currentContainer(), ref.container);
  tellOfPassedOver(ref, currentContainer(), !!options?.inherit);
  const context = { ref, scope: undefined, task: undefined };
  const errors: unknown[] = [];
  let result: unknown;
  runtime.cacheBlockers++;
  try {
    const { value, promise } = within(context, () => callUser(fn));
    result = promise ? await promise : value;
  } catch (error) {
    errors.push(error);
  }
  try {
    await within(context, () => stopContainer(ref.container, undefined, errors));
  } finally {
    runtime.cacheBlockers--;
  }
  return result as Awaited<R>;
}
