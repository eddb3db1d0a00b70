import { within } from '../container/context.js';
import { createContainer } from '../container/model.js';
import { detour } from '../container/resolve.js';
import { stopContainer } from '../lifecycle/stop.js';
import { followAwaitsForGood, storageClass } from '../scope/async-context.js';
import { isThenable } from '../scope/waiting.js';
import { cannotIsolate } from './messages.js';

/**
 * Gives all that `fn` does, across awaits, a fresh container of its own, and stops that container at the end.
 * Concurrent tests use the same global `register`, `inject` and `reset`, and never see one another.
 */
export async function isolate<R>(fn: () => R): Promise<Awaited<R>> {
  if (!storageClass()) throw cannotIsolate();
  followAwaitsForGood();
  const realm = { container: createContainer() };
  const context = { realm, scope: undefined, task: undefined };
  const errors: unknown[] = [];
  let result: unknown;
  detour(1);
  try {
    result = within(context, fn);
    if (isThenable(result)) result = await result;
  } catch (error) {
    errors.push(error);
  }
  try {
    await within(context, () => stopContainer(realm.container, undefined, errors));
  } finally {
    detour(-1);
  }
  return result as Awaited<R>;
}
