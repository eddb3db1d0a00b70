// Next.js puts a copy of portwire into each of its server bundles. The build gives such bundles entry points that pass their
// exports through this function. Listing portwire under serverExternalPackages would also leave one copy, but portwire/react
// would then lose its 'use client' and the React that Next.js renders with.

/** Gives the first `own` that any bundle offered under this name, if the application has asked for that. */
export function oncePerProcess<T>(name: string, own: T): T {
  // Next.js replaces this very expression by the value in its configuration.
  if (typeof process === 'undefined' || process.env.PORTWIRE_SHARED !== '1') return own;
  return ((globalThis as Partial<Record<symbol, T>>)[Symbol.for(name)] ??= own);
}
