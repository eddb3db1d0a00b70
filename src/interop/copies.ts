// Recognizes what belongs to another copy of portwire, for errors to name that cause. Copies share no container: a test
// file after jest.resetModules(), and each separately bundled application, relies on having its own.

const KEY = /* @__PURE__ */ Symbol.for('portwire.claims');

/** For each module and each registered class, the `claim` function of the copy that last had it. */
function claims(): WeakMap<object, unknown> {
  const shared = globalThis as Partial<Record<symbol, WeakMap<object, unknown>>>;
  return (shared[KEY] ??= new WeakMap());
}

export function claim(moduleOrClass: object): void {
  claims().set(moduleOrClass, claim);
}

export function isClaimedByOtherCopy(moduleOrClass: object): boolean {
  return (claims().get(moduleOrClass) ?? claim) !== claim;
}
