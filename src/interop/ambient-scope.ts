// How portwire/next gives a request's scope to code that React calls, and that is therefore inside no call of portwire's.
// The engine asks only where the async context says nothing. It is global, as the two may come from different bundles.

/** @internal Runs `fn` in the scope of the current request, if there is one. */
export type AmbientScope = <R>(fn: () => R) => R | undefined;

/** @internal */
export const AMBIENT_SCOPE: unique symbol = /* @__PURE__ */ Symbol.for('portwire.ambientScope');

/** @internal */
export const ambient = globalThis as { [AMBIENT_SCOPE]?: AmbientScope };
