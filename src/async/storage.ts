// Makes the context follow `await`, through AsyncLocalStorage. Each storage that is switched on slows every promise in
// the process, and Jest loads portwire anew for each test file. So all copies of portwire share one.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { ambient, AMBIENT_SCOPE } from '../interop/ambient-scope.js';
import { runtime } from '../container/context.js';
import type { Context } from '../container/model.js';
import { importedStorage, STORAGE_HINT } from '../interop/imported-storage.js';
import { SHARED_STORAGE } from '../interop/request-context.js';

/** What the shared storage holds: a list with one context for each copy. Other versions read this shape too. */
interface Link {
  readonly user: object;
  readonly context: Context;
  readonly next: Link | undefined;
}

const holds: { count: number; isForGood: boolean; switchOff?: (() => void) | undefined } = {
  count: 0,
  isForGood: false,
};

let Imported: typeof AsyncLocalStorage | undefined;

/** Found without an import, so that a browser bundle needs no shim. */
function storageClass(): typeof AsyncLocalStorage | undefined {
  const host = globalThis as { process?: Partial<NodeJS.Process>; AsyncLocalStorage?: typeof AsyncLocalStorage };
  return Imported ?? (host.process?.getBuiltinModule?.('node:async_hooks') ?? host).AsyncLocalStorage;
}

export function canFollowAwaits(): boolean {
  return !!storageClass();
}

function without(user: object, link: Link | undefined): Link | undefined {
  if (!link || link.user === user) return link?.next;
  return { ...link, next: without(user, link.next) };
}

/** Gives the function that switches it off again. */
function switchOn(): (() => void) | undefined {
  const Storage = storageClass();
  if (!Storage) return undefined;
  // The class is the one thing that Jest's test files have in common: each has globals of its own.
  const shared = (Reflect.get(Storage, SHARED_STORAGE) ?? { storage: new Storage(), users: 0 }) as {
    storage: AsyncLocalStorage<Link>;
    users: number;
  };
  Reflect.defineProperty(Storage, SHARED_STORAGE, { value: shared });
  const { storage } = shared;
  shared.users++;
  // Each inject outside a scope reads this, and to read a global that is missing takes longer than to read the storage.
  Reflect.set(ambient, AMBIENT_SCOPE, ambient[AMBIENT_SCOPE]);
  const getStore = (): Link | undefined => storage.getStore();
  const user = {
    get(): Context | undefined {
      let link = storage.getStore() ?? ambient[AMBIENT_SCOPE]?.(getStore);
      while (link !== undefined && link.user !== user) link = link.next;
      return link?.context;
    },
    run: <R>(context: Context, fn: () => R): R =>
      storage.run({ user, context, next: shared.users > 1 ? without(user, storage.getStore()) : undefined }, fn),
  };
  runtime.contextStorage = user;
  return () => {
    runtime.contextStorage = undefined;
    try {
      if (--shared.users === 0) storage.disable();
    } catch {
      // Some edge runtimes cannot disable a storage, and have no need to.
    }
  };
}

/** Keeps the storage on until the returned function is called. */
export function followAwaits(): () => void {
  holds.count++;
  holds.switchOff ??= switchOn();
  return () => {
    if (--holds.count > 0) return;
    holds.switchOff?.();
    holds.switchOff = undefined;
  };
}

/** For scopes and isolates: a callback that outlives one must still find that it has ended. Tells whether it is on. */
export function followAwaitsForGood(): boolean {
  return holds.isForGood || switchOnForGood();
}

function switchOnForGood(): boolean {
  // On Cloudflare Workers the class turns up a moment after the load, so a later call looks again.
  Imported = importedStorage();
  holds.isForGood = canFollowAwaits();
  if (holds.isForGood) followAwaits();
  runtime.lostScopeHint = holds.isForGood
    ? ''
    : ` This runtime has no AsyncLocalStorage, so a scope ends at the first await.${STORAGE_HINT}`;
  return holds.isForGood;
}
