// Answers "where am I?": in which container, scope and task the running code is.
import { type Binding, type Container, type Context, createContainer, type Realm, type Task } from './model.js';
import { nameOf } from './token.js';

export interface ContextStorage {
  getStore(): Context | undefined;
  run<R>(context: Context, fn: () => R): R;
  disable?(): void;
}

export const globalRealm: Realm = { container: createContainer() };

/** `storage` is AsyncLocalStorage while something needs it. `hint` explains a lost scope where there is none. */
export const carrier: { storage?: ContextStorage | undefined; hint?: string } = {};

/** The bindings whose constructors and factories are on the call stack. */
export const trail: Binding[] = [];

let synchronous: Context = { realm: globalRealm, scope: undefined, task: undefined };

export function currentContext(): Context {
  return carrier.storage?.getStore() ?? synchronous;
}

/** Runs `fn` in a context, which holds across `await` only while there is a storage. */
export function within<R>(context: Context, fn: () => R): R {
  if (carrier.storage) return carrier.storage.run(context, fn);
  const outer = synchronous;
  synchronous = context;
  try {
    return fn();
  } finally {
    synchronous = outer;
  }
}

/** Timers and sockets keep the context of the task that made them, so a finished task must not count. */
export function currentTask({ task, realm } = currentContext()): Task | undefined {
  return task && !task.done ? task : realm.ambient;
}

export function currentContainer(context = currentContext()): Container {
  return (currentTask(context) ?? context.realm).container;
}

/** The names from the first `inject` to here, then that of `last`. */
export function currentPath(last?: Pick<Binding, 'key'>): string[] {
  return [...(currentTask()?.path() ?? []), ...trail, ...(last ? [last] : [])].map(({ key }) => nameOf(key));
}
