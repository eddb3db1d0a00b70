// A stand-in for the parts of Next.js that portwire/next uses. e2e/integrations/next.test.ts runs the real one.
import { AsyncLocalStorage } from 'node:async_hooks';

export const workAsyncStorage = new AsyncLocalStorage<any>();
export const workUnitAsyncStorage = new AsyncLocalStorage<any>();
export const after = (task) => workAsyncStorage.getStore().afterContext.after(task);

async function connection() {
  if (workUnitAsyncStorage.getStore().type.startsWith('prerender')) throw new Error('This page is dynamic.');
}

function unstable_rethrow(error) {
  if (/^NEXT_(REDIRECT|HTTP_ERROR_FALLBACK);/.test(error?.digest)) throw error;
  if (error?.cause) unstable_rethrow(error.cause);
}

for (const [name, exported] of Object.entries({
  'next/server': { after, connection },
  'next/navigation': { unstable_rethrow },
  'next/dist/server/app-render/work-async-storage.external.js': { workAsyncStorage },
  'next/dist/server/app-render/work-unit-async-storage.external.js': { workUnitAsyncStorage },
}))
  jest.doMock(name, () => exported, { virtual: true });

/** Runs `handler` as a request, and then the tasks of `after()` side by side. */
export function request(handler, type = 'request') {
  const tasks = [];
  async function serve() {
    try {
      return await handler();
    } finally {
      await Promise.all(tasks.map((task) => (typeof task === 'function' ? task() : task)));
    }
  }
  const work = { afterContext: { after: (task) => tasks.push(task) } };
  return workAsyncStorage.run(work, () => workUnitAsyncStorage.run({ type, phase: 'render' }, serve));
}

/** For each test: new copies of portwire's modules, and the environment of a Next.js server. */
export function useNextProcess() {
  beforeEach(() => {
    jest.resetModules();
    jest.replaceProperty(process, 'env', { ...process.env, NEXT_RUNTIME: 'nodejs' });
    for (const key of Object.getOwnPropertySymbols(globalThis))
      if (/^portwire(@|\.next$|\.ambientScope$)/.test(key.description)) Reflect.deleteProperty(globalThis, key);
  });
}
