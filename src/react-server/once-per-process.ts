// Only Next.js needs this folder. It puts a copy of portwire into each of its server bundles, and resolves their imports
// under the condition "react-server". The entry points here then give each bundle the exports of the first that loaded.
// Listing portwire under serverExternalPackages would also leave one copy, but portwire/react would then lose its
// 'use client' and the React that Next.js renders with.
import { version } from '../../package.json';

/** Gives the first `own` that any bundle offered under this name, if the application has asked for that. */
export function oncePerProcess<T>(name: string, own: T): T {
  // Next.js replaces this very expression by the value in its configuration.
  if (typeof process === 'undefined' || process.env.PORTWIRE_SHARED !== '1') return own;
  return ((globalThis as Partial<Record<symbol, T>>)[Symbol.for(`portwire@${version}/${name}`)] ??= own);
}
