// What portwire/next uses of Next.js, which is too large to be installed for the compiler alone. The tests in e2e/ run the real one.
declare module 'next/server' {
  export function after(task: () => unknown): void;
  export function connection(): Promise<void>;
}

declare module 'next/navigation' {
  export function unstable_rethrow(error: unknown): void;
}

declare module 'next/dist/server/app-render/work-async-storage.external.js' {
  import type { AsyncLocalStorage } from 'node:async_hooks';
  /** One for each request, and for each page that is rendered ahead of time. */
  export interface WorkStore {
    /** Runs `fn` outside the request. Next.js has it from 15.4 on. */
    runInCleanSnapshot?<R>(fn: () => R): R;
  }
  export const workAsyncStorage: AsyncLocalStorage<WorkStore | undefined>;
}

declare module 'next/dist/server/app-render/work-unit-async-storage.external.js' {
  import type { AsyncLocalStorage } from 'node:async_hooks';
  export const workUnitAsyncStorage: AsyncLocalStorage<{ readonly type: string; readonly phase: string } | undefined>;
}
