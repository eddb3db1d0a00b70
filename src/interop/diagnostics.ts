// What errors can find out only under Node. Elsewhere these functions find nothing.
import type { Tsyringe, TsyringeKey } from './tsyringe.js';

export const DEBUG_HINT = ' PORTWIRE_DEBUG=1 shows the file and line.';

/** Where the user called `call`. A stack costs ten times a registration, so it takes PORTWIRE_DEBUG=1. */
export function callSite(
  settings: { debug: boolean | undefined },
  call: (...args: never) => unknown,
): string | undefined {
  try {
    settings.debug ??= process.env.PORTWIRE_DEBUG === '1';
    if (!settings.debug) return undefined;
    const holder = { stack: '' };
    Error.captureStackTrace(holder, call);
    return /at (.*)/.exec(holder.stack)?.[1];
  } catch {
    // Some runtimes have no process, and Deno may forbid reading the environment.
    settings.debug = false;
    return undefined;
  }
}

/** Whether a copy of tsyringe other than `ours` has the key registered, or has decorated it. */
export function isInOtherTsyringe(key: TsyringeKey, ours: Tsyringe): boolean {
  try {
    return Object.entries(process.getBuiltinModule('node:module').createRequire('/').cache).some(([file, loaded]) => {
      if (!/tsyringe.*cjs.dependency-container/.test(file)) return false;
      const { instance, typeInfo } = loaded?.exports as { instance: Tsyringe; typeInfo: Map<unknown, unknown> };
      return instance !== ours && (typeInfo.has(key) || instance.isRegistered(key));
    });
  } catch {
    return false;
  }
}
